// The shared menu, as the review panel uses it.

import assert from "node:assert/strict";
import test from "node:test";
import { KEYS, Window } from "../support/window.js";
import { World } from "../support/world.js";

test("a menu near the bottom opens upwards, follows the keys, and closes on Escape or a click outside", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  world.script("go", [["write_note", { text: "x" }]]);
  const window = await Window.open(world);
  const focused = () => window.run(() => document.activeElement.ariaLabel ?? document.activeElement.innerText);
  await window.say("go");
  await window.has(".approval .primary[aria-disabled=false]");

  await window.click("More ways to deny");
  await window.has(".popup");
  const opensUpwards = () => {
    const [menu, button] = [".popup", "[aria-haspopup][aria-expanded=true]"].map((css) =>
      document.querySelector(css).getBoundingClientRect(),
    );
    return menu.top >= 0 && menu.bottom <= button.top;
  };
  assert.ok(await window.run(opensUpwards));
  await window.checkAccessibility("an open menu");
  await window.press(KEYS.down);
  assert.equal(await focused(), "Deny");
  await window.press(KEYS.down);
  assert.match(await focused(), /^Deny and stop/);
  await window.press(KEYS.escape);
  await window.has(".popup", 0);
  assert.equal(await focused(), "More ways to deny");

  await window.press(KEYS.down);
  await window.has(".popup");
  await window.click("Chat");
  await window.has(".popup", 0);
  assert.deepEqual(await world.outcomes(), ["write_note pending default"]);
});
