// Calls that a server runs as tasks.

import assert from "node:assert/strict";
import path from "node:path";
import test from "node:test";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { complete, discovered, listing, looseServer, modernMeta, text, tool } from "../support/loosely.js";
import { proxyFor, textOf } from "../support/proxy.js";
import { npmServer, until, World } from "../support/world.js";

const EVERYTHING = [process.execPath, npmServer("everything"), "stdio"];
const RESEARCH = "simulate-research-query";
const task = (status, more) => ({
  taskId: "t1",
  status,
  createdAt: "",
  lastUpdatedAt: "",
  pollIntervalMs: 10,
  pollInterval: 10,
  ...more,
});

async function setUp(t) {
  const world = new World(t);
  await world.model();
  await world.rules("default_action: allow");
  return world;
}

test("a chat runs server-everything's task, and shows how far it is", async (t) => {
  const world = await setUp(t);
  await world.sayso("servers", "add", "all", "--", ...EVERYTHING);
  world.script("go", [[RESEARCH, { topic: "tides" }]]);
  const { of } = await world.chat("go");
  assert.match(world.told()[0], /Research Report: tides/);
  assert.ok(
    of("call-progress").some(({ progress }) => /Gathering|Analyzing|Synthesizing|Generating/.test(progress.message)),
  );
  assert.deepEqual(await world.outcomes(), [`${RESEARCH} succeeded default`]);
});

test("the SDK's client runs that task through the proxy, and is told why another is denied", async (t) => {
  const world = await setUp(t);
  await world.rules("default_action: allow\nrules: [{name: no-wars, when: {topic: {equals: wars}}, action: deny}]");
  const client = new Client({ name: "sdk", version: "1" }, { capabilities: { tasks: {} } });
  const [command, args] = [path.join(world.bin, "sayso"), ["proxy", "--", ...EVERYTHING]];
  await client.connect(new StdioClientTransport({ command, args, env: world.env, stderr: "ignore" }));
  t.after(() => client.close());
  await client.listTools();
  const last = async (topic) => {
    let message;
    for await (message of client.experimental.tasks.callToolStream({ name: RESEARCH, arguments: { topic } }));
    return message;
  };
  assert.match(textOf((await last("tides")).result), /Research Report/);
  assert.match((await last("wars")).error.message, /\[sayso\] BLOCKED.*no-wars/);
  await client.close();
  const [ran, denied] = await world.history();
  assert.deepEqual([ran.status, denied.status], ["succeeded", "denied"]);
  assert.match(textOf(ran.result), /Research Report/);
});

for (const [what, asked, answer, status] of [
  ["fails", "tasks/get", task("failed", { statusMessage: "no disk" }), "failed"],
  ["ends in an error result", "tasks/result", text("no", { isError: true }).result, "failed"],
  ["is cancelled", "tasks/cancel", task("cancelled"), "cancelled"],
  ["completes unfetched", "tasks/get", task("completed"), "succeeded"],
  ["completes with an error result", "tasks/get", task("completed", text("no", { isError: true })), "failed"],
  ["is left", "tasks/get", task("working"), "outcome-unknown"],
])
  test(`through the proxy, a task that ${what} is recorded as ${status}`, async (t) => {
    const world = await setUp(t);
    const begun = [
      { result: { task: task("working") } },
      { result: { resultType: "task", ...task("working", { taskId: "t2" }) } },
    ];
    const answers = ["t1", "t2"].map((taskId) => ({ result: answer.taskId ? { ...answer, taskId } : answer }));
    const proxy = proxyFor(world, [
      "--",
      ...looseServer(world, { ...listing([tool("a")]), a: begun, [asked]: answers }).command,
    ]);
    await proxy.call(1, "a", {}, { task: {} });
    await proxy.call(2, "a", {}, { _meta: modernMeta() });
    await until("both run", async () => (await world.history("--status", "running")).length === 2);
    for (const taskId of ["t1", "t2"]) await proxy.request(taskId, asked, { taskId });
    await proxy.end();
    assert.deepEqual(await world.outcomes(), Array(2).fill(`a ${status} default`));
  });

test("a chat follows a task of 2026-07-28: it answers a question once, and cancels on Stop", async (t) => {
  const world = await setUp(t);
  const question = {
    method: "elicitation/create",
    params: { message: "Which?", requestedSchema: { type: "object", properties: {} } },
  };
  const asks = task("input_required", { inputRequests: { which: question } });
  const reports = [
    asks,
    asks,
    task("failed", { error: { code: 1, message: "no disk" } }),
    task("completed", text("done")),
    task("working"),
  ];
  const server = looseServer(world, {
    ...discovered(),
    ...listing([tool("a")], complete({ ttlMs: 1e6 })),
    a: { result: { resultType: "task", ...task("working") } },
    "tasks/get": reports.map((report) => ({ result: complete(report) })),
    "tasks/update": { result: complete() },
  });
  await world.sayso("servers", "add", "s", "--", ...server.command);
  world.script("go", [
    ["a", {}],
    ["a", {}],
    ["a", {}],
  ]);
  const run = world.start(["chat", "go"]);
  await until("the third is followed", () => run.err.includes("succeeded") && server.got("tasks/get").length > 5);
  run.child.kill("SIGINT");
  await run.done;
  assert.deepEqual(
    (await world.history()).map(({ status, result }) => [status, result && textOf(result)]),
    [
      ["failed", "no disk"],
      ["succeeded", "done"],
      ["cancelled", null],
    ],
  );
  assert.deepEqual(
    server.got("tasks/update").map(({ params }) => params.inputResponses),
    [{ which: { action: "decline" } }],
  );
  assert.equal(server.got("tasks/cancel").length, 1);
});

test("through the proxy, a task is followed past a result asked for too early and a cancel that came too late", async (t) => {
  const world = await setUp(t);
  const server = looseServer(world, {
    ...listing([tool("a")]),
    a: { result: { task: task("working") } },
    "tasks/cancel": { result: task("completed") },
    "tasks/result": [{ error: { code: -32602, message: "still working" } }, text("done")],
  });
  const proxy = proxyFor(world, ["--", ...server.command]);
  await proxy.call(0, "a", {}, { task: {} });
  for (const [id, method] of ["tasks/result", "tasks/cancel", "tasks/result"].entries())
    await proxy.request(id + 1, method, { taskId: "t1" });
  await proxy.end();
  assert.deepEqual(await world.outcomes(), ["a succeeded default"]);
});
