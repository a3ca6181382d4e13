// The window after much use: long chats, and the space that the data takes.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { seedLongChat } from "../support/seed.js";
import { Window } from "../support/window.js";
import { becomes, ROOT, until, World } from "../support/world.js";

/** Runs in the page. The messages in view, each with its distance from the top, and whether the view has a gap. */
function view() {
  const frame = document.querySelector(".transcript").getBoundingClientRect();
  const shown = (css) =>
    [...document.querySelectorAll(css)]
      .map((one) => ({ id: one.id, text: one.textContent, ...one.getBoundingClientRect().toJSON() }))
      .filter(({ top, bottom }) => bottom > frame.top && top < frame.bottom);
  return { messages: shown(".message"), hasGap: shown(".message-place").length > 0 };
}

test("only the messages near the view are drawn, and none moves when others are", async (t) => {
  const world = new World(t);
  (await world.model()).on({ predicate: () => true }, { content: "Noted." });
  await seedLongChat(world, "long", 200);
  const window = await Window.open(world);
  await window.see("Turn 200.", ".thread");
  const isInView = async (text) => (await window.run(view)).messages.some((one) => one.text.includes(text));
  // The first is not loaded yet. The second is then loaded, but not drawn.
  for (const text of ["Turn 2.", "Turn 100."]) {
    await window.keys("ctrl+f");
    await window.has(".find");
    await window.type(text);
    await becomes(() => window.value(".find input"), text);
    await window.see("1 of 1", ".find");
    await until("the match is in view", () => isInView(text));
  }
  await window.keys("Escape");
  await window.has(".find", 0);
  await window.screenshot("long-chat");

  // Each step draws messages above the view, whose heights were only estimated.
  for (let step = 0; step < 25; step++) {
    const [first] = (await window.run(view)).messages;
    await window.run(() => document.querySelector(".transcript").scrollBy(0, -200));
    await sleep(50);
    await until("the view has moved by just that much", async () => {
      const { messages, hasGap } = await window.run(view);
      return !hasGap && Math.abs(messages.find(({ id }) => id === first.id)?.top - first.top - 200) < 2;
    });
  }
  await window.wheel((await window.run(view)).messages[0].text.slice(0, 8), "up");
  await until("few are drawn", async () => (await window.count(".message")) < 120);

  // What is selected is drawn, so that a copy has no gaps.
  await window.run(() => {
    const thread = document.querySelector(".thread");
    getSelection().setBaseAndExtent(thread, 30, thread, 150);
  });
  await becomes(() => window.run(() => `${getSelection()}`.match(/Turn \d+\./g)?.length), 40);
  await window.run(() => getSelection().removeAllRanges());
  await until("few are drawn again", async () => (await window.count(".message")) < 120);

  await window.run(() => document.querySelector(".transcript").focus());
  await window.keys("End");
  await window.has(".to-end", 0);
  await window.keys("Home");
  await until("the start is in view", () => isInView("Turn 2."));

  await window.say("One more");
  await until("the reply is in view", () => isInView("Noted."));
  assert.ok((await window.count(".message")) < 120);
});

test("Settings shows the space in use, and deletes the backup of an upgrade", async (t) => {
  const world = new World(t);
  fs.cpSync(`${ROOT}tests/releases/format-3/data`, world.data, { recursive: true });
  const backups = () => fs.readdirSync(world.data).filter((name) => name.startsWith("before-migration"));
  const window = await Window.open(world);
  await window.go("settings");
  await window.see("Backups from before an upgrade", ".space");
  const size = Math.round(fs.statSync(`${world.data}/${backups()[0]}`).size / 1000);
  assert.match(await window.text(".space"), new RegExp(`Space in use\\s+[\\d.]+ [kM]B[^]*…\\s+${size} kB`));
  await window.run(() => document.querySelector(".space").scrollIntoView({ block: "center" }));
  await window.screenshot("space");
  await window.mouse("Delete backups…");
  await window.mouse("Delete");
  await until("the line is gone", async () => !(await window.text(".space")).includes("Backups"));
  assert.deepEqual(backups(), []);
});

test("the window finishes deleting a chat that another process left half deleted", async (t) => {
  const world = new World(t);
  await seedLongChat(world, "long", 5);
  await world.sql("DELETE FROM chats; INSERT INTO removed_chats VALUES ('long')");
  await Window.open(world);
  await becomes(() => world.filesWith("Turn 5."), []);
});
