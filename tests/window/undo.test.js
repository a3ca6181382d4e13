import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { ALLOW_ALL } from "../support/load.js";
import { guardedCommand, shell, tree } from "../support/undo.js";
import { Window } from "../support/window.js";
import { becomes, World } from "../support/world.js";

const DUNE = "# Dune\n\nAuthor: Frank Herbert\nStatus: reading\n";
const BAR = { css: ".changes" };
const fileRow = (text) => ({ css: ".changed-files > li", text });

test("a turn with server-filesystem says what it changed, and Undo and Redo take it back and forth", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const at = (name) => world.path("project", name);
  fs.mkdirSync(at("recipes"));
  world.script("Tidy my notes", [
    ["move_file", { source: world.write("project/curry.md", "Curry"), destination: at("recipes/curry.md") }],
    ["write_file", { path: world.write("project/dune.md", DUNE), content: DUNE.replace("reading", "finished") }],
    ["write_file", { path: at("index.md"), content: "- Curry\n- Dune\n" }],
  ]);
  world.mock.addFixture({ match: { predicate: () => true }, response: { content: "Understood." } });
  const before = tree(world.folder);
  const window = await Window.open(world);
  await window.say("Tidy my notes");
  await window.see("Can be undone.", ".review-undo");
  await window.screenshot("undo-panel");
  await window.mouse("Approve 3");
  await window.see("3 files changed", ".changes");
  const after = tree(world.folder);
  await window.screenshot("undo-turn");

  await window.mouse("Review", BAR);
  await window.see("+ Status: finished", "dialog");
  await window.see("Moved curry.md to recipes/curry.md", "dialog");
  await window.screenshot("undo-review");
  await window.checkAccessibility("the changed files");
  await window.mouse("Undo", fileRow("dune.md"));
  await window.see("Undone", "dialog");
  assert.deepEqual(tree(world.folder), { ...after, "dune.md": before["dune.md"] });
  await window.mouse("Redo");
  await becomes(() => tree(world.folder), after);
  await window.keys("Escape");
  await window.has("dialog", 0);

  await window.mouse("Undo", BAR, 2);
  await window.see("The model will be told", ".changes");
  await window.see("Undone", ".changes .badge");
  assert.deepEqual(tree(world.folder), before);
  await window.screenshot("undo-undone");
  await window.say("Leave them as they are");
  await window.see("Understood.");
  assert.match(JSON.stringify(world.mock.getLastRequest().body.messages.at(-1)), /has undone.*Removed.*index\.md/);
});

test("History reviews an agent's run, skips a file that has changed since, and can force it", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  await shell(world, "git init -q; mkdir node_modules; echo old > a.txt; echo old > b.txt; echo KEY=one > .env");
  const before = tree(world.folder);
  world.write("rework.sh", "echo KEY=two > .env; chmod +x a.txt");
  await guardedCommand(world, "sh ../rework.sh");
  await guardedCommand(world, "echo new > b.txt");
  world.write("project/b.txt", "mine\n");
  const window = await Window.open(world);
  await window.go("history");
  await window.see("2 files changed", ".call-row");
  await window.mouse("3 files changed", { css: ".call-group" });
  await window.see("the file may hold secrets", "dialog");
  await window.see("node_modules (can be rebuilt)", "dialog");
  assert.doesNotMatch(await window.text("dialog"), /KEY=/);

  await window.mouse("Undo all");
  await window.see("1 file was skipped.", "dialog");
  await window.screenshot("undo-skipped");
  assert.deepEqual({ ...tree(world.folder), "b.txt": before["b.txt"] }, before);
  assert.equal(fs.readFileSync(world.path("project/b.txt"), "utf8"), "mine\n");
  await window.mouse("Undo anyway");
  await becomes(() => tree(world.folder), before);
  await window.click("Close");

  await window.click(null, { css: ".call-line", text: "Undid the changes to ~/project/b.txt" });
  await window.see("Undone by you", ".detail");
  await window.see("1 file changed", ".detail");
  await window.screenshot("undo-history");
  await window.checkAccessibility("an undo in History");
  await window.mouse("Take this undo back");
  await becomes(() => fs.readFileSync(world.path("project/b.txt"), "utf8"), "mine\n");
});

test("Settings shows the space in use, deletes the copies, and switches undo off", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  const id = await guardedCommand(world, "echo new > a.txt");
  await hook(world, "claude-code", bash("touch never-reported"));
  const window = await Window.open(world);
  await window.go("settings");
  await window.see("Copies of files for undo");
  await window.choose("Keep copies for", "3 days");
  await window.choose("Disk space limit", "512 MiB");
  await window.click("Save copies of files");
  await window.screenshot("undo-settings");
  const stored = async () => JSON.parse(await world.sql("SELECT value FROM settings WHERE key = 'preferences'")).undo;
  await becomes(stored, { enabled: false, budget_mib: 512, keep_days: 3 });

  await window.click("Delete all copies…");
  await window.click("Delete");
  await window.see("In use now: 0 kB");
  assert.match((await world.run(["undo", id])).err, /no snapshot/);
  assert.match((await world.run(["undo", await guardedCommand(world, "echo newer > a.txt")])).err, /switched off/);
});
