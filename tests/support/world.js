// One test's surroundings: a scratch home, a model on loopback, and the real `sayso` command.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { fileURLToPath } from "node:url";
import { LLMock } from "@copilotkit/aimock";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const TARGET = process.env.CARGO_TARGET_DIR ?? path.join(ROOT, "target");
export const BIN = process.env.SAYSO_BIN ?? path.join(TARGET, "debug");
export const TOOLS = process.env.SAYSO_TOOLS ?? path.join(TARGET, "tools");
/** Under `scripts/test --fast`, seeded runs are shorter. */
export const FAST = !!process.env.SAYSO_FAST;
/** The options of a test that keeps a core busy for many seconds, and cannot be made smaller. */
export const HEAVY = { skip: FAST && "too heavy for --fast" };
export const RECORDER = path.join(ROOT, "tests/support/recorder.js");
export const npmServer = (name) => path.join(ROOT, `node_modules/@modelcontextprotocol/server-${name}/dist/index.js`);

/** Waits for something to become true. The limit only ends a test that has failed anyway. */
export async function until(what, check, limitMs = 40_000) {
  const deadline = Date.now() + limitMs;
  for (;;) {
    const value = await check();
    if (value) return value;
    assert.ok(Date.now() < deadline, `never happened: ${what}`);
    await sleep(25);
  }
}

/** Waits until `read` gives `wanted`, and fails with how the last reading differs. */
export async function becomes(read, wanted) {
  let last;
  await until("it is as wanted", async () => isDeepStrictEqual((last = await read()), wanted)).catch((error) => {
    assert.deepEqual(last, wanted);
    throw error;
  });
}

export const jsonLines = (text) =>
  text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** The arguments that add the provider `p`. */
export const addProvider = (url, ...flags) => [
  "providers",
  "add",
  "p",
  "--type",
  "openai-compatible",
  "--model",
  "m",
  "--base-url",
  url,
  ...flags,
];

/** One event of a Chat Completions stream. */
export const chunk = (delta, finish_reason) => `data: ${JSON.stringify({ choices: [{ delta, finish_reason }] })}\n\n`;

/** Gives a function that returns whole numbers below its argument, the same ones for the same seed. */
export function seeded(seed) {
  return (below) => (seed = (seed * 48271) % 2147483647) % below;
}

export class World {
  #cleanUps = [];
  bin = BIN;
  /** A command that `sayso` is run under, such as one that sets limits. */
  under = [];
  /** A program that hangs fails its test, and does not hold up the rest. */
  lifetime = { timeout: 300_000, killSignal: "SIGKILL" };

  constructor(t) {
    this.home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "sayso-")));
    this.data = this.path("data");
    this.folder = this.path("project");
    for (const folder of [this.folder, this.path("tmp")]) fs.mkdirSync(folder);
    const { PATH, DISPLAY, XAUTHORITY } = process.env;
    this.env = {
      PATH,
      DISPLAY,
      XAUTHORITY,
      LANG: "C.UTF-8",
      HOME: this.home,
      TMPDIR: this.path("tmp"),
      SAYSO_HOME: this.data,
      SAYSO_KEYCHAIN: "off",
      SAYSO_LOG: "trace",
    };
    t.after(async () => {
      for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
      this.kill(() => true);
      fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
    });
  }

  onEnd(cleanUp) {
    this.#cleanUps.push(cleanUp);
  }

  path(...parts) {
    return path.join(this.home, ...parts);
  }

  write(name, content) {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content);
    return this.path(name);
  }

  /** Chooses a time zone where it is about noon, so that the date does not change during the test. */
  atNoon() {
    const hoursBehind = new Date().getUTCHours() - 12;
    this.env.TZ = `Etc/GMT${hoursBehind < 0 ? "" : "+"}${hoursBehind}`;
  }

  /** The processes that were started with this world's home. */
  processes() {
    return fs.readdirSync("/proc").flatMap((pid) => {
      try {
        const ours = fs.readFileSync(`/proc/${pid}/environ`, "utf8").split("\0").includes(`HOME=${this.home}`);
        return ours
          ? [{ pid: Number(pid), command: fs.readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ") }]
          : [];
      } catch {
        return [];
      }
    });
  }

  kill(which, signal = "SIGKILL") {
    for (const { pid } of this.processes().filter(({ command }) => which(command))) {
      try {
        process.kill(pid, signal);
      } catch {
        // It ended by itself just now.
      }
    }
  }

  /** Starts a program. `done` gives its exit code and what it printed. */
  spawn(program, args, { input = "", env } = {}) {
    const child = spawn(program, args, { cwd: this.home, env: { ...this.env, ...env }, ...this.lifetime });
    const run = { child, out: "", err: "" };
    child.stdout.setEncoding("utf8").on("data", (text) => (run.out += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (run.err += text));
    child.stdin.on("error", () => {});
    if (input !== null) child.stdin.end(input);
    run.done = new Promise((resolve) => child.on("close", (code) => resolve({ code, out: run.out, err: run.err })));
    return run;
  }

  start(args, options) {
    const [program, ...rest] = [...this.under, path.join(this.bin, "sayso"), ...args];
    return this.spawn(program, rest, options);
  }

  run(args, options) {
    return this.start(args, options).done;
  }

  /** Runs `sayso`, which has to succeed, and gives its stdout. */
  async sayso(...args) {
    const { code, out, err } = await this.run(args);
    assert.equal(code, 0, `sayso ${args.join(" ")}\n${err}`);
    return out;
  }

  async rules(yaml) {
    await this.sayso("rules", "import", this.write("rules.yaml", `version: 2\n${yaml}`));
  }

  /** Sets the managed policy of all that is started from now on, and of what already follows it. */
  manage(yaml) {
    fs.renameSync(this.write("managed.part", `version: 2\n${yaml}`), this.path("managed.yaml"));
    this.env.SAYSO_MANAGED_POLICY = this.path("managed.yaml");
  }

  async history(...filters) {
    return jsonLines(await this.sayso("history", "--json", ...filters));
  }

  /** Each call in history as `tool status source`. */
  async outcomes() {
    return (await this.history()).map(({ tool, status, source }) => `${tool} ${status} ${source}`);
  }

  async chat(...args) {
    const run = await this.run(["chat", "--json", ...args]);
    const events = jsonLines(run.out);
    const of = (type) => events.filter((event) => event.type === type);
    const text = events.reduce(
      (said, event) =>
        ["retrying", "text-withdrawn"].includes(event.type)
          ? ""
          : event.type === "text-delta"
            ? said + event.text
            : said,
      "",
    );
    return {
      ...run,
      events,
      of,
      text,
      id: events[0]?.chat_id,
      asked: of("approval-requested"),
      ending: of("turn-finished").at(-1)?.ending,
    };
  }

  /** aimock, as the default provider. */
  async model(type = "openai-compatible", name = "mock") {
    this.mock ??= await this.startMock();
    await this.sayso("providers", "add", name, "--type", type, "--model", `${name}-model`, "--base-url", this.mock.url);
    return this.mock;
  }

  async startMock() {
    const mock = new LLMock({ host: "127.0.0.1", port: 0, chunkSize: 8, strict: true, logLevel: "silent" });
    await mock.start();
    this.onEnd(() => mock.stop());
    return mock;
  }

  /** On `prompt` the model makes `calls`, each `[name, arguments]`, and after their results says `answer`. */
  script(prompt, calls, answer = "All done.") {
    const toolCalls = calls.map(([name, values]) => ({
      name,
      arguments: typeof values === "string" ? values : JSON.stringify(values),
    }));
    const asks = (request) => request.messages.at(-1).role === "user";
    this.mock.addFixture({ match: { userMessage: prompt, predicate: asks }, response: { toolCalls } });
    this.mock.addFixture({ match: { userMessage: prompt }, response: { content: answer } });
  }

  /** The tool results in the last request that the model got. */
  told() {
    return this.mock
      .getLastRequest()
      .body.messages.filter(({ role }) => role === "tool")
      .map(({ content }) => content);
  }

  /** Adds a server that only records. Gives a function that reads what it has been sent. */
  async recorder(name = "rec", { quirks = [], flags = [] } = {}) {
    const log = this.write(`${name}.jsonl`, "");
    await this.sayso("servers", "add", name, ...flags, "--", process.execPath, RECORDER, log, ...quirks);
    return (method = "tools/call") =>
      jsonLines(fs.readFileSync(log, "utf8"))
        .filter((message) => message.method === method)
        .map(({ params }) => params);
  }

  async provider(url, ...flags) {
    await this.sayso(...addProvider(url, ...flags));
  }

  async filesystem() {
    await this.sayso("servers", "add", "files", "--", process.execPath, npmServer("filesystem"), this.folder);
  }

  /** An HTTP server on loopback. Gives its address. */
  async serve(handle) {
    const server = http.createServer(async (request, response) => {
      const chunks = [];
      for await (const chunk of request) chunks.push(chunk);
      const bytes = Buffer.concat(chunks);
      await handle(Object.assign(request, { bytes, body: bytes.toString() }), response);
    });
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    this.onEnd(() => server.close().closeAllConnections());
    return `http://127.0.0.1:${server.address().port}`;
  }

  /** A provider that only replies. `describe` answers the questions about its models, or else they are not found. */
  serveModel(reply, describe = (_, response) => response.writeHead(404).end()) {
    const isAboutModels = ({ method, url }) => method === "GET" || url === "/api/show";
    return this.serve((request, response) => (isAboutModels(request) ? describe : reply)(request, response));
  }

  async sql(statement) {
    const { code, out, err } = await this.spawn(
      "sqlite3",
      ["-cmd", ".timeout 5000", path.join(this.data, "sayso.db")],
      { input: statement },
    ).done;
    assert.equal(code, 0, err);
    return out.trim();
  }

  /** The names of the files under `folder` that hold `text`. Programs may be at work in it. */
  filesWith(text, folder = this.data) {
    for (;;) {
      try {
        return fs
          .readdirSync(folder, { recursive: true })
          .filter((name) => fs.lstatSync(path.join(folder, name)).isFile())
          .filter((name) => fs.readFileSync(path.join(folder, name)).includes(text));
      } catch (error) {
        // Something went after it was listed. It may have been renamed, so the search starts again.
        if (error.code !== "ENOENT" || !fs.existsSync(folder)) throw error;
      }
    }
  }
}
