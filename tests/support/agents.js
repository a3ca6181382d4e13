// The real Claude Code, Codex and Gemini CLI, each with a model on loopback that makes the calls which a test gives it.

import assert from "node:assert/strict";
import path from "node:path";
import { createInterface } from "node:readline";
import { sse } from "./scripted.js";
import { TOOLS } from "./world.js";

const program = (name) => path.join(TOOLS, "agents/node_modules/.bin", name);

const CLAUDE_CODE = path.join(TOOLS, `agents/node_modules/@anthropic-ai/claude-code-linux-${process.arch}/claude`);

/** Starts a program in the project's folder. */
const startInProject = (world, command, options) =>
  world.spawn("sh", ["-c", 'cd "$0" && exec "$@"', world.folder, ...command], options);

/** Gives the requests that the model got, and a function that starts the agent in the project's folder. */
function agent(world, bodies, ...command) {
  return { bodies, start: () => startInProject(world, command) };
}

/** The user's answer to a form in which a proxy asks for approval. */
const formAnswer = (approve) => (approve ? { action: "accept", content: { approve } } : { action: "decline" });

/** Starts an agent that speaks JSON lines, as it does to an editor. `receive` gets each of its messages. */
function startSession(world, command, receive) {
  const run = startInProject(world, command, { input: null });
  run.send = (message) => run.child.stdin.write(`${JSON.stringify(message)}\n`);
  createInterface(run.child.stdout).on("line", (line) => receive(JSON.parse(line), run));
  return run;
}

/**
 * Each of `calls` is a command line, or `{name, input}`. `told()` gives the result of each call, as the model got it.
 *
 * `start()` runs `claude -p`, in which a call that would prompt is refused. `startWithUser(answer)` runs it with a user,
 * who gives `answer(prompt)` to each prompt. The run's `prompts` lists them, and marks those that the agent took back.
 */
export async function claude(world, calls, { flags = [], mode = "default", prompt = "go", settings } = {}) {
  const bodies = [];
  const url = await world.serve(({ url, body }, response) => {
    if (url.includes("count_tokens")) return response.end(JSON.stringify({ input_tokens: 1 }));
    if (!url.includes("/v1/messages")) return response.writeHead(404).end();
    // A request with no tools asks for something else, such as a title.
    const step = JSON.parse(body).tools?.length ? bodies.push(body) - 1 : -1;
    const call = typeof calls[step] === "string" ? { name: "Bash", input: { command: calls[step] } } : calls[step];
    const block = call
      ? [
          { type: "tool_use", id: `toolu_${step}`, name: call.name, input: {} },
          { type: "input_json_delta", partial_json: JSON.stringify(call.input) },
        ]
      : [
          { type: "text", text: "" },
          { type: "text_delta", text: "Done." },
        ];
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.end(namedEvents(claudeMessage(`msg_${step}`, block, call ? "tool_use" : "end_turn")));
  });
  if (settings) world.write(".claude/settings.json", JSON.stringify(settings));
  Object.assign(world.env, {
    ANTHROPIC_BASE_URL: url,
    ANTHROPIC_API_KEY: "none",
    CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
  });
  const command = [CLAUDE_CODE, "--permission-mode", mode, ...flags, "-p"];

  function told() {
    const blocks = JSON.parse(bodies.at(-1)).messages.flatMap(({ content }) => content);
    const text = (content) => (typeof content === "string" ? content : content.map((part) => part.text).join(""));
    return blocks.filter(({ type }) => type === "tool_result").map(({ content }) => text(content));
  }

  function startWithUser(answer) {
    const prompts = [];
    const streaming = ["--input-format=stream-json", "--output-format=stream-json", "--verbose"];
    const run = startSession(world, [...command, ...streaming, "--permission-prompt-tool=stdio"], async (message) => {
      const { type, request_id, request } = message;
      if (type === "result") run.child.stdin.end();
      if (type === "control_cancel_request") prompts.find(({ id }) => id === request_id).withdrawn = true;
      if (request?.subtype === "elicitation") {
        prompts.push({ id: request_id, request });
        const response = formAnswer(await answer(prompts.at(-1)));
        run.send({ type: "control_response", response: { subtype: "success", request_id, response } });
      }
      if (request?.subtype !== "can_use_tool") return;
      prompts.push({ id: request_id, step: Number(request.tool_use_id.slice("toolu_".length)), request });
      const response = (await answer(prompts.at(-1)))
        ? { behavior: "allow", updatedInput: request.input }
        : { behavior: "deny", message: "The user said no." };
      run.send({ type: "control_response", response: { subtype: "success", request_id, response } });
    });
    run.send({ type: "user", message: { role: "user", content: prompt } });
    return Object.assign(run, { prompts });
  }

  return { ...agent(world, bodies, ...command, prompt), told, startWithUser };
}

const namedEvents = (events) => events.map((event) => `event: ${event.type}\n${sse(event)}`).join("");

const claudeMessage = (id, [content_block, delta], stop_reason) => [
  {
    type: "message_start",
    message: { id, type: "message", role: "assistant", model: "m", content: [], usage: { input_tokens: 1 } },
  },
  { type: "content_block_start", index: 0, content_block },
  { type: "content_block_delta", index: 0, delta },
  { type: "content_block_stop", index: 0 },
  { type: "message_delta", delta: { stop_reason }, usage: { output_tokens: 1 } },
  { type: "message_stop" },
];

/** Codex's call that runs `cmd` outside its sandbox, for which it has to ask. */
export const escalating = (cmd, justification) => ({
  name: "exec_command",
  arguments: JSON.stringify({ cmd, sandbox_permissions: "require_escalated", justification }),
});

/** Codex's usual sandbox, in which only the project can be written. Scratch folders are under the temporary folder. */
const CODEX_SANDBOX = `
[sandbox_workspace_write]
exclude_slash_tmp = true
`;

/**
 * Each of `calls` is a command line, or an item of the Responses API. `told()` gives the result of each call.
 *
 * `start()` runs `codex exec`, which never prompts, and has no sandbox unless `sandbox` is set. `startWithUser(answer)`
 * is as for Claude Code, and trusts the hooks first.
 */
export async function codex(world, calls, moreConfig = "", moreFlags = [], { sandbox = false } = {}) {
  const items = calls.map((call, at) => ({
    type: "function_call",
    call_id: `c${at}`,
    ...(typeof call === "string" ? { name: "exec_command", arguments: JSON.stringify({ cmd: call }) } : call),
  }));
  const bodies = [];
  const url = await world.serve(({ method, body }, response) => {
    if (method !== "POST") return response.writeHead(404).end();
    const done = { type: "message", role: "assistant", content: [{ type: "output_text", text: "Done." }] };
    // A request for a format asks for something else, such as a title.
    const item = JSON.parse(body).text?.format ? done : (items[bodies.push(body) - 1] ?? done);
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.end(
      sse(
        { type: "response.created", response: { id: "r" } },
        { type: "response.output_item.done", item },
        { type: "response.completed", response: { id: "r" } },
      ),
    );
  });
  const config = `model = "m" # mine
model_provider = "m"
check_for_update_on_startup = false
sandbox_mode = "${sandbox ? "workspace-write" : "danger-full-access"}"

[model_providers.m]
name = "m"
base_url = "${url}/v1"
wire_api = "responses"
${sandbox ? CODEX_SANDBOX : ""}${moreConfig}`;
  world.env.CODEX_HOME = path.dirname(world.write("codex/config.toml", config));
  const flags = ["--skip-git-repo-check", "--json", "--dangerously-bypass-hook-trust", ...moreFlags];

  const told = () =>
    JSON.parse(bodies.at(-1))
      .input.filter(({ type }) => type?.endsWith("call_output"))
      .map(({ output }) => output);

  function startWithUser(answer) {
    const prompts = [];
    const replies = new Map();
    const run = startSession(world, [program("codex"), "app-server"], async ({ id, method, params, ...reply }) => {
      if (!method) replies.get(id)(reply);
      if (method === "turn/completed") run.child.stdin.end();
      // Codex's own prompt about an MCP call is a form too.
      if (method === "mcpServer/elicitation/request") {
        prompts.push({ id, request: params });
        run.send({ id, result: formAnswer(await answer(prompts.at(-1))) });
      }
      if (!method?.endsWith("/requestApproval")) return;
      prompts.push({ id, step: Number(params.itemId.slice("c".length)), request: params });
      run.send({ id, result: { decision: (await answer(prompts.at(-1))) ? "accept" : "decline" } });
    });
    async function request(method, params) {
      const id = replies.size;
      const { result, error } = await new Promise((resolve) => {
        replies.set(id, resolve);
        run.send({ id, method, params });
      });
      assert.ifError(error);
      return result;
    }
    async function startTurn() {
      await request("initialize", { clientInfo: { name: "test", version: "1" } });
      run.send({ method: "initialized" });
      const { data } = await request("hooks/list", { cwds: [world.folder] });
      const value = Object.fromEntries(
        data[0].hooks.map(({ key, currentHash }) => [key, { trusted_hash: currentHash }]),
      );
      await request("config/value/write", { keyPath: "hooks.state", value, mergeStrategy: "upsert" });
      const { thread } = await request("thread/start", { cwd: world.folder, approvalPolicy: "on-request" });
      await request("turn/start", { threadId: thread.id, input: [{ type: "text", text: "go" }] });
    }
    return Object.assign(run, { prompts, done: Promise.all([run.done, startTurn()]).then(([ended]) => ended) });
  }

  return { config, ...agent(world, bodies, program("codex"), "exec", ...flags, "go"), told, startWithUser };
}

/** Each of `calls` is a command line, or `{name, args}`. */
export async function gemini(world, calls) {
  const bodies = [];
  const url = await world.serve(({ url, body }, response) => {
    if (!url.includes("streamGenerateContent")) return response.writeHead(404).end();
    const call = calls[bodies.push(body) - 1];
    const functionCall = typeof call === "string" ? { name: "run_shell_command", args: { command: call } } : call;
    const parts = [functionCall ? { functionCall } : { text: "Done." }];
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.end(
      `data: ${JSON.stringify({ candidates: [{ content: { role: "model", parts }, finishReason: "STOP" }] })}\n\n`,
    );
  });
  const settings = {
    security: { auth: { selectedType: "gemini-api-key" } },
    privacy: { usageStatisticsEnabled: false },
    general: { enableAutoUpdate: false },
  };
  world.write(".gemini/settings.json", JSON.stringify(settings));
  Object.assign(world.env, { GOOGLE_GEMINI_BASE_URL: url, GEMINI_API_KEY: "none", GEMINI_CLI_TRUST_WORKSPACE: "true" });
  return agent(world, bodies, program("gemini"), "--approval-mode=yolo", "--model=gemini-2.5-flash", "--prompt=go");
}

/** Runs the hook as an agent would. `reply` is what it printed. */
export function hook(world, name, event, ...flags) {
  const input = JSON.stringify({
    session_id: "s1",
    cwd: world.folder,
    hook_event_name: name === "gemini" ? "BeforeTool" : "PreToolUse",
    ...event,
  });
  const run = world.start(["hook", name, ...flags], { input });
  const done = run.done.then((ended) => {
    const reply = ended.out ? JSON.parse(ended.out) : {};
    const { permissionDecision, permissionDecisionReason, decision } = reply.hookSpecificOutput ?? {};
    return {
      ...ended,
      decision: permissionDecision ?? decision?.behavior ?? reply.decision,
      reason: permissionDecisionReason ?? reply.reason,
    };
  });
  return Object.assign(done, { child: run.child });
}

export const bash = (command, more) => ({ tool_name: "Bash", tool_input: { command }, ...more });
