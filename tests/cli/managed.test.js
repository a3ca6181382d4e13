// A managed policy only ever makes things stricter, on every path.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { setTimeout } from "node:timers/promises";
import { bash, hook } from "../support/agents.js";
import { lockDatabase, MOUNTS } from "../support/disk.js";
import { proxyFor, startProxy, textOf } from "../support/proxy.js";
import { jsonLines, RECORDER, until, World } from "../support/world.js";

const ACTIONS = ["allow", "ask", "deny"];

async function check(world, calls, ...flags) {
  const input = calls.map(([tool, values]) => JSON.stringify({ server: "rec", tool, arguments: values })).join("\n");
  const { out, err } = await world.run(["check", ...flags], { input });
  assert.equal(jsonLines(out).length, calls.length, err);
  return jsonLines(out);
}

test("the stricter decision holds, and says when it is the managed one", async (t) => {
  const world = new World(t);
  const rules = (glob) =>
    `rules: [${ACTIONS.map((action) => `{name: r, tool: "${glob(action)}", action: ${action}}`)}]`;
  await world.rules(rules((action) => `${action}_*`));
  world.manage(rules((action) => `*_${action}`));
  const pairs = ACTIONS.flatMap((own) => [...ACTIONS, "silent"].map((managed) => [own, managed]));
  const said = await check(
    world,
    pairs.map((pair) => [pair.join("_")]),
  );
  for (const [at, [own, managed]] of pairs.entries()) {
    const strictest = ACTIONS[Math.max(ACTIONS.indexOf(own), ACTIONS.indexOf(managed))];
    const isCause = managed === strictest && managed !== "allow";
    assert.deepEqual(
      [said[at].action, said[at].reason.startsWith("Managed policy: ")],
      [strictest, isCause],
      `${own} ${managed}`,
    );
  }
  world.manage("default_action: ask");
  assert.equal(
    (await check(world, [["allow_x"]]))[0].reason,
    "Managed policy: No rule matches, and the default is to ask.",
  );
});

test("safeguards stay on through a waiver, a switch and a version 1 file, and the file itself is safe", async (t) => {
  const world = new World(t);
  const calls = [
    ["run", { command: "sudo ls" }],
    ["read_file", { path: "~/.ssh/id_rsa" }],
    ["write_file", { path: world.path("managed.yaml") }],
  ];
  for (const own of [
    "version: 2\nrules: [{name: a, action: allow, waive: [credentials, risky-command]}]",
    "version: 2\ndefault_action: allow\nsafeguards: false",
    "default_action: allow",
  ]) {
    const actions = async () =>
      (await check(world, calls, "--policy", world.write("own.yaml", own))).map(({ action }) => action);
    world.manage("rules: []");
    assert.deepEqual(await actions(), ["allow", "allow", "deny"], own);
    world.manage("safeguards: true");
    assert.deepEqual(await actions(), ["ask", "deny", "deny"], own);
  }
});

test("in a chat, no correction or earlier yes lifts it, and a tool that it denies is not offered", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  await world.rules("rules: [{name: reads, kind: read, action: allow}, {name: p, tool: pay, action: ask}]");
  await world.sql(
    `UPDATE records SET value = json_set(value, '$.corrections', json('{"write_note": {"kind": "read", "roles": {}}}')) WHERE collection = 'servers'`,
  );
  world.script("pay", [["pay", { amount: 5 }]]);
  world.script("write", [["write_note", { text: "private words" }]]);
  assert.equal((await world.chat("write")).code, 0);
  const { id, asked } = await world.chat("pay");
  await world.sayso("approve", asked[0].call_id);

  world.manage(
    "rules: [{name: money, tool: pay, action: deny}, {name: writes, kind: write, action: ask, sensitive: [text]}]",
  );
  await world.chat("--resume", id);
  assert.match(world.told()[0], /Managed policy: The rule "money" denies this/);
  assert.ok(!world.mock.getLastRequest().body.tools.some((tool) => tool.function.name === "pay"));
  const writing = await world.chat("write");
  assert.match(writing.asked[0].reason, /^Managed policy: The rule "writes" asks/);
  await world.sayso("approve", writing.asked[0].call_id);
  await world.chat("--resume", writing.id);
  assert.deepEqual(
    sent().map(({ name }) => name),
    ["write_note", "write_note"],
  );
  assert.equal((await world.history()).at(-1).arguments.text, "[redacted]");
});

test("a corrected kind lifts the user's own data-flow safeguard, and not a managed one", async (t) => {
  for (const corrections of [{ read_note: { kind: "other" } }, { fetch: { kind: "other" } }]) {
    const world = new World(t);
    await world.model();
    await world.recorder();
    await world.rules("default_action: allow");
    await world.sql(
      `UPDATE records SET value = json_set(value, '$.corrections', json('${JSON.stringify(corrections)}')) WHERE collection = 'servers'`,
    );
    world.script("look", [
      ["fetch", { url: "https://a.example/" }],
      ["read_note", {}],
    ]);
    for (const prompt of ["first", "second"])
      world.script(prompt, [["fetch", { url: `https://b.example/?${prompt}` }]]);
    const { id } = await world.chat("look");
    assert.equal((await world.chat("--chat", id, "first")).code, 0);
    world.manage("safeguards: true");
    const { asked } = await world.chat("--chat", id, "second");
    assert.match(asked[0].reason, /^Managed policy: .*data-flow.*rec fetch; rec read_note/);

    await world.sayso("deny", asked[0].call_id);
    await world.chat("--resume", id);
    await world.sayso("chats", "delete", id);
    assert.equal(Number(await world.sql("SELECT count(*) FROM records WHERE collection = 'listed-kinds'")), 0);
  }
});

test("a running proxy follows a change at once, under a version 1 file too, and keeps to both limits", async (t) => {
  const world = new World(t);
  world.manage("rules: []");
  const proxy = startProxy(world, ["--policy", world.write("own.yaml", "default_action: allow")]);
  assert.ok(!(await proxy.request(1, "tools/call", { name: "delete_note" })).result.isError);
  world.manage(
    "rules: [{name: no, tool: delete_*, action: deny}, {name: slow, tool: read_note, action: allow, limit: {calls: 2, per: 1h}}]",
  );
  assert.match(textOf(await proxy.call(2, "delete_note")), /BLOCKED: Managed policy: The rule "no" denies/);
  await world.rules("rules: [{name: mine, action: allow, limit: {calls: 100, per: 1d}}]");
  const other = startProxy(world);
  const said = [];
  for (const [at, one] of [proxy, other, proxy, other].entries())
    said.push(textOf(await one.call(10 + at, "read_note", { id: "a" })));
  assert.deepEqual(
    said.map((text) => text.includes('Managed policy: The rule "slow"')),
    [false, false, true, true],
  );
});

test("a change reaches a proxy's call that is waiting for the database", async (t) => {
  const world = new World(t);
  world.manage("rules: []");
  await world.rules("rules: [{action: allow, limit: {calls: 100, per: 1h}}]");
  const proxy = startProxy(world);
  await proxy.call(1, "read_note", { id: "a" });
  await until("it is written", async () => (await world.history("--status", "succeeded")).length);
  const unlock = await lockDatabase(world);
  const waiting = proxy.call(2, "read_note", { id: "a" });
  // The call must be denied whether or not the proxy has decided it by now.
  await setTimeout(500);
  world.manage("rules: [{name: no, action: deny}]");
  await unlock();
  assert.match(textOf(await waiting), /BLOCKED: Managed policy: The rule "no" denies/);
  assert.deepEqual(proxy.calls(), ["read_note"]);
});

test("what it asks about is never left to an agent that cannot ask, and an agent's own servers are refused", async (t) => {
  const world = new World(t);
  world.manage("default_action: ask");
  assert.match((await hook(world, "codex", bash("make"))).reason, /nobody to ask\. Managed policy/);
  assert.equal((await hook(world, "claude-code", bash("make"))).decision, "ask");
  await world.rules("default_action: allow");
  world.manage("servers: [built-in]");
  assert.notEqual((await hook(world, "claude-code", bash("make"))).decision, "deny");
  for (const server of ["notes", "claude-code"])
    assert.match(
      (await hook(world, "claude-code", { tool_name: `mcp__${server}__read`, tool_input: {} })).reason,
      /cannot identify this one/,
    );
});

test("only listed servers start, and one that is taken off the list is ended", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  const reached = [];
  const url = await world.serve((request, response) => response.writeHead(404).end(String(reached.push(request.url))));
  world.manage(
    `servers: ["${process.execPath} ${RECORDER} ${world.home}/prox*.jsonl *", "${url}/team", "true server@*"]`,
  );
  world.mock.onMessage("go", { content: "Done." });
  assert.equal((await world.chat("go")).of("server-unavailable")[0].trouble.cause.code, "server");
  assert.match((await world.run(["doctor"])).out, /rec.*does not list this server/);
  for (const words of [
    ["--", process.execPath, RECORDER, world.path("rec.jsonl")],
    ["--", process.execPath, RECORDER, `${world.home}/prox/../rec.jsonl`],
    ["--", process.execPath, "--no-warnings", RECORDER, world.path("proxied.jsonl")],
    ["--", "true", "server@npm:other"],
    ["--url", `${url}/teammate`],
    ["--url", `${url}/team/../other`],
  ])
    assert.match((await proxyFor(world, words).end()).err, /does not list this server/, words.join(" "));
  assert.deepEqual([sent("initialize"), reached], [[], []]);
  await proxyFor(world, ["--url", `${url}/team/mcp`]).initialize();
  assert.equal(reached[0], "/team/mcp");

  const proxy = startProxy(world);
  await proxy.initialize();
  world.manage("require_confinement: true");
  assert.match((await proxy.done).err, /only if it is confined/);
  await until("its server has ended", () => !world.processes().some(({ command }) => command.includes(RECORDER)));
});

test("a provider that is not listed is sent nothing", async (t) => {
  const world = new World(t);
  await world.model();
  world.mock.onMessage("go", { content: "Done." });
  world.manage(`providers: ["https://*.example.com", "${world.mock.url}/v2"]`);
  assert.match((await world.chat("go")).ending.problem.message, /does not list the provider at http:.*\/v1$/);
  assert.equal(world.mock.getRequests().length, 0);
  const add = async (url) =>
    (await world.run(["providers", "add", url, "--type", "openai", "--model", "m", "--base-url", url])).code;
  for (const url of [
    "https://example.com.a.example",
    "https://badexample.com",
    "http://a.example.com",
    "https://a.example.com:8443",
  ])
    assert.equal(await add(url), 1, url);
  assert.equal(await add("https://a.example.com"), 0);
  world.manage(`providers: ${world.mock.url}`);
  assert.equal((await world.chat("go")).text, "Done.");
});

test("one that cannot be read denies everything and says why, and an ordinary file just works", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const file = (world.env.SAYSO_MANAGED_POLICY = world.path("managed.yaml"));
  for (const [content, cause] of [
    [undefined, /No such file/],
    ["", /is empty/],
    ["version: 2\nserver: []", /line 2: unknown key `server`; did you mean `servers`/],
    ["version: 2\nproviders: [api.example.com]", /line 2: expected an address/],
    ["version: 2\nservers:", /line 2/],
    ["version: 2\ncollector: nowhere", /line 2: expected an address/],
  ]) {
    if (content !== undefined) fs.writeFileSync(file, content);
    const [said] = await check(world, [["read_note"]]);
    assert.deepEqual([said.action, said.source, said.reason.includes(file)], ["deny", "invalid", true]);
    assert.match(said.reason, cause);
    assert.match((await hook(world, "codex", bash("ls"))).reason, cause);
    assert.match((await startProxy(world).end()).err, cause);
  }
  fs.writeFileSync(file, "\uFEFF# ours\r\nversion: 2\r\ndefault_action: ask\r\n", "utf16le");
  assert.equal((await check(world, [["read_note"]]))[0].action, "ask");
  fs.writeFileSync(file, "# ours\rversion: 2\rdefault_action: ask\r");
  assert.equal((await check(world, [["read_note"]]))[0].action, "ask");
});

test("a file with no version has globs, a listed path may start with ~, and advice fits", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  world.manage("");
  fs.writeFileSync(world.env.SAYSO_MANAGED_POLICY, "rules: [{tool: 'delete_*', action: deny}]");
  assert.equal((await check(world, [["delete_note"]]))[0].action, "deny");

  world.manage("default_action: ask\nservers: ['node ~/tools/*', 'deno ${HOME}/a.js']");
  const lines = ["node ~/tools/a.js", "deno ~/a.js", "node ~/other/a.js", "node ~/tools/../a.js"];
  const warned = [];
  for (const [at, line] of lines.entries())
    warned.push(/will not start/.test((await world.run(["servers", "add", `s${at}`, "--", ...line.split(" ")])).err));
  assert.deepEqual(warned, [false, false, true, true]);
  const { reason } = await hook(world, "codex", bash("make"));
  assert.match(reason, /open the Sayso window and try again\.$/);

  world.manage("collector: {url: 'http://127.0.0.1:9', Authorization:Bearer planted0123456789abcdef}");
  assert.doesNotMatch((await check(world, [["read_note"]]))[0].reason, /planted/);
});

test("the machine's own holds beside a further one, unless an ordinary user could change it", MOUNTS, async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const file = world.write("etc/sayso/policy.yaml", "version: 2\nrules: [{name: a, tool: a, action: deny}]");
  const folders = [world.path("etc"), world.path("etc/sayso")];
  for (const path of [file, ...folders]) fs.chmodSync(path, 0o755);
  world.under = ["unshare", "--mount", "sh", "-c", 'mount --bind "$0" /etc && exec "$@"', world.path("etc")];
  world.manage("default_action: allow\nrules: [{name: b, tool: b, action: ask}]");
  const actions = async () => (await check(world, [["a"], ["b"], ["c"]])).map(({ action }) => action);
  assert.deepEqual(await actions(), ["deny", "ask", "allow"]);
  for (const path of [file, ...folders]) {
    fs.chmodSync(path, 0o775);
    assert.deepEqual(await actions(), ["deny", "deny", "deny"]);
    assert.ok((await check(world, [["c"]]))[0].reason.includes(`can change ${path.slice(world.home.length)},`));
    fs.chmodSync(path, 0o755);
  }
});
