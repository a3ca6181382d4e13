// The tester on the Rules screen, and the warnings in the YAML view.

import assert from "node:assert/strict";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { startProxy } from "../support/proxy.js";
import { KEYS, Window } from "../support/window.js";
import { becomes, jsonLines, until, World } from "../support/world.js";

const RUNS = "This call would run without asking.";
const ASKS = "This call would wait for your approval.";
const DENIED = "This call would be denied.";

/** Sends one of the window's commands, as its page does. */
function request(window, command, values = {}) {
  return window.run(
    async (name, payload) => {
      const bytes = await window.__TAURI_INTERNALS__.invoke("request", { command: name, payload });
      return JSON.parse(new TextDecoder().decode(new Uint8Array(bytes)));
    },
    command,
    JSON.stringify(values),
  );
}

/** Approves the call that waits, and remembers that for its tool. */
async function remember(world, window, span) {
  const waiting = async () => jsonLines(await world.sayso("approvals", "list", "--json"))[0];
  const { call_id } = await until("a call waits", waiting);
  await request(window, "remember", { call_id, scope: { type: "tool" }, span: { type: span }, digest: null });
}

/** Opens the newest call of History in the tester. */
async function tryNewest(window) {
  await window.go("history");
  await until("History has a row", () => window.count("button.call-row"));
  await window.run(() => document.querySelector("button.call-row").click());
  await window.click("Try in the tester");
}

async function openTester(world) {
  const window = await Window.open(world);
  await window.go("rules");
  await window.click("Tester");
  return window;
}

test("the tester says why each rule did not match, in both languages", async (t) => {
  const world = new World(t);
  await world.rules(`rules:
    - {name: paused, enabled: false, action: deny}
    - {name: no-github, server: github, action: deny}
    - {name: no-moves, tool: move_file, action: deny}
    - {name: ask-writes, kind: write, action: ask}
    - {name: private, when: {$paths: {under: ~/private}}, action: deny}
    - {name: notes, when: {$paths: {under: ~/notes}}, action: allow}
    - {name: reads, kind: read, action: ask}`);
  const window = await openTester(world);
  await window.see("Try a call against your rules");
  await window.fill("Server", "files");
  await window.fill("Tool", "read_file");
  await window.paste("Arguments, as JSON", '{"path": "~/notes/todo.md"}');
  await window.see(RUNS, ".verdict");
  await window.shows(
    /turned off[^]*another server[^]*another tool\.[^]*another tool type[^]*not met by “~\/notes\/todo.md”[^]*first rule that matches[^]*“notes” above it matched first/,
    ".rule-check",
  );
  await window.checkAccessibility("the tester");
  await window.screenshot("tester-rules");

  await window.set({ language: "ja", theme: "dark" });
  await window.click("テスター");
  await window.fill("サーバー", "files");
  await window.fill("ツール", "read_file");
  await window.paste("引数（JSON）", '{"path": "~/notes/../private/a.md"}');
  await window.see("この呼び出しは拒否されます。", ".verdict");
  await window.shows(
    /無効[^]*別のサーバー[^]*別のツール[^]*別の種類[^]*最初に一致[^]*条件を満たしません/,
    ".rule-check",
  );
  await window.screenshot("tester-rules-ja");
});

test("a call that was remembered for its chat agrees with History, until the approval or the rules change", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  world.script("first", [["write_note", { text: "a" }]]);
  world.script("second", [["write_note", { text: "b" }]]);
  const window = await Window.open(world);
  await window.say("first");
  await remember(world, window, "chat");
  await window.see("All done.");
  await window.say("second");
  await until("both have run", async () => (await world.outcomes()).includes("write_note succeeded remembered"));

  await tryNewest(window);
  await window.see(RUNS, ".verdict");
  await window.see("This is the same decision as in History.");
  await window.choose("Called from", "A new chat");
  await window.see(ASKS, ".verdict");
  await window.choose("Called from", "Same as");
  await window.see(RUNS, ".verdict");

  const [{ id }] = await request(window, "remembered");
  await request(window, "revoke", { id });
  await window.see("The remembered approval that covered it no longer applies");
  await window.screenshot("tester-differs");
  await world.rules("rules: [{name: never, action: deny}]");
  await window.see("Since then, the rules have changed");
  await window.fill("Tool", "no_such_tool");
  await window.see("Tool and arguments", ".step:has(.badge)");
});

for (const span of ["run", "project"])
  test(`an agent's call that was remembered for its ${span} agrees with History`, async (t) => {
    const world = new World(t);
    const window = await Window.open(world);
    const asked = hook(world, "claude-code", bash("npm test"));
    await remember(world, window, span);
    await asked;
    assert.equal((await hook(world, "claude-code", bash("npm run build"))).decision, "allow");

    await tryNewest(window);
    await window.see(RUNS, ".verdict");
    await window.see("This is the same decision as in History.");
    await window.choose("Called from", "Claude Code");
    await window.see(span === "project" ? RUNS : ASKS, ".verdict");
    await window.fill("Project folder", world.path("other"));
    await window.see(ASKS, ".verdict");
  });

test("another app's call that was remembered agrees with History", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  const proxy = startProxy(world);
  await proxy.initialize();
  const asked = proxy.call(1, "write_note", { text: "a" });
  await remember(world, window, "always");
  await asked;
  await proxy.call(2, "write_note", { text: "b" });
  await until("both have run", async () => (await world.outcomes()).includes("write_note succeeded remembered"));
  await tryNewest(window);
  await window.see(RUNS, ".verdict");
  await window.see("This is the same decision as in History.");
});

test("the tester counts limits, applies the managed policy, and says when arguments are masked", async (t) => {
  const world = new World(t);
  world.manage("rules: [{name: no-deploys, when: {$commands: {starts_with_command: deploy}}, action: deny}]");
  await world.rules(`rules:
    - {name: once, when: {$commands: {starts_with_command: make}}, action: allow, limit: {calls: 1, per: 1h}}
    - {name: pin, tool: unlock, when: {pin: {equals: "4711"}}, sensitive: [pin], action: allow}
    - {name: commands, kind: command, action: allow}`);
  await hook(world, "claude-code", bash("make"));
  const window = await Window.open(world);
  await tryNewest(window);
  await window.see(DENIED, ".verdict");
  await window.see("the number of recent calls is different now");
  await window.paste("Arguments, as JSON", '{"command": "deploy"}');
  await window.shows(/denied[^]*no-deploys/, ".verdict");

  await hook(world, "claude-code", { tool_name: "mcp__door__unlock", tool_input: { pin: "4711" } });
  await tryNewest(window);
  await window.see("History does not keep all of its arguments");
});

test("the YAML view names both rules of an overlap, and moves the denial up", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  await window.go("rules");
  await window.click("YAML");
  const focusEditor = () => {
    const editor = document.querySelector(".yaml")?.shadowRoot?.querySelector(".cm-content");
    editor?.focus();
    return !!editor;
  };
  await until("the editor is there", () => window.run(focusEditor));
  await window.press(KEYS.control, "a");
  await window.run(
    (pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", pasted);
      const editor = document.querySelector(".yaml").shadowRoot.querySelector(".cm-content");
      editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    },
    `version: 2
rules:
  - {name: status, when: {$commands: {starts_with_command: git status}}, kind: command, action: allow}
  - {name: no-git, when: {$commands: {starts_with_command: git}}, kind: command, action: deny}
  - {name: reads, kind: read, action: allow}
  - {name: private, kind: [read, write], when: {$paths: {under: ~/private}}, action: deny}`,
  );
  await window.shows(/“private”.*“reads” above it allows/, ".notice.warn");
  await window.shows(/“no-git”.*“status” above it makes an exception/, ".notice.plain");
  await window.screenshot("yaml-warnings");
  await window.click("Move up");
  await window.has(".notice.warn", 0);
  await window.click("Save");
  const input = JSON.stringify({ tool: "read_file", arguments: { path: "~/private/a.md" } });
  await becomes(async () => JSON.parse((await world.run(["check"], { input })).out).rule, "private");
});

test("an agent's tools are not reported as unknown, and one that the hook passes over is said to run", async (t) => {
  const world = new World(t);
  await world.recorder();
  await world.rules(`rules:
  - {name: reading, server: claude-code, tool: Read, action: allow}
  - {name: lookups, server: db, tool: lookup, action: allow}
  - {name: typo, server: rec, tool: read_nite, action: allow}`);
  await hook(world, "claude-code", { tool_name: "mcp__db__lookup", tool_input: {} });
  const window = await Window.open(world);
  const warned = async () => (await request(window, "rules")).warnings.map(({ rule }) => rule);
  await becomes(warned, ["typo"]);

  await window.go("rules");
  await window.click("Tester");
  await window.choose("Called from", "Claude Code");
  await window.fill("Server", "claude-code");
  await window.fill("Tool", "TodoWrite");
  await window.see("Sayso does not check or record it", ".tester");
});
