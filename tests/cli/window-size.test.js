// Chats that outgrow the model's context window, and what they cost.

import assert from "node:assert/strict";
import test from "node:test";
import { call, claude, delta, fails, says, setUp, sse } from "../support/scripted.js";
import { FORMATS, strictModel } from "../support/strict.js";
import { World } from "../support/world.js";

const LONG = "All work and no play. ".repeat(100);
const isForSummary = ({ messages }) => messages[0].content.startsWith("<chat>");
const withSummaries = (summarise, reply) => (response, body) =>
  isForSummary(body) ? summarise(response, body) : response.end(reply(body));

const SMALL = ["--context-tokens", "4000"];

test("a summary does not clear the data-flow caution", async (t) => {
  const world = new World(t);
  const requests = await strictModel(world, "gemini");
  await world.recorder();
  await world.rules("default_action: allow");
  const { id } = await world.chat('call fetch {"url":"https://a.example/"}');
  for (const text of ["call read_note {}", ...Array(12).fill(LONG)]) await world.chat("--chat", id, text);
  const { asked } = await world.chat(
    "--chat",
    id,
    "--tool-search",
    "false",
    'call fetch {"url":"https://b.example/?leak"}',
  );
  assert.doesNotMatch(JSON.stringify(requests.at(-1).body.contents), /read_note/);
  assert.match(asked[0].reason, /data-flow/);
});

test("a window that a refusal names turns tool search on, and holds for the chat", async (t) => {
  const world = new World(t);
  const requests = await strictModel(world, "openai-compatible", { window: 2048 });
  world.write("rec.jsonl.tools", JSON.stringify({ big: { description: "x".repeat(20_000) } }));
  await world.recorder();
  const { id, text } = await world.chat("hello");
  await world.chat("--chat", id, "more");
  assert.deepEqual([text, requests.map(({ body }) => body.tools.length)], ["ok", [13, 1, 1]]);
});

test("a window that the list of models names is used", async (t) => {
  const world = new World(t);
  const offered = [];
  await world.provider(
    await world.serve(({ method, body }, response) => {
      if (method === "GET")
        return response.end('{"data": [7, {"id": "m", "name": "M", "context_window": null, "context_length": 1024}]}');
      offered.push(JSON.parse(body).tools.length);
      response.end(says("ok"));
    }),
  );
  await world.recorder();
  await world.chat("hello");
  assert.deepEqual(offered, [1]);
});

test("found tools are listed with the others where a server refuses them anywhere else", async (t) => {
  const replies = [
    claude([{ type: "tool_use", id: "s", name: "search_tools", input: { query: "pay" } }]),
    claude([{ type: "text", text: "ok" }]),
  ];
  const old = (response, body) =>
    JSON.stringify(body).includes("tool_reference")
      ? fails(400, { error: "unknown block" })(response)
      : response.end(replies.shift());
  const { world, bodies } = await setUp(t, [old], { type: "anthropic", flags: ["--context-tokens", "1024"] });
  assert.equal((await world.chat("go")).text, "ok");
  assert.deepEqual(
    bodies.at(-1).tools.map((tool) => [tool.name, tool.defer_loading]),
    [
      ["search_tools", undefined],
      ["pay", undefined],
    ],
  );
});

test("each type's counts are read alike, and priced as the user has said", async (t) => {
  const world = new World(t);
  const flags = ["--input-price", "2", "--output-price", "10", "--cached-price", "0.2"];
  for (const type of Object.keys(FORMATS)) {
    const requests = await strictModel(world, type, { flags });
    const [{ spent }] = (await world.chat("--provider", type, "hello")).of("spent");
    const input = Math.ceil(JSON.stringify(requests[0].body).length / 4);
    const cached = type === "ollama" ? 0 : input >> 1;
    assert.deepEqual([spent.input, spent.cached, spent.output], [input, cached, 10], type);
    assert.equal((spent.cost * 1e6).toFixed(3), ((input - cached) * 2 + cached * 0.2 + 100).toFixed(3), type);
  }
  for (const price of ["-1", "NaN", "inf"]) {
    const add = [
      "providers",
      "add",
      "bad",
      "--type",
      "ollama",
      "--model",
      "m",
      `--input-price=${price}`,
      "--output-price=1",
    ];
    assert.match((await world.run(add)).err, /prices/);
  }
});

test("a cost that the provider reports comes first, and an attempt that failed counts too", async (t) => {
  const ends = (reason, usage) =>
    sse(delta({ content: "x" }, reason), { usage: { prompt_tokens: 100, completion_tokens: 1, ...usage } }, "[DONE]");
  const replies = [
    ends("error", { cost: 0.25 }),
    ends("stop", { cost_in_usd_ticks: 5e9, prompt_cache_hit_tokens: 40 }),
    ends("stop", { cost: "free", prompt_tokens: -5 }),
  ];
  const { world } = await setUp(t, replies, { flags: ["--input-price", "1", "--output-price", "1"] });
  assert.deepEqual((await world.chat("one")).of("spent")[0].spent, {
    input: 200,
    output: 2,
    cached: 40,
    cost: 0.75,
    unpriced: false,
  });
  assert.equal((await world.chat("two")).of("spent")[0].spent.cost, 1e-6);
});

test("tokens that only an error, a total or another bill shows are counted", async (t) => {
  const usage = {
    prompt_tokens: 100,
    completion_tokens: 10,
    total_tokens: 2110,
    cost: 0.25,
    is_byok: true,
    cost_details: { upstream_inference_cost: 1 },
  };
  const { world } = await setUp(t, [
    sse({ error: { code: 502 }, usage }),
    sse(delta({ content: "ok" }, "stop"), { usage }, "[DONE]"),
  ]);
  const [{ spent }] = (await world.chat("go")).of("spent");
  assert.deepEqual([spent.input, spent.output, spent.cost], [200, 4020, 2.5]);
});

test("neither a refusal of an image's bytes nor thinking that is not sent back makes a chat shorter", async (t) => {
  const reply = (response, body) =>
    JSON.stringify(body).includes("image_url")
      ? response.writeHead(413).end()
      : response.end(says(`<think>${LONG.repeat(9)}</think>ok`));
  const { world, bodies } = await setUp(t, [reply], { flags: ["--context-tokens", "16000"] });
  const { id } = await world.chat("--attach", world.write("a.gif", "GIF89a"), "look");
  for (let turn = 0; turn < 4; turn++) assert.equal((await world.chat("--chat", id, LONG)).text, "ok");
  assert.deepEqual([bodies.filter(isForSummary), bodies.at(-1).messages.length], [[], 8]);
});

test("a summary is bought once, keeps secrets out of an export, and gives way to the originals in a larger window", async (t) => {
  const replies = [sse(call("a", "write_note", '{"text":"x","password":"Tr0ub4dor-horse"}', 0), "[DONE]")];
  const summarise = (response) => (replies.push(sse({ error: "no" })), response.end(says("We used Tr0ub4dor-horse.")));
  const { world, bodies, url } = await setUp(t, [withSummaries(summarise, () => replies.shift() ?? says("ok"))], {
    flags: SMALL,
  });
  let run = await world.chat("the first words");
  while (run.code === 0) run = await world.chat("--chat", run.id, LONG);
  assert.deepEqual([(await world.chat("--resume", run.id)).text, bodies.filter(isForSummary).length], ["ok", 1]);
  assert.match(await world.sayso("chats", "export", run.id), /We used \[redacted\]/);
  await world.sayso("providers", "add", "big", "--type", "mistral", "--model", "m", "--base-url", url);
  await world.chat("--chat", run.id, "--provider", "big", "more");
  assert.equal(bodies.at(-1).messages[1].content, "the first words");
});
