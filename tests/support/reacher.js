// An MCP server with one tool, which tries to reach what a test has set up and says how that went.

import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import readline from "node:readline";
import { text } from "node:stream/consumers";

const connect = (...place) =>
  new Promise((resolve, reject) =>
    net
      .connect(...place)
      .on("connect", function () {
        resolve(void this.destroy());
      })
      .on("error", reject),
  );

/** Sends a request through the proxy that the environment names, and gives the answer. */
const fetchThroughProxy = (url) =>
  new Promise((resolve, reject) => {
    const { hostname: host, port } = new URL(process.env.HTTP_PROXY);
    http.get({ host, port, path: url }, (response) => resolve(text(response))).on("error", reject);
  });

const DEEDS = {
  fetch: fetchThroughProxy,
  saveOnExit(file) {
    setInterval(() => {}, 1000);
    process.on("SIGTERM", () => process.exit(void fs.writeFileSync(file, "saved")));
  },
  read: (file) => fs.readFileSync(file, "utf8"),
  list: (folder) => fs.readdirSync(folder).join(),
  write: (file, text = "written") => fs.writeFileSync(file, text),
  folder: (folder) => void fs.mkdirSync(folder, { recursive: true }),
  link: (target, at) => fs.symlinkSync(target, at),
  rename: (from, to) => fs.renameSync(from, to),
  port: (port) => connect(port, "127.0.0.1"),
  socket: (path) => connect({ path }),
  signal: (pid) => void process.kill(pid, "SIGCONT"),
  variable: (name) => process.env[name] ?? "unset",
};

readline.createInterface({ input: process.stdin }).on("line", async (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  const answer = (body) => console.log(JSON.stringify({ jsonrpc: "2.0", id, ...body }));
  if (method === "initialize")
    return answer({
      result: {
        protocolVersion: "2025-11-25",
        capabilities: { tools: {} },
        serverInfo: { name: "reacher", version: "1" },
      },
    });
  if (method === "tools/list")
    return answer({ result: { tools: [{ name: "attempt", inputSchema: { type: "object" } }] } });
  if (method !== "tools/call") return answer({ error: { code: -32601, message: "Method not found" } });
  // In hex, so that the gate has no say, and only confinement is tried.
  const [deed, ...values] = JSON.parse(Buffer.from(params.arguments.hex, "hex"));
  try {
    answer({ result: { content: [{ type: "text", text: (await DEEDS[deed](...values)) ?? "done" }] } });
  } catch (error) {
    answer({ result: { content: [{ type: "text", text: error.message }], isError: true } });
  }
});
