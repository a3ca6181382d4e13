// Models that refuse part of a request, played by servers that refuse it in the vendor's words.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import test from "node:test";
import { call, claude, fails, notices, responses, says, setUp, sse } from "../support/scripted.js";

const refuses = (response, message, status = 400) =>
  fails(status, { error: { message } }, { "retry-after": "0" })(response);
const unmarked = (value) => JSON.stringify(value, (key, inner) => (key === "cache_control" ? undefined : inner));
const OK = { type: "text", text: "ok" };
const read = (n) => ({ type: "tool_use", id: `toolu_${n}`, name: "read_note", input: { id: `${n}` } });
const ollamaSays = (content) => JSON.stringify({ message: { content }, done: true });

test("Claude goes on after its thinking is unbound by a new rule or server, and keeps later thinking", async (t) => {
  const sign = ({ system, tools, messages }, at) =>
    createHash("sha256")
      .update(unmarked([system, tools, messages.slice(0, at)]))
      .digest("hex");
  let refusals = 0;
  const bound = (response, body) => {
    const { messages } = body;
    if (
      messages.some(({ content }, at) => content.some(({ signature }) => signature && signature !== sign(body, at)))
    ) {
      refusals++;
      return refuses(
        response,
        "messages.1.content.0: Invalid `signature` in `thinking` block. The block is bound to a different conversation.",
      );
    }
    const thinking = { type: "thinking", thinking: "", signature: sign(body, messages.length) };
    response.end(claude([thinking, messages.at(-1).content[0].type === "text" ? read(messages.length) : OK]));
  };
  const { world, bodies } = await setUp(t, [bound], { type: "anthropic", flags: ["--reasoning"] });
  const { id } = await world.chat("go");
  const changes = [
    () => world.rules("default_action: allow\nrules: [{tool: delete_note, action: deny}]"),
    () => world.recorder("other"),
  ];
  for (const [at, change] of changes.entries()) {
    await change();
    for (const message of ["more", "and more"]) assert.equal((await world.chat("--chat", id, message)).text, "ok");
    const kept = bodies.at(-1).messages.filter(({ content }) => content[0].type === "thinking");
    assert.deepEqual([refusals, kept.length, bodies.at(-1).thinking.type], [at + 1, 3, "adaptive"]);
  }
});

test("in 25 steps with Claude, over 85% of the input is a prefix that the request before marked", async (t) => {
  const step = (response, { messages }) => response.end(claude([messages.length < 49 ? read(messages.length) : OK]));
  const { world, bodies } = await setUp(t, [step], { type: "anthropic" });
  assert.deepEqual([(await world.chat("go")).text, bodies.length], ["ok", 25]);
  const blocks = bodies.map(({ tools, messages }) => [...tools, ...messages.flatMap(({ content }) => content)]);
  let cached = 0;
  for (const [at, now] of blocks.entries()) {
    assert.ok(now.filter((block) => block.cache_control).length <= 4);
    const before = blocks[at - 1] ?? [];
    const marked = before.slice(0, before.findLastIndex((block) => block.cache_control) + 1);
    if (unmarked(now.slice(0, marked.length)) === unmarked(marked)) cached += unmarked(marked).length;
  }
  const share = cached / unmarked(blocks).length;
  t.diagnostic(`share: ${share}`);
  assert.ok(share > 0.85, `${share}`);
});

test("Azure gets Responses, and its connection test sends a tool", async (t) => {
  const current = (response, _, { url }) =>
    url.endsWith("/responses")
      ? response.end(responses([{ type: "message", text: "ok" }]))
      : refuses(response, "To use function tools, use /v1/responses");
  const azure = await setUp(t, [current], { type: "azure" });
  await azure.world.sayso("providers", "test", "p");
  assert.deepEqual(
    [(await azure.world.chat("go")).text, azure.bodies.length, azure.bodies[0].tools.length],
    ["ok", 2, 1],
  );
});

test("Azure gets Chat Completions where that is all there is, and learns so once in a turn", async (t) => {
  const older = (response, { messages }) => {
    if (!messages) return refuses(response, "Resource not found", 404);
    response.end(messages.length > 2 ? says("ok") : sse(call("a", "read_note", "{}", 0), "[DONE]"));
  };
  const { world, bodies } = await setUp(t, [older], { type: "azure" });
  assert.deepEqual([(await world.chat("go")).text, bodies.length], ["ok", 3]);
});

test("Think first: a budget for an older Claude, an effort elsewhere, or a notice", async (t) => {
  const flags = ["--reasoning"];
  const older = (response, { thinking }) =>
    thinking.type === "adaptive"
      ? refuses(response, "adaptive thinking is not supported on this model")
      : response.end(claude([OK]));
  const one = await setUp(t, [older], { type: "anthropic", flags });
  assert.deepEqual(
    [notices(await one.world.chat("go")), one.bodies[1].thinking],
    [[], { type: "enabled", budget_tokens: 8000 }],
  );
  const cannot = (response) => refuses(response, "reasoning_effort is not enabled for this model");
  const two = await setUp(t, [cannot, says("ok")], { type: "mistral", flags });
  assert.deepEqual(notices(await two.world.chat("go")), ["no-reasoning"]);
  assert.deepEqual(
    two.bodies.map((body) => body.reasoning_effort),
    ["high", undefined],
  );
});

test("a model without tools answers without them, which is said once", async (t) => {
  const plain = (response, { tools }) =>
    tools ? fails(400, { error: "library/m does not support tools" })(response) : response.end(ollamaSays("ok"));
  const { world } = await setUp(t, [plain], { type: "ollama" });
  const first = await world.chat("go");
  const second = await world.chat("--chat", first.id, "more");
  assert.deepEqual([first.text, notices(first), second.text, notices(second)], ["ok", ["no-tools"], "ok", []]);
});

test("tools do not crowd out the conversation", async (t) => {
  const tools = Object.fromEntries(
    Array.from({ length: 52 }, (_, n) => [`big_${n}`, { description: "x".repeat(1000) }]),
  );
  const { world, bodies } = await setUp(t, [ollamaSays("ok")], { type: "ollama", tools });
  const first = await world.chat("--tool-search", "false", "remember this");
  await world.chat("--chat", first.id, "more");
  const { notice } = first.of("notice")[0];
  const offered = bodies[1].tools.map((tool) => `rec ${tool.function.name}`);
  assert.deepEqual([notice.type, bodies[1].messages[1].content], ["tools-crowded-out", "remember this"]);
  assert.equal([...new Set([...offered, ...notice.tools])].filter((name) => name.includes("big_")).length, 52);
});

test("one awkward schema does not fail every request", async (t) => {
  const tools = {
    odata: { properties: { $filter: { type: "string" } } },
    plain: { properties: { filter: { type: "string" } } },
  };
  const { world, bodies } = await setUp(t, [claude([OK])], { type: "anthropic", tools });
  assert.deepEqual((await world.chat("go")).of("notice")[0].notice, { type: "tools-refused", tools: ["rec odata"] });
  assert.deepEqual(
    bodies[0].tools.map(({ name }) => name).filter((name) => name in tools),
    ["plain"],
  );
});

test("a refused schema is sent plainly, and the gate still holds the call to the real one", async (t) => {
  const tools = { pull: { properties: { tag: { type: "string", pattern: "v\\d+", maxLength: 10000 } } } };
  const reply = (response, body) =>
    JSON.stringify(body.tools).includes('"maxLength"')
      ? refuses(response, "JSON schema conversion failed:\nUnrecognized schema: the image in the context window", 500)
      : response.end(body.messages.length > 2 ? says("ok") : sse(call("a", "pull", '{"tag":"x"}', 0), "[DONE]"));
  const { world, bodies, sent } = await setUp(t, [reply], { tools });
  const chat = await world.chat("--attach", world.write("a.gif", "GIF89a"), "go");
  assert.deepEqual([chat.text, notices(chat), bodies.length, sent()], ["ok", ["plain-schemas"], 3, []]);
});

test("only a refusal of images drops them, and the user is told", async (t) => {
  let refusal;
  const reply = (response, body) =>
    refusal && JSON.stringify(body).includes("image_url") ? refuses(response, ...refusal) : response.end(says("ok"));
  const { world } = await setUp(t, [reply]);
  const { id } = await world.chat("--attach", world.write("a.gif", "GIF89a"), "look");
  for (refusal of [
    ["Overloaded", 529],
    ["temperature is out of range", 400],
  ])
    assert.equal((await world.chat("--chat", id, "more")).code, 1);
  refusal = ["image input is not supported", 500];
  const run = await world.chat("--resume", id);
  assert.deepEqual([run.text, notices(run), run.of("retrying")], ["ok", ["images-left-out"], []]);
});

test("a provider's own headers are sent and stay secret, and its extra fields are merged", async (t) => {
  let headers;
  const repeats = (response, _, request) =>
    refuses(response, `Unknown token ${(headers = request.headers)["x-team"].split(" ")[1]}`);
  const extra = { top_p: 0.5, stream_options: { include_usage: null, other: 1 } };
  const flags = [
    "--header",
    "X-Team: Token wrk-hunter2",
    "--header",
    "User-Agent:mine",
    "--extra-body",
    JSON.stringify(extra),
  ];
  const { world, bodies, url } = await setUp(t, [repeats], { flags });
  assert.match((await world.chat("go")).err, /Unknown token \[redacted\]/);
  assert.deepEqual(
    [headers["x-team"], headers["user-agent"], bodies[0].top_p, bodies[0].stream_options],
    ["Token wrk-hunter2", "mine", 0.5, { other: 1 }],
  );
  assert.match(await world.sayso("providers", "list", "--json"), /"X-Team": ?null/);
  assert.deepEqual(world.filesWith("wrk-hunter2"), []);
  const add = (...more) =>
    world.run(["providers", "add", "q", "--type", "ollama", "--model", "m", "--base-url", url, ...more]);
  for (const [bad, cause] of [
    [["--header", "no colon"], /NAME:VALUE/],
    [["--header", "A b:c"], /`A b` cannot be used as a header/],
    [["--header", "A:b\r\nC:d"], /`A` cannot be used as a header/],
    [["--header", "Host:b"], /`Host` cannot be used as a header/],
    [["--extra-body", "[1]"], /JSON object/],
    [["--extra-body", '{"tools":[]}'], /sets `tools` itself/],
  ])
    assert.match((await add(...bad)).err, cause);
  assert.equal((await add()).code, 0);
});

test("a temperature that is refused is left out, and thinking stays on", async (t) => {
  const strict = (response, { temperature }) =>
    temperature === undefined
      ? response.end(claude([OK]))
      : refuses(response, "`temperature` may only be set to 1 when thinking is enabled");
  const { world, bodies } = await setUp(t, [strict], { type: "anthropic", flags: ["--reasoning"] });
  assert.deepEqual(
    [notices(await world.chat("--temperature", "0", "go")), bodies[1].thinking.type],
    [["no-temperature"], "adaptive"],
  );
});

test("no part of a header that a provider repeats is shown or stored", async (t) => {
  const given = { cookie: "session=hunter2-one; lang=en", "x-a": 'Token key="hunter2-two"', "x-b": "hunter2" };
  const repeats = (response, _, { headers }) =>
    refuses(response, `${Object.keys(given).map((name) => headers[name])} hunter2-one`, 401);
  const { world } = await setUp(t, [repeats], {
    flags: Object.entries(given).flatMap((pair) => ["--header", pair.join(":")]),
  });
  assert.equal((await world.chat("go")).ending.problem.detail, "[redacted],[redacted],[redacted] [redacted]");
  assert.deepEqual(world.filesWith("hunter2"), []);
});
