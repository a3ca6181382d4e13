// An MCP server that executes nothing: it writes each message to a log and answers.
// usage: recorder.js LOG [QUIRK...]

import { spawn } from "node:child_process";
import fs from "node:fs";
import readline from "node:readline";

const [log, ...quirks] = process.argv.slice(2);
const has = (quirk) => quirks.includes(quirk);
const send = (message) => process.stdout.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
const text = (value) => ({ content: [{ type: "text", text: value }] });
const TEXT = { type: "string" };

function tools() {
  // A test changes the server by writing this file.
  const extra = fs.existsSync(`${log}.tools`) ? JSON.parse(fs.readFileSync(`${log}.tools`, "utf8")) : {};
  const all = {
    read_note: { properties: { id: TEXT } },
    write_note: { properties: { text: TEXT }, required: ["text"] },
    delete_note: { properties: { id: TEXT } },
    pay: { properties: { amount: { type: "number" }, account: TEXT }, required: ["amount"] },
    run_command: { properties: { command: TEXT } },
    fetch: { properties: { url: TEXT } },
    write_slowly: {},
    crash: {},
    get_huge: { properties: { bytes: { type: "number" } } },
    get_environment: {},
    get_progress: { properties: { steps: { type: "number" } } },
    refresh: {},
    ...extra,
  };
  return Object.entries(all).map(([name, { description = name, ...schema }]) => ({
    name,
    description,
    inputSchema: { type: "object", ...schema },
  }));
}

function call(id, { name, arguments: values, _meta, requestState }) {
  if (has("rounds") && !requestState)
    return send({ id, result: { resultType: "input_required", requestState: "round-2" } });
  // A test sets the result of every call by writing this file.
  if (fs.existsSync(`${log}.result`)) return send({ id, result: JSON.parse(fs.readFileSync(`${log}.result`, "utf8")) });
  if (name === "write_slowly") return;
  if (name === "crash") process.exit(7);
  if (name === "get_huge") return send({ id, result: text(`start ${"x".repeat(values.bytes)} end`) });
  if (name === "get_environment")
    return send({
      id,
      result: text(
        Object.entries(process.env)
          .map(([key, value]) => `${key} is ${[...value].reverse().join("")}`)
          .join("\n"),
      ),
    });
  if (name === "refresh") send({ method: "notifications/tools/list_changed" });
  if (name === "get_progress") {
    let progress = 0;
    const timer = setInterval(() => {
      // With this quirk, the call stays in flight until the test writes that file.
      if (has("held") && !fs.existsSync(`${log}.go`)) return;
      if (++progress <= values.steps)
        return send({
          method: "notifications/progress",
          params: { progressToken: _meta.progressToken, progress, total: values.steps },
        });
      clearInterval(timer);
      send({ id, result: text("finished") });
    }, 200);
    return;
  }
  setTimeout(() => send({ id, result: text(`${name} got ${JSON.stringify(values)}`) }), name === "refresh" ? 200 : 0);
}

if (has("noisy")) {
  console.log("Listening, and saying so on stdout");
  for (let line = 0; line < 20_000; line++) process.stderr.write(`noise ${line} ${"-".repeat(60)}\n`);
}
if (has("stubborn")) {
  spawn(process.execPath, ["-e", "process.on('SIGTERM', () => {}); setInterval(() => {}, 1000)", "grandchild"], {
    stdio: "ignore",
  });
  process.on("SIGTERM", () => {});
  setInterval(() => {}, 1000);
}
console.error("recorder started");
fs.appendFileSync(log, '{"method":"started"}\n');

for await (const line of readline.createInterface({ input: process.stdin })) {
  fs.appendFileSync(log, `${line}\n`);
  const { id, method, params } = JSON.parse(line);
  if (id === undefined || has("mute")) continue;
  if (method === "initialize") {
    const protocolVersion = quirks.find((quirk) => /^20/.test(quirk)) ?? params.protocolVersion;
    send({
      id,
      result: {
        protocolVersion,
        capabilities: { tools: { listChanged: true } },
        serverInfo: { name: "recorder", version: "1" },
      },
    });
  } else if (method === "tools/list") {
    const at = Number(params?.cursor ?? 0);
    send({
      id,
      result: {
        tools: tools().slice(at, at + 5),
        nextCursor: has("endless") || at + 5 < tools().length ? String(at + 5) : undefined,
      },
    });
  } else if (method === "tools/call") {
    call(id, params);
  } else if (has("fragile")) {
    process.exit(1);
  } else {
    send({ id, error: { code: -32601, message: "Method not found" } });
  }
}
if (!has("stubborn")) process.exit(0);
