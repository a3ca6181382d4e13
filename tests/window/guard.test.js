// The Apps screen: each app's state, and guarding and undoing that.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { CONFIGS } from "../support/configs.js";
import { startDesktop } from "../support/desktop.js";
import { KEYS, Window } from "../support/window.js";
import { until, World } from "../support/world.js";

const card = (app) => `.app[aria-label="${app}"]`;
const within = (app) => ({ css: card(app) });
const hasState = (window, app, state) => window.shows(state, `${card(app)} .app-head .badge`);
const read = (file) => fs.readFileSync(file, "utf8");

function editJson(file, edit) {
  const value = JSON.parse(read(file));
  edit(value);
  fs.writeFileSync(file, JSON.stringify(value));
}

async function openApps(world) {
  const window = await Window.open(world);
  await window.go("apps");
  return window;
}

test("guarding an app shows the change first, keeps a backup and the comments, and can be undone", async (t) => {
  const world = new World(t);
  const original =
    '\uFEFF{\r\n  // mine\r\n  "mcpServers": {"notes": {"args": ["-y", "notes"], "command": "npx", "env": {"A": "1"}}, "bare": {"command": "sh"}}\r\n}';
  const file = world.write(".cursor/mcp.json", original);
  const window = await openApps(world);
  await hasState(window, "Cursor", "Not guarded");
  await window.see("Sayso also supports Claude Desktop, Claude Code, VS Code");

  await window.click("Guard…");
  await window.see("-- npx -y notes", "dialog");
  await window.click("Cancel");
  assert.equal(read(file), original);

  await window.click("Guard…");
  await window.click("Send calls to “bare” through Sayso");
  await window.click("Guard");
  await hasState(window, "Cursor", "Partly guarded");
  await window.see("The server “bare” is not guarded.");
  await window.see("Restart Cursor");
  const guarded = original
    .replace('["-y"', `["proxy", "--name=notes", "--data-folder=${world.data}", "--", "npx", "-y"`)
    .replace('"command": "npx"', `"command": "${path.join(world.bin, "sayso")}"`);
  assert.equal(read(file), guarded);
  const [backup] = fs.readdirSync(world.path(".cursor")).filter((name) => name.endsWith(".bak"));
  assert.equal(read(world.path(".cursor", backup)), original);

  await window.click("Guard the rest…");
  await window.click("Guard");
  await hasState(window, "Cursor", "MCP servers guarded");
  await window.see("Tools that are built into the app do not go through Sayso.");

  await window.click("Details");
  await window.click("Stop guarding…", { css: ".app-part", text: "bare" });
  await window.click("Stop guarding");
  await hasState(window, "Cursor", "Partly guarded");
  assert.equal(read(file), guarded);
  await window.click("Stop guarding…", { css: ".app-head" });
  await window.click("Stop guarding");
  await hasState(window, "Cursor", "Not guarded");
  assert.equal(read(file), original);
});

test("one step guards an agent's own tools and its servers, its rules then apply, and undoing restores the file", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: never, when: {$commands: {starts_with_command: make}}, action: deny}]");
  const file = world.write(...CONFIGS.gemini);
  const window = await openApps(world);
  await window.has(".app", 1);
  await window.click("Guard…");
  await window.see("hook gemini", "dialog");
  await window.checkAccessibility("the changes");
  await window.click("Guard");
  await hasState(window, "Gemini CLI", "Guarded");
  const { hooks, mcpServers } = JSON.parse(read(file));
  assert.equal(mcpServers.local.args[0], "proxy");

  const event = { hook_event_name: "BeforeTool", tool_name: "run_shell_command", tool_input: { command: "make all" } };
  const input = JSON.stringify({ session_id: "s1", cwd: world.folder, ...event });
  const { out } = await world.spawn("sh", ["-c", hooks.BeforeTool[0].hooks[0].command], { input }).done;
  assert.equal(JSON.parse(out).decision, "deny");
  await window.shows(/Last call .*make all/, card("Gemini CLI"));

  await window.click("Stop guarding…");
  await window.click("Stop guarding");
  await hasState(window, "Gemini CLI", "Not guarded");
  assert.equal(read(file), CONFIGS.gemini[1]);
});

test("a project's shared config is changed only on request, because the hook covers its servers", async (t) => {
  const world = new World(t);
  const shared = '{"mcpServers": {"team": {"command": "sh"}}}';
  const file = world.write("project/.mcp.json", shared);
  world.write(".claude.json", JSON.stringify({ projects: { [world.folder]: {} } }));
  const window = await openApps(world);
  await window.click("Guard…");
  await window.see("may be shared with other people");
  await window.click("Guard");
  await hasState(window, "Claude Code", "Guarded");
  await window.click("Details");
  await window.shows(/team\s+Guarded by the hook/, ".app-part");
  assert.equal(read(file), shared);
});

test("whatever keeps an app from being guarded is named, and an incomplete hook can be completed", async (t) => {
  const world = new World(t);
  for (const app of ["claude-code", "cursor", "gemini"]) world.write(...CONFIGS[app]);
  for (const app of ["claude-code", "cursor", "gemini"]) await world.sayso("guard", app);
  editJson(world.path(".claude/settings.json"), (settings) => (settings.disableAllHooks = true));
  editJson(world.path(CONFIGS.gemini[0]), ({ hooks }) => (hooks.BeforeTool[0].matcher = "write_file"));
  editJson(world.path(CONFIGS.cursor[0]), ({ mcpServers }) => {
    mcpServers.local.command = world.path("gone/sayso");
    mcpServers.remote.args.splice(1, 0, "--policy", "mine.yaml");
  });
  world.write(".codex/hooks.json", '{\n"hooks": [}');
  world.write(CONFIGS.windsurf[0], "{ oops");
  world.write(CONFIGS.vscode[0], "{}");
  const window = await openApps(world);

  await hasState(window, "Claude Code", "Needs attention");
  await window.see("Remove “disableAllHooks” from ~/.claude/settings.json", card("Claude Code"));
  await hasState(window, "Cursor", "Needs attention");
  await window.see("gone/sayso, which no longer exists", card("Cursor"));
  await window.see("The server “remote” follows its own policy file", card("Cursor"));
  await hasState(window, "Codex", "Cannot read config");
  await window.shows(/~\/.codex\/hooks.json[^]*Line 2/, card("Codex"));
  await hasState(window, "Windsurf", "Cannot read config");
  await window.see("It has no MCP servers to guard", card("VS Code"));
  await window.has(`${card("Codex")} .button, ${card("VS Code")} .button`, 0);
  await hasState(window, "Gemini CLI", "Needs attention");
  await window.see("only some tools", card("Gemini CLI"));
  await window.screenshot("apps-states");
  await window.checkAccessibility("the apps");

  await window.click("Repair…", within("Gemini CLI"));
  await window.click("Repair");
  await hasState(window, "Gemini CLI", "Guarded");
});

test("the state is read again on returning to the screen or to the window", async (t) => {
  const world = new World(t);
  const desktop = await startDesktop(world);
  const window = await Window.open(world);
  await window.press(KEYS.control, "7");
  await window.see("No supported apps found");

  await window.go("servers");
  world.write(...CONFIGS.cursor);
  await window.go("apps");
  await hasState(window, "Cursor", "Not guarded");

  const id = (await desktop.xdotool("getactivewindow")).trim();
  await desktop.xdotool("windowminimize", "--sync", id);
  await until("the window has lost the focus", () => window.run(() => !document.hasFocus()));
  await world.sayso("guard", "cursor");
  await desktop.xdotool("windowactivate", "--sync", id);
  await hasState(window, "Cursor", "MCP servers guarded");
});

test("an entry that changed after it was shown is left alone, and the dialog then shows it as it is", async (t) => {
  const world = new World(t);
  const file = world.write(".cursor/mcp.json", '{"mcpServers": {"notes": {"command": "old-notes"}}}');
  const window = await openApps(world);
  await window.click("Guard…");
  await window.see("-- old-notes", "dialog");
  const changed = '{"mcpServers": {"notes": {"command": "new-notes"}}}';
  fs.writeFileSync(file, changed);
  await window.click("Guard");
  await window.see("changed after it was shown", "dialog");
  await window.see("-- new-notes", "dialog");
  assert.equal(read(file), changed);
});
