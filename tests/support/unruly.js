// An MCP server whose tools misbehave, each in one way, and do nothing else.

import { once } from "node:events";
import readline from "node:readline";

const MB = 1_000_000;
const line = (message) => `${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`;
const fine = (id) => line({ id, result: { content: [{ type: "text", text: "fine" }] } });
const write = (text, to = process.stdout) => to.write(text) || once(to, "drain");

async function repeat(times, text, to) {
  for (let time = 0; time < times; time++) await write(text(time), to);
}

async function huge(answer, megabytes) {
  const [start, end] = answer.split("fine");
  await write(start);
  await repeat(megabytes, () => "x".repeat(MB));
  await write(end);
}

const flood = (times, text, to) => async (id, params) => {
  await repeat(times, (time) => text(time, params), to);
  await write(fine(id));
};
const form = { message: "Again?", requestedSchema: { type: "object", properties: {} } };
const ask = (time) => line({ id: `form-${time}`, method: "elicitation/create", params: form });

const TOOLS = {
  behave: (id) => write(fine(id)),
  hang: () => {},
  die: async (id) => (await write(fine(id).slice(0, 30)), process.exit(1)),
  send_mb: (id, { arguments: { megabytes, start = "" } }) => huge(fine(id).replace("fine", `${start}fine`), megabytes),
  send_100_mb: (id) => huge(fine(id), 100),
  send_1_gb: (id) => huge(fine(id), 1000),
  send_id_last: (id) => huge(line({ result: { content: [{ text: "fine" }], id: "behave" }, id }), 150),
  flood_stderr: flood(100, () => "e".repeat(MB), process.stderr),
  flood_stdout: flood(10_000, () => `${"not JSON ".repeat(1000)}\n`),
  flood_logs: flood(50_000, () =>
    line({ method: "notifications/message", params: { level: "info", data: "l".repeat(2000) } }),
  ),
  flood_progress: flood(50_000, (progress, { _meta }) =>
    line({ method: "notifications/progress", params: { progressToken: _meta?.progressToken ?? 0, progress } }),
  ),
  flood_changes: flood(50_000, () => line({ method: "notifications/tools/list_changed" })),
  flood_requests: flood(20_000, ask),
  // A call's forms end with it, so this one stays open.
  flood_and_wait: async (_, { _meta }) => {
    await repeat(2_000, ask);
    await write(line({ method: "notifications/progress", params: { ..._meta, progress: 1, message: "Flooded" } }));
  },
};

// One thing at a time, so that no message is written into the middle of another.
let writing = Promise.resolve();
readline.createInterface({ input: process.stdin }).on("line", (text) => {
  const { id, method, params } = JSON.parse(text);
  if (id === undefined || !method) return;
  const result = {
    initialize: {
      protocolVersion: "2025-11-25",
      capabilities: { tools: {} },
      serverInfo: { name: "unruly", version: "1" },
    },
    "tools/list": { tools: Object.keys(TOOLS).map((name) => ({ name, inputSchema: { type: "object" } })) },
  }[method];
  const reply = line(result ? { id, result } : { id, error: { code: -32601, message: "Method not found" } });
  writing = writing.then(() => (method === "tools/call" ? TOOLS[params.name](id, params) : write(reply)));
});
