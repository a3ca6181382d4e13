// The review panel, driven with the real mouse and keyboard.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { Window } from "../support/window.js";
import { becomes, until, World } from "../support/world.js";

const READY = ".approval .primary[aria-disabled=false]";
const GIFTS = "# Gifts\n\n- A kite\n- A teapot\n- A map\n";
const DUNE = "# Dune\n\nAuthor: Frank Herbert\nStatus: reading\n\nSpice, sand and politics.\n";

/** A model that tidies some notes: three moves, an overwrite, and an overwrite with nothing. */
async function tidying(t) {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const note = (name, content = name) => world.write(`project/${name}`, content);
  const move = (name, folder) => {
    fs.mkdirSync(world.path("project", folder), { recursive: true });
    return ["move_file", { source: note(name), destination: world.path("project", folder, name) }];
  };
  world.script("tidy", [
    move("curry.md", "recipes"),
    move("sourdough.md", "recipes"),
    move("untitled.md", "work/meetings-with-the-architect"),
    ["write_file", { path: note("book-dune.md", DUNE), content: DUNE.replace("reading", "finished") }],
    ["write_file", { path: note("gift-ideas.md", GIFTS), content: "" }],
  ]);
  const read = (name) => fs.readFileSync(world.path("project", name), "utf8");
  return { world, read, window: await Window.open(world) };
}

/** A model that makes these calls of a server which only records them. */
async function recording(t, calls) {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  world.script("go", calls);
  const window = await Window.open(world);
  await window.say("go");
  return { world, sent, window };
}

const notes = (count) => Array.from({ length: count }, (_, at) => ["write_note", { text: `note ${at + 1}` }]);
const statuses = async (world) => (await world.history()).map(({ status }) => status);
const row = (text) => ({ css: ".review-row", text });
const ticks = (window) =>
  window.run(() => [...document.querySelectorAll(".review-line > input")].map(({ checked }) => checked));

/** The sentence of the row that holds this text. It is also the name of the button that opens the row. */
function sentenceOf(window, text) {
  const find = (sought) =>
    [...document.querySelectorAll(".review-row")]
      .find((one) => one.textContent.includes(sought))
      ?.querySelector(".review-sentence").textContent;
  return until(`a row has "${text}"`, () => window.run(find, text));
}

/** Whether every match of `css` is drawn in full, with nothing cutting it off or covering it. */
function isWhollyVisible(window, css) {
  return window.run((selector) => {
    const elements = [...document.querySelectorAll(selector)];
    const isWhole = (element) => {
      const { left, right, top, bottom } = element.getBoundingClientRect();
      const isAt = (x, y) => element.contains(document.elementFromPoint(x, y));
      return (
        element.scrollWidth <= element.clientWidth + 1 &&
        isAt(left + 6, top + 4) &&
        isAt(right - Math.min(28, (right - left) / 2), bottom - 4)
      );
    };
    return elements.length > 0 && elements.every(isWhole);
  }, css);
}

/** Identifies the control under a position on the display, by its panel and its place in the window. */
function controlAt(window, position) {
  return window.run(([x, y]) => {
    const control = document.elementFromPoint(x - screenX, y - screenY).closest("button");
    const { left, top } = control?.getBoundingClientRect() ?? {};
    return [control?.closest(".approval")?.querySelector(".review-row").id, control?.textContent, left, top];
  }, position);
}

test("a mixed batch shows all five changes, and a double click approves four and spares the one that empties a file", async (t) => {
  const { world, read, window } = await tidying(t);
  await window.say("tidy");
  await window.see("5 changes in ~/project", ".approval h2");
  await window.see("3 moves and 2 overwrites. One leaves a file empty.", ".approval");
  await window.see("+ Status: finished", ".diff ins");
  await window.has(READY);
  assert.deepEqual(await ticks(window), [true, true, true, true, false]);
  assert.match(await window.text(".review-flag.bad"), /gift-ideas\.md|empt/i);
  assert.ok(await isWhollyVisible(window, ".review-sentence"));
  await window.screenshot("review");
  await window.checkAccessibility("a mixed batch");

  await window.mouse("Approve 4", undefined, 2);
  await window.has(".review-row", 1);
  await window.has(".denying > [aria-disabled=false]");
  await window.xdotool("click", 1);
  await window.keys("ctrl+Return");
  await becomes(() => statuses(world), [...Array(4).fill("succeeded"), "pending"]);
  assert.deepEqual(await ticks(window), [false]);
  await window.screenshot("review-left-over");

  await window.mouse("Deny");
  await window.see("All done.");
  assert.deepEqual([read("recipes/curry.md"), read("gift-ideas.md")], ["curry.md", GIFTS]);
  assert.match(read("book-dune.md"), /finished/);
});

test("the keyboard alone approves a batch with two keys, and denies with a reason", async (t) => {
  const { world, read, window } = await tidying(t);
  await window.has(".composer textarea:focus");
  await window.type("tidy\n");
  await window.has(READY);
  await window.see("Ctrl+Enter", ".review-foot");
  await window.has(".composer textarea:focus");

  await window.keys("Return", "shift+Tab", "shift+Tab");
  await window.has(".approve:focus");
  await window.keys("Return", "Tab", "Return");
  await window.has(".popup-item:focus");
  await window.screenshot("review-remember-menu");
  await window.keys("Return", "Escape");
  await window.has(".popup", 0);
  assert.deepEqual(await statuses(world), Array(5).fill("pending"), "Enter alone approves nothing");

  await window.keys("ctrl+Return");
  await window.has(".review-row", 1);
  await window.has(".denying > [aria-disabled=false]");
  await window.run(() => document.querySelector(".composer textarea").focus());
  await window.keys("shift+Tab", "shift+Tab", "shift+Tab", "Down");
  await window.has(".popup input:focus");
  await window.screenshot("review-deny-menu");
  await window.checkAccessibility("the menu beside Deny");
  await window.type("I still need that list\n");
  await window.see("All done.");
  assert.deepEqual(await statuses(world), [...Array(4).fill("succeeded"), "denied"]);
  assert.match(world.told()[4], /I still need that list/);
  assert.equal(read("gift-ideas.md"), GIFTS);
});

test("a held shortcut approves one batch and not the next", async (t) => {
  const { world, window } = await recording(t, notes(1));
  await window.has(READY);
  await window.go("approvals");
  await window.has(READY);
  const next = hook(world, "claude-code", bash("make"));
  await window.has(READY, 2);
  await window.takeKeyboard();
  await window.xdotool("keydown", "ctrl", "keydown", "Return");
  try {
    await window.has(".approval", 1);
    await window.see("Ctrl+Enter", ".review-foot");
    await window.has(READY);
    // The key has to repeat while the next panel is ready.
    await window.run(() => new Promise((repeated) => addEventListener("keydown", () => repeated(), { once: true })));
    await window.has(READY);
  } finally {
    await window.xdotool("keyup", "Return", "keyup", "ctrl");
  }
  await becomes(() => statuses(world), ["succeeded", "pending"]);
  await window.keys("ctrl+shift+BackSpace");
  assert.equal((await next).decision, "deny");
});

test("a shortcut that is pressed twice does not go on to another panel", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  await window.go("approvals");
  hook(world, "claude-code", bash("make first"));
  await window.has(READY);
  const second = hook(world, "codex", bash("make second"));
  await window.has(READY, 2);
  await window.run(() => [...document.querySelectorAll(".approve")].at(-1).focus());
  // The second press comes in the same moment as the panel goes, whatever the machine's speed.
  await window.run(() => {
    const observer = new MutationObserver(() => {
      if (document.querySelectorAll(".approval").length > 1) return;
      observer.disconnect();
      dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", ctrlKey: true }));
    });
    observer.observe(document.body, { childList: true, subtree: true });
  });
  await window.keys("ctrl+Return");
  assert.equal((await second).code, 0);
  await window.has(".approval", 1);
  await window.has(READY);
  assert.equal((await statuses(world))[0], "pending");
});

test("the shortcut does not answer the chat's panel while another app's floats over it", async (t) => {
  const { world, window } = await recording(t, notes(1));
  await window.has(READY);
  hook(world, "codex", bash("make"));
  await window.has(READY, 2);
  await window.keys("ctrl+Return");
  await window.mouse("Answer later");
  await window.has(".floating", 0);
  assert.deepEqual(await statuses(world), ["pending", "pending"]);
  await window.has(READY);
  await window.keys("ctrl+Return");
  await becomes(() => statuses(world), ["succeeded", "pending"]);
});

test("a batch that is longer than the panel is approved only after every row has been on screen", async (t) => {
  const { world, sent, window } = await recording(t, notes(40));
  await window.has(".review-row", 40);
  await window.shows(/^Show \d+ more$/, ".approve");
  await window.screenshot("review-long");

  // Jumping to the end skips the rows in the middle.
  await window.run(() => document.querySelector(".review-rows").scrollTo(0, 1e6));
  await window.shows(/^Show \d+ more$/, ".approve");
  await window.keys("ctrl+Return");
  assert.deepEqual(await statuses(world), Array(40).fill("pending"));

  await until("every row has been shown", async () => {
    const label = await window.text(".approve");
    if (label === "Approve 40") return true;
    await window.run(() => {
      const button = document.querySelector(".approve");
      if (button.textContent.startsWith("Show")) button.click();
    });
    await window.xdotool("sleep", 0.4);
  });
  assert.deepEqual(sent(), []);
  await window.mouse("Approve 40");
  await window.see("All done.");
  assert.equal(sent().length, 40);
});

test("when 200 calls wait, only the rows near the window are previewed", async (t) => {
  const { window } = await recording(t, notes(200));
  await window.has(".review-row", 200);
  await window.shows(/^Show 1\d\d more$/, ".approve");
  await window.has(".review-row:first-child > [data-version]");
  await window.has(".denying > [aria-disabled=false]");
  const previewed = await window.count("[data-version]");
  assert.ok(previewed < 50, `${previewed} rows have a preview`);
});

test("a row with an argument that is cut off starts unticked, and ticking it shows all of it", async (t) => {
  const long = `${"a line\n".repeat(8)}the hidden end`;
  const { sent, window } = await recording(t, [...notes(1), ["write_note", { text: long }]]);
  await window.see("too long to show here", ".approval");
  await window.has(READY);
  assert.deepEqual(await ticks(window), [true, false]);
  assert.doesNotMatch(await window.text(".approval"), /the hidden end/);
  await window.run(() => [...document.querySelectorAll(".review-line > input")].at(-1).focus());
  await window.keys("space");
  await window.see("the hidden end", ".approval");
  await window.mouse("Approve 2");
  await window.see("All done.");
  assert.equal(sent()[1].arguments.text, long);
});

test("Deny applies to the row that was clicked, to one row from its own button, and otherwise to all", async (t) => {
  const { world, window } = await recording(t, notes(4));
  await window.see("Deny all 4", ".review-foot");
  await window.mouse(await sentenceOf(window, "note 3"), row("note 3"));
  await window.see("note 3", ".review-row[aria-current=true]");
  await window.point("Deny this one");
  await window.screenshot("review-selected");
  await window.mouse("Deny this one", undefined, 2);
  await becomes(() => statuses(world), ["pending", "pending", "denied", "pending"]);
  await window.has(".review-row", 3);
  await window.mouse("Deny only this call", row("note 1"), 2);
  await window.has(".review-row", 2);
  await becomes(() => statuses(world), ["denied", "pending", "denied", "pending"]);
  await window.mouse("Deny all 2");
  await window.see("All done.");
  assert.deepEqual(await statuses(world), Array(4).fill("denied"));
});

test("SQL that deletes rows is marked as destructive and starts unticked, and a SELECT is not", async (t) => {
  const world = new World(t);
  await world.model();
  world.write("rec.jsonl.tools", JSON.stringify({ execute_sql: { properties: { sql: { type: "string" } } } }));
  const sent = await world.recorder();
  const queries = ["SELECT * FROM orders", "DELETE FROM orders WHERE total < 5", "drop table customers"];
  world.script(
    "go",
    queries.map((sql) => ["execute_sql", { sql }]),
  );
  const window = await Window.open(world);
  await window.say("go");
  await window.see("Delete rows from orders", ".review-sentence");
  await window.see("WHERE total < 5", ".approval");
  await window.has(".review-flag.bad", 2);
  assert.deepEqual(await ticks(window), [true, false, false]);
  await window.screenshot("review-sql");
  await window.mouse("Approve 1");
  await becomes(() => sent().map((call) => call.arguments.sql), [queries[0]]);
});

test("a typed yes points to Approve, and any other message says that it denies and is shown in the chat", async (t) => {
  const { world, window } = await recording(t, notes(1));
  await window.has(READY);
  await window.run(() => document.querySelector(".composer textarea").focus());
  await window.type("yes, go ahead\n");
  await window.see("A message cannot approve a call", ".approval");
  await window.screenshot("review-typed-yes");
  await becomes(() => window.value(".composer textarea"), "");
  await window.paste("Message", "はい、お願いします。");
  await window.keys("Return");
  await becomes(() => window.value(".composer textarea"), "");
  assert.deepEqual(await statuses(world), ["pending"]);

  await window.has(READY);
  await window.type("yes, but make it shorter");
  await window.see("Deny and send", ".composer");
  // The hint for Ctrl+Enter is hidden, because those keys would now send the message.
  await becomes(() => window.run(() => getComputedStyle(document.querySelector(".review-keys")).visibility), "hidden");
  // The page makes this double click, so that it is a quick one whatever the machine's speed.
  await window.run(async () => {
    const send = () => document.querySelector(".deny-and-send")?.click();
    send();
    await new Promise((later) => setTimeout(later, 100));
    send();
  });
  await window.see("send your message again to deny", ".approval");
  await window.screenshot("review-deny-and-send");
  await window.run(() => {
    const held = { key: "Enter", repeat: true, bubbles: true, cancelable: true };
    const repeat = () => document.querySelector(".composer textarea").dispatchEvent(new KeyboardEvent("keydown", held));
    return new Promise((later) => setTimeout(later, 1000)).then(repeat);
  });
  assert.deepEqual(await statuses(world), ["pending"]);
  await window.see("Deny and send", ".composer");
  // With a message written, these keys send it and do not approve.
  await window.keys("ctrl+Return");
  await window.see("yes, but make it shorter", ".transcript .bubble");
  await window.see("All done.");
  assert.deepEqual(await statuses(world), ["denied"]);
});

test("Ctrl+Enter approves from an empty composer, and never where it submits something", async (t) => {
  const { world, window, sent } = await recording(t, notes(1));
  const composer = ".composer textarea";
  const typeAndSubmit = async (text) => {
    await window.has(READY);
    await window.run((css) => document.querySelector(css).focus(), composer);
    await window.type(text);
    await window.keys("ctrl+Return");
  };
  await typeAndSubmit("yes");
  await window.see("A message cannot approve a call", ".approval");
  await becomes(() => window.value(composer), "");

  // Here the keys choose a model, and the field is gone before the panel hears of them.
  await window.has(READY);
  await window.keys("ctrl+shift+m");
  await window.see("mock-model", "[role=listbox]");
  await window.keys("ctrl+Return");
  await window.has("[role=listbox]", 0);

  await window.mouse("More ways to deny");
  await window.fill("Reason for denying", "not now");
  await window.keys("ctrl+Return");
  await window.see("All done.");
  assert.deepEqual([await statuses(world), sent()], [["denied"], []]);

  await window.say("go");
  await window.has(READY);
  await window.run((css) => document.querySelector(css).focus(), composer);
  await window.keys("ctrl+Return");
  await becomes(() => statuses(world), ["denied", "succeeded"]);
});

for (const screen of ["rules", "approvals"]) {
  test(`on the ${screen} screen, nothing moves under the pointer when another agent's call arrives or goes away`, async (t) => {
    const world = new World(t);
    const window = await Window.open(world);
    await window.go(screen);
    const ask = (agent, command, session_id) => hook(world, agent, bash(command, { session_id }));
    const counted = (count) => window.shows(String(count), ".rail .count");
    const first = ask("claude-code", "make first", "one");
    const position = await window.point("Approve");
    const before = await controlAt(window, position);

    const second = ask("codex", "make second", "two");
    await counted(2);
    const sameRun = ask("claude-code", "make third", "one");
    await counted(3);
    assert.deepEqual(await controlAt(window, position), before);
    await window.screenshot(`review-second-${screen}`);

    // On the Approvals screen the pointer moves on to the second panel, and the one above it then goes away.
    const onApprovals = screen === "approvals";
    const target = onApprovals ? await window.point("Approve", { css: ".approval", text: "make second" }) : position;
    const underPointer = await controlAt(window, target);
    first.child.kill("SIGTERM");
    await window.see("No longer waiting", ".approval");
    assert.deepEqual(await controlAt(window, target), underPointer);
    await window.screenshot(`review-gone-${screen}`);
    if (!onApprovals) {
      await window.xdotool("click", 1);
      assert.deepEqual(await statuses(world), ["cancelled", "pending", "pending"]);
      await window.mouse("Show the next call");
    }
    await window.mouse("Approve", { css: ".approval", text: "make second" });
    assert.equal((await second).code, 0);
    await window.xdotool("mousemove", 0, 0);
    await window.has("[data-gone]", 0);
    await window.mouse("Deny", { css: ".approval", text: "make third" });
    assert.equal((await sameRun).decision, "deny");
  });
}

test("the menu beside Approve cannot open over a row before that row counts as seen", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  world.script("go", notes(1));
  const window = await Window.open(world);
  // The click comes in the same moment as the panel, whatever the machine's speed.
  await window.run(() => {
    const observer = new MutationObserver(() => {
      const button = document.querySelector("[aria-label='More ways to approve']");
      if (button) observer.disconnect();
      button?.click();
    });
    observer.observe(document.body, { childList: true, subtree: true });
  });
  await window.say("go");
  await window.has(READY);
  assert.equal(await window.count(".popup"), 0);
  await window.mouse("More ways to approve");
  await window.mouse("Allow this exact call for this chat");
  await becomes(() => statuses(world), ["succeeded"]);
});

test("a remembered approval from the menu leaves the unticked rows waiting", async (t) => {
  const { world, read, window } = await tidying(t);
  await window.say("tidy");
  await window.has(READY);
  await window.mouse(await sentenceOf(window, "book-dune.md"));
  await window.mouse("More ways to approve");
  await window.mouse("Allow writing files in ~/project for this chat");
  await window.has(".review-row", 4);
  assert.deepEqual(await statuses(world), ["pending", "pending", "pending", "approved", "pending"]);
  assert.equal(read("gift-ideas.md"), GIFTS);
});

test("in the smallest window, in Japanese, every sentence, a diff and both menus are in full view", async (t) => {
  const { window } = await tidying(t);
  await window.xdotool("search", "--onlyvisible", "--name", "^Sayso$", "windowsize", 820, 560);
  await until("it is resized", () => window.run(() => innerWidth === 820));
  await window.say("tidy");
  await window.has(READY);
  await window.set({ language: "ja", theme: "dark" });
  await window.see("4 件を承認", READY);
  await window.screenshot("review-small-ja");
  assert.match(await window.text(".approval"), /work\/meetings-with-the-architect/);
  for (const css of [".review-sentence", ".review-flag", ".diff ins", ".diff del", ".approve", ".composer"])
    assert.ok(await isWhollyVisible(window, css), css);
  for (const [name, menu] of Object.entries({ approve: "その他の承認方法", deny: "その他の拒否方法" })) {
    await window.mouse(menu);
    await window.has(".popup");
    await window.screenshot(`review-small-ja-${name}`);
    assert.ok(await isWhollyVisible(window, ".popup-item"), name);
    await window.keys("Escape");
  }
});
