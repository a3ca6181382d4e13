import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { npmRegistry } from "../support/registries.js";
import { writeSkill } from "../support/skills.js";
import { Window } from "../support/window.js";
import { becomes, jsonLines, npmServer, until, World } from "../support/world.js";

test("a new user creates a project, adds a server from the gallery, runs a skill's script, and previews and saves the result", async (t) => {
  const world = new World(t);
  await world.model();
  // The test's registry stands in for npm's.
  const npx = (await world.spawn("sh", ["-c", "command -v npx"]).done).out.trim();
  const launcher = `#!/usr/bin/env node\nprocess.env.npm_config_registry = "${(await npmRegistry(world)).url}";
    process.exit(require("child_process").spawnSync("${npx}", process.argv.slice(2), { stdio: "inherit" }).status);`;
  fs.chmodSync(world.write("tools/bin/npx", launcher), 0o755);
  world.env.PATH = `${world.path("tools/bin")}:${world.env.PATH}`;
  world.write("project/AGENTS.md", "Amounts are in euros.\n");
  world.write("project/sales.txt", "tea 3\ncake 4\ntea 5\n");
  const script = `import collections\ntotals = collections.Counter()\nfor line in open("sales.txt"):\n    totals[line.split()[0]] += int(line.split()[1])
open("totals.csv", "w").write("item,total\\n" + "".join(f"{k},{v}\\n" for k, v in totals.items()))`;
  const skill = writeSkill(world, "sales-report", {
    parent: ".claude/skills",
    description: "Sums up sales. Use when: the user wants totals.",
    body: "Run scripts/total.py in the project.",
    files: { "scripts/total.py": script },
  });
  world.write(".claude/skills/draft/SKILL.md", "Only some notes.");
  world.script(
    "for this week",
    [
      ["run_command", { command: `python3 ${skill}/scripts/total.py` }],
      ["read_graph", {}],
    ],
    "The totals are ready.",
  );
  const window = await Window.open(world);
  const check = async (name) => (await window.screenshot(name), window.checkAccessibility(name));

  await window.mouse("New project");
  await window.type("Café\t~/project");
  await window.see("This folder has an AGENTS.md");
  await check("project-dialog");
  await window.mouse("Use as instructions");
  await window.choose("Model for new chats", "mock");
  await window.fill("Model", "project-model");
  await window.mouse("Create project");
  await window.see("Amounts are in euros.", ".project-facts");

  await window.mouse("Add server");
  await window.see("Sequential Thinking");
  await check("gallery");
  await window.mouse("Memory");
  await window.see("It can read and change ~/project. It cannot use the network.", ".grants");
  await check("gallery-form");
  await window.mouse("Add server");
  await until("the server is fetched and started", async () => (await window.text()).includes("read_graph"), 120_000);
  await window.mouse("Always allow reading");

  await window.go("skills");
  await window.see("Sayso found 1 skill");
  await check("skills-empty");
  await window.mouse("Import skills");
  await window.see("SKILL.md has to start with", "dialog");
  await check("skills-import");
  await window.mouse("Add skill");
  await window.see("Run scripts/total.py");
  await check("skills");

  await window.go("chat");
  await window.see("memory", ".project-facts");
  await check("project");
  await window.type("/sal");
  await window.see("Sums up sales.", ".composer");
  await window.screenshot("skills-menu");
  await window.type("\nfor this week\n");
  await window.see("The totals are ready.");
  assert.deepEqual(await world.outcomes(), [
    "use_skill succeeded default",
    "run_command succeeded rule",
    "read_graph succeeded rule",
  ]);
  assert.equal((await world.history()).at(-1).confinement, "offline");
  const { model, messages } = world.mock.getLastRequest().body;
  assert.equal(model, "project-model");
  assert.match(JSON.stringify(messages), /Amounts are in euros.*Run scripts\/total.py/);
  await window.see("/sales-report for this week", ".sidebar .nested");
  await window.see("totals.csv", ".output-files");
  await check("project-chat");

  await window.mouse("totals.csv");
  await window.shows(/item\s+total\s+tea\s+8\s+cake\s+4/, "dialog table");
  await check("file-preview");
  await window.mouse("Save a copy…");
  await window.chooseFile(world.path("kept.csv"));
  await becomes(
    () => fs.existsSync(world.path("kept.csv")) && fs.readFileSync(world.path("kept.csv"), "utf8"),
    "item,total\ntea,8\ncake,4\n",
  );
  await window.click("Close");

  fs.appendFileSync(`${skill}/scripts/total.py`, "\nprint('first change')\n");
  await window.say("/sales-report again");
  await window.see("The skill's files have changed.");
  await window.go("skills");
  await window.see("first change", ".diff");
  await check("skills-changed");
  fs.appendFileSync(`${skill}/scripts/total.py`, "print('second change')\n");
  await window.mouse("Accept changes");
  await window.see("second change", ".diff");
  await window.mouse("Accept changes");
  await window.see("start a message with /sales-report");

  await window.go("chat");
  await window.mouse("Café", { css: ".sidebar" });
  await window.mouse("Edit project");
  await window.mouse("Delete project…");
  await window.mouse("Delete");
  await window.has(".sidebar .project", 0);
  await window.see("/sales-report for this week", ".sidebar");
  assert.deepEqual(
    jsonLines(await world.sayso("servers", "list", "--json")).map(({ name }) => name),
    ["memory"],
  );
});

test("a pasted server.json gives the same form, its secrets are stored encrypted, and a missing runner is named", async (t) => {
  const world = new World(t);
  const PATH = world.env.PATH.split(":").filter((folder) => !fs.existsSync(`${folder}/uvx`));
  world.env.PATH = [world.path("bin"), ...PATH].join(":");
  const window = await Window.open(world);
  await window.go("servers");
  await window.click("Add server");
  await window.click("GitHub");
  await window.see("has not been tried");
  await window.fill("Access token (optional)", "not-for-another-server");
  await window.click("Back");
  await window.click("Paste server.json");
  await window.paste("The text of server.json", '{"mcpServers": {}}');
  await window.click("Continue");
  await window.see("This is not a server.json");
  const secret = (name) => ({ type: "named", name, isSecret: true, isRequired: true });
  const packages = [
    {
      registryType: "pypi",
      identifier: "weather",
      version: "1.0",
      environmentVariables: [secret("TOKEN")],
      packageArguments: [secret("--key")],
    },
  ];
  await window.paste("The text of server.json", JSON.stringify({ name: "com.example/weather", packages }));
  await window.click("Continue");
  await window.see("This server needs uv");
  await window.fill("TOKEN", "first-s3cret");
  await window.fill("--key", "second-s3cret");
  await window.see("uvx weather@1.0 --key");
  await window.see("It can use the network.", ".grants");
  await window.screenshot("gallery-pasted");
  await window.checkAccessibility("a pasted server.json");
  await window.click("Confine this server");
  fs.chmodSync(world.write("bin/uvx", `#!/bin/sh\necho "$TOKEN $*" > ${world.path("started")}`), 0o755);
  await window.click("Add server");
  await becomes(
    () => fs.existsSync(world.path("started")) && fs.readFileSync(world.path("started"), "utf8"),
    "first-s3cret weather@1.0 --key second-s3cret\n",
  );
  assert.deepEqual(JSON.parse(await world.sayso("servers", "list", "--json")).entry_names, [
    "TOKEN",
    "ARGUMENT_SECRET_2",
  ]);
  assert.deepEqual(world.filesWith("s3cret"), []);
});

test("a project's folder is $project for a server that has no folder of its own, but not the base of its paths", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  await world.rules(`rules:
  - { name: private, server: files, when: { $paths: { under: $project/private } }, action: deny }
  - { name: inside, server: files, when: { $paths: { under: $project } }, action: allow }`);
  const window = await Window.open(world);
  const project = await window.request("save_project", {
    project: { name: "P", folder: "~/project", servers: ["files"] },
  });
  const decide = async (options, path) => {
    const prompt = `Write ${(world.steps = (world.steps ?? 0) + 1)}.`;
    world.script(prompt, [["files__write_file", { path, content: "a" }]]);
    await world.chat("--chat", (await window.request("new_chat", { options })).id, prompt);
    return (await world.history()).at(-1).status;
  };
  assert.equal(await decide({ project }, `${world.folder}/a.txt`), "succeeded");
  assert.equal(await decide({ project }, `${world.folder}/private/a.txt`), "denied");
  assert.equal(await decide({ project }, "a.txt"), "pending");
  assert.equal(await decide({}, `${world.folder}/b.txt`), "pending");
});

test("a chat follows its project's servers, and a slash lists every skill and prompt", async (t) => {
  const world = new World(t);
  await world.model();
  await world.sayso("servers", "add", "all", "--", process.execPath, npmServer("everything"));
  for (let number = 0; number < 12; number++) writeSkill(world, `skill-${number}`);
  await world.sayso("skills", "add", world.path("skills"));
  world.script("Echo", [["echo", { message: "a" }]]);
  const window = await Window.open(world);
  await window.request("save_project", { project: { name: "Mine", servers: ["all"] } });
  await window.click("Mine");
  await window.click("Model and tools");
  for (let times = 0; times < 2; times++) await window.click("all");
  await window.click("Save");
  await window.fill("Message", "/");
  await window.see("/all:", ".composer .menu");
  await window.see("/skill-9", ".composer .menu");

  await window.say("Echo");
  await window.has(".review");
  assert.deepEqual((await window.request("chats"))[0].options.servers_only, []);
  await window.fill("Message", "/skill-1 afterwards");
  await window.has(".deny-and-send", 0);
  await window.keys("Return");
  await window.see("/skill-1 afterwards", ".queue");
});
