// Real events from the display. The driver's own clicks scroll things into view, and so hide a dead wheel.

import assert from "node:assert/strict";
import test from "node:test";
import { startDesktop } from "../support/desktop.js";
import { png } from "../support/pictures.js";
import { seedCalls, seedChats } from "../support/seed.js";
import { Window } from "../support/window.js";
import { becomes, ROOT, until, World } from "../support/world.js";

async function setUp(t) {
  const world = new World(t);
  await world.model();
  const { xdotool } = await startDesktop(world);
  return { world, xdotool };
}

/** The box on the display of the last element that fits, as `[left, top, right, bottom]`. */
async function boxOf(window, css) {
  const { out } = await window.world.spawn("xwininfo", ["-name", "Sayso"]).done;
  const [x, y] = [...out.matchAll(/Absolute upper-left .: +(-?\d+)/g)].map((found) => Number(found[1]));
  const box = await window.run((selector) => {
    const { left, top, right, bottom } = [...document.querySelectorAll(selector)].at(-1).getBoundingClientRect();
    return [left, top, right, bottom];
  }, css);
  return box.map((edge, at) => Math.round(edge + (at % 2 ? y : x)));
}

function drag(xdotool, [x, y], [toX, toY]) {
  const way = [0.1, 0.3, 0.6, 0.9, 1].flatMap((part) => [
    "mousemove",
    Math.round(x + (toX - x) * part),
    Math.round(y + (toY - y) * part),
    "sleep",
    0.2,
  ]);
  return xdotool("mousemove", x, y, "sleep", 0.4, "mousedown", 1, ...way, "mouseup", 1);
}

test("the wheel and the scroll bar move every screen that is longer than the window", async (t) => {
  const { world, xdotool } = await setUp(t);
  await seedChats(world, 60, 40);
  await seedCalls(world, 200);
  await world.filesystem();
  await world.rules(`rules: [${Array.from({ length: 30 }, (_, n) => `{name: rule-${n}, tool: t${n}, action: deny}`)}]`);
  world.script(
    "go",
    Array.from({ length: 30 }, (_, n) => ["create_directory", { path: world.path(`project/new-${n}`) }]),
  );
  await world.chat("go");
  const window = await Window.open(world);
  const scroll = async (text, direction) => {
    await window.wheel(text, direction);
    const place = () => window.run(() => ((window.scrolled.dataset.scrolled = ""), window.scrolled.scrollTop));
    await window.run(() => document.querySelector("[data-scrolled]")?.removeAttribute("data-scrolled"));
    await until(`the bar of "${text}" is dragged`, async () => {
      await xdotool("sleep", 0.4);
      await window.run(() => window.scrolled.scrollTo(0, 0));
      await place();
      const [, top, right] = await boxOf(window, "[data-scrolled]");
      await drag(xdotool, [right - 4, top + 12], [right - 4, top + 200]);
      return (await place()) > 50;
    });
  };
  await window.click("Chat 60");
  await window.see("Message 40");
  await scroll("Message 40", "up");
  await scroll("Chat 55", "down");
  for (const [screen, text] of [
    ["approvals", "new-1"],
    ["rules", "rule-1"],
    ["history", "new-2"],
    ["servers", "read_text_file"],
    ["settings", "Dark"],
  ]) {
    await window.go(screen);
    await scroll(text, "down");
  }
});

test("text is selected and copied, and only a selection or a field has a menu", async (t) => {
  const { world, xdotool } = await setUp(t);
  world.mock.onMessage("go", { content: "Prune the apple trees in March." });
  await world.chat("go");
  const window = await Window.open(world);
  await window.see("in March.");
  await window.run(() => addEventListener("contextmenu", (event) => (window.menu = !event.defaultPrevented)));
  // The menu is a window of its own, and an Escape that came before it would leave it open.
  const windowCount = async () =>
    (await world.spawn("xdotool", ["search", "--onlyvisible", "--class", "sayso"]).done).out.match(/^\d+$/gm)?.length;
  const hasMenu = async (x, y) => {
    await window.run(() => delete window.menu);
    await xdotool("mousemove", x, y, "click", 3);
    if ((await until("the click arrives", () => window.run(() => JSON.stringify(window.menu)))) === "false")
      return false;
    await becomes(windowCount, 2);
    await xdotool("key", "Escape");
    await becomes(windowCount, 1);
    return true;
  };
  const [left, top, right] = await boxOf(window, ".prose p");
  assert.equal(await hasMenu(left + 100, top + 150), false);
  await drag(xdotool, [left + 1, top + 10], [right - 20, top + 10]);
  await becomes(() => window.run(() => getSelection().toString().trim()), "Prune the apple trees in March.");
  await xdotool("key", "ctrl+c");
  const clipboard = async () => (await world.spawn("xclip", ["-o", "-selection", "clipboard"]).done).out.trim();
  await until("it is copied", async () => (await clipboard()) === "Prune the apple trees in March.");
  assert.equal(await hasMenu(left + 30, top + 10), true);
  const [x, y] = await boxOf(window, ".composer textarea");
  await xdotool("mousemove", x + 20, y + 10, "click", 1);
  await window.has(".composer textarea:focus");
  await xdotool("key", "ctrl+v");
  await until("it is pasted", async () => (await window.value(".composer textarea")).startsWith("Prune the apple"));
  assert.equal(await hasMenu(x + 20, y + 10), true);
});

test("a pasted picture and files that are dropped on the chat are attached, and outlive a restart", async (t) => {
  const { world, xdotool } = await setUp(t);
  world.mock.on({ predicate: () => true }, { content: "Seen." });
  let window = await Window.open(world);
  await window.has(".composer textarea");
  const picture = world.write("shot.png", png(120, 80));
  world.spawn("xclip", ["-quiet", "-selection", "clipboard", "-t", "image/png", picture]);
  const offered = () => world.spawn("xclip", ["-o", "-selection", "clipboard", "-t", "TARGETS"]).done;
  await until("it is on the clipboard", async () => (await offered()).out.includes("image/png"));
  const [x, y] = await boxOf(window, ".composer textarea");
  await xdotool("mousemove", x + 20, y + 10, "click", 1, "key", "ctrl+v");
  await window.has(".composer .tag img");

  const files = ["report.docx", "locked.pdf", "scan.pdf"].map((name) => `${ROOT}tests/documents/${name}`);
  const source = world.spawn("/usr/bin/python3", [`${ROOT}tests/support/dragged.py`, ...files]);
  await until("there is something to drag", () => source.out.includes("ready"));
  await drag(xdotool, [30, 30], [x + 200, y - 300]);
  await window.see("report.docx", ".composer");
  await window.see("locked with a password");
  await window.see("PDF is a scan");
  await window.screenshot("attached");
  const stored = () => world.sql("SELECT json_array_length(value) FROM records WHERE collection = 'draft-files'");
  await becomes(stored, "3");
  await window.end();
  window = await Window.open(world);
  await window.see("report.docx", ".composer");
  // A file that is taken off leaves the disk, though the first try at that fails.
  await world.sql("CREATE TRIGGER refuse BEFORE INSERT ON records BEGIN SELECT RAISE(FAIL, 'refused'); END");
  await window.click("Remove scan.pdf");
  await window.screenshot("restored");
  assert.equal(await stored(), "3");
  await world.sql("DROP TRIGGER refuse");
  await becomes(stored, "2");
  await becomes(() => world.filesWith("scan.pdf"), []);
  await window.say("look");
  await window.see("Seen.");
  for (const part of [/data:image\/png/, /Harvest report/])
    assert.match(JSON.stringify(world.mock.getLastRequest().body), part);
  await becomes(stored, "");
});

test("Ctrl with +, - and 0 zooms, and the zoom is kept", async (t) => {
  const { world, xdotool } = await setUp(t);
  let window = await Window.open(world);
  await window.has(".composer textarea");
  const whole = await window.run(() => innerWidth);
  const zoomed = (percent) =>
    until(
      `the zoom is ${percent}%`,
      async () => Math.abs((whole * 100) / (await window.run(() => innerWidth)) - percent) < 1,
    );
  for (const [key, percent] of [
    ["plus", 110],
    ["equal", 125],
    ["plus", 150],
    ["minus", 125],
  ]) {
    await xdotool("key", `ctrl+${key}`);
    await zoomed(percent);
  }
  await until("it is stored", async () => (await world.sql("SELECT * FROM settings")).includes('"zoom":125'));
  await window.end();
  window = await Window.open(world);
  await zoomed(125);
  await xdotool("key", "ctrl+0");
  await zoomed(100);
});
