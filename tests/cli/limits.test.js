// Servers and providers that misbehave, with Sayso under a cap on memory and time.

import assert from "node:assert/strict";
import { once } from "node:events";
import test from "node:test";
import { chunk, HEAVY, ROOT, until, World } from "../support/world.js";

const UNRULY = [process.execPath, `${ROOT}tests/support/unruly.js`];
const MEGABYTE = "x".repeat(1_000_000);

/** Going past either cap kills the process. */
async function capped(t, mebibytes = 384) {
  const world = new World(t);
  world.under = ["timeout", "--signal=KILL", "180", "prlimit", `--data=${mebibytes << 20}`];
  await world.rules("default_action: allow");
  return world;
}

/** Writes until the other side hangs up, or 1 GB is written. */
async function pour(response, start, piece) {
  const closed = once(response, "close");
  response.write(start);
  for (let sent = 0; sent < 1e9 && !response.destroyed; sent += piece.length) {
    if (!response.write(piece)) await Promise.race([new Promise((go) => response.once("drain", go)), closed]);
  }
  response.end();
}

/** Makes one call, and then another in the same turn. */
async function outcomeOf(world, tool) {
  world.script(`${tool}.`, [
    [tool, {}],
    ["behave", {}],
  ]);
  const run = await world.chat(`${tool}.`);
  assert.deepEqual([run.code, run.text], [0, "All done."], `${tool}: ${run.err}`);
  const [first, second] = await world.history("--limit", "2");
  assert.equal(second.status, "succeeded", `after ${tool}: ${JSON.stringify(second.result)}`);
  return `${first.status}: ${first.result.content[0].text}`;
}

for (const [tool, outcome, ...flags] of [
  ["hang", /^outcome-unknown: .*no result or progress for 3 s/, "--timeout", "3"],
  ["die", /^outcome-unknown: .*stopped before it answered/],
  ["send_100_mb", /^outcome-unknown: .*over 32 MiB/],
  ["send_1_gb", /^outcome-unknown: .*over 32 MiB/],
  ...["stderr", "stdout", "logs", "progress", "changes", "requests"].map((what) => [
    `flood_${what}`,
    /^succeeded: fine/,
  ]),
]) {
  test(`a chat outlives a server's ${tool}`, /^(send|flood)_/.test(tool) ? HEAVY : {}, async (t) => {
    const world = await capped(t);
    await world.model();
    await world.sayso("servers", "add", "unruly", ...flags, "--", ...UNRULY);
    assert.match(await outcomeOf(world, tool), outcome);
  });
}

for (const [what, path, type, start, piece] of [
  ["a JSON body", "/mcp", "application/json", '{"result":"', MEGABYTE],
  ["a line of an event", "/mcp", "text/event-stream", "data: ", MEGABYTE],
  ["an event of many lines", "/mcp", "text/event-stream", "", `data: ${MEGABYTE}\n`],
  ["an event of many lines over HTTP+SSE", "/sse", "text/event-stream", "", `data: ${MEGABYTE}\n`],
]) {
  test(`a chat outlives ${what} that has no end`, async (t) => {
    const world = await capped(t);
    await world.model();
    const results = {
      initialize: {
        protocolVersion: "2025-03-26",
        capabilities: { tools: {} },
        serverInfo: { name: "r", version: "1" },
      },
      "tools/list": { tools: ["pour", "behave"].map((name) => ({ name, inputSchema: { type: "object" } })) },
      "tools/call": { content: [{ type: "text", text: "fine" }] },
    };
    let stream;
    const url = await world.serve((request, response) => {
      if (request.url === "/sse" && request.method === "GET") {
        stream = response.writeHead(200, { "content-type": type });
        return stream.write("event: endpoint\ndata: /messages\n\n");
      }
      if (request.url === "/sse" || request.method !== "POST") return response.writeHead(405).end();
      const { id, method, params } = JSON.parse(request.body);
      const answer = results[method] ? { result: results[method] } : { error: { code: -32601, message: "No" } };
      const reply = JSON.stringify({ jsonrpc: "2.0", id, ...answer });
      if (stream || id === undefined) response.writeHead(202).end();
      if (params?.name === "pour")
        return pour(stream ?? response.writeHead(200, { "content-type": type }), start, piece);
      if (id === undefined) return;
      return stream
        ? stream.write(`data: ${reply}\n\n`)
        : response.writeHead(200, { "content-type": "application/json" }).end(reply);
    });
    await world.sayso("servers", "add", "remote", "--url", url + path);
    assert.match(await outcomeOf(world, "pour"), /^outcome-unknown/);
  });
}

test("a proxy passes on floods and 100 MB, drops 1 GB with an error, and goes on", HEAVY, async (t) => {
  const world = await capped(t);
  const { child } = world.start(["proxy", "--", ...UNRULY], { input: null });
  // Only the ends of lines are kept: the client is not what is being tried here.
  const [answers, line] = [new Map(), { start: "", length: 0 }];
  for (const pipe of [child.stdout, child.stderr]) pipe.removeAllListeners("data").resume();
  child.stdout.on("data", (text) =>
    text.split("\n").forEach((piece, at) => {
      if (at > 0) {
        answers.set(/"id":"(\w+)"/.exec(line.start)?.[1], { ...line });
        Object.assign(line, { start: "", length: 0 });
      }
      Object.assign(line, {
        start: (line.start + piece.slice(0, 200)).slice(0, 200),
        length: line.length + piece.length,
      });
    }),
  );
  const call = (name) => {
    child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id: name, method: "tools/call", params: { name } })}\n`);
    return until(
      `${name} is answered`,
      () => (assert.equal(child.exitCode ?? child.signalCode, null), answers.get(name)),
      120_000,
    );
  };
  const floods = ["stderr", "stdout", "logs", "progress", "changes", "requests"].map((what) => `flood_${what}`);
  for (const name of floods) assert.match((await call(name)).start, /fine/);
  assert.ok((await call("send_100_mb")).length > 100e6);
  for (const name of ["send_1_gb", "send_id_last"]) assert.match((await call(name)).start, /"error".*over 128 MiB/);
  assert.match((await call("behave")).start, /fine/);
  child.stdin.end();
  assert.deepEqual(await once(child, "close"), [0, null]);
  const history = await world.history();
  assert.deepEqual(
    history.map(({ status }) => status),
    [...floods.map(() => "succeeded"), "succeeded", "outcome-unknown", "outcome-unknown", "succeeded"],
  );
  assert.match(history.at(-4).result.content[0].text, /app received the result.*does not keep it.*32 MiB/);
});

const stream = (response) => response.writeHead(200, { "content-type": "text/event-stream" });
const halfACall = chunk({ tool_calls: [{ id: "a", function: { name: "write_note", arguments: '{"text":"x"}' } }] });

for (const [what, misbehave, message] of [
  ["never answers", () => {}, /sent nothing for 3 s/],
  ["stalls in a call", (response) => stream(response).write(halfACall), /sent nothing for 3 s/],
  ["cuts off in a call", (response) => stream(response).write(halfACall, () => response.destroy()), /cut off/],
  ["sends a line with no end", (response) => pour(stream(response), "data: ", MEGABYTE), /over 64 MiB/],
  ["sends text with no end", (response) => pour(stream(response), "", chunk({ content: MEGABYTE })), /over 8 MiB/],
  ["sends an error with no end", (response) => pour(response.writeHead(400), "", MEGABYTE), /400/],
]) {
  test(`a chat goes on after a provider that ${what}`, async (t) => {
    const world = await capped(t);
    const sent = await world.recorder();
    let reply = misbehave;
    await world.provider(await world.serveModel((_, response) => reply(response)), "--timeout", "3");
    const failed = await world.chat("go");
    assert.equal(failed.code, 1, failed.err);
    assert.match(failed.err, message);
    reply = (response) => stream(response).end(chunk({ content: "Back." }, "stop"));
    assert.deepEqual([(await world.chat("--resume", failed.id)).text, sent()], ["Back.", []]);
  });
}
