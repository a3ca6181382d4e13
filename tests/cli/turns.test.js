import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { BIN, jsonLines, until, World } from "../support/world.js";

async function setUp(t, rules) {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  if (rules) await world.rules(rules);
  return { world, sent };
}

test("an ask suspends the turn; approve only records; resume runs the call once", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const values = { path: world.path("project/メモ.txt"), content: "hello" };
  world.script("write", [["write_file", values]]);

  const first = await world.chat("write it");
  assert.equal(first.code, 3);
  const [{ type, chat_id, call_id, server, tool, arguments: shown, reason }] = first.asked;
  assert.deepEqual(
    { type, chat_id, server, tool, shown },
    { type: "approval-requested", chat_id: first.id, server: "files", tool: "write_file", shown: values },
  );
  assert.match(reason, /No rule matches/);
  assert.deepEqual(
    jsonLines(await world.sayso("approvals", "list", "--json")).map((one) => one.call_id),
    [call_id],
  );
  const unanswered = await world.chat("--resume", chat_id);
  assert.deepEqual([unanswered.code, unanswered.asked.length], [3, 1]);

  await world.sayso("approve", call_id);
  assert.ok(!fs.existsSync(values.path));
  assert.match((await world.run(["deny", call_id])).err, /no longer waiting.*approved/);
  const second = await world.chat("--resume", chat_id);
  assert.deepEqual([second.code, second.text], [0, "All done."]);
  assert.equal(fs.readFileSync(values.path, "utf8"), "hello");
  const [row] = await world.history();
  assert.deepEqual(
    [row.status, row.source, row.rule, row.chat_title, row.arguments],
    ["succeeded", "user", null, "write it", values],
  );
  assert.ok(row.duration_ms >= 0 && row.result.content[0].text.includes("Successfully"));
});

test("calls are answered in any order, and those that change things run in the model's", async (t) => {
  const { world, sent } = await setUp(t, "rules: [{name: reads, kind: read, action: allow}]");
  world.script("go", [
    ["read_note", {}],
    ["write_note", { text: "1" }],
    ["write_note", { text: "2" }],
    ["write_note", { text: "3" }],
    ["read_note", { id: "after" }],
  ]);
  const { id, asked } = await world.chat("go");
  await world.sayso("approve", asked[2].call_id);
  assert.equal((await world.chat("--resume", id)).code, 3);
  assert.equal(sent().length, 1);
  await world.sayso("deny", asked[1].call_id, "--reason", "not the second");
  await world.sayso("approve", asked[0].call_id);
  assert.equal((await world.chat("--resume", id)).code, 0);
  assert.deepEqual(
    sent().map((call) => call.arguments),
    [{}, { text: "1" }, { text: "3" }, { id: "after" }],
  );
  assert.match(world.told()[2], /denied.*not the second/);
});

test("of racing answers one wins, and racing resumes run the call once", async (t) => {
  const { world, sent } = await setUp(t);
  world.script("go", [["write_note", { text: "once" }]]);
  const { id, asked } = await world.chat("go");
  const answers = await Promise.all([1, 2, 3, 4].map(() => world.run(["approve", asked[0].call_id])));
  assert.deepEqual(answers.map(({ code }) => code).sort(), [0, 1, 1, 1]);
  const resumes = await Promise.all([1, 2, 3].map(() => world.chat("--resume", id)));
  assert.deepEqual(
    resumes.map(({ code, text }) => [code, text]),
    Array(3).fill([0, "All done."]),
  );
  assert.equal(sent().length, 1);
});

test("an approved call is decided again before it runs", async (t) => {
  const { world, sent } = await setUp(t);
  world.script("go", [["write_note", { text: "x" }]]);
  const { id, asked } = await world.chat("go");
  await world.sayso("approve", asked[0].call_id);
  await world.rules("rules: [{name: changed-my-mind, tool: write_note, action: deny}]");
  assert.equal((await world.chat("--resume", id)).code, 0);
  assert.deepEqual([sent(), await world.outcomes()], [[], ["write_note denied rule"]]);
  assert.ok(!world.mock.getLastRequest().body.tools.some((tool) => tool.function.name === "write_note"));
});

test("a link swapped after the approval is asked about again", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  world.script("go", [["write_file", { path: world.path("project/notes"), content: "x" }]]);
  const { id, asked } = await world.chat("go");
  await world.sayso("approve", asked[0].call_id);
  fs.symlinkSync(world.write("project/.env", "A=1"), world.path("project/notes"));
  const again = await world.chat("--resume", id);
  assert.equal(again.code, 3);
  assert.match(again.asked[0].reason, /secret-files/);
  assert.equal(fs.readFileSync(world.path("project/.env"), "utf8"), "A=1");
});

test("a call in flight at a kill has an unknown outcome and is not sent again unasked", async (t) => {
  const { world, sent } = await setUp(t, "default_action: allow");
  world.script("go", [["write_slowly", {}]]);
  const run = world.start(["chat", "--json", "go"]);
  await until("the call arrives", () => sent().length);
  assert.deepEqual(await world.outcomes(), ["write_slowly running default"]);
  run.child.kill("SIGKILL");
  const id = jsonLines((await run.done).out)[0].chat_id;
  assert.deepEqual(await world.outcomes(), ["write_slowly outcome-unknown default"]);
  assert.equal((await world.chat("--resume", id)).code, 0);
  assert.match(world.told()[0], /unknown/);
  assert.match((await world.chat("--chat", id, "go")).asked[0].reason, /may already have happened/);
  assert.equal(sent().length, 1);
});

test("stopping cancels upstream, gives every call a result, and the chat goes on", async (t) => {
  const { world, sent } = await setUp(t, "rules: [{name: slow, tool: write_slowly, action: allow}]");
  world.script("go", [
    ["write_slowly", {}],
    ["write_note", { text: "x" }],
  ]);
  world.mock.onMessage("hello", { content: "Hi." });
  const run = world.start(["chat", "--json", "go"]);
  await until("the call arrives", () => sent().length);
  run.child.kill("SIGINT");
  const { code, out } = await run.done;
  assert.deepEqual([code, sent("notifications/cancelled").length], [1, 1]);
  assert.deepEqual(await world.outcomes(), ["write_slowly cancelled rule", "write_note cancelled default"]);
  assert.equal((await world.chat("--chat", jsonLines(out)[0].chat_id, "hello")).text, "Hi.");
  assert.equal(world.told().length, 2);
});

test("on a terminal it asks in place, Enter alone does not approve, and escapes stay text", async (t) => {
  const { world, sent } = await setUp(t);
  world.script("go", [["write_note", { text: "a\u202Eb" }]], "Done \x1B[2J");
  const run = world.spawn("script", ["-qec", `${BIN}/sayso chat go`, "/dev/null"], { input: null });
  const prompts = (count) => until("it asks", () => run.out.split("Approve?").length > count);
  await prompts(1);
  run.child.stdin.write("\n");
  await prompts(2);
  assert.deepEqual(sent(), []);
  run.child.stdin.write("y\n");
  const { code, out } = await run.done;
  assert.equal(code, 0);
  assert.match(out, /a<U\+202E>b[^]*Done <U\+001B>\[2J/);
  assert.deepEqual(sent()[0].arguments, { text: "a\u202Eb" });
});

test("a turn that reaches the step limit fails, and says how to go on", async (t) => {
  const { world, sent } = await setUp(t, "default_action: allow");
  let step = 0;
  world.mock.onMessage("endless", () => ({
    toolCalls: [{ name: "read_note", arguments: JSON.stringify({ id: String(step++) }) }],
  }));
  const endless = await world.chat("endless");
  assert.deepEqual([endless.code, endless.ending, sent().length], [1, { reason: "step-limit", steps: 25 }, 25]);
  assert.match(endless.err, /--resume/);
});

test("invalid and unknown calls never run, and the model is told what to mend", async (t) => {
  const { world, sent } = await setUp(t, "default_action: allow");
  world.script("go", [
    ["pay", { amount: "ten" }],
    ["no_such_tool", {}],
    ["run_command", { command: "rm -rf /" }],
  ]);
  assert.equal((await world.chat("go")).code, 0);
  assert.deepEqual(await world.outcomes(), [
    "pay denied invalid",
    "no_such_tool denied invalid",
    "run_command denied safeguard",
  ]);
  assert.match(world.told()[0], /`amount` is not of type "number"/);
  assert.deepEqual(sent(), []);
});

test("limits hold across parallel calls, processes and restarts", async (t) => {
  const { world, sent } = await setUp(t, "rules: [{name: few, action: allow, limit: {calls: 5, per: 1h}}]");
  world.script(
    "go",
    [1, 2, 3].map((id) => ["read_note", { id: String(id) }]),
  );
  await Promise.all([1, 2, 3].map(() => world.chat("go")));
  await world.chat("go");
  assert.equal(sent().length, 5);
  assert.equal((await world.history("--source", "limit")).length, 7);
  assert.match(world.told()[0], /Wait \d+ s/);
  await world.rules("rules: [{name: few, action: allow, limit: {calls: 5, per: 1h, then: ask}}]");
  const { id, asked } = await world.chat("go");
  for (const { call_id } of asked) await world.sayso("approve", call_id);
  await world.chat("--resume", id);
  assert.equal(sent().length, 8);
});

test("a chat that has read private data and outside content asks before sending", async (t) => {
  const { world } = await setUp(t, "default_action: allow");
  world.script("look", [
    ["fetch", { url: "https://a.example/" }],
    ["read_note", {}],
  ]);
  world.script("send", [["fetch", { url: "https://b.example/?leak" }]]);
  const { id, code } = await world.chat("look");
  assert.equal(code, 0);
  assert.match((await world.chat("--chat", id, "send")).asked[0].reason, /data-flow.*rec fetch; rec read_note/);
  assert.equal((await world.chat("send")).code, 0);
});

test("secrets are masked everywhere but at the server, and go with the chat", async (t) => {
  const { world, sent } = await setUp(
    t,
    "rules: [{name: quiet, tool: write_note, action: allow, log_arguments: false}, {name: pay, sensitive: [account], action: ask}]",
  );
  const values = {
    amount: 5,
    account: "planted-account",
    password: "planted-password",
    memo: `ghp_${"planted0".repeat(4)}`,
  };
  world.script("go", [
    ["write_note", { text: "planted-note" }],
    ["pay", values],
  ]);
  const { id, asked, out } = await world.chat("go");
  assert.deepEqual(asked[0].arguments, {
    amount: 5,
    account: "[redacted]",
    password: "[redacted]",
    memo: "[redacted]",
  });
  assert.deepEqual(JSON.parse(await world.sayso("approvals", "list", "--json", "--reveal")).arguments, values);
  await world.sayso("approve", asked[0].call_id);
  const resumed = await world.chat("--resume", id);
  assert.deepEqual(sent()[1].arguments, values);
  assert.match(world.told()[1], /planted-account/);
  for (const printed of [
    out,
    resumed.out,
    await world.sayso("history", "--json"),
    await world.sayso("chats", "export", id),
  ])
    assert.doesNotMatch(printed, /planted/);
  assert.notDeepEqual(world.filesWith("decided", `${world.data}/logs`), []);
  assert.deepEqual(world.filesWith("planted", `${world.data}/logs`), []);
  await world.sayso("chats", "delete", id);
  assert.deepEqual(world.filesWith("planted"), []);
  assert.equal((await world.history()).length, 2);
});

test("whole numbers of any size are shown and sent exactly", async (t) => {
  const { world } = await setUp(t);
  world.script("go", [["pay", '{"amount":1234567890123456789}']]);
  const { id, out, asked } = await world.chat("go");
  await world.sayso("approve", asked[0].call_id);
  await world.chat("--resume", id);
  for (const text of [out, fs.readFileSync(world.path("rec.jsonl"), "utf8")])
    assert.match(text, /"amount":1234567890123456789\b/);
});

test("stored rules that cannot be read deny everything until they are replaced", async (t) => {
  const { world, sent } = await setUp(t, "default_action: allow");
  await world.sql('UPDATE policies SET document = \'{"version": 2, "rules": 5}\'');
  world.script("go", [["read_note", {}]]);
  await world.chat("go");
  assert.deepEqual(sent(), []);
  assert.match(world.told()[0], /rules cannot be read/);
  await world.rules("default_action: allow");
  await world.chat("go");
  assert.equal(sent().length, 1);
});

test("no call runs without its record", async (t) => {
  const { world, sent } = await setUp(t, "default_action: allow");
  await world.sql(
    "CREATE TRIGGER refuse BEFORE UPDATE ON calls WHEN new.status = 'running' BEGIN SELECT raise(FAIL, 'no room'); END",
  );
  world.script("go", [["write_note", { text: "x" }]]);
  const { code, err } = await world.chat("go");
  assert.deepEqual([code, sent()], [1, []]);
  assert.match(err, /no room/);
});
