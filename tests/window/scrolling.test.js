// Where a chat is scrolled to, with the real mouse and keyboard.

import assert from "node:assert/strict";
import test from "node:test";
import { Window } from "../support/window.js";
import { becomes, until, World } from "../support/world.js";

const LONG = "Paragraph\n\n".repeat(40) + "The end.";
const lines = (word, count) => Array.from({ length: count }, (_, n) => `${word} ${n}`).join("\n");

/** A chat that is longer than the window. Saying "look" runs a call, and "write" makes calls wait. */
async function setUp(t) {
  const world = new World(t);
  await world.model();
  await world.recorder();
  await world.rules("rules: [{name: reads, kind: read, action: allow}]");
  world.mock.onMessage("long", { content: LONG });
  world.script("look", [["read_note", Object.fromEntries([..."abcdef"].map((name) => [name, lines(name, 40)]))]]);
  world.script("write", [["write_note", { text: lines("DELETE FROM orders WHERE id =", 40) }]]);
  const { id } = await world.chat("long");
  return { world, id };
}

const drawn = (window) =>
  window.run(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

/** A reply is plain text, and of another height, until the Markdown renderer has loaded. */
const isFormatted = (window) => window.has(".prose .plain-text", 0);

/** Waits until the end of the chat, the header and the composer are all in view, with no offer to jump to the end. */
function showsEnd(window) {
  const state = () => {
    const { scrollHeight, scrollTop, clientHeight } = document.querySelector(".transcript");
    return {
      atEnd: scrollHeight - scrollTop - clientHeight < 5,
      offersJump: !!document.querySelector(".to-end"),
      headerTop: document.querySelector(".pane .header").getBoundingClientRect().top,
      showsComposer: document.querySelector(".composer").getBoundingClientRect().bottom <= innerHeight,
    };
  };
  return becomes(() => window.run(state), { atEnd: true, offersJump: false, headerTop: 0, showsComposer: true });
}

test("after a restart a waiting chat opens at its end, and stays there whatever the panel's height does", async (t) => {
  const { world, id } = await setUp(t);
  await world.chat("--chat", id, "write");
  await world.sql(`UPDATE chats SET draft = '${lines("Unsent", 6)}'`);
  const window = await Window.open(world);
  await window.has(".approval .primary[aria-disabled=false]");
  await showsEnd(window);

  // The panel is laid out short and then tall within one frame, as when its preview arrives.
  await window.run(() => {
    const panel = document.querySelector(".approval");
    panel.style.display = "none";
    void document.querySelector(".transcript").scrollTop;
    panel.style.display = "";
    panel.style.height = "2000px";
  });
  await drawn(window);
  await showsEnd(window);
  await window.run(() => (document.querySelector(".approval").style.height = "150px"));
  await window.type("more");
  await until("it is typed", async () => (await window.value(".composer textarea")).includes("more"));
  await drawn(window);
  await showsEnd(window);
  await window.send("POST", "/window/rect", { width: 820, height: 560 });
  await until("the window is small", () => window.run(() => innerWidth === 820));
  await showsEnd(window);
});

test("a call that is unfolded, by mouse or keyboard, keeps its heading where it was", async (t) => {
  const { world, id } = await setUp(t);
  await world.chat("--chat", id, "look");
  const window = await Window.open(world);
  await window.see("All done.");
  await isFormatted(window);
  await showsEnd(window);
  const heading = () =>
    window.run(() => {
      const { x, y } = document.querySelector(".call summary").getBoundingClientRect();
      return [screenX + x + 60, screenY + y + 12].map(Math.round);
    });
  const before = await heading();
  const staysOpenInPlace = async () => {
    await window.has(".to-end");
    await window.see("f 7", ".call");
    await drawn(window);
    assert.deepEqual(await heading(), before);
  };
  await window.xdotool("mousemove", ...before, "click", 1);
  await staysOpenInPlace();
  await window.xdotool("click", 1);
  await window.has(".call details[open]", 0);
  await window.wheel("The end.", "up");
  await window.mouse("Jump to latest");
  await showsEnd(window);
  await window.run(() => document.querySelector(".call summary").focus());
  await window.keys("Return");
  await staysOpenInPlace();
});

test("sending while scrolled up goes to the end, and the button that does so covers nothing", async (t) => {
  const { world } = await setUp(t);
  const window = await Window.open(world);
  await window.see("The end.");
  await isFormatted(window);
  await window.wheel("The end.", "up");
  await window.has(".to-end");
  await window.type("write");
  await window.keys("Return");
  await window.has(".approval .primary[aria-disabled=false]");
  await showsEnd(window);

  await window.wheel("The end.", "up");
  await window.has(".to-end");
  const edges = await window.run(() =>
    [".transcript", ".to-end", ".approval"].flatMap((css) => {
      const { top, bottom } = document.querySelector(css).getBoundingClientRect();
      return [top, bottom];
    }),
  );
  assert.deepEqual(
    edges,
    edges.toSorted((a, b) => a - b),
  );
  await window.screenshot("scrolled-up");

  // This message denies the call, and is shown although it is stored with the call.
  await window.type("leave the orders alone");
  await window.keys("Return");
  await window.see("All done.");
  await window.see("leave the orders alone", ".bubble");
  await showsEnd(window);
});
