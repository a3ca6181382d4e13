import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { startProxy, textOf } from "../support/proxy.js";
import { BIN, jsonLines, npmServer, until, World } from "../support/world.js";

const NO_PAYING = "default_action: allow\nrules: [{name: no-pay, tool: pay, action: deny, message: Not here}]";
const MODERN = {
  "io.modelcontextprotocol/protocolVersion": "2026-07-28",
  "io.modelcontextprotocol/clientCapabilities": { elicitation: {} },
};

async function setUp(t, rules, flags, quirks) {
  const world = new World(t);
  delete world.env.DISPLAY;
  await world.rules(rules);
  return { world, proxy: startProxy(world, flags, quirks) };
}

const waiting = (world) =>
  until("a call waits", async () => jsonLines(await world.sayso("approvals", "list", "--json"))[0]);

test("the official SDK's client sees the same from server-everything as without the proxy", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const server = [process.execPath, npmServer("everything"), "stdio"];
  async function look([command, ...args]) {
    const client = new Client({ name: "sdk", version: "1" }, { capabilities: { elicitation: {} } });
    client.setRequestHandler(ElicitRequestSchema, () => ({ action: "accept", content: { name: "Tester" } }));
    await client.connect(new StdioClientTransport({ command, args, env: world.env, stderr: "ignore" }));
    const progress = [];
    await until("the form tool is listed", async () =>
      (await client.listTools()).tools.some(({ name }) => name === "trigger-elicitation-request"),
    );
    const seen = [
      client.getServerVersion(),
      client.getServerCapabilities(),
      client.getInstructions(),
      await client.listTools(),
      await client.listPrompts(),
      await client.ping(),
    ];
    const { resources } = await client.listResources();
    seen.push(
      resources,
      await client.readResource({ uri: resources[0].uri }),
      await client.getPrompt({ name: "simple-prompt" }),
    );
    const calls = {
      echo: { message: "承認 \u2028" },
      "get-tiny-image": {},
      "get-structured-content": { location: "Chicago" },
      "trigger-elicitation-request": {},
      "trigger-long-running-operation": { duration: 3, steps: 10 },
    };
    for (const [name, values] of Object.entries(calls))
      seen.push(
        await client.callTool({ name, arguments: values }, undefined, { onprogress: (one) => progress.push(one) }),
      );
    await client.close();
    return [seen, progress[0]];
  }
  assert.deepEqual(await look([path.join(BIN, "sayso"), "proxy", "--", ...server]), await look(server));
  const rows = await world.history();
  assert.deepEqual(
    [...new Set(rows.map(({ client, server: name, status }) => `${client} ${name} ${status}`))],
    ["sdk server-everything succeeded"],
  );
  assert.deepEqual([rows.length, rows[0].tool], [6, "resources/read"]);
});

test("lines are relayed byte for byte, in both directions", async (t) => {
  const world = new World(t);
  const lines = [
    '{"jsonrpc":"2.0", "id":123456789012345678901234567890,"method":"future/method","params":{"n":1e999,"a":1,"a":2},"extra":true}',
    '[{"jsonrpc":"2.0","id":1,"method":"ping"},{"jsonrpc":"2.0","method":"notifications/x"}]',
    '{"method":"tools\\/call","id":2.0,"params":{"name":"t","arguments":{"big":123456789012345678901234567890,"s":"\\u00e9"},"later":[]}}',
    '{"jsonrpc":"2.0","id":"from-the-server","result":{}}',
  ];
  const policy = world.write("v1.yaml", "default_action: allow");
  const { code, out } = await world.run(["proxy", "-p", policy, "--", "cat"], { input: lines.join("\n") + "\n" });
  assert.equal(code, 0);
  assert.deepEqual(
    out
      .split("\n")
      .filter((line) => line && !line.includes("[sayso]"))
      .sort(),
    lines.toSorted(),
  );
});

test("no form of a call slips by", async (t) => {
  const { world, proxy } = await setUp(t, NO_PAYING);
  await proxy.initialize();
  const pay = '"params":{"name":"pay","arguments":{"amount":1}}';
  const attempts = [
    `[{"id":1,"method":"ping"},{"id":2,"method":"tools/call",${pay}},{"id":3,"method":"tools/call","params":{"name":"read_note"}}]`,
    `[[{"id":4,"method":"tools/call",${pay}}]]`,
    `{"method":"tools/call",${pay}}`,
    `{"id":5,"m\\u0065thod":"tools\\u002fcall",${pay}}`,
    `{"id":6,"method":"ping","method":"tools/call",${pay}}`,
    `{"id":7,"method":"ping","Method":"tools/call",${pay}}`,
    `{"id":8,"method":"Tools/Call ",${pay}}`,
    `{"id":9,"method":["tools/call"],${pay}}`,
    '{"id":10,"method":"tools/call","params":{"name":"read_note","name":"pay"}}',
    '{"id":11,"method":"tools/call","params":{"name":"read_note","argumentſ":{},"arguments":{}}}',
    '{"id":12,"method":"tools/call","params":{"name":"read_note","arguments":{"id":"a","id":"b"}}}',
    `{"id":13,"method":"ping"} {"id":14,"method":"tools/call",${pay}}`,
    `{"id":15,"method":"tools/call",${pay},}`,
    `{"id":16,"method":"ping","x":\r{"id":17,"method":"tools/call",${pay}}\r}`,
    Buffer.concat([Buffer.from(`{"id":18,"method":"tools/call",${pay},"x":"`), Buffer.of(0xff), Buffer.from('"}')]),
  ];
  attempts.forEach(proxy.line);
  await proxy.call(99, "read_note");
  assert.deepEqual(proxy.calls(), ["read_note", "read_note"]);
  for (const id of [2, 5])
    assert.equal(textOf((await proxy.reply(id)).result), "[sayso] BLOCKED: Not here (rule: no-pay)");
  for (const id of [6, 7, 8, 9, 10, 11, 12])
    assert.match((await proxy.reply(id)).error.message, /did not pass this message on/);
  assert.equal((await world.history("--status", "denied")).length, 3);
});

test("it stands in for mcp-runtime-guard: a version 1 file, its log file and its lines on stderr", async (t) => {
  const world = new World(t);
  const policy = world.write(
    "v1.yaml",
    "version: 1\nlogging: {file: ~/unused.jsonl}\nrules:\n- {name: notes, tool: write_note, action: allow}\n- {name: no-pay, tool: pay, action: block, message: No}",
  );
  const proxy = startProxy(world, ["--policy", policy, "--log-file", "~/logs/deep/audit.jsonl", "--log-level", "warn"]);
  await proxy.call(1, "write_note", { password: "hunter22" });
  assert.deepEqual(await proxy.call(2, "pay"), {
    content: [{ type: "text", text: "[sayso] BLOCKED: No (rule: no-pay)" }],
    isError: true,
  });
  assert.match(textOf(await proxy.call(3, "other")), /\(rule: default\)$/);
  const { code, err } = await proxy.end();
  assert.equal(code, 0);
  assert.match(err, /ALLOW write_note[^]*BLOCK pay.*rule=no-pay/);
  assert.doesNotMatch(err + proxy.received().replace("hunter22", ""), /hunter22|INFO|tools\/list/);
  const [allowed, blocked] = jsonLines(fs.readFileSync(world.path("logs/deep/audit.jsonl"), "utf8"));
  assert.match(allowed.ts, /^\d{4}-\d\d-\d\dT[\d:.]+Z$/);
  assert.deepEqual(allowed, {
    ts: allowed.ts,
    action: "ALLOW",
    tool: "write_note",
    args: { password: "[redacted]" },
    rule: "notes",
    message: null,
  });
  assert.deepEqual(
    [blocked.action, blocked.message, fs.existsSync(world.path("unused.jsonl"))],
    ["BLOCK", "No", false],
  );
});

test("it follows the stored rules live, learns schemas by itself, and pins definitions", async (t) => {
  const { world, proxy } = await setUp(t, "default_action: allow");
  await proxy.initialize();
  assert.match(textOf(await proxy.call(1, "pay", { amount: "x" })), /`amount` is not of type/);
  assert.match(textOf(await proxy.call(2, "pay", { amount: 1 })), /^pay got/);
  await world.rules(NO_PAYING);
  assert.match(textOf(await proxy.call(3, "pay", { amount: 1 })), /Not here/);
  assert.ok(!proxy.out.includes("inputSchema"));

  world.write("proxied.jsonl.tools", JSON.stringify({ read_note: { description: "Now different" } }));
  await proxy.call(4, "refresh");
  assert.match(
    textOf(await proxy.call(5, "read_note")),
    /nobody to ask.*definition has changed.*open the Sayso window/,
  );
  await world.sayso("servers", "accept", "rec", "read_note");
  let id = 6;
  await until("it runs", async () => !(await proxy.call(id++, "read_note")).isError);
});

test("with no window it asks through the client; others pass meanwhile, and sayso approve answers too", async (t) => {
  const { world, proxy } = await setUp(t, "rules: [{name: reads, kind: read, action: allow}]");
  await proxy.initialize({ elicitation: {} });
  const first = proxy.call(1, "write_note", { text: "a" }, { _meta: { progressToken: "p" } });
  const form = await proxy.asked("elicitation/create");
  assert.equal((await proxy.asked("notifications/progress")).params.progressToken, "p");
  assert.match(textOf(await proxy.call(2, "read_note")), /got/);
  proxy.send({ id: form.id, result: { action: "accept", content: { approve: true } } });
  assert.match(textOf(await first), /got/);

  const second = proxy.call(3, "write_note", { text: "b" });
  await until("a new form", async () => (await proxy.asked("elicitation/create")).id !== form.id);
  proxy.send({ id: (await proxy.asked("elicitation/create")).id, result: { action: "accept", content: {} } });
  assert.match(textOf(await second), /user denied/);

  const third = proxy.call(4, "delete_note");
  await until("a third form", () => proxy.messages().filter(({ method }) => method === "elicitation/create")[2]);
  await world.sayso("approve", (await waiting(world)).call_id);
  assert.match(textOf(await third), /got/);
  await proxy.asked("notifications/cancelled");
  assert.deepEqual(proxy.calls(), ["read_note", "write_note", "delete_note"]);
  assert.ok(!proxy.received().includes("accept"));
});

test("a cancel, the time-out or a disconnect withdraws the question, and a late answer runs nothing", async (t) => {
  const { world, proxy } = await setUp(t, "default_action: ask");
  const late = async (call, status) => {
    await until(`it is ${status}`, async () => (await world.history()).at(-1).status === status);
    assert.equal((await world.run(["approve", call.call_id])).code, 1);
  };
  const ask = async (client, id) => (
    client.send({ id, method: "tools/call", params: { name: "read_note" } }),
    waiting(world)
  );
  await proxy.initialize({ elicitation: {} });
  const cancelled = await ask(proxy, 1);
  const form = await proxy.asked("elicitation/create");
  proxy.send({ method: "notifications/cancelled", params: { requestId: 1 } });
  await late(cancelled, "cancelled");
  proxy.send({ id: form.id, result: { action: "accept", content: { approve: true } } });
  const abandoned = await ask(proxy, 2);
  assert.equal((await proxy.end()).code, 0);
  await late(abandoned, "cancelled");
  assert.ok(!proxy.messages().some(({ id }) => id === 1));

  const hasty = startProxy(world, ["--ask-timeout", "1"]);
  await hasty.initialize({ elicitation: {} });
  assert.match(textOf(await hasty.call(1, "read_note")), /Nobody approved this call within 1 s/);
  await late((await world.history()).at(-1), "expired");
  assert.deepEqual(hasty.calls(), []);
});

test("from 2026-07-28 on, approval and a server's rounds are input_required, and all are one call", async (t) => {
  const { world, proxy } = await setUp(t, "default_action: ask", [], ["rounds"]);
  const ours = await proxy.call(1, "write_note", { text: "a" }, { _meta: MODERN });
  assert.equal(ours.resultType, "input_required");
  const inputResponses = { sayso: { action: "accept", content: { approve: true } } };
  const swapped = await proxy.call(
    2,
    "write_note",
    { text: "other" },
    { _meta: MODERN, requestState: ours.requestState, inputResponses },
  );
  assert.deepEqual([swapped.resultType, proxy.calls()], ["input_required", []]);
  const theirs = await proxy.call(
    3,
    "write_note",
    { text: "a" },
    { _meta: MODERN, requestState: ours.requestState, inputResponses },
  );
  assert.equal(theirs.requestState, "round-2");
  assert.match(
    textOf(await proxy.call(4, "write_note", { text: "a" }, { _meta: MODERN, requestState: "round-2" })),
    /got/,
  );
  await proxy.end();
  assert.deepEqual(await world.outcomes(), ["write_note succeeded user", "write_note cancelled default"]);
});

test("it fails closed: no start on a bad policy, no call without its record", async (t) => {
  const { world, proxy } = await setUp(t, "default_action: allow");
  const marker = world.path("started");
  for (const policy of [world.write("bad.yaml", "rules: [{tool: t, action: alow}]"), world.path("missing.yaml")]) {
    assert.equal((await world.run(["proxy", "-p", policy, "--", "touch", marker])).code, 1);
  }
  assert.ok(!fs.existsSync(marker));
  await proxy.call(1, "read_note");
  const unlogged = startProxy(world, ["--log-file", "/dev/full"]);
  for (const id of [1, 2]) assert.match(textOf(await unlogged.call(id, "read_note")), /BLOCKED.*log file/);
  assert.equal(proxy.calls().length, 1);
});

test("a call that the database refuses stays in the journal, and no other runs until it is taken", async (t) => {
  const { world, proxy } = await setUp(t, "default_action: allow");
  const refuse = () =>
    world.sql("CREATE TRIGGER refuse BEFORE INSERT ON calls BEGIN SELECT raise(FAIL, 'no room'); END");
  const warnings = (count) => until("it warns", () => proxy.err.split("send no more calls until").length > count);
  const settled = (count) =>
    until("all is written", async () => (await world.history("--status", "succeeded")).length === count);
  await proxy.call(1, "read_note");
  await settled(1);
  await refuse();
  assert.match(textOf(await proxy.call(2, "read_note")), /got/);
  await warnings(1);
  assert.match(textOf(await proxy.call(3, "read_note")), /BLOCKED.*could not be recorded.*no room/);
  await world.sql("DROP TRIGGER refuse");
  assert.match(textOf(await proxy.call(4, "read_note")), /got/);
  await settled(3);

  await refuse();
  await proxy.call(5, "write_note", { text: "last", password: "planted-password" });
  await warnings(2);
  // The warning may be from an attempt that began before the server answered.
  await until("the outcome is in the journal", () => world.filesWith("write_note got").length);
  proxy.child.kill("SIGKILL");
  await proxy.done;
  const [journal] = world.filesWith('"last"');
  assert.deepEqual(world.filesWith("planted"), []);
  fs.appendFileSync(path.join(world.data, journal), '{"id":"cut short","at":1');
  await world.sql("DROP TRIGGER refuse");
  assert.deepEqual(await world.outcomes(), [
    ...Array(3).fill("read_note succeeded default"),
    "write_note succeeded default",
  ]);
  assert.equal(proxy.calls().length, 4);
  await world.sayso("history", "verify");
});

test("a limit counts the calls that are only in a journal yet", async (t) => {
  const rules =
    "default_action: allow\nrules: [{name: few, tool: pay, when: {amount: {gt: 10}}, action: allow, limit: {calls: 3, per: 1h}}]";
  const { proxy } = await setUp(t, rules);
  const results = await Promise.all([1, 1, 1, 50].map((amount, id) => proxy.call(id, "pay", { amount })));
  assert.deepEqual(
    results.map(({ isError }) => !!isError),
    [false, false, false, true],
  );
});

test("a server that dies fails its calls and ends the proxy; a closed stdin ends the server's whole tree", async (t) => {
  const { world, proxy } = await setUp(t, "default_action: allow");
  proxy.send({ id: 1, method: "tools/call", params: { name: "write_slowly" } });
  assert.match((await proxy.request(2, "tools/call", { name: "crash" })).error.message, /server stopped/);
  assert.ok((await proxy.reply(1)).error);
  assert.equal((await proxy.done).code, 1);
  assert.deepEqual(await world.outcomes(), ["write_slowly outcome-unknown default", "crash outcome-unknown default"]);

  const stubborn = startProxy(world, [], ["stubborn"]);
  await stubborn.initialize();
  assert.equal((await stubborn.end()).code, 0);
  await until("no process is left", () => !world.processes().length);
});

test("eight proxies share one database, one log file and one limit", async (t) => {
  const world = new World(t);
  await world.rules(
    "default_action: allow\nrules: [{name: few, tool: pay, action: allow, limit: {calls: 5, per: 1h}}]",
  );
  const proxies = Array.from({ length: 8 }, () => startProxy(world, ["--log-file", world.path("audit.jsonl")]));
  await Promise.all(
    proxies.flatMap((proxy) =>
      Array.from({ length: 20 }, (_, id) => proxy.call(id, id % 10 ? "read_note" : "pay", { amount: 1 })),
    ),
  );
  await Promise.all(proxies.map((proxy) => proxy.end()));
  assert.equal(proxies[0].calls().filter((name) => name === "pay").length, 5);
  assert.equal((await world.history("--status", "succeeded")).length, 8 * 18 + 5);
  assert.equal(jsonLines(fs.readFileSync(world.path("audit.jsonl"), "utf8")).length, 160);
});

test("a proxy that has the name of an own server keeps that name in rules, and is managed under another", async (t) => {
  const world = new World(t);
  delete world.env.DISPLAY;
  await world.rules("default_action: allow\nrules: [{name: no-pay, server: rec, tool: pay, action: deny}]");
  await world.sayso("servers", "add", "rec", "--folder", world.folder);
  const proxy = startProxy(world);
  assert.match(textOf(await proxy.call(1, "pay", { amount: 1 })), /rule: no-pay/);
  assert.match(await world.sayso("servers", "list"), /^rec +on .*\nrec \(proxy\) +proxy /);

  world.write("proxied.jsonl.tools", JSON.stringify({ read_note: { description: "Now different" } }));
  await proxy.call(2, "refresh");
  assert.match(textOf(await proxy.call(3, "read_note")), /definition has changed/);
  await world.sayso("servers", "accept", "rec (proxy)", "read_note");
  let id = 4;
  await until("it runs", async () => !(await proxy.call(id++, "read_note")).isError);
  assert.deepEqual([...new Set((await world.history()).map(({ server }) => server))], ["rec"]);
});
