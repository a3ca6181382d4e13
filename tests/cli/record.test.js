import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startProxy } from "../support/proxy.js";
import { jsonLines, World } from "../support/world.js";

/** Four proxied calls under stored rules, one of them denied. */
async function withCalls(t) {
  const world = new World(t);
  await world.rules("default_action: allow\nrules: [{name: no-pay, tool: pay, action: deny}]");
  const proxy = startProxy(world);
  await proxy.initialize();
  for (const id of [1, 2, 3]) await proxy.call(id, "read_note", { id: `n${id}` });
  await proxy.call(4, "pay", { amount: 5 });
  await proxy.end();
  return world;
}

async function flaws(world, ...flags) {
  const { code, out } = await world.run(["history", "verify", "--json", ...flags]);
  const found = JSON.parse(out).flaws.map((flaw) => flaw.code);
  assert.equal(code, found.length ? 1 : 0);
  return found;
}

test("verify finds an entry that was altered or removed, wherever it stands", async (t) => {
  const world = await withCalls(t);
  const database = world.path("data/sayso.db");
  const sound = fs.readFileSync(database);
  const cases = {
    "UPDATE calls SET arguments = '{}' WHERE seq = 2": ["call-altered"],
    "UPDATE calls SET status = 'succeeded' WHERE tool = 'pay'": ["call-altered"],
    "UPDATE calls SET project = '/elsewhere' WHERE seq = 2": ["call-altered"],
    "UPDATE calls SET confinement = 'offline' WHERE seq = 2": ["call-altered"],
    "UPDATE calls SET result = NULL, chained = 0 WHERE seq = 1": ["call-altered"],
    "DELETE FROM calls WHERE seq = 1": ["call-removed"],
    "DELETE FROM calls WHERE seq = 4; DELETE FROM chain WHERE position = 5": ["entry-removed"],
    "DELETE FROM chain WHERE position = 3": ["entry-removed", "call-unchained"],
    "UPDATE chain SET at = at + 1 WHERE position = 1": ["entry-altered"],
    "DELETE FROM calls; DELETE FROM chain; DELETE FROM policies": ["entry-removed"],
    "UPDATE policies SET document = replace(document, 'deny', 'allow')": ["rules-altered"],
  };
  for (const [tampering, expected] of Object.entries(cases)) {
    await world.sql(tampering);
    assert.deepEqual(await flaws(world), expected, tampering);
    for (const suffix of ["-wal", "-shm"]) fs.rmSync(database + suffix, { force: true });
    fs.writeFileSync(database, sound);
  }
  const { entries, head } = JSON.parse(await world.sayso("history", "verify", "--json"));
  assert.equal(entries, 5);
  await world.rules("rules: []");
  assert.deepEqual(await flaws(world, "--head", head), []);
  assert.deepEqual(await flaws(await withCalls(t), "--head", head), ["head-unknown"]);
});

test("pruning keeps what chats and limits need, and the record verifies after it", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  await world.rules("default_action: allow\nrules: [{tool: pay, action: allow, limit: {calls: 9, per: 60d}}]");
  world.script("go", [["read_note", { id: "in a chat" }]]);
  const { id } = await world.chat("go");
  const copy = (
    name,
    days,
  ) => `INSERT INTO calls (id, client, server, tool, kind, outside, arguments, status, source, decision, steps, created_at, finished_at, chat_id)
    SELECT '${name}', client, server, tool, kind, outside, arguments, status, source, decision, steps, created_at - ${days} * 86400000,
           finished_at - ${days} * 86400000, ${name === "chatted" ? "chat_id" : "NULL"} FROM calls WHERE seq = 1;`;
  await world.sql(copy("old", 90) + copy("chatted", 90) + copy("counted", 45) + copy("older", 100));
  const kept = async () => (await world.history()).slice(1).map(({ call_id }) => call_id);
  await world.sayso("history", "prune");
  assert.equal((await kept()).length, 4);
  await world.sayso("history", "prune", "--keep-days", "30");
  assert.deepEqual(await kept(), ["chatted", "counted"]);
  await world.sayso("chats", "delete", id);
  await world.sayso("history", "prune");
  assert.deepEqual(await kept(), ["counted"]);
  assert.deepEqual(await flaws(world), []);
  await world.sql("DELETE FROM calls WHERE id = 'counted'");
  assert.deepEqual(await flaws(world), ["call-removed"]);
});

test("pruning keeps what is counted by a limit that only a proxy knows of", async (t) => {
  const limit = "rules: [{tool: read_note, action: allow, limit: {calls: 1, per: 30d}}]";
  for (const isManaged of [false, true]) {
    const world = new World(t);
    const own = world.write("own.yaml", `version: 2\n${isManaged ? "default_action: allow" : limit}`);
    const callOnce = async () => {
      if (isManaged) world.manage(limit);
      const proxy = startProxy(world, ["--policy", own]);
      await proxy.call(1, "read_note", { id: "a" });
      await proxy.end();
      delete world.env.SAYSO_MANAGED_POLICY;
      return proxy.calls();
    };
    await callOnce();
    await world.sql("UPDATE calls SET started_at = started_at - 864000000, finished_at = finished_at - 864000000");
    await world.sayso("history", "prune", "--keep-days", "1");
    assert.deepEqual(await callOnce(), ["read_note"]);
  }
});

test("rule changes are on record", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: a, action: ask}, {name: b, action: ask}, {name: c, action: ask}]");
  await world.rules(
    "safeguards: false\nrules: [{name: b, action: allow}, {name: a, action: ask}, {name: d, action: deny}]",
  );
  const { details } = jsonLines(await world.sayso("history", "changes", "--json")).at(-1);
  const names = (rules) => rules.map(({ name }) => name).join();
  assert.deepEqual([details.added, details.changed, details.removed].map(names), ["d", "b", "c"]);
  assert.deepEqual([details.reordered, details.safeguards, details.default_action], [true, false, null]);
});

test("CSV holds no formula and no secret, and filters apply to it", async (t) => {
  const world = await withCalls(t);
  const proxy = startProxy(world);
  const tools = ["=1+1", " @SUM(A1)", "-2;=3", "\t+1", 'a",=b\nc'];
  for (const [at, tool] of tools.entries()) await proxy.call(at, tool, { password: "hunter2-planted" });
  await proxy.end();
  const csv = await world.sayso("history", "--csv", "--decision", "deny");
  assert.ok(csv.startsWith("\uFEFFtime,") && !csv.includes("hunter2"));
  const read = "import csv, json, sys; print(json.dumps([row['tool'] for row in csv.DictReader(sys.stdin)]))";
  const { out } = await world.spawn("python3", ["-c", read], { input: csv }).done;
  assert.deepEqual(JSON.parse(out), ["pay", ...tools.slice(0, 4).map((tool) => `'${tool}`), tools[4]]);
});

test("an edit is decided again, the model is told, and history keeps both", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  await world.rules(
    "rules: [{name: cap, when: {amount: {gt: 100}}, tool: pay, action: deny}, {tool: pay, action: ask, sensitive: [account]}]",
  );
  world.script("pay", [["pay", { amount: 90, account: "GB-1234" }]]);
  world.script("run", [["run_command", { command: "ls" }]]);
  const { id, asked } = await world.chat("pay");
  const edit = (call, values) => world.run(["approve", call.call_id, "--arguments", JSON.stringify(values)]);
  assert.match((await edit(asked[0], { amount: 900 })).err, /would be denied.*"cap"/);
  assert.match((await edit(asked[0], { amount: "some" })).err, /do not fit the tool's schema/);
  assert.match((await edit(asked[0], { amount: 9, account: "x[redacted]" })).err, /still contains/);
  assert.equal((await edit(asked[0], { ...asked[0].arguments, amount: 9 })).code, 0);
  assert.match((await edit(asked[0], { amount: 8 })).err, /no longer waiting/);
  await world.chat("--resume", id);
  assert.deepEqual(sent()[0].arguments, { amount: 9, account: "GB-1234" });
  assert.match(world.told()[0], /user edited.*"amount":9/);
  const [row] = await world.history();
  assert.deepEqual([row.proposed.amount, row.arguments], [90, { amount: 9, account: "[redacted]" }]);

  // A danger that the edit brings in has not been seen yet.
  const second = await world.chat("run");
  await edit(second.asked[0], { command: "sudo ls" });
  assert.match((await world.chat("--resume", second.id)).asked[0].reason, /risky-command/);
  assert.equal(sent().length, 1);
});

test("rules suggest reads history or a file, keeps the rules in force and saves nothing", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  await world.rules("rules: [{name: mine, tool: crash, action: deny}]");
  const calls = ["a", "b", "c"].flatMap((id) => ["read_note", "delete_note"].map((tool) => [tool, { id }]));
  world.script("go", calls);
  const { id, asked } = await world.chat("go");
  for (const { call_id } of asked) await world.sayso("approve", call_id);
  await world.chat("--resume", id);
  const names = async (...flags) =>
    [...(await world.sayso("rules", "suggest", ...flags)).matchAll(/name: (\S+)/g)].map(([, name]) => name);
  assert.deepEqual(await names(), ["mine", "allow-read_note"]);
  assert.deepEqual(await names("--changing"), ["mine", "allow-delete_note", "allow-read_note"]);
  assert.doesNotMatch(await world.sayso("rules", "export"), /allow-/);

  const lines = [1, 2, 3].map((n) => JSON.stringify({ tool: "get_order", arguments: { id: n } }));
  const file = world.write("calls.jsonl", Buffer.from(`\uFEFF# saved\r\n${lines.join("\r\n")}\r\n`, "utf16le"));
  const policy = world.write("suggested.yaml", await world.sayso("rules", "suggest", "--calls", file));
  const { out } = await world.run(["check", "--policy", policy], { input: '{"server":"any","tool":"get_order"}' });
  assert.equal(JSON.parse(out).action, "allow");
  const bad = await world.run(["rules", "suggest", "--calls", world.write("bad.jsonl", `${lines[0]}\n{"name":1}`)]);
  assert.match(bad.err, /line 2 is not a call: missing field `tool`/);
});
