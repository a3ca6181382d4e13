// An MCP server with one tool, which runs a command line in the folder that is the server's argument.

import { execSync } from "node:child_process";
import readline from "node:readline";

const inputSchema = { type: "object", properties: { command: { type: "string" } } };
const results = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: "shell", version: "1" },
  }),
  "tools/list": () => ({ tools: [{ name: "run_command", inputSchema }] }),
  "tools/call": ({ arguments: { command } }) => ({
    content: [{ type: "text", text: execSync(command, { cwd: process.argv[2], encoding: "utf8" }) }],
  }),
};

for await (const line of readline.createInterface({ input: process.stdin })) {
  const { id, method, params } = JSON.parse(line);
  const answer = results[method]
    ? { result: results[method](params) }
    : { error: { code: -32601, message: "unknown" } };
  if (id !== undefined) console.log(JSON.stringify({ jsonrpc: "2.0", id, ...answer }));
}
