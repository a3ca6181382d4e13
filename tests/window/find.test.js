// Searching all chats and finding text in one, with the real keyboard.

import assert from "node:assert/strict";
import test from "node:test";
import { Window } from "../support/window.js";
import { becomes, World } from "../support/world.js";

const SECRET = "ghp_0123456789abcdefghijklmnopqrstuvwxyz";
const filler = (count, line = "filler") => `${line}\n`.repeat(count);

/** Runs in the page. The text around the current match, if the match itself can be seen. */
function visibleMatch() {
  const [range] = CSS.highlights.get("current") ?? [];
  if (!range) return null;
  const { x, y, height } = range.getBoundingClientRect();
  if (!document.elementFromPoint(x + 2, y + height / 2)?.contains(range.startContainer)) return null;
  return range.startContainer.textContent.slice(range.startOffset).split(/[\s"]/)[0];
}

test("Ctrl+K, Down and Enter open a chat that was found", async (t) => {
  const world = new World(t);
  await world.model();
  world.mock.on({ predicate: () => true }, { content: "Noted." });
  for (const text of ["quince jam", "quince tart", "plums", "pears"]) await world.chat(text);
  const window = await Window.open(world);
  await window.shows("pears", "h1");
  await window.keys("ctrl+k");
  await window.type("quince");
  await window.has(".sidebar-list .item", 2);
  const titles = (await window.text(".sidebar-list .item .clip:not(.hint)")).split("\n");
  await window.keys("Down");
  await window.see(titles[0], ".item.highlighted");
  await window.keys("Return");
  await window.shows(titles[0], "h1");
  await window.keys("ctrl+k", "Down", "Down", "Down", "Return");
  await window.shows(titles[1], "h1");

  // Enter alone opens the first hit, even before it is listed.
  await window.keys("ctrl+k");
  await window.type("plums");
  await window.keys("Return");
  await window.shows("plums", "h1");
  await becomes(() => window.run(() => document.activeElement.tagName), "TEXTAREA");
  await window.keys("ctrl+k", "Escape");
  await window.has(".sidebar-list .item", 4);
});

test("Ctrl+F unfolds a result, reasoning or arguments to show a match, and never finds a secret", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  await world.rules("rules: [{name: reads, kind: read, action: allow}, {name: no, tool: edit_file, action: deny}]");
  const files = {
    "a.txt": `${filler(200)}quince-text ${SECRET}\n${filler(200)}`,
    "b.py": `${filler(200, "x = 1")}# quince-code\n${filler(200, "x = 1")}`,
    "c.csv": `fruit,crates\n${filler(600, "pear,1")}quince-row,2\n`,
  };
  world.mock.onMessage("think", { content: "Thought.", reasoning: "Perhaps quince-reasoning." });
  const path = world.path("project/a.txt");
  world.script("read", [
    ...Object.entries(files).map(([name, text]) => ["read_text_file", { path: world.write(`project/${name}`, text) }]),
    ["edit_file", { path, edits: [{ oldText: "filler", newText: `${"word ".repeat(300)}quince-argument` }] }],
  ]);
  world.script("write", [["write_file", { path, content: `${filler(100)}quince-waiting` }]]);
  const { id } = await world.chat("think");
  for (const text of ["read", "write"]) await world.chat("--chat", id, text);

  const window = await Window.open(world);
  await window.has(".approval");
  assert.doesNotMatch(await window.text(".thread"), /quince/);
  await window.keys("ctrl+f");
  await window.has(".find");
  // The first letters have the same matches, but their count must not be taken for that of the whole word.
  await window.type("QUIN");
  await window.see("6 of 6", ".find");
  await window.type("CE");
  await becomes(() => window.value(".find input"), "QUINCE");
  const places = ["reasoning.", "text", "code", "row", "argument", "waiting"];
  for (const [index, place] of [...places.entries()].reverse()) {
    await window.see(`${index + 1} of 6`, ".find");
    await becomes(async () => (await window.run(visibleMatch))?.split(",")[0], `quince-${place}`);
    if (place === "text") await window.screenshot("find");
    await window.keys("Return");
  }
  await window.see("6 of 6", ".find");

  await window.keys("ctrl+f");
  await window.type("abcdefghij");
  await window.see("No matches", ".find");
  await window.has(".thread details[open]", 0);

  // What was found stays in view when the bar is closed.
  await window.keys("ctrl+f");
  await window.type("quince-text");
  // A part of the word would find the same match.
  await becomes(() => window.value(".find input"), "quince-text");
  await window.see("1 of 1", ".find");
  await becomes(() => window.run(visibleMatch), "quince-text");
  await window.keys("Escape");
  await window.has(".find", 0);
  await window.see("quince-text", ".thread");
});
