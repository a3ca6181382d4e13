import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { effectsShown } from "../support/rules.js";
import { KEYS, Window } from "../support/window.js";
import { becomes, npmServer, until, World } from "../support/world.js";

const DUNE = "# Dune\n\nAuthor: Frank Herbert\nStatus: reading\n";
const GIFTS = "# Gifts\n\n- A kite\n- A teapot\n- A map\n";

test("connect, review a batch, deny one call, add a rule, read History, survive a kill", async (t) => {
  const world = new World(t);
  world.mock = await world.startMock();
  const file = (name) => world.path("project", name);
  const read = (name) => fs.readFileSync(file(name), "utf8");
  const diary = world.write("project/private/diary.md", "Dear diary");
  fs.mkdirSync(file("recipes"));
  const move = (name) => [
    "move_file",
    { source: world.write(`project/${name}`, name), destination: file(`recipes/${name}`) },
  ];
  const tidying = [
    move("curry.md"),
    move("sourdough.md"),
    ["write_file", { path: world.write("project/dune.md", DUNE), content: DUNE.replace("reading", "finished") }],
    ["write_file", { path: world.write("project/gifts.md", GIFTS), content: "" }],
  ];
  world.script("Tidy my notes", tidying, "The notes are **tidy**.");
  world.script("Read my diary", [["read_text_file", { path: diary }]], "That folder is **closed** to me.");
  world.script("Make a folder", [["create_directory", { path: file("later") }]], "The folder is there.");
  let window = await Window.open(world);

  await window.click("Connect a model");
  await window.choose("Provider", "OpenAI-compatible");
  await window.fill("Base URL", world.mock.url);
  await window.fill("API key", "key-for-the-mock");
  // The list of models arrives by itself, and moves Save down.
  await window.has("dialog select[aria-label='List models']");
  await window.fill("Model", "mock-model");
  await window.click("Save");
  await window.click("Add server");
  await window.click("Custom server");
  await window.fill("Name", "files");
  await window.click("Command");
  await window.paste("Command line", `${process.execPath} ${npmServer("filesystem")} ${world.folder}`);
  await window.click("Save");
  await window.see("write_file");
  await window.click("Log");
  await window.see("Filesystem Server");

  await window.go("chat");
  await window.click("New chat");
  await becomes(() => window.run(() => document.activeElement.ariaLabel), "Message");
  await window.type("Tidy my notes");
  await window.keys("Return");
  await window.see("4 changes in ~/project", ".approval");
  await window.shows(
    "Move curry.md to recipes/\nMove sourdough.md to recipes/\nOverwrite dune.md\nEmpty gifts.md",
    ".review-sentence",
  );
  await window.shows("4", ".rail .count");
  assert.deepEqual([read("curry.md"), read("dune.md")], ["curry.md", DUNE]);
  await window.mouse("Approve 3");
  await window.shows("1", ".rail .count");
  await window.denyWith("Keep my gift ideas");
  await window.see("tidy", ".prose strong");
  assert.deepEqual(fs.readdirSync(file("recipes")), ["curry.md", "sourdough.md"]);
  assert.match(read("dune.md"), /finished/);
  assert.match(world.told().at(-1), /denied.*Keep my gift ideas/);
  await becomes(() => window.run(() => document.activeElement.ariaLabel), "Message");

  await window.go("rules");
  await window.mouse("Auto-approve reads");
  await window.has(".rule", 1);
  await window.mouse("New rule");
  await window.mouse("Never touch this folder");
  await window.fill("Folder", "~/project/private");
  await effectsShown(window);
  await window.mouse("Save");
  await window.see("Never let a tool touch ~/project/private.", ".rule:first-child");
  await window.go("chat");
  await window.say("Read my diary");
  await window.see("closed", ".prose strong");
  assert.doesNotMatch(world.told().join(), /Dear diary/);

  await window.go("history");
  await window.has(".call-row", 5);
  await window.see("Tidy my notes", ".call-group");
  const rows = [
    /Read \S*diary\.md\s+Denied by the rule “deny-private”/,
    /Write \S*gifts\.md with no content\s+Denied by you/,
    /Wrote \S*dune\.md\s+Approved by you/,
    /Moved sourdough\.md to recipes\/ \(in ~\/project\)\s+Approved by you/,
    /Moved curry\.md to recipes\/ \(in ~\/project\)\s+Approved by you/,
  ];
  await window.shows(new RegExp(rows.map(({ source }) => source).join("[^]*")), ".call-row");
  await window.mouse((await window.text(".call-sentence")).split("\n")[2]);
  await window.see("Successfully wrote", ".detail");
  await window.press(KEYS.escape);
  await window.has(".detail", 0);

  await window.go("chat");
  await window.say("Make a folder");
  await window.has(".approval");
  await window.end();
  window = await Window.open(world);
  await window.shows(/folder \S*later/, ".review-sentence");
  assert.ok(!fs.existsSync(file("later")));
  await window.click("Approve");
  await window.see("The folder is there.");
  assert.ok(fs.existsSync(file("later")));

  await window.end("SIGTERM");
  await until(
    "the server has ended",
    () => !world.processes().some(({ command }) => command.includes("server-filesystem")),
  );
  assert.equal(read("gifts.md"), GIFTS);
  assert.deepEqual(world.filesWith("key-for-the-mock"), []);
  assert.deepEqual(await world.outcomes(), [
    "move_file succeeded user",
    "move_file succeeded user",
    "write_file succeeded user",
    "write_file denied user",
    "read_text_file denied rule",
    "create_directory succeeded user",
  ]);
});

test("the tour needs no key, no network and no server, and leaves the user's rules alone", async (t) => {
  const world = new World(t);
  await world.rules("default_action: deny");
  const before = await world.sayso("rules", "export");
  const window = await Window.open(world);
  await window.click("Take the tour");
  await window.see("Scripted demo");
  await window.shows(/^Create \S*plan\.md$/, ".review-sentence");
  const sample = world.path(
    "tmp",
    fs.readdirSync(world.path("tmp")).find((name) => name.startsWith("sayso-tour")),
  );
  assert.ok(!fs.existsSync(`${sample}/plan.md`));
  await window.click("Approve");
  await window.click("Connect a model");
  await window.has("dialog[open]");
  assert.ok(fs.existsSync(`${sample}/plan.md`));
  assert.deepEqual(await world.outcomes(), [
    "read_file succeeded rule",
    "write_file succeeded user",
    "read_file denied rule",
  ]);
  assert.equal(await world.sayso("rules", "export"), before);
  assert.equal(await world.sayso("servers", "list"), "");

  await window.click("Cancel");
  await window.go("chat");
  await window.menu("Chat actions", "Delete chat");
  await window.click("Delete");
  await window.see("You have the last word");
  assert.ok(!fs.existsSync(sample));
});
