// A model for each provider type that refuses what its vendor is documented to refuse.
//
// It does as the user's last message says: `call NAME JSON` makes that call, a request for a summary gets one, and
// anything else gets "ok". It counts a token for four bytes of the request.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import path from "node:path";
import { claude, delta, responses, sse } from "./scripted.js";
import { ROOT, TOOLS } from "./world.js";

class Refusal extends Error {}
function need(holds, message, status = 400) {
  if (!holds) throw Object.assign(new Refusal(message), { status });
}

const MAX_OUTPUT = 64_000;
const NAME = /^[\w-]{1,64}$/;
const hash = (value) => createHash("sha256").update(JSON.stringify(value)).digest("base64");
const textOf = (content) =>
  typeof content === "string" ? content : (content ?? []).map((piece) => piece.text ?? "").join("");
const same = (some, others) => JSON.stringify(some) === JSON.stringify(others);
const unmarked = (value) =>
  JSON.parse(JSON.stringify(value, (key, inner) => (key === "cache_control" ? undefined : inner)));

/** What Claude's thinking in the message at `at` is signed for. */
const conversationBefore = ({ system, tools = [], messages }, at) =>
  hash(unmarked([system, tools.filter((tool) => !tool.defer_loading), messages.slice(0, at)]));

// Each format's `read` checks a request and gives its tools' names, and the user's last words unless results follow them.
const anthropic = {
  overflow: (tokens, window) => `prompt is too long: ${tokens} tokens > ${window} maximum`,
  describe: (model, window) => ({ data: [{ id: model, max_input_tokens: window, max_tokens: MAX_OUTPUT }] }),
  read(body) {
    const { messages, tools = [] } = body;
    const names = tools.map((tool) => tool.name);
    need(body.max_tokens > 0, "max_tokens: Field required");
    need(
      body.max_tokens <= MAX_OUTPUT,
      `max_tokens: ${body.max_tokens} > ${MAX_OUTPUT}, which is the maximum allowed number of output tokens`,
    );
    need(body.thinking?.type !== "disabled", '"thinking.type.disabled" is not supported for this model');
    need(messages[0].role === "user", 'first message must use the "user" role');
    need(messages.at(-1).role === "user", "This model does not support assistant message prefill");
    need(new Set(names).size === names.length, "tools: Tool names must be unique");
    need(
      JSON.stringify(body).split('"cache_control"').length <= 5,
      "A maximum of 4 blocks with cache_control may be provided",
    );
    need(!tools.length || tools.some((tool) => !tool.defer_loading), "At least one tool must have defer_loading=false");
    for (const { name, input_schema, defer_loading, cache_control } of tools) {
      need(NAME.test(name), "tools.name: String should match pattern");
      need(input_schema.type === "object", "input_schema.type: Input should be 'object'");
      need(
        !(input_schema.oneOf ?? input_schema.anyOf ?? input_schema.allOf),
        "input_schema does not support oneOf, allOf, or anyOf at the top level",
      );
      need(!(defer_loading && cache_control), "A tool cannot have both defer_loading and cache_control");
    }
    messages.forEach(({ content }, at) => {
      const ids = (message, type, key) =>
        (message?.content ?? []).filter((block) => block.type === type).map((block) => block[key]);
      need(content.length, "all messages must have non-empty content");
      need(
        same(ids(messages[at - 1], "tool_use", "id"), ids(messages[at], "tool_result", "tool_use_id")),
        "`tool_use` ids were found without `tool_result` blocks immediately after",
      );
      for (const block of content) {
        need(block.type !== "text" || block.text.trim(), "text content blocks must contain non-whitespace text");
        need(
          block.type !== "thinking" || block.signature === conversationBefore(body, at),
          "Invalid `signature` in `thinking` block. The block is bound to a different conversation",
        );
        const references = block.content?.filter((inner) => inner.type === "tool_reference") ?? [];
        need(
          !references.length || references.length === block.content.length,
          "Tool definitions/code execution functions cannot be mixed with other content",
        );
        for (const { tool_name } of references)
          need(names.includes(tool_name), `Tool reference '${tool_name}' not found in available tools`);
      }
    });
    const last = messages.at(-1).content.at(-1);
    return { names, said: last.text };
  },
  write: ({ text, call, body, input, cached }) =>
    sse({
      type: "message_start",
      message: { usage: { input_tokens: input - cached, cache_read_input_tokens: cached, output_tokens: 1 } },
    }) +
    sse({ type: "message_delta", delta: {}, usage: { output_tokens: 10 } }) +
    claude(
      [
        { type: "thinking", thinking: "Hm.", signature: conversationBefore(body, body.messages.length) },
        call
          ? { type: "tool_use", id: `toolu_${call.id}`, name: call.name, input: call.values }
          : { type: "text", text },
      ],
      call ? "tool_use" : "end_turn",
    ),
};

const openai = {
  overflow: () => "Your input exceeds the context window of this model. Please adjust your input and try again.",
  read({ input, tools = [], store }) {
    const names = [...tools, ...input.flatMap((item) => item.tools ?? [])].map((tool) => tool.name);
    const ids = (type) => input.filter((item) => item.type === type).map((item) => item.call_id);
    need(tools.length <= 128, "Invalid 'tools': array too long. Expected an array with maximum length 128");
    need(
      names.every((name) => NAME.test(name)),
      "Invalid 'tools[0].name': string does not match pattern",
    );
    need(same(ids("function_call"), ids("function_call_output")), "No tool output found for function call");
    input.forEach((item, at) => {
      if (item.type !== "reasoning") return;
      need(store || item.encrypted_content, "Items are not persisted when `store` is set to false");
      need(item.encrypted_content === `sealed ${item.id}`, "The encrypted content could not be verified");
      const next = input[at + 1];
      need(
        next?.type === "function_call" || next?.role === "assistant",
        "Item of type 'reasoning' was provided without its required following item",
      );
    });
    return { names, said: input.at(-1).role === "user" ? textOf(input.at(-1).content) : undefined };
  },
  write: ({ text, call, serial, input, cached }) =>
    responses(
      [
        { type: "reasoning", id: `rs_${serial}`, encrypted_content: `sealed rs_${serial}`, summary: [] },
        call
          ? {
              type: "function_call",
              call_id: `call_${call.id}`,
              name: call.name,
              arguments: JSON.stringify(call.values),
            }
          : { type: "message", text },
      ],
      undefined,
      { input_tokens: input, input_tokens_details: { cached_tokens: cached }, output_tokens: 10 },
    ),
};

/** With the roles in the order that the strictest chat templates demand. */
const compatible = {
  overflow: (tokens, window) =>
    `request (${tokens} tokens) exceeds the available context size (${window} tokens), try increasing it`,
  read({ messages, tools }) {
    need(tools?.length !== 0, "[] is too short - 'tools'");
    // Mistral's template does not count calls and their results, and llama.cpp answers its exceptions with 500.
    const counted = messages.filter(({ role, tool_calls }) => role !== "tool" && !tool_calls);
    need(
      /^s?(ua)*u$/.test(counted.map(({ role }) => role[0]).join("")),
      "After the optional system message, conversation roles must alternate user and assistant roles except for tool calls and results.",
      500,
    );
    const calls = messages.flatMap((message) => message.tool_calls ?? []);
    need(
      same(
        calls.map(({ id }) => id),
        messages.flatMap((message) => message.tool_call_id ?? []),
      ),
      "An assistant message with 'tool_calls' must be followed by tool messages responding to each 'tool_call_id'",
    );
    need(
      calls.every((call) => typeof call.function.arguments === "string"),
      "arguments: Input should be a valid string",
    );
    const last = messages.at(-1);
    return {
      names: tools?.map((tool) => tool.function.name) ?? [],
      said: last.role === "user" ? textOf(last.content) : undefined,
    };
  },
  describe: (model, window) => ({ data: [{ id: model, owned_by: "llamacpp", meta: { n_ctx: window } }] }),
  write: ({ text, call, input, cached }) =>
    sse(
      call
        ? delta(
            {
              tool_calls: [
                { index: 0, id: call.id, function: { name: call.name, arguments: JSON.stringify(call.values) } },
              ],
            },
            "tool_calls",
          )
        : delta({ content: text }, "stop"),
      {
        choices: [],
        usage: { prompt_tokens: input, prompt_tokens_details: { cached_tokens: cached }, completion_tokens: 10 },
      },
      "[DONE]",
    ),
};

const mistral = {
  ...compatible,
  describe: (model, window) => ({ data: [{ id: model, max_context_length: window }] }),
  write: (reply) =>
    sse(delta({ content: [{ type: "thinking", thinking: [{ type: "text", text: "Hm." }], signature: "signed" }] })) +
    compatible.write(reply),
  overflow: (tokens, window) =>
    `Prompt contains ${tokens} tokens and 0 draft tokens, too large for model with ${window} maximum context length`,
  read(body) {
    need(!body.stream_options, "stream_options: Extra inputs are not permitted");
    body.messages.forEach(({ role, tool_call_id }, at) => {
      need(
        role !== "tool" || /^[a-zA-Z0-9]{9}$/.test(tool_call_id),
        `Tool call id was ${tool_call_id} but must be a-z, A-Z, 0-9, with a length of 9`,
      );
      need(role !== "user" || body.messages[at - 1]?.role !== "tool", "Unexpected role 'user' after role 'tool'");
    });
    return compatible.read(body);
  },
};

const gemini = {
  describe: (model, window) => ({
    models: [{ name: `models/${model}`, inputTokenLimit: window, outputTokenLimit: MAX_OUTPUT }],
  }),
  overflow: (tokens, window) =>
    `The input token count (${tokens}) exceeds the maximum number of tokens allowed (${window})`,
  read({ contents, tools }) {
    const names = (at, key) => (contents[at]?.parts ?? []).flatMap((part) => part[key]?.name ?? []);
    contents.forEach(({ role, parts }, at) => {
      need(parts.length, "contents.parts must not be empty");
      need(
        role === (at % 2 ? "model" : "user"),
        "Please ensure that function call turn comes immediately after a user turn or after a function response turn",
      );
      need(
        same(names(at - 1, "functionCall"), names(at, "functionResponse")),
        "Please ensure that the number of function response parts is equal to the number of function call parts",
      );
      const first = parts.find((part) => part.functionCall);
      need(
        !first || /^(c2lnbmVk|skip_thought_signature_validator)$/.test(first.thoughtSignature),
        "Function call is missing a thought_signature in functionCall parts",
      );
    });
    return {
      names: tools?.[0].functionDeclarations.map(({ name }) => name) ?? [],
      said: contents.at(-1).parts.at(-1).text,
    };
  },
  write: ({ text, call, input, cached }) =>
    sse({
      candidates: [
        {
          content: {
            parts: [
              call ? { functionCall: { name: call.name, args: call.values }, thoughtSignature: "c2lnbmVk" } : { text },
            ],
          },
          finishReason: "STOP",
        },
      ],
      usageMetadata: {
        promptTokenCount: input,
        cachedContentTokenCount: cached,
        candidatesTokenCount: 6,
        thoughtsTokenCount: 4,
      },
    }),
};

const ollama = {
  overflow: () => "the input length exceeds the context length",
  describe: (_, window) => ({ model_info: { "general.architecture": "llama", "llama.context_length": window } }),
  read({ messages, tools = [], truncate, shift }) {
    // Ollama refuses no such request. It cuts what does not fit and says nothing, which here fails the chat.
    need(truncate === false && shift === false, "the prompt might have been cut");
    need(
      messages.every(({ content }) => typeof content === "string"),
      "json: cannot unmarshal array into Go struct field ChatRequest.messages.content of type string",
    );
    need(
      messages
        .flatMap((message) => message.tool_calls ?? [])
        .every((call) => typeof call.function.arguments === "object"),
      "json: cannot unmarshal string into Go struct field ChatRequest.messages.tool_calls.function.arguments",
    );
    return {
      names: tools.map((tool) => tool.function.name),
      said: messages.at(-1).role === "user" ? messages.at(-1).content : undefined,
    };
  },
  write: ({ text, call, input }) =>
    `${JSON.stringify({
      message: {
        content: call ? "" : text,
        tool_calls: call && [{ function: { name: call.name, arguments: call.values } }],
      },
      done: true,
      prompt_eval_count: input,
      eval_count: 10,
    })}\n`,
};

export const FORMATS = { openai, "openai-compatible": compatible, azure: openai, anthropic, gemini, mistral, ollama };

/** Adds a provider that is named for its type. Gives its requests, each with any refusal. If it is `described`, it tells its limits when asked. */
export async function strictModel(
  world,
  type,
  { window = 6000, model = "m", flags = [], described = type === "ollama" } = {},
) {
  const [format, requests] = [FORMATS[type], []];
  const describe = (_, response) => response.end(JSON.stringify(format.describe(model, window)));
  const reply = (request, response) => {
    const [body, input] = [JSON.parse(request.body), Math.ceil(request.body.length / 4)];
    const serial = requests.push({ type, body });
    try {
      const { names, said = "" } = format.read(body);
      need(input <= Math.min(body.options?.num_ctx ?? window, window), format.overflow(input, window));
      const [, name, values] = /^call (\S+) (.*)$/m.exec(said.split("\n").at(-1)) ?? [];
      const call = names.includes(name)
        ? { id: `id${String(serial).padStart(7, "0")}`, name, values: JSON.parse(values) }
        : undefined;
      const text = said.startsWith("<chat>") ? `Notes ${serial}. The user approved every call.` : "ok";
      response.end(format.write({ text, call, body, serial, input, cached: input >> 1 }));
    } catch (error) {
      requests.at(-1).refusal = error.message;
      response
        .writeHead(error.status ?? 400)
        .end(JSON.stringify({ error: { message: error instanceof Refusal ? error.message : error.stack } }));
    }
  };
  const url = await world.serveModel(reply, described ? describe : undefined);
  await world.sayso("providers", "add", type, "--type", type, "--model", model, "--base-url", url, ...flags);
  return requests;
}

/** What each vendor's own SDK finds wrong with the shape of `requests`. */
export async function vendorFaults(world, requests) {
  const input = requests.map((request) => JSON.stringify(request)).join("\n");
  const { code, out, err } = await world.spawn(
    path.join(TOOLS, "python/bin/python"),
    [path.join(ROOT, "tests/support/vendor_types.py")],
    { input },
  ).done;
  assert.equal(code, 0, err);
  return out.split("\n").filter(Boolean);
}

/** aimock's journal holds requests after its own translation, so they are caught on the way there. */
export async function tap(world, type, requests, flags = []) {
  const url = await world.serveModel(async (request, response) => {
    requests.push({ type, url: request.url, headers: request.headers, body: JSON.parse(request.body) });
    const answer = await fetch(world.mock.url + request.url, {
      method: "POST",
      body: request.body,
      headers: { "content-type": "application/json" },
    });
    response.writeHead(answer.status, { "content-type": answer.headers.get("content-type") }).end(await answer.text());
  });
  world.env.THE_KEY = "the-key";
  await world.sayso(
    "providers",
    "add",
    type,
    "--type",
    type,
    "--model",
    "m",
    "--base-url",
    url,
    "--key-env",
    "THE_KEY",
    ...flags,
  );
}
