// A chat keeps working through the limits and the habits of real models and their servers.

import assert from "node:assert/strict";
import test from "node:test";
import { png, sizeOfPng } from "../support/pictures.js";
import { call, claude, delta, fails, notices, says, setUp, sse } from "../support/scripted.js";
import { FORMATS, strictModel, vendorFaults } from "../support/strict.js";
import { jsonLines, until, World } from "../support/world.js";

const LONG = "All work and no play. ";
const calling = (name, values) => sse(call("a", name, JSON.stringify(values), 0), delta({}, "tool_calls"), "[DONE]");
const imagesIn = (body) => JSON.stringify(body).match(/(?<=base64,)[^"]+/g) ?? [];

/** Has the recorder's `read_note` return an image, as a browser's tool returns a screenshot. */
const returnImage = (world, bytes) =>
  world.write(
    "rec.jsonl.result",
    JSON.stringify({ content: [{ type: "image", mimeType: "image/png", data: bytes.toString("base64") }] }),
  );

test("a chat stays within the window that its provider states, and is never refused", async (t) => {
  const world = new World(t);
  for (const type of Object.keys(FORMATS).filter((type) => FORMATS[type].describe)) {
    const requests = await strictModel(world, type, { described: true, window: 4096 });
    const { id } = await world.chat("--provider", type, "hello");
    const summaries = [];
    for (let turn = 0; turn < 5; turn++)
      summaries.push(...(await world.chat("--chat", id, LONG.repeat(200))).of("summarised"));
    assert.ok(summaries.length > 0, type);
    // Claude's thinking is signed for the messages that a summary replaces.
    assert.deepEqual(
      requests.filter(({ refusal }) => refusal && !refusal.includes("signature")),
      [],
      type,
    );
  }
});

test("an attachment that is too long for Ollama is not sent, and the chat goes on", async (t) => {
  const world = new World(t);
  const requests = await strictModel(world, "ollama", { window: 8192 });
  const { ending, id } = await world.chat("--attach", world.write("big.txt", LONG.repeat(22_000)), "read this");
  assert.deepEqual([ending.problem.code, requests], ["context-full", []]);
  assert.match(ending.problem.detail, /the window holds 8192/);
  assert.equal((await world.chat("--chat", id, "never mind")).text, "ok");
  assert.ok(requests.every(({ body, refusal }) => body.options.num_ctx === 8192 && !refusal));
});

test("the user is told when a compatible server has read only a part of the chat", async (t) => {
  const counted = (prompt_tokens) =>
    sse(delta({ content: "ok" }, "stop"), { usage: { prompt_tokens, completion_tokens: 1 } }, "[DONE]");
  const { world } = await setUp(t, [counted(4096), counted(24_000)]);
  const file = world.write("big.txt", LONG.repeat(4000));
  assert.deepEqual(notices(await world.chat("--attach", file, "read this")), ["truncated"]);
  assert.deepEqual(notices(await world.chat("--attach", file, "read this")), []);
});

test("a message after a call that was never answered suits the strictest chat template", async (t) => {
  const world = new World(t);
  await world.recorder();
  await world.rules("default_action: allow");
  for (const type of ["openai-compatible", "mistral"]) {
    const requests = await strictModel(world, type, { window: 60_000 });
    const running = world.start(["chat", "--json", "--provider", type, "call write_slowly {}"]);
    await until("the call runs", () => running.out.includes('"running"'));
    running.child.kill("SIGINT");
    await running.done;
    const run = await world.chat("--chat", JSON.parse(running.out.split("\n")[0]).chat_id, "never mind");
    assert.deepEqual([run.text, run.of("retrying")], ["ok", []], type);
    assert.deepEqual(await vendorFaults(world, requests), []);
  }
});

test("a tall screenshot is scaled down, and the model is told", async (t) => {
  const { world, bodies } = await setUp(t, [calling("read_note", {}), says("ok")]);
  returnImage(world, png(1280, 9000));
  await world.chat("go");
  assert.deepEqual(sizeOfPng(Buffer.from(imagesIn(bodies[1])[0], "base64")), [284, 2000]);
  assert.match(JSON.stringify(bodies[1]), /scaled this image down from 1280×9000/);
});

for (const [limit, refuse] of [
  ["bytes", fails(413, {})],
  ["images", fails(400, { error: { message: "At most 3 image(s) may be provided in one prompt." } })],
]) {
  test(`when screenshots pass a limit on ${limit}, the oldest go first, and the limit is remembered`, async (t) => {
    let steps = 0;
    const reply = (response, body) => {
      if (imagesIn(body).length > 3) return refuse(response);
      response.end(++steps < 8 ? calling("read_note", { id: String(steps) }) : says("ok"));
    };
    const { world, bodies } = await setUp(t, [reply]);
    returnImage(world, png(300, 200));
    const run = await world.chat("go");
    await world.chat("--chat", run.id, "more");
    assert.deepEqual([run.text, notices(run)], ["ok", ["old-images-left-out"]]);
    assert.deepEqual(
      bodies.map((body) => imagesIn(body).length),
      [0, 1, 2, 3, 4, 2, 2, 2, 2, 2],
    );
    const sent = JSON.stringify(bodies.at(-1));
    assert.ok(sent.lastIndexOf("An image was left out") < sent.indexOf("base64,"));
  });
}

test("a request whose text was too large does not cost later screenshots their place", async (t) => {
  const reply = (response, body) => {
    if (JSON.stringify(body).length > 200_000) return fails(413, {})(response);
    response.end(body.messages.at(-1).content.endsWith?.("look") ? calling("read_note", {}) : says("ok"));
  };
  const { world, bodies } = await setUp(t, [reply]);
  returnImage(world, png(100, 100));
  const { id } = await world.chat("look");
  assert.equal((await world.chat("--chat", id, "--attach", world.write("a.txt", LONG.repeat(14_000)), "read")).code, 1);
  const run = await world.chat("--chat", id, "look");
  assert.deepEqual([notices(run), imagesIn(bodies.at(-1)).length], [[], 1]);
});

test("text that a lone closing tag shows to be reasoning is withdrawn", async (t) => {
  let open;
  const { world, bodies } = await setUp(t, [(response) => (open = response), says("ok")]);
  const running = world.start(["chat", "--json", "What is 2 + 2?"]);
  await until("the request arrives", () => open);
  open.write(sse(delta({ content: "Two and two.\n" })));
  await until("the text is shown", () => running.out.includes("text-delta"));
  open.end(says("</think>\n\nFour."));
  const events = jsonLines((await running.done).out);
  assert.deepEqual(
    events.filter(({ type }) => /delta|withdrawn/.test(type)).map(({ type, text }) => [type, text]),
    [
      ["text-delta", "Two and two.\n"],
      ["text-withdrawn", undefined],
      ["reasoning-delta", "Two and two.\n"],
      ["text-delta", "Four."],
    ],
  );
  await world.chat("--chat", events[0].chat_id, "thanks");
  assert.equal(bodies[1].messages.at(-2).content, "Four.");
});

test("a list that is written as a string is parsed before the rules decide", async (t) => {
  const tools = { tag: { properties: { tags: { type: "array" }, note: { type: "string" } } } };
  const tagging = (tags) => calling("tag", { tags, note: "[1]" });
  const replies = [tagging('["secret"]'), tagging('["a"'), tagging('["a"]'), says("ok")];
  const { world, sent } = await setUp(t, replies, { tools });
  await world.rules(
    "default_action: allow\nrules: [{ name: no-secrets, tool: tag, when: { tags: { equals: secret } }, action: deny }]",
  );
  await world.chat("go");
  const [byRule, bySchema] = await world.history();
  assert.deepEqual([byRule.rule, byRule.arguments.tags], ["no-secrets", ["secret"]]);
  assert.deepEqual([bySchema.status, bySchema.arguments.tags], ["denied", '["a"']);
  assert.deepEqual(sent(), [["tag", { tags: ["a"], note: "[1]" }]]);
});

test("a spending limit, an account on hold and an unknown ending are reported at once, and run nothing", async (t) => {
  const error = (type, error_code, message) => ({ type: "error", error: { type, message, details: { error_code } } });
  const use = { type: "tool_use", id: "toolu_1", name: "write_note", input: { text: "1" } };
  const written = { function: { name: use.name, arguments: use.input } };
  for (const [type, reply, code, detail] of [
    [
      "anthropic",
      fails(429, error("rate_limit_error", "enforced_spend_limit_reached", "Monthly cap")),
      "rate-limited",
      "Monthly cap",
    ],
    ["anthropic", fails(403, error("permission_error", "organization_on_hold", "On hold")), "not-permitted", "On hold"],
    ["anthropic", fails(500, { error: "No" }, { "x-should-retry": "false" }), "unavailable", "No"],
    ["anthropic", claude([use], "schema_enforcement_failed"), "botched", "schema_enforcement_failed"],
    ["anthropic", claude([use], "a_new_reason"), "botched", "a_new_reason"],
    ["mistral", sse(call("a", use.name, '{"text":"1"}', 0), delta({}, "preempted"), "[DONE]"), "botched", "preempted"],
    [
      "ollama",
      JSON.stringify({ message: { tool_calls: [written] }, done: true, done_reason: "unload" }),
      "botched",
      "unload",
    ],
  ]) {
    const { world, sent, bodies } = await setUp(t, [reply], { type });
    const { problem } = (await world.chat("go")).ending;
    assert.deepEqual([problem.code, problem.detail, bodies.length, sent()], [code, detail, 1, []]);
  }
});
