// How replies end, and what is in them that is not an answer.

import assert from "node:assert/strict";
import test from "node:test";
import { call, claude, delta, fails, gemini, responses, says, setUp, sse } from "../support/scripted.js";

const WRITE = '{"text":"1"}';
const use = { type: "tool_use", id: "toolu_1", name: "write_note", input: { text: "1" } };
const item = { type: "function_call", call_id: "call_1", name: "write_note", arguments: WRITE };
const functionCall = { name: "write_note", args: { text: "1" } };
const chatCall = (reason) => sse(call("a", "write_note", WRITE, 0), delta({}, reason), "[DONE]");

for (const [type, reason, bad, good] of [
  ["mistral", "error", chatCall("error"), says("ok")],
  ["openai-compatible", "insufficient_system_resource", chatCall("insufficient_system_resource"), says("ok")],
  ["gemini", "UNEXPECTED_TOOL_CALL", gemini([{ functionCall }], "UNEXPECTED_TOOL_CALL"), gemini([{ text: "ok" }])],
  ["openai-compatible", "timeout", chatCall("timeout"), says("ok")],
  [
    "openai",
    "response.failed",
    sse({ type: "response.output_item.done", item }, { type: "response.failed", response: { error: null } }, "[DONE]"),
    responses([{ type: "message", text: "ok" }]),
  ],
  [
    "openai",
    "failed",
    sse({ type: "response.output_item.done", item }, { type: "response.completed", response: { status: "failed" } }),
    responses([{ type: "message", text: "ok" }]),
  ],
  ["gemini", "MALFORMED_RESPONSE", gemini([], "MALFORMED_RESPONSE"), gemini([{ text: "ok" }])],
]) {
  test(`${type}: a reply that ends with ${reason} runs nothing, and is asked for again`, async (t) => {
    const { world, sent } = await setUp(t, [bad, good], { type });
    const { of, text } = await world.chat("go");
    const { code, detail } = of("retrying")[0].problem;
    assert.deepEqual([code, detail, text, sent()], ["botched", reason, "ok", []]);
  });
}

for (const [type, reply, code, detail] of [
  ["anthropic", claude([use], "refusal"), "withheld", "refusal"],
  ["anthropic", claude([use], "refusal").replace('{"type":"message_stop"}', "[DONE]"), "withheld", "refusal"],
  ["anthropic", claude([{ type: "thinking", thinking: "", signature: "s" }], "max_tokens"), "out-of-tokens", ""],
  ["openai", responses([item], "content_filter"), "withheld", "content_filter"],
  ["gemini", sse({ promptFeedback: { blockReason: "SAFETY" } }), "withheld", "SAFETY"],
  ["openai-compatible", sse(delta({ content: "<think>So" }, "length")), "out-of-tokens", ""],
]) {
  test(`${type}: a reply with no answer fails as ${code}`, async (t) => {
    const { world, sent, bodies } = await setUp(t, [reply], { type });
    const run = await world.chat("go");
    const { problem } = run.ending;
    assert.deepEqual([run.code, problem.code, problem.detail, bodies.length, sent()], [1, code, detail, 1, []]);
  });
}

for (const [type, reply, told] of [
  ["anthropic", claude([{ type: "text", text: "Sure" }, use], "refusal"), /withheld part/],
  ["openai", responses([item], "max_output_tokens"), /output limit/],
  [
    "ollama",
    JSON.stringify({
      message: { tool_calls: [{ function: { name: "write_note", arguments: { text: "1" } } }] },
      done: true,
      done_reason: "length",
    }),
    /output limit/,
  ],
]) {
  test(`${type}: a whole call in a reply that was cut short does not run, and the user is told`, async (t) => {
    const { world, sent } = await setUp(t, [reply], { type });
    const { err } = await world.run(["chat", "go"]);
    assert.match(err, told);
    assert.match(err, /none of its tool calls ran/);
    assert.deepEqual([sent(), await world.outcomes()], [[], []]);
  });
}

test("think tags are reasoning wherever the stream splits them, and only at the start", async (t) => {
  const pieces = (text, size) => text.match(new RegExp(`[^]{1,${size}}`, "g")).map((content) => delta({ content }));
  const tagged = "\n<think>1 < 2, 考え</thin></think>\n\nIt is <think>so</think>.";
  const cases = [
    ...[1, 2, 5, 100].map((size) => [tagged, size, "1 < 2, 考え</thin>", "It is <think>so</think>."]),
    ["<thinker> is a tag", 1, "", "<thinker> is a tag"],
    ["<th", 1, "", "<th"],
    ["<think> is a tag", 3, " is a tag", "<think> is a tag"],
  ];
  const { world, bodies } = await setUp(
    t,
    cases.map(([text, size]) => sse(...pieces(text, size), "[DONE]")),
  );
  let chat = [];
  for (const [, , reasoning, answer] of cases) {
    const { of, text, id } = await world.chat(...chat, "go");
    assert.deepEqual(
      [
        of("reasoning-delta")
          .map((event) => event.text)
          .join(""),
        text,
      ],
      [reasoning, answer],
    );
    chat = ["--chat", id];
  }
  assert.doesNotMatch(JSON.stringify(bodies.at(-1).messages), /考え/);
});

test("an empty account, a cause in metadata and moderation are named at once", async (t) => {
  const raw = JSON.stringify({ error: { message: "temperature is out of range" } });
  const cases = [
    [fails(429, { error: { code: "credit_balance_exhausted", message: "No credit" } }), "rate-limited", /No credit/],
    [fails(400, { error: { message: "Your credit balance is too low" } }), "rate-limited", /too low/],
    [sse({ error: { code: "insufficient_quota", message: "No quota" } }), "rate-limited", /No quota/],
    [
      fails(400, { error: { message: "Provider returned error", metadata: { raw } } }),
      "refused",
      /error: temperature is out/,
    ],
    [
      fails(403, { error: { message: "Input was flagged", metadata: { reasons: ["violence"] } } }),
      "withheld",
      /violence/,
    ],
  ];
  const { world, bodies } = await setUp(
    t,
    cases.map(([reply]) => reply),
  );
  for (const [, code, detail] of cases) {
    const { problem } = (await world.chat("go")).ending;
    assert.equal(problem.code, code);
    assert.match(problem.detail, detail);
  }
  assert.equal(bodies.length, cases.length);
});

test("a stream that only looks ended runs nothing, and one that is only odd loses nothing", async (t) => {
  const begun = { tool_calls: [{ index: 0, id: "a", function: { name: "read_note", arguments: "" } }] };
  const start = { type: "content_block_start", content_block: { ...use, name: "read_note", input: {} } };
  const done = { type: "response.output_item.done", item: { type: "message", content: [{ text: "ok" }] } };
  const pieces = sse(
    call("a", "read_note", "", 0),
    call("b", undefined, '{"id":', 0),
    call("c", undefined, '"1"}', 0),
    "[DONE]",
  );
  for (const [type, replies, expected] of [
    ["mistral", [sse({ choices: [{ delta: begun, message: {} }] }), says("ok")], []],
    ["anthropic", [sse(start, "[DONE]"), claude([{ type: "text", text: "ok" }])], []],
    [
      "mistral",
      [pieces, sse({ choices: [{ delta: {}, message: { content: "ok" }, finish_reason: "stop" }] })],
      [["read_note", { id: "1" }]],
    ],
    ["openai", [sse(done, { type: "response.completed" })], []],
  ]) {
    const { world, sent } = await setUp(t, replies, { type });
    assert.deepEqual([(await world.chat("go")).text, sent()], ["ok", expected], type);
  }
});
