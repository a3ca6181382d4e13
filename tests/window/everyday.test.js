// What people reach for all day: another model, an old message, a pinned chat, a setup.

import assert from "node:assert/strict";
import test from "node:test";
import { byHand } from "../support/by-hand.js";
import { DAY_MS, seedChats } from "../support/seed.js";
import { KEYS, Window } from "../support/window.js";
import { becomes, until, World } from "../support/world.js";

const COMPOSER = ".composer textarea";

test("the picker lists every provider's chat models, recent ones first, for two clicks or the keyboard", async (t) => {
  const world = new World(t);
  await world.model();
  world.mock.onMessage("hello", { content: "Hi." });
  const data = ["orchard-large", "orchard-small", "text-embedding-3-small"].map((id) => ({ id }));
  await world.provider(await world.serve((_, response) => response.end(JSON.stringify({ data }))));
  const window = await Window.open(world);
  await window.press(KEYS.control, KEYS.shift, "m");
  await window.see("orchard-small", ".picker");
  await window.see("gpt-4", ".picker");
  assert.doesNotMatch(await window.text(".picker"), /embedding/);
  await window.fill("Search models", `orch${KEYS.down}${KEYS.enter}`);
  await window.see("orchard-small", ".pane .header");
  await window.click("orchard-small");
  await window.click("gpt-4");
  await window.say("hello");
  await window.see("Hi.");
  assert.equal(world.mock.getLastRequest().body.model, "gpt-4");
  await window.click("New chat");
  await window.press(KEYS.control, KEYS.shift, "m");
  await window.see("orchard-small", ".picker");
  await window.shows(/gpt-4\s+Recent/, ".picker .item:nth-child(-n+2)");
});

test("the model titles a chat once, unless that is switched off", async (t) => {
  const world = Object.assign(new World(t), { titles: true });
  await world.model();
  world.mock.onMessage("Give this chat a title", { content: "“Pruning apple trees.”" });
  world.mock.onMessage("prune", { content: "In March." });
  const window = await Window.open(world);
  await window.say("when do I prune");
  await window.see("Pruning apple trees", ".sidebar");
  await window.say("and prune pears?");
  await window.has(".message.assistant", 2);
  await window.set({ model_titles: false });
  await window.click("New chat");
  await window.say("prune plums");
  await window.click("Regenerate");
  await window.see("2 / 2");
  assert.equal(world.mock.getRequests().filter(({ body }) => JSON.stringify(body).includes("a title")).length, 1);
  await window.shows(/prune plums\s+Pruning apple trees/, ".sidebar");
});

test("chats are grouped by date, a pin lasts, and find reaches messages that are not drawn yet", async (t) => {
  const world = new World(t);
  world.atNoon();
  await world.model();
  await seedChats(world, 3, 200);
  const age = (title, days) => `UPDATE chats SET updated_at = ${Date.now() - days * DAY_MS} WHERE title = '${title}';`;
  await world.sql(age("Chat 1", 20) + age("Chat 2", 4) + age("Chat 3", 0));
  let window = await Window.open(world);
  const list = async () => (await window.text(".sidebar-list :is(h2, .item)")).trim().split(/\n+/).join(", ");
  await window.see("Chat 1");
  await becomes(list, "Today, Chat 3, Last 7 days, Chat 2, Last 30 days, Chat 1");
  await window.click("Chat 1");
  await window.see("Chat 1", "h1");
  await window.menu("Chat actions", "Pin chat");
  await window.see("Pinned");
  await window.end();

  window = await Window.open(world);
  await window.click("Chat 3");
  await becomes(list, "Pinned, Chat 1, Today, Chat 3, Last 7 days, Chat 2");
  await window.see("Message 200");
  await window.press(KEYS.control, "f");
  await window.fill("Find in this chat", "message 12");
  await window.see("11 of 11", ".find");
  await window.click("Next match");
  await window.see("1 of 11", ".find");
  const inView = () => {
    const [range] = CSS.highlights.get("current");
    if (!range) return "";
    const { x, y } = range.getBoundingClientRect();
    return document.elementFromPoint(x + 2, y + 2)?.closest(".message")?.textContent;
  };
  await until("the match is in view", async () => /Message 12\b/.test(await window.run(inView)));
  await window.fill("Find in this chat", "(no such");
  await window.see("No matches", ".find");
  await window.press(KEYS.escape);
  await window.has(".find", 0);
});

test("a message typed during a reply waits its turn, and comes back if the reply is stopped", async (t) => {
  const world = new World(t);
  const stream = await byHand(world);
  const window = await Window.open(world);
  await window.say("first");
  await stream(0, { content: "Working" });
  await window.see("Working");
  for (const text of ["second", "third"]) {
    await window.fill("Message", text + KEYS.enter);
    await window.see(text, ".queued");
  }
  await stream(0, {}, "stop");
  await stream(1, { content: "On the second" });
  await window.see("On the second");
  await window.has(".queued", 1);
  await window.click("Stop");
  await until("the rest is handed back", async () => (await window.value(COMPOSER)) === "third");
  await window.shows("first\nsecond", ".bubble");
});

test("a message that was begun before a call appeared is queued, and does not deny it", async (t) => {
  const world = new World(t);
  const stream = await byHand(world);
  await world.recorder();
  const window = await Window.open(world);
  await window.say("first");
  await stream(0, { content: "Working" });
  await window.see("Working");
  await window.fill("Message", "also add a summary");
  const called = { name: "write_note", arguments: '{"text":"a"}' };
  await stream(0, { tool_calls: [{ index: 0, id: "c", type: "function", function: called }] }, "tool_calls");
  await window.has(".approval");
  await window.click("Send after this reply");
  await window.see("also add a summary", ".queued");
  await window.click("Approve");
  await stream(1, { content: "Done." }, "stop");
  await window.see("also add a summary", ".bubble");
  assert.equal((await world.history())[0].status, "succeeded");
});

test("a setup starts a chat with its model, prompt and servers", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder("notes");
  await world.recorder("bank");
  world.mock.onMessage("hello", { content: "Hi." });
  let window = await Window.open(world);
  await window.see("24 tools");
  await window.click("Model and tools");
  await window.fill("Model", "careful-model");
  await window.click("Replace the built-in system prompt");
  await window.fill("Replacement system prompt", "Be an editor.");
  await window.fill("Instructions for this chat", "Be kind.");
  await window.click("bank");
  await window.fill("Save as a setup (optional)", "Editing");
  await window.click("Save");
  await window.see("Editing", ".setup");
  await window.end();

  await world.recorder("later");
  window = await Window.open(world);
  await window.click("Editing");
  await window.go("rules");
  await window.go("chat");
  await window.say("hello");
  await window.see("Hi.");
  const { model, messages, tools } = world.mock.getLastRequest().body;
  assert.deepEqual([model, messages[0].content, tools.length], ["careful-model", "Be an editor.\n\nBe kind.", 12]);
  await world.recorder("latest");
  world.mock.onMessage("again", { content: "Once more." });
  await window.say("again");
  await window.see("Once more.");
  assert.equal(world.mock.getLastRequest().body.tools.length, 12);
});

test("finished calls fold into a line, the others stay in view, and results and paths are laid out", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  await world.rules("rules: [{name: reads, kind: read, action: allow}, {name: no, tool: move_file, action: deny}]");
  const files = { "a.csv": "fruit,crates\napple,42", "b.json": '{"ripe":true}', "c.py": "def pick(): pass" };
  const deep = world.path("project", "a-folder-with-a-long-name/".repeat(4), "plan.md");
  world.script("go", [
    ...Object.entries(files).map(([name, text]) => ["read_text_file", { path: world.write(`project/${name}`, text) }]),
    ["read_text_file", { path: world.path("project/missing") }],
    ["move_file", { source: world.path("project/a.csv"), destination: world.path("project/z") }],
    ["write_file", { path: deep, content: "x" }],
  ]);
  const window = await Window.open(world);
  await window.say("go");
  await window.see("Create plan.md", ".approval");
  await window.click("Details", { css: ".approval" });
  await window.click("Show the whole path", { css: ".approval" });
  await window.see(deep, ".approval .path");
  await window.click("Deny");
  await window.see("All done.");
  await window.see("Read 3 files", ".finished");
  await window.has(".call:not(.finished, .finished *)", 3);
  await window.run(() => document.querySelectorAll(".finished details").forEach((one) => (one.open = true)));
  await window.see("apple\t42", ".result table");
  await window.see('"ripe": true', ".result");
  await window.see("def", ".result .hljs-keyword");
});
