import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startProxy } from "../support/proxy.js";
import { effectsShown } from "../support/rules.js";
import { KEYS, Window } from "../support/window.js";
import { jsonLines, until, World } from "../support/world.js";

test("a write and an edit show as a diff, and edited arguments are what runs", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const plan = world.write("project/plan.md", "# Plan\n\nSend the invoice\nBook the train\nWater the plants\n");
  fs.symlinkSync(plan, world.path("project/link.md"));
  world.script(
    "edit",
    [["edit_file", { path: world.path("project/link.md"), edits: [{ oldText: "train", newText: "ferry" }] }]],
    "Edited.",
  );
  world.script("write", [["write_file", { path: plan, content: "# Plan\n\nSend the invoice\nRest\n" }]], "Written.");
  const window = await Window.open(world);
  await window.say("edit");
  await window.see("+ Book the ferry", ".diff ins");
  await window.shows("- Book the train", ".diff del");
  await window.shows("~/project/plan.md", ".place code");
  await window.click("Approve");
  await window.see("Edited.");

  await window.say("write");
  await window.see("- Book the ferry", ".diff");
  await window.click("Edit…");
  await window.fill("path", "/etc/hosts");
  await window.see("would deny the edited call", "dialog");
  await window.fill("path", plan);
  await window.fill("content", "Only rest");
  await window.click("Approve edited call");
  await window.see("Written.");
  assert.equal(fs.readFileSync(plan, "utf8"), "Only rest");

  await window.go("history");
  await window.has("button.call-row", 2);
  await window.run(() => document.querySelector("button.call-row").click());
  await window.has(".detail .step", 5);
  await window.run(() => document.querySelectorAll(".detail details").forEach((fold) => (fold.open = true)));
  await window.shows(
    /Only rest[^]*Arguments before you edited them[^]*Send the invoice[^]*"content": \[[^]*The user edited/,
    ".detail",
  );
});

test("remembering answers the waiting calls it covers, in its chat alone, until revoked", async (t) => {
  const world = new World(t);
  await world.model();
  await world.sayso("servers", "add", "notes", "--folder", world.folder);
  fs.mkdirSync(world.path("project/drafts"));
  const write = (path) => ["write_file", { path, content: "x" }];
  world.script(
    "first",
    [write("drafts/a.md"), write("drafts/b.md"), write("drafts/.env"), write("c.md")],
    "First done.",
  );
  world.script("second", [write("drafts/d.md")], "Second done.");
  world.script("third", [write("drafts/e.md")]);
  const window = await Window.open(world);
  await window.say("first");
  await window.menu("More ways to approve", "More options…");
  await window.shows(/exactly these arguments[^]*inside .*project\/drafts[^]*any arguments/, ".offer");
  await window.press(KEYS.enter);
  await window.click(`write_file on notes, inside ${world.path("project/drafts")}`);
  await window.click("Approve and remember");
  await window.see("usually contains passwords or keys", ".approval");
  await until("the covered call has run", () => fs.existsSync(world.path("project/drafts/b.md")));
  assert.deepEqual(
    (await world.history()).map(({ source }) => source),
    ["user", "remembered", "default", "default"],
  );

  await window.go("approvals");
  await window.has(".review-row", 2);
  await window.click("Deny all 2");
  await window.go("chat");
  await window.see("First done.");
  await window.say("second");
  await window.see("Second done.");
  assert.equal((await world.chat("third")).code, 3);

  await window.go("rules");
  await window.see("Used 2 times", ".remembered");
  await window.click("Revoke");
  await window.has(".remembered", 0);
  await window.go("chat");
  await window.click("first");
  await window.say("third");
  await window.see("e.md", ".approval");
  assert.deepEqual(
    jsonLines(await world.sayso("history", "changes", "--json")).map(({ event }) => event),
    ["remembered", "revoked"],
  );
});

test("another app's calls can be remembered for a number of calls, approved together and always denied", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  const proxy = startProxy(world);
  await proxy.initialize();
  const run = (id) => proxy.call(id, "run_command", { command: `git log -${id}` });
  const first = run(1);
  await window.see("git log -1", ".approval pre");
  await window.menu("More ways to approve", "More options…");
  await window.click("run_command on rec, for commands that start with git log and only when they change nothing");
  await window.choose("How long", "For a number of calls");
  await window.fill("Further calls", "1");
  await window.click("Approve and remember");
  await first;
  await run(2);

  const waiting = [run(3), proxy.call(4, "fetch", { url: "https://example.com@other.example/" })];
  await window.shows("2", ".rail .count");
  await window.go("approvals");
  await window.see("other.example", ".place");
  await window.has(".review-row", 2);
  await window.click("Approve 2");
  await Promise.all(waiting);
  const denied = proxy.call(5, "pay", { amount: 1 });
  await window.see("Pay", ".approval");
  await window.menu("More ways to deny", "Always deny…");
  await window.click("Always deny");
  await denied;
  await proxy.call(6, "pay", { amount: 2 });
  assert.deepEqual(
    (await world.history()).map(({ source }) => source),
    ["user", "remembered", "user", "user", "user", "rule"],
  );
  assert.deepEqual(proxy.calls().sort(), ["fetch", "run_command", "run_command", "run_command"]);
});

test("a suggestion applies once accepted, and replay shows a change first, once-denied calls on top", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  world.script("go", [
    ["pay", { amount: 7 }],
    ["pay", { amount: 8 }],
    ...["a", "b", "c"].map((id) => ["read_note", { id }]),
  ]);
  const { id, asked } = await world.chat("go");
  for (const [at, { call_id }] of asked.entries()) await world.sayso(at ? "approve" : "deny", call_id);
  await world.chat("--resume", id);
  const window = await Window.open(world);
  await window.go("rules");
  await window.click("Suggestions");
  await window.see("Allow read_note on rec.", ".suggestion");
  await window.has(".suggestion", 1);
  await window.click("Add rule");
  await window.see("3 of the last 5 calls");
  assert.doesNotMatch(await world.sayso("rules", "export"), /read_note/);
  await window.click("Save the change");
  await window.see("No suggestions yet");

  await window.click("New rule");
  await window.click("Open the full editor");
  await window.fill("Name", "everything");
  await window.click("Allow");
  await effectsShown(window);
  await window.has(".replayed", 2);
  await window.shows(/^[^8]*amount: 7[^8]*Was denied, would run/, ".replayed");
  await window.click("Cancel");
  await window.has(".replayed", 0);
  assert.deepEqual((await world.sayso("rules", "export")).match(/name: \S+/g), ["name: allow-read_note"]);

  await window.go("history");
  await window.see("Needed approval 5", ".chart");
  await window.click("Filter");
  await window.choose("Tool", "pay");
  await window.press(KEYS.escape);
  await window.has("button.call-row", 2);
  await window.menu("Export", "Export as JSON Lines");
  await window.chooseFile(world.path("out.jsonl"));
  await until(
    "the export is written",
    () => fs.existsSync(world.path("out.jsonl")) && fs.statSync(world.path("out.jsonl")).size,
  );
  assert.deepEqual(
    jsonLines(fs.readFileSync(world.path("out.jsonl"), "utf8")).map(({ status }) => status),
    ["denied", "succeeded"],
  );
  const pickDay = (at, day) => {
    const field = document.querySelectorAll("input[type=date]")[at];
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(field, day);
    field.dispatchEvent(new Event("input", { bubbles: true }));
  };
  await window.click("Filter");
  await window.run(pickDay, 1, "2001-01-01");
  await window.see("No calls match");
  await window.run(pickDay, 1, "");
  await window.has("button.call-row", 2);
  await window.choose("Decision", "Auto-approved");
  await window.see("No calls match");

  await window.press(KEYS.escape);
  await window.click("Integrity and retention");
  await window.see("History is intact");
  await window.see("Added the rule “allow-read_note”", ".change");
  await window.choose("Keep calls for", "30 days");
  await window.click("Delete");
  await until("the setting is saved", async () =>
    (await world.sql("SELECT value FROM settings")).includes('"keep_days":30'),
  );
  // The confirmation has a Close button too.
  await window.has("dialog[open]", 1);
  await window.click("Close");
  await world.sql("UPDATE calls SET status = 'succeeded' WHERE status = 'denied'");
  await window.click("Integrity and retention");
  await window.see(`${asked[0].call_id} was altered`);
});

test("an answer that was begun before the call changed is refused, and the panel then shows why it asks again", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  world.script("go", [["write_note", { text: "first" }]]);
  const window = await Window.open(world);
  await window.say("go");
  await window.click("Edit…");
  await window.fill("text", "mine");

  await world.sayso("servers", "remove", "rec");
  const sent = await world.recorder("rec", { flags: ["--env", "STAGE=live"] });
  await world.sayso("servers", "tools", "rec");
  const [{ call_id }] = jsonLines(await world.sayso("approvals", "list", "--json"));
  await world.sayso("approve", call_id, "--arguments", '{"text":"theirs"}');
  await window.see("The server was replaced", ".approval");
  // The dialog is gone if the page saw the moment in which the call did not wait.
  if (await window.count("dialog[open]")) {
    await window.click("Approve edited call");
    await window.see("changed after it was shown", "dialog");
    await window.press(KEYS.escape);
  }
  await window.see("theirs", ".approval");
  await window.screenshot("asked-again");
  assert.deepEqual(sent(), []);
  await window.click("Approve");
  await window.see("All done.");
  assert.deepEqual(sent()[0].arguments, { text: "theirs" });
});
