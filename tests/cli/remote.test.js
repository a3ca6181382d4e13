// Remote servers: sessions, broken streams, sign-in, and the official conformance suite.

import assert from "node:assert/strict";
import path from "node:path";
import test from "node:test";
import { setUp, signIn } from "../support/remote.js";
import { freePort } from "../support/ports.js";
import { BIN, HEAVY, ROOT, TOOLS, World } from "../support/world.js";

test("headers are sent, an expired session is renewed, and a broken stream is not retried", async (t) => {
  const { world, state } = await setUp(t, { flags: ["--header", "X-Team: sealed-team"] });
  world.script("go", [
    ["expire", {}],
    ["write", {}],
    ["break", {}],
  ]);
  await world.chat("go");
  assert.deepEqual(await world.outcomes(), [
    "expire succeeded default",
    "write succeeded default",
    "break outcome-unknown default",
  ]);
  assert.deepEqual(
    [state.calls, [...new Set(state.headers)], world.filesWith("sealed-team")],
    [["expire", "write", "break"], ["sealed-team"], []],
  );
});

test("sign in, refresh one process at a time, step up, sign out", async (t) => {
  const { world, state } = await setUp(t, { guarded: true });
  assert.match((await world.run(["servers", "tools", "remote"])).err, /sign in/);
  await signIn(world);
  assert.deepEqual(
    [world.filesWith("access-1"), world.filesWith("refresh-1"), world.filesWith("client-secret")],
    [[], [], []],
  );

  state.valid = [];
  world.script("read", [["read", {}]]);
  await Promise.all([world.chat("read"), world.chat("read"), world.chat("read")]);
  assert.deepEqual(
    [state.calls.length, state.grants.includes("refresh_token"), state.grants.includes("reused")],
    [3, true, false],
  );

  world.script("write", [["write", {}]]);
  await world.chat("write");
  assert.match(world.told()[0], /not signed in/);
  await signIn(world);
  assert.deepEqual(state.scopes.split(" ").sort(), ["read", "write"]);
  await world.chat("write");
  assert.equal(state.calls.at(-1), "write");

  await world.sayso("servers", "sign-out", "remote");
  assert.match((await world.run(["servers", "tools", "remote"])).err, /sign in/);
});

test("a server that registers no clients asks for one, and a rejected token is told from a sign-in", async (t) => {
  const { world, state, url } = await setUp(t, { guarded: true, registers: false });
  assert.match(
    (await world.run(["servers", "sign-in", "remote"])).err,
    /needs an OAuth client ID.*http:\/\/localhost:\d+\/callback.*--client-id/,
  );
  assert.match(
    (await world.run(["servers", "sign-in", "remote", "--client-id", "a", "--callback", "https://a.example/"])).err,
    /cannot be used as a redirect/,
  );
  const callback = `http://localhost:${await freePort()}/oauth/back`;
  await signIn(
    world,
    "remote",
    ["--client-id", "mine", "--client-secret-stdin", "--callback", callback],
    "my-secret\n",
  );
  assert.deepEqual([state.client, state.redirect, world.filesWith("my-secret")], ["mine", callback, []]);
  assert.match(await world.sayso("servers", "tools", "remote"), /write/);
  await world.sayso("servers", "add", "keyed", "--url", url, "--header", "Authorization: Bearer stale");
  assert.match((await world.run(["servers", "tools", "keyed"])).err, /rejected the token/);
});

for (const [revision, count] of [
  ["2025-11-25", 18],
  ["2026-07-28", 32],
]) {
  test(`the conformance suite's ${count} client scenarios for ${revision} pass`, HEAVY, async (t) => {
    const world = new World(t);
    const suite = path.join(ROOT, "node_modules/@modelcontextprotocol/conformance");
    const required = /^client:\n((?:[ #].*\n|\n)*)/m
      .exec((await world.spawn("cat", [`${suite}/requirements/${revision}.yaml`]).done).out)[1]
      .match(/(?<=^ +- )\S+/gm);
    assert.equal(required.length, count);
    const client = [`${suite}/dist/index.js`, "client", "--command", path.join(BIN, "examples/conformance")];
    // One at a time: the suite would start them all at once, and `sse-retry` times a reconnection.
    for (const name of required) {
      const args = [...client, "--scenario", name, "--spec-version", revision, "--timeout", "120000"];
      const scenario = () => world.spawn(path.join(TOOLS, "node/node_modules/node/bin/node"), args).done;
      let run = await scenario();
      // It allows 200 ms of delay, which a busy machine can exceed. A client that waits too long does so every time.
      for (let tries = 1; tries < 5 && /reconnected (slightly|very) late/.test(run.out + run.err); tries++)
        run = await scenario();
      const { code, out, err } = run;
      assert.match(
        out + err,
        /Passed: [1-9]\d*\/\d+, 0 failed, 0 warnings[^]*OVERALL: PASSED/,
        `${name}\n${(out + err).slice(-1500)}`,
      );
      assert.equal(code, 0, name);
    }
  });
}
