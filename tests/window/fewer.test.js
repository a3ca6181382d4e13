// The ways in which the window asks less often.

import assert from "node:assert/strict";
import test from "node:test";
import { saveRule } from "../support/rules.js";
import { Window } from "../support/window.js";
import { becomes, jsonLines, until, World } from "../support/world.js";

const action = async (world, tool, values) =>
  jsonLines(
    (await world.run(["check"], { input: JSON.stringify({ server: "files", tool, arguments: values }) })).out,
  )[0].action;

test("a new server says what it can do, and each tool and group has Allow, Ask and Deny", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  await world.rules("rules: [{name: private, when: {$paths: {under: /private}}, action: deny}]");
  const window = await Window.open(world);
  await window.see("10 tools only read. 4 tools can change or send data.");
  await window.screenshot("introduction");
  await window.click("Always allow reading");
  await window.has(".introduction", 0);
  const all = (path = "/a") =>
    Promise.all(["read_text_file", "write_file", "move_file"].map((tool) => action(world, tool, { path })));
  const becomes = (wanted) => until(wanted, async () => (await all()).join(" ") === wanted);
  await becomes("allow ask ask");

  await window.go("servers");
  const chosen = (label) => window.text(`[role=radiogroup][aria-label="${label}"] :checked + span`);
  await until("the rules show", async () => (await chosen("Read-only tools")) === "Allow");
  await window.click("Allow", { css: '[role=radiogroup][aria-label="write_file"]' });
  await becomes("allow allow ask");
  assert.deepEqual(await all("/private/a"), ["deny", "deny", "deny"]);
  await until("the group is mixed", async () => !(await chosen("Tools that change or send data")));
  await window.screenshot("tool-switches");
  await window.checkAccessibility("tool switches");
  await window.click("Deny", { css: '[role=radiogroup][aria-label="Tools that change or send data"]' });
  await becomes("allow deny deny");
  await window.go("rules");
  await window.see("Allow read-only calls on files.");
  await window.has(".rule", 3);
});

test("a reply's calls are answered together, apart from those that are unticked or have a warning", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const [a, b, secret] = ["a.txt", "b.txt", ".env"].map((name) => world.write(`project/${name}`, name));
  world.script("go", [
    ...[a, b, secret].map((path) => ["read_text_file", { path }]),
    ...[a, b].map((path) => ["write_file", { content: "new", path }]),
  ]);
  const window = await Window.open(world);
  await window.say("go");
  await window.see("3 reads and 2 overwrites. One has a warning.");
  await window.screenshot("batch");
  await window.checkAccessibility("a batch");
  for (const name of ["a.txt", "b.txt"]) await window.tick(`Overwrite ${name}`);
  await window.click("Approve 2");
  await window.has(".review-row", 3);
  await window.click("Deny only this call", { css: ".review-row", text: "Overwrite a.txt" });
  await window.has(".review-row", 2);
  await window.click("Deny only this call", { css: ".review-row", text: "Overwrite b.txt" });
  await window.has(".review-row", 1);
  await until("the reads end", async () => (await world.history("--status", "succeeded")).length === 2);
  assert.deepEqual(
    (await world.history()).map(({ status }) => status),
    ["succeeded", "succeeded", "pending", "denied", "denied"],
  );
});

test("reading anywhere in a folder answers other tools' waiting calls, and says how many", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const [a, b] = ["a.txt", "src/b.txt"].map((name) => world.write(`project/${name}`, name));
  world.script("go", [
    ["read_text_file", { path: a }],
    ["get_file_info", { path: b }],
    ["list_directory", { path: world.folder }],
    ["read_text_file", { path: world.path("elsewhere.txt") }],
    ["write_file", { path: a, content: "new" }],
  ]);
  const window = await Window.open(world);
  await window.say("go");
  await window.has(".review-row", 5);
  await window.click("More ways to approve");
  await window.shows(/Always allow reading in ~\/project\s+Approves this call and 2 more now/, ".popup");
  await window.screenshot("remember-reading");
  await window.click("Always allow reading in ~/project");
  await window.has(".review-row", 2);
  await until("the reads end", async () => (await world.history("--status", "succeeded")).length === 3);
  assert.deepEqual((await world.outcomes()).slice(1, 3), [
    "get_file_info succeeded remembered",
    "list_directory succeeded remembered",
  ]);
});

test("an older preset stays until its newer form is taken, and a new rule starts by asking", async (t) => {
  const world = new World(t);
  await world.rules(
    "rules: [{name: preset-read, kind: read, action: allow}, {name: preset-command, kind: command, action: ask}]",
  );
  const listing = () => action(world, "run", { command: "ls" });
  const window = await Window.open(world);
  await window.go("rules");
  await becomes(listing, "ask");
  await window.click("Update preset");
  await window.has(".rule", 1);
  await becomes(listing, "allow");
  await window.click("Auto-approve work in the project");
  await window.see("to change files in the project");
  await window.screenshot("presets");

  await window.click("New rule");
  await window.click("Open the full editor");
  await window.see("Ask before running every tool.");
  await window.fill("Name", "changes");
  await window.click("Add a condition");
  await window.fill("Argument", "$read_only");
  await window.choose("Value", "false: it may change or send something");
  await window.click("Add a condition");
  await window.fill("Argument", "$paths");
  await window.click("Add the call’s project folder");
  await window.see("when the call may change or send something and any path is inside the project.");
  await window.screenshot("rule-facts");
  await saveRule(window);
  await window.has(".rule", 6);
  assert.match(await world.sayso("rules", "export"), /\$read_only:\s+equals: false\s+\$paths:\s+under: "?\$project/);
});
