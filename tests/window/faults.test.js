// The window beside other processes, on a failing disk, and with a great deal of history.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { MOUNTS, smallDisk } from "../support/disk.js";
import { startProxy, textOf } from "../support/proxy.js";
import { saveRule } from "../support/rules.js";
import { seedCalls } from "../support/seed.js";
import { Window } from "../support/window.js";
import { becomes, chunk, jsonLines, ROOT, until, World } from "../support/world.js";

const READY = ".approval .primary[aria-disabled=false]";

test("a second window shows the same call, of two answers one counts, and either goes on alone", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  for (const text of ["both", "left"]) world.script(text, [["write_note", { text }]], `Done with ${text}.`);
  const first = await Window.open(world);
  await first.say("both");
  await first.has(READY);
  const [{ pid }] = world.processes().filter(({ command }) => /^\S*sayso-app/.test(command));
  const windows = [first, await Window.open(world, undefined, ["--new-window"])];
  await windows[1].has(READY);
  const approveAt = (time) =>
    setTimeout(() => document.querySelector(".approval .primary")?.click(), time - Date.now());
  const time = Date.now() + 500;
  await Promise.all(windows.map((window) => window.run(approveAt, time)));
  for (const window of windows) await window.see("Done with both.");
  assert.equal(sent().length, 1);

  await first.say("left");
  await windows[1].see("left", ".approval");
  process.kill(pid, "SIGKILL");
  await windows[1].click("Approve");
  await windows[1].see("Done with left.");
  assert.deepEqual(await world.outcomes(), Array(2).fill("write_note succeeded user"));
  assert.equal(sent().length, 2);
});

test("the window chats and answers while eight proxies write to its database", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder("own");
  await world.rules("rules: [{name: reads, tool: read_note, action: allow}]");
  world.script("go", [["write_note", { text: "from the chat" }]]);
  const window = await Window.open(world);
  const proxies = Array.from({ length: 8 }, () => startProxy(world));
  let [busy, reads] = [true, 0];
  t.after(() => (busy = false));
  const load = proxies.map(async (proxy) => {
    while (busy) assert.match(textOf(await proxy.call(++reads, "read_note")), /got/);
  });
  await window.say("go");
  await window.click("Approve");
  await window.see("All done.");

  const asked = proxies.map((proxy, at) => proxy.call("ask", "write_note", { text: `proxy ${at}` }));
  await window.shows("8", ".rail .count");
  await window.go("approvals");
  await window.click("Approve 8");
  for (const result of await Promise.all(asked)) assert.match(textOf(result), /got/);
  busy = false;
  await Promise.all(load);
  await Promise.all(proxies.map((proxy) => proxy.end()));

  assert.deepEqual([sent().length, proxies[0].calls().length], [1, reads + 8]);
  assert.equal((await world.history("--status", "succeeded")).length, reads + 9);
  await window.go("history");
  await window.see(`Auto-approved ${reads.toLocaleString("en")}`, ".chart");
  await until("the window has indexed them", async () => (await world.sql("SELECT count(*) FROM unindexed")) === "0");
  await world.sayso("history", "verify");
});

test("a rule that is saved while a call waits denies it at once", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  world.script("go", [["write_note", { text: "x" }]]);
  const window = await Window.open(world);
  await window.say("go");
  await window.has(READY);
  const proxy = startProxy(world);
  const proxied = proxy.call(1, "write_note", { text: "y" });
  await window.has(".approval", 2);
  await world.rules("rules: [{name: frozen, tool: write_note, action: deny}]");
  assert.match(textOf(await proxied), /BLOCKED.*rule: frozen/);
  await window.has(".approval", 0);
  await window.see("All done.");
  assert.deepEqual([sent(), proxy.calls(), await world.outcomes()], [[], [], Array(2).fill("write_note denied rule")]);
});

test("on a full disk the window says so, keeps what was typed, and goes on once there is room", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world);
  const sent = await world.recorder();
  const replies = [];
  await world.provider(await world.serveModel((_, response) => replies.push(response)));
  const reply = async (at, ...args) => (await until("the model is asked", () => replies[at])).end(chunk(...args));
  const call = { tool_calls: [{ id: "a", function: { name: "write_note", arguments: '{"text":"x"}' } }] };
  const window = await Window.open(world);
  // The log is emptied first, or there would be room in it.
  const fill = async () => (await world.sql("PRAGMA wal_checkpoint(TRUNCATE)"), disk.fill());

  await window.has(".composer textarea");
  await fill();
  await window.say("go");
  await window.see("The disk is full");
  await becomes(() => window.value(".composer textarea"), "go");
  disk.empty();
  await window.click("Send");

  await until("the model is asked", () => replies[0]);
  await fill();
  await reply(0, call, "tool_calls");
  await window.see("The disk is full", ".transcript");
  await window.has(".pulse", 0);
  await window.screenshot("disk-full");
  disk.empty();
  await until("the turn is closed", async () => (await world.sql("SELECT turn FROM chats")) === "idle");
  await window.click("Try again");
  await reply(1, call, "tool_calls");

  await window.has(READY);
  await fill();
  await window.click("Approve");
  await window.see("The disk is full");
  assert.deepEqual(sent(), []);
  disk.empty();
  await window.click("Approve");
  await reply(2, { content: "All done." }, "stop");
  await window.see("All done.");
  assert.deepEqual([sent().length, await world.outcomes()], [1, ["write_note succeeded user"]]);
});

test("a window that starts on a read-only or a full disk says so, and opens once that is mended", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world);
  await world.sayso("history");
  await disk.remount("ro");
  const window = await Window.open(world);
  await window.see("cannot be written to");
  await disk.remount("rw");
  disk.fill();
  await window.click("Try again");
  await window.see("The disk is full");
  disk.empty();
  await window.click("Try again");
  await window.see("You have the last word");
});

test("a server that floods the window with forms gets sixteen at a time", async (t) => {
  const world = new World(t);
  await world.model();
  await world.rules("default_action: allow");
  await world.sayso("servers", "add", "unruly", "--", process.execPath, `${ROOT}tests/support/unruly.js`);
  world.script("go", [["flood_and_wait", {}]]);
  const window = await Window.open(world);
  await window.say("go");
  await window.see("Flooded");
  await until("sixteen are counted", async () => (await window.text(".rail .count")) === "16");
});

test("replay goes back through all of history, and an export shows progress and can be cancelled", async (t) => {
  const world = new World(t);
  await seedCalls(world, 25_000);
  const window = await Window.open(world);
  await window.go("rules");
  await window.run(() => {
    window.shares = new Set();
    const note = () =>
      document.querySelectorAll("progress").forEach(({ value }) => window.shares.add(value.toFixed(1)));
    new MutationObserver(note).observe(document.body, { subtree: true, childList: true, attributes: true });
  });
  await window.click("New rule");
  await window.click("Open the full editor");
  await window.fill("Name", "commits");
  await window.paste("Tools", "git_commit");
  await window.click("Allow");
  await until("the first part is replayed", () => window.count("dialog progress"), 300_000);
  await window.screenshot("replay-going-on");
  await until("it ends", async () => (await window.text()).includes("3,571 of the last 25,000 calls"), 300_000);
  await window.has(".replayed", 100);
  // Of those once denied, 28 are among the last 10,000.
  assert.equal((await window.text(".replayed")).match(/Was denied/g).length, 71);
  assert.deepEqual(await window.run(() => [...window.shares]), ["0.4", "0.8"]);
  await saveRule(window);
  await window.see("git_commit", ".rule");

  await window.go("history");
  await window.menu("Export", "Export as CSV");
  await window.chooseFile(world.path("first.csv"));
  await until("it is written", () => fs.existsSync(world.path("first.csv")));
  assert.equal(fs.readFileSync(world.path("first.csv"), "utf8").split("\r\n").length, 25_002);
  assert.ok((await window.run(() => window.shares.size)) > 2);

  await window.run(() => {
    const cancel = () => {
      const button = document.querySelector("label:has(progress) + button");
      button?.click();
      window.cancelled ||= Boolean(button);
    };
    new MutationObserver(cancel).observe(document.body, { subtree: true, childList: true });
  });
  await window.menu("Export", "Export as JSON Lines");
  await window.chooseFile(world.path("second.jsonl"));
  await until("it is cancelled", () => window.run(() => window.cancelled));
  await window.click("Export");
  await window.see("Export as JSON Lines", ".popup button:not(:disabled)");
  await until("nothing is left", () => !fs.readdirSync(world.home).some((name) => /second|^\.sayso-/.test(name)));
});

test("markup in a result stays text in the chat and in history, and a secret reaches no export or log", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  const fetched = [];
  const url = await world.serve((request, response) => response.end(String(fetched.push(request.url))));
  const text = `<img src=${url}/a onerror=alert(1)><script>fetch('${url}')</script> ![x](${url}/b) a\u202Eb`;
  world.script("go", [
    ["write_note", { text, api_key: "planted-key" }],
    ["pay", { amount: 1 }],
  ]);
  await world.rules("default_action: allow\nrules: [{tool: pay, action: ask}]");
  const window = await Window.open(world);
  await window.say("go");
  await window.has(READY);
  const staysText = async (css) => {
    await window.run(() => document.querySelectorAll("details").forEach((details) => (details.open = true)));
    await until("the result is shown", async () =>
      /write_note got[^]*<img src=[^]*<script>[^]*!\[x\][^]*aU\+202Eb/.test(await window.text(css)),
    );
    assert.equal(await window.count(".screen :is(img, script, iframe)"), 0);
    assert.doesNotMatch(await window.text(), /planted|\u202E/);
  };
  await staysText(".transcript");
  await window.menu("Chat actions", "Export as Markdown");
  await window.chooseFile(world.path("chat.md"));
  await window.go("history");
  await window.has("button.call-row", 2);
  await window.run(() => [...document.querySelectorAll("button.call-row")].at(-1).click());
  await staysText(".detail");
  for (const [button, name] of [
    ["Export as CSV", "calls.csv"],
    ["Export as JSON Lines", "calls.jsonl"],
  ]) {
    await window.menu("Export", button);
    await window.chooseFile(world.path(name));
  }
  for (const name of ["chat.md", "calls.csv", "calls.jsonl"]) {
    await until(`${name} is written`, () => fs.existsSync(world.path(name)));
    const content = fs.readFileSync(world.path(name), "utf8");
    assert.ok(content.includes("[redacted]") && !content.includes("planted"), name);
  }
  assert.deepEqual([fetched, world.filesWith("planted", `${world.data}/logs`)], [[], []]);
  assert.equal(jsonLines(await world.sayso("approvals", "list", "--json")).length, 1);
});
