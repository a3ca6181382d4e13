// The History screen, and the rows that stand for calls in a chat.

import assert from "node:assert/strict";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { startProxy } from "../support/proxy.js";
import { saveRule } from "../support/rules.js";
import { seedCalls } from "../support/seed.js";
import { KEYS, Window } from "../support/window.js";
import { becomes, until, World } from "../support/world.js";

const [END, HOME, UP, PAGE_UP, PAGE_DOWN] = ["\uE010", "\uE011", "\uE013", "\uE00E", "\uE00F"];
const RULES = `rules:
  - {name: reading, kind: read, action: allow}
  - {name: tests, when: {$commands: {starts_with_command: npm test}}, action: allow}
  - {name: builds, when: {$commands: {starts_with_command: npm run build}}, action: allow}
  - {name: no-publishing, when: {$commands: {starts_with_command: npm publish}}, action: deny}`;

/** The list as it is drawn: each heading's name, and for each call the parts of its row that `classes` name. */
function listed(window, ...classes) {
  return window.run(
    (wanted) =>
      [...document.querySelectorAll(".call-group, .call-row")].map((row) =>
        row.matches(".call-group")
          ? `# ${[...row.querySelectorAll(".origin, .project")].map((part) => part.textContent).join(" ")}`
          : wanted.map((name) => row.querySelector(`.${name}`).textContent).join(" | "),
      ),
    classes,
  );
}

/** Waits until the list has exactly one line for each of `parts`, which holds that part. */
async function lists(window, parts) {
  const read = async () =>
    (await listed(window, "call-sentence")).map((line, at) => (line.includes(parts[at]) ? parts[at] : line));
  await becomes(read, parts);
}

const focused = (window) => window.run(() => document.activeElement.textContent);
const hasFocus = (window, text) => until(`"${text}" has the focus`, async () => (await focused(window)).includes(text));
const line = (text) => ({ css: ".call-line", text });

async function openRow(window, text) {
  const sentence = await until(`"${text}" is listed`, async () =>
    (await listed(window, "call-sentence")).find((one) => one.includes(text)),
  );
  await window.click(sentence);
  await window.see(text, ".detail .call-sentence");
}

/** Runs a command as a coding agent does, and reports that it succeeded if it was not denied. */
async function runCommand(world, session_id, command) {
  const event = bash(command, { session_id, tool_use_id: command });
  if ((await hook(world, "claude-code", event)).decision === "deny") return;
  await hook(world, "claude-code", { ...event, hook_event_name: "PostToolUse", tool_response: { stdout: "ok" } });
}

/** Makes two chats and two runs of one agent in one project, whose calls all interleave. */
async function furnish(world) {
  await world.model();
  await world.sayso("servers", "add", "notes", "--folder", world.folder);
  await world.rules(RULES);
  for (const name of ["curry", "kyoto", "bread"]) {
    world.write(`project/${name}.md`, `About ${name}`);
    world.script(`Find ${name}`, [["read_file", { path: `${name}.md` }]]);
  }
  const first = await world.chat("Find curry");
  await runCommand(world, "one", "npm test -- parser");
  await runCommand(world, "two", "npm run build");
  await world.chat("Find kyoto");
  await runCommand(world, "one", "npm publish");
  await runCommand(world, "two", "npm run build -- docs");
  await world.chat("--chat", first.id, "Find bread");
}

const GROUPED = [
  ...["# Find curry", "bread.md", "curry.md"],
  ...["# Claude Code ~/project", "npm run build -- docs", "npm run build"],
  ...["# Claude Code ~/project", "npm publish", "npm test -- parser"],
  ...["# Find kyoto", "kyoto.md"],
];

async function openHistory(world) {
  const window = await Window.open(world);
  await window.go("history");
  return window;
}

test("two chats and two interleaved runs of one agent are four groups, and a heading opens its chat", async (t) => {
  const world = new World(t);
  await furnish(world);
  const window = await openHistory(world);
  await lists(window, GROUPED);
  await window.checkAccessibility("the grouped list");

  await window.click("Group by chat or agent run");
  await lists(window, [
    "bread.md",
    "npm run build -- docs",
    "npm publish",
    "kyoto.md",
    "npm run build",
    "npm test",
    "curry.md",
  ]);
  await window.see("Denied by the rule “no-publishing” · Claude Code · ~/project", ".call-row");
  await window.click("Group by chat or agent run");

  await runCommand(world, "one", "npm test -- lexer");
  await lists(window, [
    ...["# Claude Code", "npm test -- lexer", "npm publish", "npm test -- parser"],
    ...GROUPED.slice(0, 6),
    ...GROUPED.slice(9),
  ]);

  await window.click("Find kyoto");
  await window.see("Auto-approved by the rule “reading”", ".transcript .call");
  await window.see("kyoto.md", ".transcript .call .call-sentence");
  assert.doesNotMatch(await window.text(".transcript"), /read_file|curry/);
  await window.click(await window.text(".call .call-sentence"));
  await window.shows(/Tool read_file on the server notes[^]*path\s+kyoto\.md[^]*Raw[^]*About kyoto/, ".call");
});

test("each call says who allowed or denied it, or why nobody did", async (t) => {
  const world = new World(t);
  world.atNoon();
  await world.rules(RULES);
  const proxy = startProxy(world);
  await proxy.initialize();
  await proxy.call(1, "write_note", { text: "no window" });
  for (const command of ["npm test", "npm test && npm run build", "npm publish", "rm -rf ~", "make"])
    await runCommand(world, "one", command);

  const window = await openHistory(world);
  const waitingCall = () => until("a call waits", async () => (await world.history("--status", "pending"))[0]);
  const answer = async (command, verb, ...flags) => {
    const running = runCommand(world, "one", command);
    await world.sayso(verb, (await waitingCall()).call_id, ...flags);
    await running;
  };
  await answer("make lint", "approve");
  await answer("make clean", "deny", "--reason", "Not now");
  await hook(world, "claude-code", bash("make slow", { session_id: "one" }), "--ask-timeout=1");
  proxy.send({ id: 2, method: "tools/call", params: { name: "write_note", arguments: { text: "withdrawn" } } });
  await waitingCall();
  const who = () => listed(window, "decider", "badge");
  await until("it is listed as waiting", async () => (await who()).includes("Waiting for your approval | Waiting"));
  proxy.send({ method: "notifications/cancelled", params: { requestId: 2 } });

  await becomes(who, [
    "# Other App",
    "Cancelled before you decided | Cancelled",
    "Denied because Sayso could not ask you | Denied",
    "# Claude Code ~/project",
    "Not approved in time | Expired",
    "Denied by you | Denied",
    "Approved by you | Done",
    "Left to the agent | Done",
    "Denied by a safeguard | Denied",
    "Denied by the rule “no-publishing” | Denied",
    "Auto-approved by the rules “tests” and “builds” | Done",
    "Auto-approved by the rule “tests” | Done",
  ]);
  await openRow(window, "make clean");
  await window.shows(/make clean[^]*Denied by you\s+Your reason: Not now\s+No rule matches[^]*Arguments/, ".detail");
  await openRow(window, "Delete ~");
  await window.see("This command deletes a home folder or a system folder", ".detail");
  await window.checkAccessibility("a call's details");
});

test("an empty History and a search with no hits say what to do, and filters show while they are active", async (t) => {
  const world = new World(t);
  const window = await openHistory(world);
  await window.see("Start a chat, or guard another app", ".empty");
  await furnish(world);
  await lists(window, GROUPED);

  await window.press(KEYS.control, "f");
  for (const key of "npm") await window.press(key);
  await lists(window, GROUPED.slice(3, 9));
  await window.click("Filter");
  await window.choose("Decision", "Auto-approved");
  await window.choose("Project", "~/project");
  await window.checkAccessibility("the filters");
  await window.press(KEYS.escape);
  await lists(window, [...GROUPED.slice(3, 7), "npm test"]);
  await window.shows(/^Project: ~\/project\s+Decision: Auto-approved\s*$/, ".active-filters .tag");
  await window.see("Filter (2)", ".filters");

  await window.fill("Search calls", "");
  await window.click("Remove Decision: Auto-approved");
  await lists(window, GROUPED.slice(3, 9));
  await window.click("Clear filters");
  await lists(window, GROUPED);

  await window.click("Filter");
  await window.choose("Outcome", "Failed");
  await window.press(KEYS.escape);
  await window.see("No calls match", ".empty");
  await window.click("Show all calls");
  await lists(window, GROUPED);
  await window.has(".active-filters", 0);
});

test("one step from a row starts a rule for calls like it, by mouse or by keyboard", async (t) => {
  const world = new World(t);
  await furnish(world);
  const window = await openHistory(world);
  await window.mouse("Create rule", line("npm publish"));
  await window.see("npm publish", "dialog .rule-sentence");
  await window.click("Cancel");

  await window.go("history");
  await lists(window, GROUPED);
  await window.click("Filter");
  await window.press(KEYS.escape);
  await window.keys("Tab", "Tab", "End");
  await hasFocus(window, "kyoto.md");
  await window.keys("Tab", "Return");
  await window.see("~/project", "dialog .rule-sentence");
  await window.click("Deny");
  await saveRule(window);
  await world.chat("Find kyoto");
  await window.go("history");
  await window.shows(/^[^\n]*kyoto\.md\s+Denied by the rule/, ".call-row");
});

test("in the smallest window and in Japanese, no control overlaps another or is cut off", async (t) => {
  const world = new World(t);
  await furnish(world);
  const window = await Window.open(world);
  await world.spawn("xdotool", ["search", "--onlyvisible", "--name", "^Sayso$", "windowsize", "820", "560"]).done;
  await until("it is resized", () => window.run(() => innerWidth === 820));
  await window.go("settings");
  await window.click("日本語");
  await window.has("html[lang=ja]");
  await window.go("history");
  await openRow(window, "bread.md");
  const faults = await window.run(() => {
    const parts = [...document.querySelectorAll(".header > :not(.grow), .header h2, .filters .row > *, .legend")];
    const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const isCovered = (part) =>
      parts.some((other) => other !== part && overlap(part.getBoundingClientRect(), other.getBoundingClientRect()));
    const boxes = [
      ...document.querySelectorAll(".header, .header *, .filters, .chart, .calls, .decider, .detail-body"),
    ];
    const isCut = (box) => box.scrollWidth > box.clientWidth + 1;
    return [...parts.filter(isCovered), ...boxes.filter(isCut)].map((part) => part.outerHTML);
  });
  assert.deepEqual(faults, []);
});

test("the keyboard moves through a long list, opens a call and comes back to its row", async (t) => {
  const world = new World(t);
  await seedCalls(world, 5_000);
  const window = await openHistory(world);
  await window.see("note-5000.md", ".calls");
  await window.click("Group by chat or agent run");
  await window.press(KEYS.tab);
  await hasFocus(window, "note-5000.md");
  await window.press(KEYS.down);
  await window.press(KEYS.enter);
  await window.see("note-4999.md", ".detail");
  await window.press(KEYS.down);
  await window.see("note-4998.md", ".detail");
  await window.press(KEYS.escape);
  await window.has(".detail", 0);
  await hasFocus(window, "note-4998.md");
  await window.press(UP);
  await hasFocus(window, "note-4999.md");

  const number = async () => Number(/note-(\d+)/.exec(await focused(window))[1]);
  await window.press(PAGE_DOWN);
  assert.ok((await number()) < 4_995);
  await until("older pages are loaded", async () => (await window.press(END), (await number()) < 4_500));
  assert.ok((await window.count(".call-row")) < 60);

  // A new call does not move what is being read.
  const place = () => window.run(() => document.activeElement.getBoundingClientRect().top);
  for (let pages = 0; pages < 3; pages++) await window.press(PAGE_UP);
  const [before, reading] = [await place(), await number()];
  const top = await window.run(() => document.activeElement.parentElement.offsetTop);
  await runCommand(world, "one", "rm -rf ~");
  await until("it is listed", () => window.run((was) => document.activeElement.parentElement.offsetTop > was, top));
  assert.deepEqual([await place(), await number()], [before, reading]);
  await window.press(HOME);
  await hasFocus(window, "Denied by a safeguard");
});
