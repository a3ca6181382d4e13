// The main job with a real Ollama and a real model. `scripts/real-model` runs this.

import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import test from "node:test";
import { ROOT, TOOLS, until, World } from "../support/world.js";

const WORK = path.join(TOOLS, "real-model");
const MODEL_WINDOW = 8192;

async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts an Ollama of the test's own, which has the model as `smol`. */
async function startOllama(world) {
  const url = `http://127.0.0.1:${await freePort()}`;
  const env = { OLLAMA_HOST: url, OLLAMA_MODELS: path.join(WORK, "models"), OLLAMA_NO_CLOUD: "1" };
  const server = world.spawn("ollama", ["serve"], { env });
  await until("Ollama listens", () => server.err.includes("Listening on"));
  const template = fs.readFileSync(path.join(ROOT, "tests/real-model/Modelfile"), "utf8");
  const modelfile = world.write("Modelfile", `FROM ${path.join(WORK, "weights")}\n${template}`);
  const created = await world.spawn("ollama", ["create", "smol", "-q", "q8_0", "-f", modelfile], { env }).done;
  assert.equal(created.code, 0, created.err);
  return { url, log: () => server.err };
}

test("SmolLM2 on Ollama", async (t) => {
  const world = new World(t);
  world.lifetime = {};
  const ollama = await startOllama(world);
  await world.sayso("providers", "add", "local", "--type", "ollama", "--model", "smol", "--base-url", ollama.url);
  await world.sayso("servers", "add", "notes", "--folder", world.folder);
  await world.rules("default_action: deny\nrules: [{ name: ask-first, tool: [read_file, write_file], action: ask }]");
  const chat = async (...args) => {
    const run = await world.chat(...args);
    t.diagnostic(`The model: ${run.asked.map(({ summary }) => summary).join(", ") || run.text}`);
    return run;
  };
  const note = path.join(world.folder, "gate.txt");
  fs.writeFileSync(note, "The code for the garden gate is 7391.\n");

  await t.test("the model's call waits for approval, and its result reaches the answer", async () => {
    const { id, asked, of } = await chat(`Use read_file on ${note} and tell me the code for the garden gate.`);
    assert.deepEqual([asked.map(({ tool }) => tool), of("turn-suspended").length], [["read_file"], 1]);
    await world.sayso("approve", asked[0].call_id);
    assert.match((await chat("--resume", id)).text, /7391/);
  });

  await t.test("a call that is denied changes nothing, and the chat goes on", async () => {
    const { id, asked } = await chat(`Use write_file to write the content "gone" to the path ${note}`);
    assert.equal(asked[0]?.tool, "write_file");
    await world.sayso("deny", asked[0].call_id, "--reason", "Keep that file.");
    assert.equal((await chat("--resume", id)).of("reply-finished").length, 1);
    assert.match(fs.readFileSync(note, "utf8"), /7391/);
  });

  await t.test("a request that does not fit the model's own window fails, and is not cut", async () => {
    // Sayso can tell that the first is too long. The second has more tokens than its size suggests.
    for (const [text, detail] of [
      ["All work and no play. ".repeat(22_000), `the window holds ${MODEL_WINDOW}`],
      ["1 2 3 4 5 ".repeat(1500), "exceeds the context length"],
    ]) {
      const { ending } = await world.chat("--attach", world.write("long.txt", text), "What is this?");
      assert.equal(ending.problem?.code, "context-full");
      assert.ok(ending.problem.detail.includes(detail), ending.problem.detail);
    }
    assert.doesNotMatch(ollama.log(), /truncating input|requested context size too large/);
  });
});
