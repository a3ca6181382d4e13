// Promises of docs/security.md that take several processes to try.

import assert from "node:assert/strict";
import test from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { lockDatabase } from "../support/disk.js";
import { startProxy, textOf } from "../support/proxy.js";
import { BIN, jsonLines, until, World } from "../support/world.js";

async function setUp(t, rules = "", options) {
  const world = new World(t);
  await world.model();
  await world.rules(rules);
  return { world, sent: await world.recorder("rec", options) };
}

/** Has a call approved, and not yet run. */
async function approved(world, ...call) {
  world.script("go", [call]);
  const { id, asked } = await world.chat("go");
  await world.sayso("approve", asked[0].call_id);
  return id;
}

test("a yes on a terminal is refused once another process has edited the call, and it asks about the new one", async (t) => {
  const { world, sent } = await setUp(t);
  world.script("go", [["write_note", { text: "x", path: "/w/notes.txt" }]]);
  const terminal = world.spawn("script", ["-qec", `${BIN}/sayso chat go`, "/dev/null"], { input: null });
  const prompts = (count) => until("it asks", () => terminal.out.split("Approve?").length > count);
  await prompts(1);
  const [{ call_id, chat_id, digest }] = jsonLines(await world.sayso("approvals", "list", "--json"));
  await world.sayso("approve", call_id, "--arguments", '{"text":"x","path":"/w/.env"}');
  assert.equal((await world.chat("--resume", chat_id)).code, 3);
  assert.match((await world.run(["approve", call_id, "--digest", digest])).err, /changed since it was shown/);
  terminal.child.stdin.write("y\n");
  await prompts(2);
  assert.match(terminal.out, /changed since it was shown[^]*\.env/);
  assert.deepEqual(sent(), []);
  terminal.child.stdin.write("y\n");
  assert.equal((await terminal.done).code, 0);
  assert.equal(sent()[0].arguments.path, "/w/.env");
});

test("an approved call asks again on a server that was added again with other variables", async (t) => {
  const { world } = await setUp(t, "", { flags: ["--env", "STAGE=test"] });
  const id = await approved(world, "write_note", { text: "x" });
  await world.sayso("servers", "remove", "rec");
  const sent = await world.recorder("rec", { flags: ["--env", "STAGE=live"] });
  const { asked } = await world.chat("--resume", id);
  assert.match(asked[0].reason, /server was replaced/);
  assert.deepEqual(sent(), []);
  await world.sayso("approve", asked[0].call_id);
  assert.deepEqual([(await world.chat("--resume", id)).code, sent().length], [0, 1]);
});

for (const off of ['{"tools_off":[{"server":"rec","tool":"write_note"}]}', '{"servers_off":["rec"]}']) {
  test(`an approved call does not run once its chat is set to ${off}`, async (t) => {
    const { world, sent } = await setUp(t);
    const id = await approved(world, "write_note", { text: "x" });
    await world.sql(`UPDATE chats SET options = json_patch(options, '${off}')`);
    assert.equal((await world.chat("--resume", id)).code, 0);
    assert.deepEqual([sent(), await world.outcomes()], [[], ["write_note denied invalid"]]);
  });
}

test("a sensitive value that the user types is in no title or note of history, in the chat's life or after", async (t) => {
  const { world } = await setUp(t, "rules: [{tool: pay, action: ask, sensitive: [account]}]");
  world.script("Pay from", [
    ["read_note", {}],
    ["pay", { amount: 1, account: "5500123412341234" }],
  ]);
  const { id } = await world.chat("Pay from 5500123412341234 now");
  await world.chat("--chat", id, "No, not 5500 1234 1234 1234");
  assert.match(world.told()[0], /says: No, not 5500 1234 1234 1234/);
  const kept = async () => (await world.sayso("history", "--json")) + (await world.sayso("history", "--csv"));
  assert.match(await kept(), /Pay from \[redacted\] now[^]*No, not \[redacted\]/);
  assert.doesNotMatch(await kept(), /5500.?1234/);
  await world.sayso("chats", "delete", id);
  assert.deepEqual([world.filesWith("5500123412341234"), world.filesWith("5500 1234")], [[], []]);
});

test("the password of a call that a proxy has denied leaves the data folder while the proxy runs on", async (t) => {
  const { world } = await setUp(t);
  const proxy = startProxy(world);
  assert.match(textOf(await proxy.call(1, "write_note", { text: "x", password: "planted" })), /nobody to ask/);
  await until("it is gone", () => !world.filesWith("planted").length);
  assert.equal(proxy.child.exitCode, null);
});

test("a result that comes while the database stays locked for 15 s is kept", async (t) => {
  const { world, sent } = await setUp(t, "default_action: allow", { quirks: ["held"] });
  world.script("go", [["get_progress", { steps: 1 }]]);
  const proxy = startProxy(world, [], ["held"]);
  const [chat, call] = [world.chat("go"), proxy.call(1, "get_progress", { steps: 1 }, { _meta: { progressToken: 1 } })];
  await until("both run", async () => sent().length && (await world.history("--status", "running")).length === 2);
  const unlock = await lockDatabase(world);
  for (const log of ["rec", "proxied"]) world.write(`${log}.jsonl.go`, "");
  assert.equal(textOf(await call), "finished");
  await sleep(15_000);
  proxy.child.kill("SIGKILL");
  await proxy.done;
  await unlock();
  assert.deepEqual([(await chat).code, world.told()], [0, ["finished"]]);
  const results = (await world.history()).map(({ status, result }) => `${status} ${textOf(result)}`);
  assert.deepEqual(results, ["succeeded finished", "succeeded finished"]);
});

test("a further round of a chat's call is decided again", async (t) => {
  const { world, sent } = await setUp(t, "default_action: allow", { quirks: ["rounds"] });
  world.script("go", [["write_note", { text: "x" }]]);
  await world.chat("go");
  assert.deepEqual(
    [sent().map(({ requestState }) => requestState), await world.outcomes()],
    [[undefined, "round-2"], ["write_note succeeded default"]],
  );
});
