// Confining a server loses none of its data, and Sayso says what confinement did to a call.

import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import test from "node:test";
import { lastNotes, outside, repository, run, UNPRIVILEGED } from "../support/commands.js";
import { proxyFor, textOf } from "../support/proxy.js";
import { npmRegistry } from "../support/registries.js";
import { HEAVY, npmServer, ROOT, TOOLS, until, World } from "../support/world.js";

const REACHER = [process.execPath, `${ROOT}tests/support/reacher.js`];
const attempt = (...deed) => ["attempt", { hex: Buffer.from(JSON.stringify(deed)).toString("hex") }];
const TEA = ["create_entities", { entities: [{ name: "tea", entityType: "drink", observations: [] }] }];

async function open(t) {
  const world = new World(t);
  world.under = UNPRIVILEGED;
  await world.model();
  await world.rules("default_action: allow");
  return world;
}

/** Makes calls through a new proxy, and gives their results. */
async function proxied(world, words, ...calls) {
  const proxy = proxyFor(world, words);
  await proxy.initialize().catch((error) => assert.fail(error + proxy.err));
  const results = [];
  for (const [tool, values] of calls) results.push(await proxy.call(results.length, tool, values));
  await proxy.end();
  return results;
}

test("a confined server reaches only its hosts, in a chat and behind the proxy, and History lists them", async (t) => {
  const world = await open(t);
  const [wanted, other] = await Promise.all(["wanted", "other"].map((name) => world.serve((_, to) => to.end(name))));
  const [host, refused] = [wanted, other].map((url) => new URL(url).host);
  const flags = ["--may-connect-to", host, "--", ...REACHER];
  const calls = [attempt("fetch", wanted), attempt("fetch", other), attempt("port", new URL(other).port)];
  const notes = [[{ code: "reached", hosts: [host] }], [{ code: "hosts-refused", hosts: [refused] }], []];

  const results = await proxied(world, flags, ...calls);
  assert.deepEqual([textOf(results[0]), results[2].isError], ["wanted", true]);
  assert.match(results[1].content[1].text, /Sayso: It was not allowed to connect/);
  await world.sayso("servers", "add", "own", ...flags);
  assert.equal((await run(world, ...calls))[0], "wanted");
  assert.deepEqual(
    (await world.history()).map(({ confinement, decision }) => [confinement, decision.cautions]),
    [...notes, ...notes].map((cautions) => ["online", cautions]),
  );
  await world.sayso("history", "verify");

  await world.sayso("servers", "allow-host", "own", refused, "--once");
  const [first, second] = await run(world, calls[1], calls[1]);
  assert.deepEqual([first, /does not allow/.test(second)], ["other", true]);
  await world.sayso("servers", "confine", "own");
  assert.match((await world.run(["servers", "allow-host", "own", host, "--once"])).err, /Allow it always/);
});

test("a call says so when its path, or its server's data file, is outside the grants", async (t) => {
  const world = await open(t);
  const files = ["--may-write", world.folder, "--", process.execPath, npmServer("filesystem"), world.home];
  const write = (path) => ["write_file", { path, content: "plan" }];
  const says = /confined and had no access to \S*plan.md.*private folder/;
  const [outer, inner] = await proxied(world, files, write(world.path("plan.md")), write("~/project/plan.md"));
  assert.match(outer.content.at(-1).text, says);
  assert.equal(inner.content.length, 1);
  await world.sayso("servers", "add", "files", ...files);
  for (const told of await run(world, write("~/plan.md"), write("/tmp/plan.md"), write("~/project/../plan.md")))
    assert.match(told, says);

  const memory = ["--env", "MEMORY_FILE_PATH=~/tea.jsonl", "--", process.execPath, npmServer("memory")];
  await world.sayso("servers", "add", "memory", "--confine", ...memory);
  assert.match((await run(world, TEA))[0], /no access to \S*tea.jsonl/);
  assert.deepEqual(await lastNotes(world), [{ code: "outside-grants", paths: [world.path("tea.jsonl")] }]);
});

test("a proposal is true, and a grant that would lose data is warned of", async (t) => {
  const world = await open(t);
  let count = 0;
  const add = async (...words) => (await world.run(["servers", "add", `s${count++}`, ...words])).err;
  const sqlite = (file) => ["--", "mcp-server-sqlite", "--db-path", file];
  assert.match(await add(...sqlite("~/new.db")), /servers confine s0 --may-write '?~\/new.db/);
  const insert = ["--", "sqlite3", world.path("new.db"), "CREATE TABLE t (a); INSERT INTO t VALUES (7)"];
  await world.run(["proxy", "--may-write", "~/new.db", ...insert], { input: null });
  assert.equal(await outside(world, "sqlite3 ../new.db 'SELECT a FROM t'"), "7");

  await outside(
    world,
    "for db in a.db ../b.sqlite; do sqlite3 $db 'PRAGMA journal_mode = wal; CREATE TABLE t (a)'; done",
  );
  assert.match(await add("--may-write", "~/project/a.db", ...sqlite("a.db")), /changes are lost.*folder ~\/project/);
  assert.match(await add("--may-read", "~/project/a.db", ...sqlite("a.db")), /reads old data.*folder ~\/project/);
  assert.doesNotMatch(
    await add("--may-read", "~/project/a.db", "--may-read", "~/project", ...sqlite("a.db")),
    /Warning/,
  );
  assert.match(await add("--may-write", "~/b.sqlite", ...sqlite("b")), /changes are lost.*a folder of its own/);
  assert.match((await world.run(["proxy", "--may-write", "~/b.sqlite", "--", "true"])).err, /changes are lost/);
  assert.doesNotMatch(await add("--may-write", "~/project", ...sqlite("~/project/a.db")), /Warning/);

  world.write("old.jsonl", "{}");
  for (const file of ["~/old.jsonl", "~/new.jsonl"]) {
    const said = await add("--env", `MEMORY_FILE_PATH=${file}`, "--", "npx", "server-memory");
    assert.match(said, /directly in your home folder.*a folder of its own/);
  }
  assert.match(await add("--", "uvx", "mcp-server-git"), /can reach no repository/);
  assert.match(await add("--confine", "--", "uvx", "mcp-server-fetch"), /seems to need the network/);
  assert.doesNotMatch(await add("--may-connect-to", "example.com", "--", "uvx", "mcp-server-fetch"), /Warning/);
});

test("a git server works in a worktree, and commits under the user's name", async (t) => {
  const world = await open(t);
  await repository(world);
  await outside(world, "git worktree add -q ../side -b side && echo new > ../side/new.txt");
  const repo_path = world.path("side");
  const results = await proxied(
    world,
    ["--may-write", repo_path, "--", `${TOOLS}/python/bin/mcp-server-git`, "--repository", repo_path],
    ["git_add", { repo_path, files: ["new.txt"] }],
    ["git_commit", { repo_path, message: "second" }],
  );
  assert.match(textOf(results[1]), /committed/);
  assert.equal(
    await outside(world, "git log -1 --format='%an <%ae> %s' side"),
    "Test Author <author@example.com> second",
  );

  // A server can write a `.git` file, but no repository has its folder on record.
  const forged = world.path("forged");
  world.write("forged/.git", `gitdir: ${world.folder}/.git/worktrees/side\n`);
  const reading = attempt("read", `${world.folder}/.git/HEAD`);
  const planting = attempt("write", `${world.folder}/.git/hooks/pre-commit`);
  await world.sayso("servers", "add", "own", "--may-write", repo_path, "--", ...REACHER);
  assert.match((await run(world, reading, planting)).join(), /^ref: .*EROFS/s);
  await world.sayso("servers", "confine", "own", "--may-write", forged);
  assert.match((await run(world, reading, planting)).join(), /^ENOENT.*ENOENT/s);
});

test("a server keeps its data and its package when it is confined, and when its grants change", HEAVY, async (t) => {
  const world = await open(t);
  const registry = await npmRegistry(world);
  world.env.npm_config_registry = registry.url;
  const memory = ["--", "npx", "-y", "@modelcontextprotocol/server-memory"];
  const graph = async (...flags) => textOf((await proxied(world, [...flags, ...memory], ["read_graph", {}]))[0]);
  await proxied(world, memory, TEA);

  const leftover = world.write("data/confined/earlier/fetching-abc/packages/part", "part");
  assert.match(await graph("--confine"), /tea/);
  assert.equal(fs.existsSync(leftover), false);
  const coffee = ["create_entities", { entities: [{ name: "coffee", entityType: "drink", observations: [] }] }];
  await proxied(world, ["--confine", ...memory], coffee);
  const { requests } = registry;
  assert.match(await graph("--may-read", world.folder), /tea.*coffee/s);
  assert.equal(registry.requests, requests);

  await world.sayso(
    "servers",
    "add",
    "own",
    "--env",
    `npm_config_registry=${registry.url}`,
    "--may-connect",
    ...memory,
  );
  assert.match((await run(world, ["read_graph", {}]))[0], /tea/);
});

test("a proxy's server finds the private folder that release 0.1.1 gave it", async (t) => {
  const world = await open(t);
  const words = `[${REACHER.map((word) => JSON.stringify(word)).join(", ")}]`;
  const variety = `${words} Grants { read: [], write: ["${world.folder}"], network: false }`;
  const hash = crypto.createHash("sha256").update(`rec\0${variety}`).digest("hex").slice(0, 12);
  world.write(`data/confined/rec-${hash}/home/kept`, "kept");
  for (const more of [[], ["--may-connect"]]) {
    const flags = ["--may-write", world.folder, ...more, "--", ...REACHER];
    assert.equal(textOf((await proxied(world, flags, attempt("read", world.path("kept"))))[0]), "kept");
  }
});

test("a confined server gets SIGTERM before it is killed", async (t) => {
  const world = await open(t);
  const saving = (name) => attempt("saveOnExit", `${world.folder}/${name}`);
  const flags = ["--may-write", world.folder, "--", ...REACHER];
  await proxied(world, flags, saving("proxied"));
  await proxied(world, ["--may-connect-to", "example.invalid", ...flags], saving("with-host"));
  await world.sayso("servers", "add", "own", ...flags);
  await run(world, saving("own"));
  await until("nothing is left", () => !world.processes().length);
  assert.deepEqual(fs.readdirSync(world.folder), ["own", "proxied", "with-host"]);
});
