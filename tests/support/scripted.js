// A provider that says exactly what a test tells it to.

import { World } from "./world.js";

export const sse = (...events) =>
  events.map((event) => `data: ${typeof event === "string" ? event : JSON.stringify(event)}\n\n`).join("");
export const delta = (content, finish_reason = null) => ({ choices: [{ delta: content, finish_reason }] });
export const call = (id, name, text, index) =>
  delta({ tool_calls: [{ index, id, function: { name, arguments: text } }] });
export const says = (content) => sse(delta({ content }, "stop"), "[DONE]");
export const fails = (status, body, headers) => (response) =>
  response.writeHead(status, headers).end(JSON.stringify(body));

/** Each of `replies` is a stream's text or a function of the response. The last one repeats. */
export async function setUp(t, replies, { type = "openai-compatible", model = "m", flags = [], tools } = {}) {
  const world = new World(t);
  const bodies = [];
  const url = await world.serveModel((request, response) => {
    const reply = replies[Math.min(bodies.push(JSON.parse(request.body)), replies.length) - 1];
    return typeof reply === "function"
      ? reply(response, bodies.at(-1), request)
      : response.writeHead(200, { "content-type": "text/event-stream" }).end(reply);
  });
  await world.sayso("providers", "add", "p", "--type", type, "--model", model, "--base-url", url, ...flags);
  if (tools) world.write("rec.jsonl.tools", JSON.stringify(tools));
  const sent = await world.recorder();
  await world.rules("default_action: allow");
  return { world, bodies, url, sent: () => sent().map((params) => [params.name, params.arguments]) };
}

/** Whole replies in the other formats. */
export const claude = (blocks, stop_reason = "end_turn") =>
  sse(
    ...blocks.flatMap((content_block) => [
      { type: "content_block_start", content_block },
      { type: "content_block_stop" },
    ]),
    { type: "message_delta", delta: { stop_reason } },
    { type: "message_stop" },
  );
export const gemini = (parts, finishReason = "STOP") => sse({ candidates: [{ content: { parts }, finishReason }] });
export const responses = (items, reason, usage) =>
  sse(
    ...items.flatMap((item) => [
      ...(item.text ? [{ type: "response.output_text.delta", delta: item.text }] : []),
      { type: "response.output_item.done", item },
    ]),
    {
      type: reason ? "response.incomplete" : "response.completed",
      response: { incomplete_details: { reason }, usage },
    },
  );

export const notices = (run) => run.of("notice").map(({ notice }) => notice.type);
