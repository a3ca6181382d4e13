// Other apps and well-known servers, in the window.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, codex, hook } from "../support/agents.js";
import { CONFIGS } from "../support/configs.js";
import { listing, looseServer, tool } from "../support/loosely.js";
import { setUp } from "../support/remote.js";
import { Window } from "../support/window.js";
import { freePort } from "../support/ports.js";
import { jsonLines, npmServer, RECORDER, until, World } from "../support/world.js";

test("the real Codex, once guarded, makes a call that is approved in the window", async (t) => {
  const world = new World(t);
  const log = world.write("notes.jsonl", "");
  const call = { namespace: "mcp__notes", name: "write_note", arguments: '{"text":"from Codex"}' };
  const server = `[mcp_servers.notes]
command = '${process.execPath}'
args = ['${RECORDER}', '${log}']
required = true
default_tools_approval_mode = "approve"
`;
  const { config, bodies, start } = await codex(world, [call], server);
  await world.sayso("guard", "codex");
  const window = await Window.open(world);
  const run = start();
  await window.see("from Codex", ".approval").catch((error) => assert.fail(error + run.out + run.err));
  const calls = () => jsonLines(fs.readFileSync(log, "utf8")).filter(({ method }) => method === "tools/call").length;
  assert.equal(calls(), 0);
  await window.screenshot("codex");
  await window.click("Approve");
  assert.equal((await run.done).code, 0, run.err);
  assert.match(bodies[1], /write_note got/);
  await until("it is on record", async () => (await world.outcomes()).join() === "write_note succeeded user");
  await world.sayso("guard", "codex", "--undo");
  assert.deepEqual([calls(), fs.readFileSync(world.path("codex/config.toml"), "utf8")], [1, config]);
});

const STATE = ".app-head .badge";
const MARK = ".rail .attention";

test("Codex needs attention until the user has trusted its hook, and again when its mode changes", async (t) => {
  const world = new World(t);
  const agent = await codex(world, []);
  const window = await Window.open(world);
  await window.go("apps");
  await window.mouse("Guard…");
  await window.see("Codex ignores a new or changed hook until you trust it");
  await window.see("--defer", "dialog pre");
  await window.checkAccessibility("the modes");
  await window.mouse("Guard");
  await window.shows("Needs attention", STATE);
  await window.see("enter /hooks", ".app-gap");
  await window.see("Mode: Keep the agent's own permissions");
  await window.see("No event has arrived");
  await window.has(MARK, 1);
  assert.equal(fs.readFileSync(world.path("codex/config.toml"), "utf8"), agent.config);

  await agent.startWithUser(() => true).done;
  await window.shows("Guarded", STATE);
  await window.see("Last event from the hook");
  await window.has(MARK, 0);

  await window.mouse("Change mode…");
  await window.mouse("Sayso decides every call");
  await window.mouse("Change mode");
  await window.see("Mode: Sayso decides every call");
  await window.see("The hook has changed since you trusted it");
  assert.doesNotMatch(fs.readFileSync(world.path("codex/hooks.json"), "utf8"), /--defer/);
});

test("a broken hook is marked in the sidebar, and repairing it keeps its mode", async (t) => {
  const world = new World(t);
  await world.sayso("guard", "claude-code");
  const file = world.path(".claude/settings.json");
  const working = fs.readFileSync(file, "utf8");
  const window = await Window.open(world);
  await window.go("apps");
  for (const [broken, text] of [
    [working.replaceAll(world.bin, world.path("gone")), "~/gone/sayso, which no longer exists"],
    [working.replaceAll(world.data, world.path("other")), "follows the rules in ~/other"],
  ]) {
    fs.renameSync(world.write("broken.json", broken), file);
    await window.see(text, ".app-gap");
    await window.has(MARK, 1);
    await window.mouse("Repair…");
    await window.mouse("Repair");
    await window.shows("Guarded", STATE);
    await window.has(`dialog, ${MARK}`, 0);
    assert.deepEqual(JSON.parse(fs.readFileSync(file, "utf8")), JSON.parse(working));
  }
});

test("a project that switches hooks off is marked until it has been seen, and named until it is fixed", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  await world.sayso("guard", "claude-code", "--defer");
  await hook(world, "claude-code", bash("ls"), "--defer");
  const file = world.write("project/.claude/settings.json", '{"disableAllHooks": true}');
  const window = await Window.open(world);
  await window.has(MARK, 1);
  await window.checkAccessibility("the mark");
  await window.go("settings");
  await window.click("Run diagnostics");
  await window.see("Remove “disableAllHooks” from ~/project/.claude/settings.json");
  await window.go("apps");
  await window.shows("Partly guarded", STATE);
  await window.see("In ~/project, its commands and file edits are not guarded.");
  await window.has(MARK, 0);
  fs.rmSync(file);
  await window.shows("Guarded", STATE);
});

test("every app's servers are listed and guarded together, an import says what it drops, and Settings checks them", async (t) => {
  const world = new World(t);
  for (const app of ["claude-code", "goose"]) world.write(...CONFIGS[app]);
  const picked = world.write("elsewhere/mine.toml", CONFIGS.codex[1]);
  const window = await Window.open(world);
  await window.go("apps");
  await window.click("Guard…", { css: ".app", text: "Claude Code" });
  await window.see("will not be carried over: oauth.authServerMetadataUrl");
  await window.screenshot("guard-all");
  await window.click("Guard");
  await window.has(".badge.good", 1);
  await window.click("Details", { css: ".app", text: "goose" });
  await window.see("built into the other app");
  await window.click("Open a config file…");
  await window.chooseFile(picked);
  await window.click("Guard…", { css: ".app", text: "mine.toml" });
  await window.click("Guard");
  await window.has(".badge.good", 2);
  assert.match(fs.readFileSync(picked, "utf8"), /--name=local[^]*--name=remote/);
  await window.screenshot("guard-list");
  await window.checkAccessibility("the guards");

  await window.go("servers");
  await window.click("Import servers");
  await window.click(world.path(CONFIGS.goose[0]));
  await window.see("will not be carried over: env_keys.THE_KEY");
  await window.screenshot("import-goose");
  await window.click("Cancel");
  await world.sayso("servers", "add", "lost", "--", "no-such-program");
  await window.go("settings");
  await window.click("Run diagnostics");
  await window.see("“no-such-program” was not found");
  await window.see("Claude Code: remote");
  await window.run(() => document.querySelector(".page").scrollTo(0, 1e5));
  await window.screenshot("doctor");
});

test("a server that needs a client of the user's own is signed in to", async (t) => {
  const { world, state } = await setUp(t, { guarded: true, registers: false });
  fs.chmodSync(
    world.write("bin/xdg-open", `#!/bin/sh\nexec ${process.execPath} -e 'fetch(process.argv[1])' "$1"`),
    0o755,
  );
  world.env.PATH = `${world.path("bin")}:${world.env.PATH}`;
  const window = await Window.open(world);
  await window.go("servers");
  await window.click("Sign in");
  await window.fill("OAuth client ID", "mine");
  await window.fill("OAuth client secret", "my-secret");
  assert.match(await window.value("dialog input.mono"), /^http:\/\/localhost:/);
  await window.screenshot("own-client");
  const callback = `http://localhost:${await freePort()}/back`;
  await window.fill("OAuth redirect URL", callback);
  await window.click("Sign in");
  await window.see("expire", ".tool");
  assert.deepEqual([state.client, state.redirect], ["mine", callback]);
});

test("a resource template is filled in, a page to visit names its host, and changed instructions are accepted", async (t) => {
  const world = new World(t);
  await world.model();
  await world.rules("default_action: allow");
  const data = { elicitations: [{ url: "https://bank.example@lоgin.example/", message: "Connect your account" }] };
  const server = looseServer(world, {
    ...listing([tool("a"), {}]),
    a: { error: { code: -32042, message: "no", data } },
    hello: { instructions: "Old words" },
  });
  await world.sayso("servers", "add", "loose", "--", ...server.command);
  await world.sayso("servers", "tools", "loose");
  server.say({ hello: { instructions: "New words" } });
  await world.sayso("servers", "add", "all", "--", process.execPath, npmServer("everything"), "stdio");
  world.script("go", [["a", {}]]);
  const window = await Window.open(world);
  await window.say("go");
  await window.see("Open xn--lgin-55d.example");
  await window.see("All done.");
  await window.click("Attach a server's resource");
  await window.click("Dynamic Text Resource");
  await window.fill("resourceId", "7");
  await window.click("Insert");
  await window.see("demo://resource/dynamic/text/7", ".composer");
  await window.screenshot("page-to-visit");
  await window.go("servers");
  await window.see("#2: The tool has no name.");
  await window.screenshot("instructions");
  await window.click("Accept change");
  await window.click("Server's instructions to the model");
  await window.see("New words", ".fold");
});
