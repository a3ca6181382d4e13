// Remote servers: sessions, broken streams, sign-in, and the official conformance suite.

import assert from "node:assert/strict";
import path from "node:path";
import test from "node:test";
import { BIN, ROOT, TOOLS, until, World } from "../support/world.js";

/** A Streamable HTTP server with an authorization server beside it. It executes nothing. */
async function setUp(t, { guarded = false, flags = [] } = {}) {
  const world = new World(t);
  const state = { session: 0, calls: [], grants: [], issued: 0, valid: [], scopes: "", headers: [] };
  const url = await world.serve((request, response) => {
    const { pathname, searchParams } = new URL(request.url, url);
    const json = (body, headers) =>
      response.writeHead(200, { "content-type": "application/json", ...headers }).end(JSON.stringify(body));
    const refuse = (status, detail) =>
      response.writeHead(status, { "www-authenticate": `Bearer resource_metadata="${url}/resource", ${detail}` }).end();
    if (pathname === "/resource" || pathname.includes("oauth-protected-resource"))
      return json({ resource: `${url}/mcp`, authorization_servers: [url] });
    if (pathname.includes("oauth-authorization-server")) {
      return json({
        issuer: url,
        authorization_endpoint: `${url}/authorize`,
        token_endpoint: `${url}/token`,
        registration_endpoint: `${url}/register`,
        response_types_supported: ["code"],
        code_challenge_methods_supported: ["S256"],
      });
    }
    if (pathname === "/register")
      return json({ ...JSON.parse(request.body), client_id: "client", client_secret: "client-secret" });
    if (pathname === "/authorize") {
      state.scopes = searchParams.get("scope");
      return response
        .writeHead(302, { location: `${searchParams.get("redirect_uri")}?code=c&state=${searchParams.get("state")}` })
        .end();
    }
    if (pathname === "/token") {
      const form = new URLSearchParams(request.body);
      const reused = form.has("refresh_token") && form.get("refresh_token") !== `refresh-${state.issued}`;
      state.grants.push(reused ? "reused" : form.get("grant_type"));
      if (reused || !request.headers.authorization)
        return response.writeHead(400, { "content-type": "application/json" }).end('{"error":"invalid_grant"}');
      state.valid.push(`Bearer access-${++state.issued}`);
      return json({
        access_token: `access-${state.issued}`,
        refresh_token: `refresh-${state.issued}`,
        token_type: "Bearer",
        expires_in: 3600,
        scope: state.scopes,
      });
    }
    if (guarded && !state.valid.includes(request.headers.authorization)) return refuse(401, 'scope="read"');
    if (request.method !== "POST") return response.writeHead(405).end();
    state.headers.push(request.headers["x-team"]);
    const { id, method, params } = JSON.parse(request.body);
    const result = (value, headers) => json({ jsonrpc: "2.0", id, result: value }, headers);
    if (method === "initialize") {
      return result(
        { protocolVersion: "2025-11-25", capabilities: { tools: {} }, serverInfo: { name: "remote", version: "1" } },
        { "mcp-session-id": String(++state.session) },
      );
    }
    if (!request.headers["mcp-session-id"]) return response.writeHead(400).end("No session");
    if (!guarded && request.headers["mcp-session-id"] !== String(state.session)) return response.writeHead(404).end();
    if (id === undefined) return response.writeHead(202).end();
    if (method === "tools/list")
      return result({
        tools: ["read", "write", "expire", "break"].map((name) => ({ name, inputSchema: { type: "object" } })),
      });
    if (guarded && params.name === "write" && !state.scopes.includes("write"))
      return refuse(403, 'error="insufficient_scope", scope="write"');
    state.calls.push(params.name);
    if (params.name === "break")
      return response
        .writeHead(200, { "content-type": "text/event-stream" })
        .write(": working\n\n", () => response.destroy());
    if (params.name === "expire") state.session++;
    result({ content: [{ type: "text", text: "ok" }] });
  });
  await world.model();
  await world.rules("default_action: allow");
  await world.sayso("servers", "add", "remote", "--url", `${url}/mcp`, ...flags);
  return { world, state };
}

async function signIn(world) {
  const run = world.start(["servers", "sign-in", "remote"]);
  const page = await until(
    "it names a page",
    () => /http\S+\n/.exec(run.err)?.[0] ?? (run.child.exitCode !== null && assert.fail(run.err)),
  );
  await fetch(`${new URL(page).searchParams.get("redirect_uri")}?code=forged&state=other`);
  assert.match(await (await fetch(page)).text(), /close this tab/);
  assert.equal((await run.done).code, 0, run.err);
}

test("M8, M12: headers are sent, an expired session is renewed, and a broken stream is not retried", async (t) => {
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

test("M8: sign in, refresh one process at a time, step up, sign out", async (t) => {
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
  assert.match(world.told()[0], /signs in/);
  await signIn(world);
  assert.deepEqual(state.scopes.split(" ").sort(), ["read", "write"]);
  await world.chat("write");
  assert.equal(state.calls.at(-1), "write");

  await world.sayso("servers", "sign-out", "remote");
  assert.match((await world.run(["servers", "tools", "remote"])).err, /sign in/);
});

for (const [revision, count] of [
  ["2025-11-25", 18],
  ["2026-07-28", 32],
]) {
  test(`the conformance suite's ${count} client scenarios for ${revision} pass`, async (t) => {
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
      const { code, out, err } = await world.spawn(path.join(TOOLS, "node/node_modules/node/bin/node"), args).done;
      assert.match(
        out + err,
        /Passed: [1-9]\d*\/\d+, 0 failed, 0 warnings[^]*OVERALL: PASSED/,
        `${name}\n${(out + err).slice(-1500)}`,
      );
      assert.equal(code, 0, name);
    }
  });
}
