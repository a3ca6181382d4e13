import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { exists, read, run, runApproved, workspace } from "../support/commands.js";
import { manifest, writeSkill } from "../support/skills.js";
import { jsonLines, World } from "../support/world.js";

const use = (name, more) => ["use_skill", { name, ...more }];
const lastRequest = (world) => world.mock.getLastRequest().body;
const offered = (world) =>
  Object.fromEntries((lastRequest(world).tools ?? []).map((tool) => [tool.function.name, tool.function.description]));
const states = async (world) =>
  jsonLines(await world.sayso("skills", "list", "--json")).map(({ name, state }) => `${name} ${state}`);

async function chatting(t) {
  const world = new World(t);
  await world.model();
  world.mock.addFixture({ match: { userMessage: "hello" }, response: { content: "Hi." } });
  return world;
}

test("agents' skills are imported as people write them, and one that cannot be read stops no other", async (t) => {
  const world = new World(t);
  world.write(
    ".claude/skills/a/SKILL.md",
    `\uFEFF${manifest("with-mark", "Use when: asked").replaceAll("\n", "\r\n")}`,
  );
  world.write(".claude/skills/broken/SKILL.md", "# No front matter");
  writeSkill(world, "shared", { parent: ".agents/skills" });
  writeSkill(world, "of-codex", { parent: ".codex/skills" });
  writeSkill(world, "built-in", { parent: ".codex/skills/.system" });
  writeSkill(world, "of-gemini", { parent: ".gemini/skills" });
  fs.symlinkSync(world.path(".agents/skills/shared"), world.path(".claude/skills/shared"));

  await world.run(["skills", "import", "--dry-run"]);
  assert.deepEqual(await states(world), []);
  const { code, out, err } = await world.run(["skills", "import"]);
  assert.equal(code, 1);
  assert.match(out, /broken.*not added: SKILL.md has to start with/);
  assert.match(err, /1 of 5 could not be added/);
  assert.deepEqual(await states(world), ["of-codex ready", "of-gemini ready", "shared ready", "with-mark ready"]);
  assert.match(await world.sayso("skills", "list"), /with-mark +Use when: asked/);

  const namesake = await world.run(["skills", "add", writeSkill(world, "shared", { body: "Other." })]);
  assert.match(namesake.out, /another skill has this name/);
  assert.match((await world.run(["skills", "add", "absent"])).out, /the folder does not exist/);
  await world.sayso("skills", "remove", "shared");
  assert.ok(fs.existsSync(world.path(".agents/skills/shared/SKILL.md")));
  assert.equal(await world.sql("SELECT count(*) FROM records WHERE name LIKE 'shared%'"), "0");
});

test("a model sees only descriptions until it loads a skill, which asks nothing, runs nothing and grants nothing", async (t) => {
  const world = await chatting(t);
  await world.sayso("servers", "add", "work", "--folder", world.folder, "--commands");
  const body = `Step one. !\`touch ${world.folder}/ran\` \${CLAUDE_SKILL_DIR}/x`;
  const files = {
    "references/a.md": "The reference.",
    ".env": "KEY=hunter2hunter2",
    "long.md": "a".repeat(50_000) + "END",
  };
  const folder = writeSkill(world, "report", {
    description: "Writes reports.\nallowed-tools: run_command Bash",
    body,
    files,
  });
  fs.symlinkSync(world.write("private.txt", "not for the model"), `${folder}/link.md`);
  await world.sayso("skills", "add", folder);

  await world.chat("hello");
  assert.match(offered(world).use_skill, /- report: Writes reports\.$/);
  assert.doesNotMatch(JSON.stringify(lastRequest(world)), /Step one/);

  const others = ["./references/a.md", "../../private.txt", "link.md"].map((file) => use("report", { file }));
  const told = await run(world, use("report"), ...others, use("report", { file: "long.md", part: 2 }), use("absent"));
  assert.ok(told[0].includes(`Step one. !\`touch ${world.folder}/ran\` ${folder}/x`), told[0]);
  assert.equal(told[1], "The reference.");
  assert.match(told[2], /not one of the skill's files/);
  assert.doesNotMatch(told[3], /not for the model/);
  assert.match(told[4], /END\n\[This is part 2 of 2/);
  assert.match(told[5], /no skill named "absent"/);
  assert.match((await runApproved(world, use("report", { file: ".env" }))).told, /may hold secrets/);
  assert.ok(!exists(world, "ran"));
  assert.deepEqual(world.filesWith("hunter2hunter2"), []);
  const [first] = await world.history();
  assert.deepEqual(
    [first.summary, first.status, first.decision.why.code],
    ["Load the skill report", "succeeded", "accepted-skill"],
  );

  world.script("both", [use("report"), ["run_command", { command: "touch ran" }]]);
  assert.deepEqual(
    (await world.chat("both")).asked.map(({ tool }) => tool),
    ["run_command"],
  );
});

test("rules bind a skill, whether the model loads it or the user does", async (t) => {
  const world = await chatting(t);
  for (const name of ["denied", "asked"]) writeSkill(world, name);
  writeSkill(world, "deploy", { description: "Deploys.\ndisable-model-invocation: true" });
  await world.sayso("skills", "add", world.path("skills"));
  const rule = (name, action) =>
    `  - { name: ${name}, tool: use_skill, when: { name: { equals: ${name} } }, action: ${action} }\n`;
  await world.rules(`rules:\n${rule("denied", "deny")}${rule("asked", "ask")}`);

  const told = await run(world, use("denied"), use("deploy"), use("DENIED"), use("/denied "));
  assert.match(told[0], /was denied/);
  assert.match(told[1], /only the user can load this skill/);
  assert.doesNotMatch(told.join(), /Instructions of/);
  assert.doesNotMatch(offered(world).use_skill, /deploy/);
  world.script("ask", [use("asked")]);
  const waiting = await world.chat("ask");
  assert.equal(waiting.code, 3);
  assert.match((await world.chat("--chat", waiting.id, "/deploy instead")).err, /still working/);

  for (const name of ["deploy", "asked"]) {
    await world.chat(`/${name} hello`);
    assert.match(JSON.stringify(lastRequest(world).messages.at(-1)), new RegExp(`Instructions of ${name}`));
    assert.equal((await world.history()).at(-1).status, "succeeded");
  }
  const refused = await world.chat("/denied hello");
  assert.equal(refused.code, 1);
  assert.match(refused.err, /denied/);
  assert.equal((await world.chat("/etc/hosts hello")).text, "Hi.");

  await world.rules("rules:\n  - { name: none, server: sayso-skills, action: deny }");
  await world.chat("hello");
  assert.deepEqual(offered(world), {});
});

test("a command can read a skill's folder only after it is loaded, and only while it is as it was accepted", async (t) => {
  const world = await workspace(t);
  const script = 'cat "$(dirname "$0")/../data.txt" > out.txt; touch "$(dirname "$0")/new"';
  const parent = ".config/dotfiles/skills";
  const folder = writeSkill(world, "copy", { parent, files: { "scripts/copy.sh": script, "data.txt": "first\n" } });
  await world.sayso("skills", "add", folder);
  world.write("project/go.sh", `sh ${folder}/scripts/copy.sh`);
  assert.match((await run(world, "sh go.sh"))[0], /No such file/);

  world.script("Load it", [use("copy")]);
  const { id } = await world.chat("Load it");
  const inChat = async (prompt, ...calls) => {
    world.script(prompt, calls);
    const { asked } = await world.chat("--chat", id, prompt);
    assert.deepEqual(asked, []);
    return world.told().slice(-calls.length);
  };
  assert.match(
    (await inChat("Run it", ["run_command", { command: `sh ${folder}/scripts/copy.sh` }]))[0],
    /Read-only file system/,
  );
  assert.equal(read(world, "out.txt"), "first\n");

  fs.writeFileSync(`${folder}/data.txt`, "second\n");
  const told = await inChat("Once more", use("copy"), ["run_command", { command: "sh go.sh" }]);
  assert.match(told[0], /withheld/);
  assert.match(told[1], /No such file/);
  assert.equal(offered(world).use_skill, undefined);
  assert.match(await world.sayso("skills", "add", folder), /added already/);
  assert.deepEqual(await states(world), ["copy changed"]);

  const { digest } = JSON.parse(await world.sayso("skills", "diff", "copy", "--json"));
  fs.writeFileSync(`${folder}/data.txt`, "third\n");
  assert.equal((await world.run(["skills", "accept", "copy", "--digest", digest])).code, 1);
  assert.match(await world.sayso("skills", "accept", "copy"), /data.txt \(changed\)\n.*\n {2}-first\n {2}\+third/);
  await inChat("Last time", ["run_command", { command: "sh ./go.sh" }]);
  assert.equal(read(world, "out.txt"), "third\n");

  fs.rmSync(folder, { recursive: true });
  assert.match(await world.sayso("skills", "list"), /copy +WITHHELD.*does not exist/);
  assert.match((await inChat("Without it", ["run_command", { command: "echo fine" }]))[0], /fine/);
});

test("200 skills add little to a request, and the model finds one by searching", async (t) => {
  const world = await chatting(t);
  await world.sayso("servers", "add", "notes", "--folder", world.folder);
  await world.chat("hello");
  const size = () => Buffer.byteLength(JSON.stringify(lastRequest(world)));
  const before = size();
  for (let number = 1; number < 200; number++)
    writeSkill(world, `team-workflow-${number}`, { description: `Handles routine number ${number}. `.repeat(30) });
  writeSkill(world, "zebra", { description: "Converts invoices to ledger entries." });
  await world.sayso("skills", "add", world.path("skills"));
  await world.chat("hello");
  // Even at two bytes to a token, this is under 2,000 tokens.
  assert.ok(size() - before < 4000, `${size() - before} bytes`);
  assert.ok("write_file" in offered(world) && !offered(world).use_skill.includes("zebra"));

  const told = await run(world, ["search_tools", { query: "turn an invoice into ledger entries" }], use("zebra"));
  assert.match(told[0], /use_skill, the best fit first:\n- zebra: Converts invoices/);
  assert.match(told[1], /Instructions of zebra/);
});

test("a rule about paths binds a skill's files, wherever the skill is kept", async (t) => {
  const world = await chatting(t);
  const files = { "open.md": "Open.", "private/a.md": "Private." };
  const folder = writeSkill(world, "s", { parent: ".config/skills", files });
  await world.sayso("skills", "add", folder);
  await world.rules("rules:\n  - { name: no, when: { $paths: { under: ~/.config/skills/s/private } }, action: deny }");
  const paths = ["open.md", "private/a.md", `${folder}/private/a.md`, "private/./a.md"];
  const [open, ...others] = await run(world, ...paths.map((file) => use("s", { file })));
  assert.equal(open, "Open.");
  for (const told of others) assert.match(told, /was denied/);
});
