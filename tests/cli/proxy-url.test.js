// `sayso proxy --url`.

import assert from "node:assert/strict";
import test from "node:test";
import { complete, listing, looseServer, MODERN, modernMeta, tool } from "../support/loosely.js";
import { clientOf, proxyFor, textOf } from "../support/proxy.js";
import { setUp, signIn } from "../support/remote.js";
import { freePort } from "../support/ports.js";
import { npmServer, until, World } from "../support/world.js";

async function open(client, capabilities) {
  const hello = await client.initialize(capabilities);
  client.send({ method: "notifications/initialized" });
  return hello;
}

/** What a client hears in a session that uses most of the protocol. */
async function session(client) {
  const heard = [(await open(client, { elicitation: {} })).result];
  for (const [method, params] of [
    ["tools/list"],
    ["prompts/list"],
    ["resources/templates/list"],
    ["prompts/get", { name: "args-prompt", arguments: { city: "東京" } }],
    ["tools/call", { name: "echo", arguments: { message: "a\nb" } }],
    ["tools/call", { name: "get-tiny-image", arguments: {} }],
    [
      "tools/call",
      { name: "trigger-long-running-operation", arguments: { duration: 0.2, steps: 2 }, _meta: { progressToken: "p" } },
    ],
    ["no/such/method"],
  ])
    heard.push(await client.request(heard.length, method, params));
  const asking = client.call("form", "trigger-elicitation-request");
  client.send({ id: (await client.asked("elicitation/create")).id, result: { action: "decline" } });
  return [...heard, await asking, client.messages().filter(({ method }) => method === "notifications/progress")];
}

for (const [mode, route] of [
  ["streamableHttp", "mcp"],
  ["sse", "sse"],
])
  test(`server-everything answers alike directly and over ${mode} through the proxy`, async (t) => {
    const world = new World(t);
    await world.rules("default_action: allow");
    const port = await freePort();
    const server = world.spawn(process.execPath, [npmServer("everything"), mode], { env: { PORT: port } });
    await until("it listens", () => (server.out + server.err).includes(port));
    const direct = clientOf(world, world.spawn(process.execPath, [npmServer("everything"), "stdio"], { input: null }));
    const proxy = proxyFor(world, ["--url", `http://127.0.0.1:${port}/${route}`]);
    assert.deepEqual(await session(proxy), await session(direct));
    assert.equal((await proxy.end()).code, 0);
    assert.equal((await world.history("--status", "succeeded")).length, 4);
  });

test("a denied call is not posted, a session is renewed, and a broken answer is not asked for again", async (t) => {
  const { world, state, url } = await setUp(t, { adds: false });
  await world.rules("default_action: allow\nrules: [{tool: read, action: deny}]");
  world.env.TEAM = "sealed-team";
  const proxy = proxyFor(world, ["--url", url, "--header-env", "X-Team:TEAM"]);
  await open(proxy);
  for (const name of ["read", "expire", "write", "break"]) await proxy.call(name, name);
  await proxy.end();
  assert.deepEqual(
    (await world.history()).map(({ status }) => status),
    ["denied", "succeeded", "succeeded", "outcome-unknown"],
  );
  assert.deepEqual(
    [state.calls, [...new Set(state.headers)], world.filesWith("sealed-team")],
    [["expire", "write", "break"], ["sealed-team"], []],
  );
  assert.equal(proxy.messages().filter(({ id }) => id === "init").length, 1);
});

test("it says how to sign in, takes up that sign-in, and gives its token to no other address", async (t) => {
  const { world, state, url } = await setUp(t, { guarded: true, adds: false });
  const proxy = proxyFor(world, ["--url", url]);
  assert.match((await proxy.initialize()).error.message, /sayso servers sign-in rec/);
  await signIn(world, "rec");
  const params = { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: { name: "a", version: "1" } };
  assert.ok((await proxy.request("again", "initialize", params)).result);
  state.valid = [];
  assert.equal(textOf(await proxy.call(1, "read")), "ok");
  assert.deepEqual(state.grants, ["authorization_code", "refresh_token"]);

  const tokens = [];
  const elsewhere = await world.serve(
    ({ headers }, response) => (tokens.push(headers.authorization), response.writeHead(401).end()),
  );
  await proxyFor(world, ["--url", elsewhere]).initialize();
  assert.deepEqual(tokens, [undefined]);
  assert.match(
    (await proxyFor(world, ["--url", url, "--header", "Authorization:stale"]).initialize()).error.message,
    /rejected the token/,
  );
  assert.match(
    (await proxyFor(world, ["--url", `http://127.0.0.1:${await freePort()}`]).initialize()).error.message,
    /cannot be reached/,
  );
});

test("a request of 2026-07-28 gets that revision's headers, and its numbers stay exact", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const inputSchema = { type: "object", properties: { region: { type: "string", "x-mcp-header": "Region" } } };
  const server = looseServer(world, {
    ...listing([tool("a", { inputSchema })], complete()),
    a: '{"jsonrpc":"2.0",\n"id":ID,"result":{"content":[],"n":12345678901234567890123}}',
  });
  const proxy = proxyFor(world, ["--url", await server.serve()]);
  await proxy.call(1, "a", { region: "東京" }, { _meta: modernMeta() });
  const headers = ["protocol-version", "method", "name", "param-region"].map(
    (name) => server.headers.at(-1)[`mcp-${name}`],
  );
  assert.deepEqual(headers, [MODERN, "tools/call", "a", "=?base64?5p2x5Lqs?="]);
  assert.match(proxy.out, /12345678901234567890123/);
});

/** A server with sessions, whose answer to each call `reply` gives as `[status, body, type]`. */
async function withSessions(world, reply) {
  const state = { calls: 0, sessions: 0 };
  state.url = await world.serve((request, response) => {
    if (request.method !== "POST") return response.writeHead(405).end();
    const { id, method, params } = JSON.parse(request.body);
    const results = {
      initialize: {
        protocolVersion: "2025-11-25",
        capabilities: { tools: {} },
        serverInfo: { name: "s", version: "1" },
      },
      "tools/list": { tools: [tool("a")] },
    };
    if (id === undefined) return response.writeHead(202).end();
    if (method === "initialize") response.setHeader("mcp-session-id", `s${++state.sessions}`);
    const known = method in results ? { result: results[method] } : { error: { code: -32601, message: "no" } };
    const [status, body, type = "application/json"] =
      method === "tools/call"
        ? reply(id, ++state.calls, params)
        : [200, JSON.stringify({ jsonrpc: "2.0", id, ...known })];
    response.writeHead(status, { "content-type": type }).end(body);
  });
  return state;
}

test("a refusal under a call's own id is its answer, and the call is not sent again", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const refusal = (id, message) => JSON.stringify({ jsonrpc: "2.0", id, error: { code: -32002, message } });
  const server = await withSessions(world, (id, count) =>
    count === 2 ? [400, refusal(id, "No valid session ID provided")] : [404, refusal(id, "No such page")],
  );
  const proxy = proxyFor(world, ["--url", server.url]);
  await open(proxy);
  for (const id of [1, 2]) await proxy.call(id, "a");
  assert.deepEqual([server.calls, server.sessions], [2, 2]);

  await world.model();
  await world.sayso("servers", "add", "own", "--url", server.url);
  world.script("go", [["a", {}]]);
  await world.chat("go");
  assert.deepEqual([server.calls, /No such page/.test(world.told()[0])], [3, true]);
});

test("a loose answer over HTTP arrives once", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const answer = (id) => JSON.stringify({ jsonrpc: "2.0", id, result: { content: [{ type: "text", text: "café" }] } });
  const server = await withSessions(world, (id, count) =>
    [
      [200, `[${answer(id)}]`],
      [200, `\uFEFF${answer(id)}`],
      [200, Buffer.from(`data: ${answer(id)}\n\n`, "latin1"), "text/event-stream"],
    ].at(count - 1),
  );
  const proxy = proxyFor(world, ["--url", server.url]);
  await open(proxy);
  for (const id of [1, 2, 3]) assert.match(textOf(await proxy.call(id, "a")), /^caf/);
  await proxy.end();
  assert.equal(proxy.messages().filter(({ error }) => error).length, 0);
});
