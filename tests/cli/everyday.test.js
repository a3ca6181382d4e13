// What happens around Sayso on an ordinary day: files are saved, servers restart, and traffic goes through a proxy.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import net from "node:net";
import test from "node:test";
import { proxyFor, textOf } from "../support/proxy.js";
import { chunk, ROOT, until, World } from "../support/world.js";

test("a write does not overwrite what the user saved after that chat read the file", async (t) => {
  const world = new World(t);
  await world.model();
  await world.sayso("servers", "add", "notes", "--folder", world.folder);
  await world.rules("rules: [{name: reads, kind: read, action: allow}]");
  const file = world.write("project/a.txt", "first");
  world.script("read", [["read_file", { path: "a.txt" }]]);
  world.script("write", [["write_file", { path: "a.txt", content: "the model's" }]]);
  const { id } = await world.chat("read");
  const write = async (meanwhile) => {
    const { asked } = await world.chat("--chat", id, "write");
    await meanwhile?.();
    await world.sayso("approve", asked[0].call_id);
    await world.chat("--resume", id);
    return fs.readFileSync(file, "utf8");
  };
  // That another chat has read the new text does not count.
  assert.equal(await write(() => (fs.writeFileSync(file, "the user's"), world.chat("read"))), "the user's");
  assert.match(world.told().at(-1), /has changed since you last read.*Read the file again/);
  // Nor does a read in the same reply, because the write was composed before it.
  await world.rules("default_action: allow");
  world.script("both", [
    ["read_file", { path: "a.txt" }],
    ["write_file", { path: "a.txt", content: "x" }],
  ]);
  await world.chat("--chat", id, "both");
  assert.equal(fs.readFileSync(file, "utf8"), "the user's");
  // Nor does one in another version of the chat, such as that before a message was edited.
  await world.rules("rules: [{name: reads, kind: read, action: allow}]");
  await world.sql(`UPDATE chats SET head = 4 WHERE id = '${id}'`);
  assert.equal(await write(), "the user's");
  await world.chat("--chat", id, "read");
  assert.equal(await write(), "the model's");
  assert.doesNotMatch(JSON.stringify(await world.history()), /sayso\/seen/);
  await world.sayso("chats", "delete", id);
  assert.equal(await world.sql("SELECT count(*) FROM records WHERE collection = 'seen-files'"), "1");
});

/** A server that forgets its session after each call of `restart`, and then answers that session with `refusal`. */
async function restartingServer(world, refusal) {
  const ran = [];
  let session;
  const url = await world.serve((request, response) => {
    if (request.method !== "POST") return response.writeHead(405).end();
    const { id, method, params } = JSON.parse(request.body);
    const send = (status, message, headers) =>
      response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(message));
    if (method === "initialize") {
      session = randomUUID();
      const result = {
        protocolVersion: "2025-06-18",
        capabilities: { tools: {} },
        serverInfo: { name: "r", version: "1" },
      };
      return send(200, { jsonrpc: "2.0", id, result }, { "mcp-session-id": session });
    }
    if (!session || request.headers["mcp-session-id"] !== session) return send(400, refusal(id));
    if (id === undefined) return response.writeHead(202).end();
    if (method === "tools/call") ran.push(params.name);
    if (params?.name === "reject") return send(400, { error: "bad arguments" });
    if (params?.name === "restart") session = undefined;
    const tools = ["restart", "write_a", "write_b", "reject"].map((name) => ({
      name,
      inputSchema: { type: "object" },
    }));
    const result = { "tools/list": { tools }, "tools/call": { content: [{ type: "text", text: "fine" }] } }[method];
    send(200, { jsonrpc: "2.0", id, result: result ?? {} });
  });
  return { url: `${url}/mcp`, ran };
}

const notInitialized = (id) => ({
  jsonrpc: "2.0",
  id,
  error: { code: -32000, message: "Bad Request: Server not initialized" },
});
for (const [what, refusal, sent] of [
  ["that it is not initialized", () => notInitialized(null), ["restart", "write_a", "write_b", "reject"]],
  ["in words of its own", () => ({ error: "who are you?" }), ["restart", "write_a", "write_b", "reject"]],
  ["under the call's id, so that it may have run", notInitialized, ["restart", "write_b", "reject"]],
]) {
  test(`a new session starts after a restarted server answers ${what}`, async (t) => {
    const world = new World(t);
    const names = ["restart", "write_a", "write_b", "reject"];
    await world.rules("default_action: allow");
    await world.model();
    const { url, ran } = await restartingServer(world, refusal);
    await world.sayso("servers", "add", "remote", "--url", url);
    world.script(
      "go",
      names.map((name) => [name, {}]),
    );
    await world.chat("go");
    assert.deepEqual(ran.splice(0), sent);

    const proxy = proxyFor(world, ["--url", url]);
    await proxy.initialize();
    const results = [];
    for (const name of names) results.push(await proxy.call(name, name));
    assert.deepEqual([ran, textOf(results[2])], [sent, "fine"]);
  });
}

for (const command of ["chat", "proxy"]) {
  test(`a server that ignores the end of its input and SIGTERM ends when sayso ${command} is killed`, async (t) => {
    const world = new World(t);
    await world.rules("default_action: allow");
    const server = [
      "sh",
      "-c",
      'trap "" TERM; "$0" "$1"; sleep 600',
      process.execPath,
      `${ROOT}tests/support/unruly.js`,
    ];
    let run;
    if (command === "chat") {
      await world.model();
      await world.sayso("servers", "add", "stubborn", "--", ...server);
      world.script("go", [["hang", {}]]);
      run = world.start(["chat", "--json", "go"]);
      await until("the call runs", () => run.out.includes('"running"'));
    } else {
      run = proxyFor(world, ["--", ...server]);
      await run.initialize();
    }
    run.child.kill("SIGKILL");
    await until("nothing is left", () => world.processes().length === 0);
  });
}

test("the model is told the user's time zone", async (t) => {
  const world = new World(t);
  (await world.model()).on({ predicate: () => true }, { content: "Booked." });
  for (const [TZ, zone] of [
    ["America/New_York", /time zone is America\/New_York \(UTC-0[45]:00\)\./],
    ["IST-5:30", /time zone is UTC\+05:30\./],
  ]) {
    world.env.TZ = TZ;
    await world.chat("Book it for nine tomorrow");
    assert.match(world.mock.getLastRequest().body.messages[0].content, zone);
  }
});

/** A SOCKS5 proxy that notes the host that it is asked for, and always connects to `url`, which is on loopback. */
async function socksProxy(world, url) {
  const hosts = [];
  const server = net.createServer((client) => {
    client
      .on("error", () => {})
      .once("data", () => {
        client.write(Buffer.from([5, 0]));
        client.once("data", (request) => {
          hosts.push(request.subarray(5, 5 + request[4]).toString());
          client.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
          const target = net.connect(new URL(url).port, "127.0.0.1").on("error", () => {});
          client.pipe(target).pipe(client);
        });
      });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  world.onEnd(() => server.close());
  return { hosts, address: `127.0.0.1:${server.address().port}` };
}

test("a SOCKS proxy is used, and a proxy that would be skipped is an error that hides its password", async (t) => {
  const world = new World(t);
  const model = await world.serveModel((_, response) => response.end(chunk({ content: "Proxied." }, "stop")));
  const { hosts, address } = await socksProxy(world, model);
  world.env.ALL_PROXY = `socks5h://${address}`;
  await world.provider("http://models.invalid/v1");
  assert.equal((await world.chat("hello")).text, "Proxied.");
  assert.deepEqual([...new Set(hosts)], ["models.invalid"]);

  for (const [env, cause] of [
    [{ ALL_PROXY: `socks://me:hunter2@${address}` }, /ALL_PROXY is not the address of a proxy/],
    [{ http_proxy: "not an address" }, /http_proxy is not the address of a proxy/],
    [{ ALL_PROXY: "", all_proxy: `socks5h://${address}` }, /all_proxy would be ignored, because ALL_PROXY is empty/],
  ]) {
    for (const args of [
      ["chat", "hello"],
      ["history", "send", "--otlp", "http://logs.invalid"],
      ["proxy", "--url", "http://tools.invalid"],
    ]) {
      const { code, err } = await world.run(args, { env });
      assert.match(err, cause, args[0]);
      assert.ok(code !== 0 && !err.includes("hunter2"));
    }
  }
});
