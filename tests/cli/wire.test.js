// What a chat does with providers' odd replies and failures, played by a scripted server.
// The wire formats themselves are tested in crates/llm.

import assert from "node:assert/strict";
import test from "node:test";
import { call, delta, fails, says, setUp, sse } from "../support/scripted.js";
import { freePort } from "../support/ports.js";
import { until, World } from "../support/world.js";

test("arguments that are cut off or not JSON never run, and the retries are capped", async (t) => {
  const { world, bodies, sent } = await setUp(t, [
    sse(call("a", "delete_note", "", 0), delta({}, "length")),
    sse(call("a", "delete_note", '{"id": "al', 0), "[DONE]"),
  ]);
  const { code, ending } = await world.chat("go");
  assert.deepEqual([code, ending.reason, bodies.length, sent()], [1, "stuck", 4, []]);
  assert.match(bodies[1].messages.at(-1).content, /valid JSON/);
  assert.equal(bodies[2].messages.at(-2).tool_calls[0].function.arguments, "{}");
});

test("a stream with no end mark has failed; the retry runs its call once", async (t) => {
  const whole = sse(call("a", "write_note", '{"text":"1"}', 0));
  const dropped = (response) =>
    response.writeHead(200).write(sse(delta({ content: "half" })) + whole, () => response.destroy());
  const { world, sent } = await setUp(t, [whole, dropped, whole + sse("[DONE]"), says("ok")]);
  const { of, text } = await world.chat("go");
  assert.deepEqual(
    [of("retrying").map(({ problem }) => problem.code), text, sent().length],
    [["broken-off", "broken-off"], "ok", 1],
  );
});

test("awkward and shared tool names get stable aliases that map back", async (t) => {
  const names = ["notes.read", "9lives", "x".repeat(70), "読む"];
  const callAll = (response, { tools }) => {
    const wanted = tools.filter(({ function: { description } }) => /marked|delete_note/.test(description));
    response.end(sse(...wanted.map(({ function: { name } }, at) => call(`c${at}`, name, "{}", at)), "[DONE]"));
  };
  const { world, bodies, sent } = await setUp(t, [callAll, says("ok")], {
    tools: Object.fromEntries(names.map((name) => [name, { description: "marked" }])),
  });
  const other = await world.recorder("my_rec");
  await world.chat("go");
  await world.chat("again");
  assert.ok(bodies[0].tools.every((tool) => /^[A-Za-z_][A-Za-z0-9_-]{0,63}$/.test(tool.function.name)));
  assert.deepEqual(bodies[2].tools, bodies[0].tools);
  assert.deepEqual(
    [
      sent()
        .map(([name]) => name)
        .sort(),
      other().map(({ name }) => name),
    ],
    [["delete_note", ...names].sort(), ["delete_note"]],
  );
});

test("with no search, more tools than OpenAI takes are reported before anything is sent", async (t) => {
  const tools = Object.fromEntries(Array.from({ length: 130 }, (_, n) => [`tool_${n}`, {}]));
  const { world, bodies } = await setUp(t, [], { type: "openai", tools });
  assert.match((await world.chat("--tool-search", "false", "go")).err, /142 tools.*at most 128/);
  assert.deepEqual(bodies, []);
});

test("alternatives at a schema's root are merged for the provider, and the original still validates", async (t) => {
  const either = {
    anyOf: [
      { properties: { a: { type: "array" } }, required: ["a"] },
      { properties: { b: { type: "string" } }, required: ["b"] },
    ],
  };
  const { world, bodies, sent } = await setUp(t, [sse(call("c", "either", "{}", 0), "[DONE]"), says("ok")], {
    tools: { either },
  });
  await world.chat("go");
  assert.deepEqual(bodies[0].tools.at(-1).function.parameters, {
    type: "object",
    properties: { a: { type: "array", items: {} }, b: { type: "string" } },
  });
  assert.deepEqual([sent(), await world.outcomes()], [[], ["either denied invalid"]]);
});

/** Goes on with another model of the same type, and gives what that one was sent. */
async function sentToAnother({ world, bodies, url }, type, id) {
  await world.sayso("providers", "add", "other", "--type", type, "--model", "other", "--base-url", url);
  await world.chat("--chat", id, "--provider", "other", "more");
  return JSON.stringify(bodies.at(-1));
}

test("Anthropic gets its thinking blocks back unchanged, redacted ones too", async (t) => {
  const block = (content_block, ...deltas) => [
    { type: "content_block_start", content_block },
    ...deltas.map((one) => ({ type: "content_block_delta", delta: one })),
    { type: "content_block_stop" },
  ];
  const redacted = { type: "redacted_thinking", data: "sealed" };
  const first = [
    ...block(
      { type: "thinking", thinking: "" },
      { thinking: "Let me " },
      { thinking: "see." },
      { signature: "signed" },
    ),
    ...block(redacted),
    ...block(
      { type: "tool_use", id: "toolu_1", name: "read_note", input: {} },
      { partial_json: '{"id":' },
      { partial_json: '"1"}' },
    ),
  ];
  const set = await setUp(
    t,
    [sse(...first, { type: "message_stop" }), sse(...block({ type: "text", text: "ok" }), { type: "message_stop" })],
    { type: "anthropic" },
  );
  const { id } = await set.world.chat("go");
  const use = { type: "tool_use", id: "toolu_1", name: "read_note", input: { id: "1" } };
  assert.deepEqual(set.bodies[1].messages[1].content, [
    { type: "thinking", thinking: "Let me see.", signature: "signed" },
    redacted,
    use,
  ]);
  assert.doesNotMatch(await sentToAnother(set, "anthropic", id), /thinking/);
});

test("retries are bounded and honour Retry-After; what waiting cannot mend is not retried", async (t) => {
  const { world, bodies } = await setUp(t, [
    fails(429, {}, { "retry-after": "1" }),
    fails(503, {}, { "retry-after-ms": "20" }),
    fails(500, {}, { "retry-after": new Date(0).toUTCString() }),
    fails(529, {}),
    fails(429, { error: { code: "insufficient_quota" } }),
    fails(429, {}, { "retry-after": "3600" }),
    says("at last"),
  ]);
  const first = await world.chat("go");
  assert.deepEqual(
    [first.of("retrying").map(({ wait_ms }) => wait_ms), first.ending.problem.code],
    [[1000, 20, 0], "unavailable"],
  );
  for (const count of [5, 6])
    assert.deepEqual(
      [(await world.chat("--resume", first.id)).ending.problem.code, bodies.length],
      ["rate-limited", count],
    );
  assert.equal((await world.chat("--resume", first.id)).text, "at last");
  assert.equal(bodies.at(-1).messages.length, 2);
});

test("a wrong key, an unknown model, a stall and a web page each say what to do", async (t) => {
  const stalls = (response) => response.writeHead(200).write(sse(delta({ content: "Half a" })));
  const page = (response) => response.writeHead(200, { "content-type": "text/html" }).end("<html>");
  const replies = [
    fails(401, { error: { message: "Bad key hunter2-key" } }),
    fails(404, { error: "no such model" }),
    page,
    stalls,
  ];
  const { world } = await setUp(t, replies, { flags: ["--key-env", "KEY", "--timeout", "3"] });
  assert.match((await world.chat("go")).err, /variable KEY.*not set/);
  world.env.KEY = "hunter2-key";
  let id;
  for (const advice of [
    /did not accept the API key \(Bad key \[redacted\]/,
    /Check the model's name/,
    /Check the provider's type/,
    /sent nothing for 3 s/,
  ]) {
    const run = await world.chat("go");
    assert.match(run.err, advice);
    id = run.id;
  }
  assert.match(await world.sayso("chats", "export", id), /Half a/);
  assert.deepEqual(world.filesWith("hunter2-key"), []);
});

test("a chat that outgrows the context goes on, says what was left out, and keeps calls with their results", async (t) => {
  const reply = (response, { messages }) => {
    if (JSON.stringify(messages).length > 9000)
      return fails(400, { error: { message: "This model's maximum context length is exceeded" } })(response);
    if (messages[0].role === "user") return fails(400, { error: "no summaries here" })(response);
    response.end(
      messages.at(-1).role === "tool" ? says("ok") : sse(call("a", "get_huge", '{"bytes":2500}', 0), "[DONE]"),
    );
  };
  const { world, bodies } = await setUp(t, [reply]);
  let run = await world.chat("turn 0");
  for (let turn = 1; turn < 7; turn++) run = await world.chat("--chat", run.id, `turn ${turn}`);
  assert.equal(run.text, "ok");
  assert.ok(run.of("reply-started").at(-1).left_out > 0);
  assert.match(bodies.at(-1).messages[0].content, /earlier messages were left out/);
  for (const { messages } of bodies) assert.match(messages.map(({ role }) => role[0]).join(""), /^s?(uata)*u(at)?$/);
});

test("a model that refuses images gets the chat without earlier ones", async (t) => {
  const blind = (response, body) =>
    JSON.stringify(body).includes("image_url")
      ? fails(400, { error: "no images" })(response)
      : response.end(says("ok"));
  const { world, bodies } = await setUp(t, [blind]);
  const first = await world.chat("--attach", world.write("a.gif", "GIF89a"), "look");
  assert.equal(first.ending.problem.code, "refused");
  assert.equal((await world.chat("--chat", first.id, "never mind")).text, "ok");
  assert.match(bodies.at(-1).messages[1].content, /image was left out[^]*never mind/);
});

test("the system's proxy and certificates are honoured", async (t) => {
  const world = new World(t);
  const asked = [];
  const proxy = await world.serve((request, response) => {
    asked.push(request.url);
    response.end(says("through the proxy"));
  });
  await world.sayso(
    "providers",
    "add",
    "far",
    "--type",
    "openai-compatible",
    "--model",
    "m",
    "--base-url",
    "http://model.invalid/v1",
  );
  assert.equal((await world.run(["chat", "go"], { env: { HTTP_PROXY: proxy } })).out, "through the proxy\n");
  assert.deepEqual(asked, ["http://model.invalid/v1/models", "http://model.invalid/v1/chat/completions"]);

  const [key, cert, port] = [world.path("key"), world.path("cert"), await freePort()];
  const extensions = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"];
  await world.spawn("openssl", [
    "req",
    "-x509",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-keyout",
    key,
    "-out",
    cert,
    "-subj",
    "/CN=test",
    ...extensions,
  ]).done;
  const read = (file) => `require("fs").readFileSync(${JSON.stringify(file)})`;
  const serve = `require("https").createServer({key: ${read(key)}, cert: ${read(cert)}}, (_, r) => r.end('{"data":[]}')).listen(${port}, "127.0.0.1", () => console.log("up"))`;
  const server = world.spawn(process.execPath, ["-e", serve]);
  await until("it listens", () => server.out);
  await world.sayso(
    "providers",
    "add",
    "tls",
    "--type",
    "openai-compatible",
    "--model",
    "m",
    "--base-url",
    `https://127.0.0.1:${port}`,
  );
  assert.match((await world.run(["providers", "models", "tls"])).err, /certificate/);
  assert.equal((await world.run(["providers", "models", "tls"], { env: { SSL_CERT_FILE: cert } })).code, 0);
});

test("the built-in prompt names the day on which the chat began, and can be replaced or left out", async (t) => {
  const { world, bodies } = await setUp(t, [says("ok")]);
  world.env.TZ = "JST-9";
  const { id } = await world.chat("go");
  await world.sql(`UPDATE messages SET created_at = ${Date.UTC(2026, 0, 4, 20)}`);
  await world.chat("--chat", id, "more");
  assert.match(bodies[1].messages[0].content, /^This chat began on Monday, 2026-01-05\..*denied.*is data/);
  for (const [system_prompt, first] of [
    ["Be brief.", "Be brief."],
    [" ", "go"],
  ]) {
    await world.sql(`REPLACE INTO settings VALUES ('preferences', '${JSON.stringify({ system_prompt })}')`);
    await world.chat("go");
    assert.equal(bodies.at(-1).messages[0].content, first);
  }
});
