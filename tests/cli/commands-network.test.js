// Real toolchains work in a confined command, which reaches only the hosts and ports that it is granted.

import assert from "node:assert/strict";
import test from "node:test";
import { exists, lastNotes, propose, run, script, workspace } from "../support/commands.js";
import { npmRegistry, pythonIndex } from "../support/registries.js";
import { HEAVY } from "../support/world.js";

const portOf = (url) => new URL(url).port;
/** Sends the request through the proxy, as one for a host on the internet goes. */
const throughProxy = (url, ...flags) => `curl -sS --noproxy "" ${flags.join(" ")} ${url}`;

test("npm test, cargo test and a Python virtual environment work, with caches that last", HEAVY, async (t) => {
  const world = await workspace(t);
  world.write("project/package.json", '{"scripts": {"test": "node --test own.test.mjs"}}');
  world.write(
    "project/own.test.mjs",
    `import http from "node:http"; import test from "node:test";
     test("listens on localhost", async () => {
       const server = http.createServer((_, response) => response.end("hello"));
       await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
       if (await (await fetch("http://localhost:" + server.address().port)).text() !== "hello") throw new Error();
       server.close().closeAllConnections();
     });`,
  );
  world.write("project/Cargo.toml", '[package]\nname = "sample"\nedition = "2021"');
  world.write("project/src/lib.rs", "#[test] fn adds() { assert_eq!(1 + 1, 2); }");
  world.write("project/.env", "KEY=1");
  const [npm, cargo, again, , python, cache] = await run(
    world,
    "npm test",
    "cargo test",
    "cargo test --lib",
    `python3 -m venv .venv && ${script(world, "echo kept > ~/.cache-file")}`,
    ". .venv/bin/activate && python -c 'import sys; print(sys.prefix)' && touch .venv/changed",
    script(world, "cat ~/.cache-file"),
  );
  assert.match(npm, /pass 1/);
  assert.match(cargo, /1 passed/);
  assert.doesNotMatch(again, /Compiling/);
  assert.equal(python, `${world.folder}/.venv\n`);
  assert.deepEqual([cache, exists(world, "../.cache-file"), exists(world, "../.npm")], ["kept\n", false, false]);
  const calls = await world.history();
  assert.deepEqual(
    calls.flatMap(({ status, decision }) => (status === "succeeded" ? decision.cautions : [status])),
    [],
  );
});

test("packages install from a registry only when its host is granted", HEAVY, async (t) => {
  const world = await workspace(t);
  const [npm, index] = [await npmRegistry(world), await pythonIndex(world)];
  const hosts = [npm, index].map(({ url }) => `localhost:${portOf(url)}`);
  world.write("project/package.json", "{}");
  const installs = [
    `npm install --no-audit --fetch-retries 0 --registry ${npm.url} ms`,
    `python3 -m venv env && env/bin/pip install --retries 0 --index-url ${index.url} idna`,
  ];
  const installed = () => exists(world, "node_modules/ms/index.js");
  const refused = await run(world, ...installs);
  assert.deepEqual([installed(), npm.requests, index.requests], [false, 0, 0]);
  assert.match(refused[0], new RegExp(`not allowed to connect to ${hosts[0]}`));
  assert.match(refused[1], /failed with exit code/);

  await world.sayso("servers", "confine", "work", ...hosts.flatMap((host) => ["--may-connect-to", host]));
  const granted = await run(world, ...installs);
  assert.ok(installed(), granted[0]);
  assert.match(granted[1], /Successfully installed idna/);
  assert.deepEqual(
    (await world.history()).slice(-2).map(({ confinement, decision }) => [confinement, decision.cautions]),
    hosts.map((host) => ["online", [{ code: "reached", hosts: [host] }]]),
  );
});

test("a port that is not granted cannot be reached, and a refused host can be allowed once or always", async (t) => {
  const world = await workspace(t);
  const requests = [];
  const serve = (name) => world.serve((_, response) => response.end(`${name} ${requests.push(name)}`));
  const [wanted, other] = [await serve("wanted"), await serve("other")];
  const host = `localhost:${portOf(wanted)}`;
  const attempts = (url) => [`curl -sS ${url}`, throughProxy(url), throughProxy(url, "--proxytunnel")];
  await run(world, ...attempts(wanted));
  assert.deepEqual(requests, []);
  assert.match(
    (await run(world, "curl -sS https://Packages.invalid/a"))[0],
    /not allowed to connect to packages.invalid/,
  );
  assert.deepEqual(await lastNotes(world), [{ code: "hosts-refused", hosts: ["packages.invalid"] }]);
  world.script("Plain", [["run_command", { command: `curl -sS ${wanted}` }]]);
  assert.match((await world.run(["chat", "Plain"])).err, new RegExp(`sayso servers allow-host work ${host}.*undone`));

  await world.sayso("servers", "allow-host", "work", host, "--once");
  const once = await run(world, "ls", `curl -sS ${wanted}`, `curl -fsS ${wanted}`);
  assert.deepEqual([once[1], requests.length], ["wanted 1", 1]);
  assert.deepEqual((await world.history()).map(({ confinement }) => confinement).slice(-2), ["online", "offline"]);

  await world.sayso("servers", "allow-host", "work", host);
  const told = await run(world, ...attempts(wanted), ...attempts(other));
  assert.deepEqual(told.slice(0, 3), ["wanted 2", "wanted 3", "wanted 4"]);
  assert.ok(!requests.includes("other"));
  assert.match((await world.history()).at(-4).reason, new RegExp(`connected to .*${portOf(wanted)}`));
});

test("with a granted host, $confined is false and data-flow asks, and the whole network always asks", async (t) => {
  const rules = "  - {name: web, server: web, tool: fetch, action: allow}\n  - {name: rest, server: web, action: deny}";
  const world = await workspace(t, { rules });
  await world.recorder("web");
  // The recorder has a tool of the same name.
  const running = (command) => ["work__run_command", { command }];
  const work = running(script(world, "true"));
  const exposedThen = async () => {
    const { id } = await propose(world, ["fetch", { url: "https://example.com" }], running("cat step-1.sh"));
    assert.deepEqual((await world.outcomes()).slice(-2), ["fetch succeeded rule", "run_command succeeded rule"]);
    world.script(`Go on ${id}`, [work]);
    return (await world.chat("--chat", id, `Go on ${id}`)).asked.map(({ decision }) => decision.safeguard);
  };
  assert.deepEqual(await exposedThen(), []);
  await world.sayso("servers", "allow-host", "work", "packages.invalid");
  assert.deepEqual(await exposedThen(), ["data-flow"]);
  await run(world, work);

  await world.sayso("servers", "confine", "work", "--may-connect");
  assert.equal((await propose(world, work)).asked[0].confinement, "online");
  await world.sayso("servers", "confine", "work", "--may-connect-to", "packages.invalid");
  await world.rules("rules: [{name: offline, when: {$confined: {equals: true}}, action: allow}]");
  assert.equal((await propose(world, work)).asked.length, 1);
  await world.sayso("servers", "confine", "work");
  await run(world, work);
});
