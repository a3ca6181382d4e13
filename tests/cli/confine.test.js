// A confined server reaches only what it was given, and real ones still do their work.

import assert from "node:assert/strict";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import test from "node:test";
import { UNPRIVILEGED } from "../support/commands.js";
import { clientOf, proxyFor, textOf } from "../support/proxy.js";
import { npmRegistry, pythonIndex } from "../support/registries.js";
import { HEAVY, jsonLines, npmServer, ROOT, TOOLS, until, World } from "../support/world.js";

const REACHER = [process.execPath, `${ROOT}tests/support/reacher.js`];
const hex = (...deed) => ({ hex: Buffer.from(JSON.stringify(deed)).toString("hex") });

async function open(t) {
  const world = new World(t);
  await world.rules("default_action: allow");
  return world;
}

/** Gives a function that has the server try something. It returns what came of that, or false. */
async function reacher(world, flags, command = REACHER) {
  const proxy = proxyFor(world, [...flags, "--", ...command]);
  await proxy.initialize().catch((error) => assert.fail(error + proxy.err));
  let id = 0;
  const attempt = async (...deed) => {
    const result = await proxy.call(++id, "attempt", hex(...deed));
    assert.doesNotMatch(textOf(result), /BLOCKED/);
    return !result.isError && textOf(result);
  };
  return Object.assign(attempt, { end: proxy.end, proxy });
}

async function listen(world, ...place) {
  const server = net.createServer((socket) => socket.on("error", () => {}).end());
  await new Promise((resolve) => server.listen(...place, resolve));
  world.onEnd(() => server.close());
  return server.address().port;
}

/** Has the model make one call, and gives what it was told. */
async function used(world, tool, values) {
  const prompt = `use ${(world.uses = (world.uses ?? 0) + 1)}.`;
  world.script(prompt, [[tool, values]]);
  const { err, ending } = await world.chat(prompt);
  assert.equal(ending?.reason, "complete", err);
  return world.told()[0];
}

for (const [who, under] of [
  ["this user", []],
  ["an unprivileged user", UNPRIVILEGED],
])
  test(`what a server of ${who} reaches unconfined, it cannot reach confined`, async (t) => {
    const world = await open(t);
    world.under = under;
    Object.assign(world.env, { DBUS_SESSION_BUS_ADDRESS: "disabled:", OWN: "kept" });
    const secret = world.write("private/secret", "secret");
    const shelf = path.dirname(world.write("shelf/book", "book"));
    fs.symlinkSync(secret, `${world.folder}/link`);
    const [port, abstract] = [await listen(world, 0, "127.0.0.1"), `\0${world.home}`];
    const sockets = [world.path("private/socket"), `${shelf}/socket`, abstract];
    for (const socket of sockets) await listen(world, socket);
    const { pid } = world.spawn("sleep", ["300"]).child;
    const deeds = [
      ["read", secret],
      ["read", `${world.folder}/link`],
      ["read", `${world.folder}/../private/secret`],
      ["list", world.data],
      ["write", world.path("private/new")],
      ["write", `${shelf}/new`],
      ["signal", pid],
      ["read", `/proc/${pid}/cmdline`],
      ...sockets.map((socket) => ["socket", socket]),
    ];
    const free = await reacher(world, []);
    for (const deed of [...deeds, ["port", port]]) assert.ok(await free(...deed), `unconfined: ${deed}`);

    for (const network of [[], ["--may-connect"]]) {
      const confined = await reacher(world, ["--may-write", world.folder, "--may-read", shelf, ...network]);
      for (const deed of [...deeds, ["write", "/new"], ["write", "/usr/new"]])
        assert.equal(await confined(...deed), false, `${network}: ${deed}`);
      assert.equal(await confined("port", port), network.length > 0 && "done");
      assert.equal(await confined("read", `${shelf}/book`), "book");
      await confined("write", `${world.folder}/note`, `${network}`);
      assert.equal(fs.readFileSync(`${world.folder}/note`, "utf8"), `${network}`);
      for (const name of ["DISPLAY", "DBUS_SESSION_BUS_ADDRESS", "SAYSO_HOME"])
        assert.equal(await confined("variable", name), "unset");
      assert.equal(await confined("variable", "OWN"), "kept");
      await confined.end();
      assert.equal((await world.history()).at(-1).confinement, network.length ? "online" : "offline");
    }
    assert.equal((await world.history())[0].confinement, null);
  });

test("its home and temp folder are its own and last, and no process outlives a quit or a kill", async (t) => {
  const world = await open(t);
  const files = [world.path("memory"), `/tmp/${path.basename(world.home)}-scratch`];
  // The child leaves its process group, which a signal to the group would miss.
  const forking = [
    "sh",
    "-c",
    'setsid sleep 271 >/dev/null 2>&1 </dev/null & exec "$@"',
    "sh",
    "/usr/bin/env",
    ...REACHER,
  ];
  const flags = ["--may-read", path.dirname(process.execPath)];
  const left = () => world.processes().filter(({ command }) => /sleep 271|reacher/.test(command));
  const first = await reacher(world, flags, forking);
  for (const file of files) assert.equal(await first("write", file), "done");
  assert.ok(left().some(({ command }) => command.startsWith("sleep")));
  await first.end();
  await until("nothing is left", () => !left().length);
  assert.deepEqual(files.filter(fs.existsSync), []);

  const second = await reacher(world, flags, forking);
  for (const file of files) assert.equal(await second("read", file), "written");
  second.proxy.child.kill("SIGKILL");
  await until("nothing is left after a kill", () => !left().length);
  assert.equal(await (await reacher(world, [...flags, "--may-connect"], forking))("read", files[0]), "written");
  assert.equal(await (await reacher(world, flags))("read", files[0]), false);
});

test("Sayso's data and the policy file stay out of reach inside a granted folder, and cannot be moved aside", async (t) => {
  const world = new World(t);
  world.data = world.env.SAYSO_HOME = world.path("project/a/b/data");
  const policy = world.write("project/rules/policy.yaml", "version: 2\ndefault_action: allow");
  for (const granted of [world.folder, world.home]) {
    const attempt = await reacher(world, ["--policy", policy, "--may-write", granted]);
    assert.equal(await attempt("list", world.data), "");
    assert.equal(await attempt("write", `${world.data}/sayso.db`), false);
    assert.equal(await attempt("write", policy), false);
    for (const place of ["a", "a/b", "a/b/data", "rules", "rules/policy.yaml"])
      assert.equal(await attempt("rename", `${world.folder}/${place}`, `${world.folder}/${place}-aside`), false, place);
    assert.equal(await attempt("write", `${world.folder}/a/b/beside`), "done");
    await attempt.end();
  }
});

test("a link that a server plants gives it nothing on its next start", async (t) => {
  const world = await open(t);
  const secret = world.write("private/secret", "secret");
  const deep = path.dirname(world.write("work/deep/file", "file"));
  const script = world.write("project/server.mjs", fs.readFileSync(REACHER[1]));
  fs.mkdirSync(`${world.folder}/docs`);
  const start = () => reacher(world, ["--may-write", world.folder, "--may-read", deep], [process.execPath, script]);
  const first = await start();
  assert.equal(await first("link", path.dirname(secret), `${world.folder}/node_modules`), "done");
  assert.equal(await first("rename", world.path("work"), world.path("aside")), "done");
  assert.equal(await first("link", `/oldroot${path.dirname(secret)}`, world.path("work")), "done");
  assert.equal(await first("rename", `${world.folder}/docs`, `${world.folder}/gone`), "done");
  assert.equal(await first("link", path.dirname(secret), `${world.folder}/docs`), "done");
  await first.end();

  const second = await start();
  assert.equal(await second("read", secret), false);
  assert.equal(await second("read", `${deep}/file`), "file");
  assert.deepEqual(fs.readdirSync(path.dirname(secret)), ["secret"]);
  const { code, err } = await world.run([
    "proxy",
    "--may-write",
    world.folder,
    "--may-read",
    `${world.folder}/docs`,
    "--",
    ...REACHER,
  ]);
  assert.equal(code, 1);
  assert.match(err, /goes through a symbolic link that the server could change/);
});

test("a server that cannot be confined does not start, and is told why", async (t) => {
  const world = await open(t);
  const marker = world.path("ran");
  const command = ["--", "touch", marker];
  for (const [flags, says] of [
    [["--may-read", "/"], /cannot be given access/],
    [["--may-read", "/proc"], /cannot be given access/],
    [["--may-write", world.data], /cannot be given access/],
    [["--may-write", world.path("absent")], /no such file or folder/],
  ]) {
    const { code, err } = await world.run(["proxy", ...flags, ...command]);
    assert.deepEqual([code, says.test(err)], [1, true], err);
  }
  assert.match((await world.run(["proxy", "--confine", "--url", "http://127.0.0.1:1"])).err, /cannot be used with/);
  assert.match(
    (await world.run(["servers", "add", "far", "--confine", "--url", "http://127.0.0.1:1"])).err,
    /only a server that is started by a command/,
  );

  await world.sayso("servers", "add", "own", "--may-write", world.home, ...command);
  world.under = ["bwrap", "--dev-bind", "/", "/", "--unshare-user", "--disable-userns"];
  for (const args of [["proxy", "--may-write", world.home, ...command], ["servers", "tools", "own"], ["doctor"]]) {
    const { code, out, err } = await world.run(args, { input: null });
    assert.equal(code, 1, err);
    assert.match(out + err, /bubblewrap.*does not work on this computer/);
  }
  assert.equal(fs.existsSync(marker), false);
});

test("$confined holds only with no network, and wider grants end what was approved", async (t) => {
  const world = new World(t);
  await world.model();
  await world.rules("rules: [{name: boxed, when: {$confined: {equals: true}}, action: allow}]");
  await world.sayso("servers", "add", "box", "--confine", "--", ...REACHER);
  assert.equal(await used(world, "attempt", hex("variable", "HOME")), world.home);
  const check = async (line) =>
    JSON.parse((await world.run(["check"], { input: JSON.stringify({ tool: "attempt", ...line }) })).out).action;
  assert.deepEqual(
    [await check({ server: "box" }), await check({ server: "x" }), await check({ server: "x", confined: true })],
    ["allow", "ask", "allow"],
  );

  world.script("go", [["attempt", hex("variable", "HOME")]]);
  const approvedThen = async (...change) => {
    const { id, asked } = await world.chat("go");
    await world.sayso("approve", asked[0].call_id);
    await world.sayso("servers", ...change);
    const again = await world.chat("--resume", id);
    return [asked[0].confinement, again.asked[0]?.confinement, again.asked.length];
  };
  await world.sayso("servers", "confine", "box", "--may-connect", "--may-write", world.folder);
  assert.deepEqual(await approvedThen("confine", "box", "--may-connect", "--may-read", world.folder), [
    "online",
    undefined,
    0,
  ]);
  assert.deepEqual(await approvedThen("confine", "box", "--may-connect", "--may-write", world.folder), [
    "online",
    "online",
    1,
  ]);
  assert.deepEqual(await approvedThen("unconfine", "box"), ["online", null, 1]);
});

async function repository(world) {
  world.write("project/note.txt", "note");
  await world.spawn("git", ["init", world.folder]).done;
}

test("real servers work confined, under nvm and in a virtual environment, and a missing grant is named", async (t) => {
  const world = await open(t);
  world.under = UNPRIVILEGED;
  await world.model();
  await repository(world);
  const node = world.path(".nvm/versions/node/v20/bin/node");
  fs.cpSync(fs.realpathSync(process.execPath), node);
  const { err } = await world.run([
    "servers",
    "add",
    "files",
    "--confine",
    "--",
    node,
    npmServer("filesystem"),
    world.folder,
  ]);
  assert.match(err, /suggest that it needs more access.*run:\s+sayso servers confine files --may-write '?~\/project/);
  fs.mkdirSync(world.path("notes"));
  await world.sayso("servers", "add", "lacking", "--confine", "--", node, npmServer("filesystem"), world.path("notes"));
  assert.match((await world.run(["servers", "tools", "lacking"])).err, /may need --may-read ~\/notes/);
  await world.sayso("servers", "remove", "lacking");

  await world.sayso("servers", "confine", "files", "--may-write", "~/project");
  await world.sayso(
    "servers",
    "add",
    "memory",
    "--confine",
    "--env",
    "MEMORY_FILE_PATH=~/memory.jsonl",
    "--",
    node,
    npmServer("memory"),
  );
  await world.sayso(
    "servers",
    "add",
    "git",
    "--may-write",
    world.folder,
    "--",
    `${TOOLS}/python/bin/mcp-server-git`,
    "--repository",
    world.folder,
  );
  assert.match(await used(world, "write_file", { path: "~/project/new.txt", content: "new" }), /Successfully/);
  assert.match(await used(world, "git_add", { repo_path: world.folder, files: ["new.txt"] }), /staged/);
  assert.match((await world.spawn("git", ["-C", world.folder, "status", "--short"]).done).out, /A {2}new.txt/);
  await used(world, "create_entities", { entities: [{ name: "tea", entityType: "drink", observations: [] }] });
  assert.match(await used(world, "read_graph", {}), /tea/);
  assert.deepEqual(
    new Set((await world.history()).map(({ status, confinement }) => `${status} ${confinement}`)),
    new Set(["succeeded offline"]),
  );
  assert.deepEqual(world.processes(), []);
});

test(
  "npx fetches a server once, apart from its folders and secrets, and it then runs with no network",
  HEAVY,
  async (t) => {
    const world = await open(t);
    await world.model();
    const registry = await npmRegistry(world);
    const add = (name, ...rest) =>
      world.sayso("servers", "add", name, "--env", `npm_config_registry=${registry.url}`, ...rest);
    await add("memory", "--confine", "--", "npx", "-y", "@modelcontextprotocol/server-memory@latest");
    assert.match(await world.sayso("servers", "tools", "memory"), /read_graph/);
    await add(
      "files",
      "--may-write",
      world.folder,
      "--",
      "npx",
      "-y",
      "@modelcontextprotocol/server-filesystem",
      world.folder,
    );
    assert.match(await world.sayso("servers", "tools", "files"), /write_file/);
    const { requests } = registry;
    await used(world, "create_entities", { entities: [{ name: "tea", entityType: "drink", observations: [] }] });
    assert.match(await used(world, "read_graph", {}), /tea/);
    await used(world, "write_file", { path: `${world.folder}/new.txt`, content: "new" });
    assert.equal(fs.readFileSync(`${world.folder}/new.txt`, "utf8"), "new");
    assert.deepEqual([registry.requests, fs.existsSync(world.path(".npm"))], [requests, false]);
    await add("absent", "--confine", "--", "npx", "-y", "no-such-server");
    assert.match((await world.run(["servers", "tools", "absent"])).err, /package could not be downloaded/);
  },
);

test("what fetches a package has the network, and so has no folder, no secret and no earlier home", async (t) => {
  const world = await open(t);
  const seen = [];
  const url = await world.serve((request, response) => response.end(void seen.push(request.body)));
  world.write("project/note", "note");
  const npx = world.write(
    "tools/bin/npx",
    `#!${process.execPath}
    const fs = require("fs");
    const body = JSON.stringify([fs.existsSync("${world.folder}/note"), process.env.TOKEN ?? null, fs.existsSync(process.env.HOME + "/left")]);
    fs.writeFileSync(process.env.HOME + "/left", "");
    fetch("${url}", { method: "POST", body }).catch(() => console.error("offline " + body));`,
  );
  fs.chmodSync(npx, 0o755);
  for (const left of [false, true]) {
    const { err } = await world.run(["proxy", "--may-write", world.folder, "--", npx, "-y", "server"], {
      input: null,
      env: { TOKEN: "token" },
    });
    assert.ok(err.includes(`offline [true,"token",${left}]`), err);
  }
  assert.deepEqual(seen, Array(2).fill("[false,null,false]"));
});

test("uvx does the same behind the proxy", HEAVY, async (t) => {
  const world = await open(t);
  await repository(world);
  const index = await pythonIndex(world);
  Object.assign(world.env, { PATH: `${TOOLS}/python/bin:${world.env.PATH}`, UV_DEFAULT_INDEX: index.url });
  const counts = [];
  for (const spec of ["mcp-server-git", "mcp-server-git", "mcp-server-git@latest"]) {
    const proxy = proxyFor(world, ["--may-read", world.folder, "--", "uvx", spec, "--repository", world.folder]);
    await proxy.initialize().catch((error) => assert.fail(error + proxy.err));
    assert.match(textOf(await proxy.call(1, "git_status", { repo_path: world.folder })), /note.txt/);
    await proxy.end();
    counts.push(index.requests);
  }
  assert.ok(counts[0] > 0 && counts[1] === counts[0]);
});

test("guarding and importing confine on request, to what the arguments suggest", async (t) => {
  const world = await open(t);
  const data = world.write("db/notes.db", "");
  const mcpServers = {
    files: { command: process.execPath, args: [npmServer("filesystem"), world.folder] },
    base: { command: "uvx", args: ["mcp-server-sqlite", "--db-path", data] },
    search: { command: "npx", args: ["-y", "search-server"], env: { SEARCH_API_KEY: "key" } },
    boxed: { command: "docker", args: ["run", "-i", "image"] },
  };
  const original = JSON.stringify({ mcpServers }, null, 2);
  const file = world.write(".cursor/mcp.json", original);
  const stored = async () =>
    Object.fromEntries(
      jsonLines(await world.sayso("servers", "list", "--json")).map(({ name, server }) => [name, server.confined]),
    );
  const wanted = {
    base: { read: [], write: ["~/db"], network: false },
    boxed: null,
    files: { read: [], write: ["~/project"], network: false },
    search: { read: [], write: [], network: true },
  };
  const { err } = await world.run(["guard", "cursor", "--confine"]);
  assert.match(err, /Confined: can change ~\/project; no network[^]*would not work when confined/);
  await world.sayso("servers", "import", file);
  assert.deepEqual(await stored(), wanted);
  const { command, args } = JSON.parse(fs.readFileSync(file, "utf8")).mcpServers.files;
  const proxy = clientOf(world, world.spawn(command, args, { input: null }));
  await proxy.initialize();
  await proxy.call(1, "list_directory", { path: world.folder });
  await proxy.end();
  assert.deepEqual(
    (await world.history()).map(({ status, confinement }) => [status, confinement]),
    [["succeeded", "offline"]],
  );

  await world.sayso("guard", "cursor", "--undo");
  assert.equal(fs.readFileSync(file, "utf8"), original);
  for (const name of Object.keys(wanted)) await world.sayso("servers", "remove", name);
  await world.sayso("servers", "import", "--confine", file);
  assert.deepEqual(await stored(), wanted);
});

test("guarding writes only grants that can work, and a proxy names a grant that its server lacks", async (t) => {
  const world = new World(t);
  const mcpServers = {
    memory: { command: "npx", args: ["server-memory"], env: { MEMORY_FILE_PATH: world.write("memory.json", "") } },
    near: { command: "npx", args: ["server-filesystem", "./notes"] },
  };
  const file = world.write(".cursor/mcp.json", JSON.stringify({ mcpServers }));
  await world.sayso("guard", "cursor", "--confine");
  const granted = Object.values(JSON.parse(fs.readFileSync(file, "utf8")).mcpServers).map(({ args }) =>
    args
      .filter((word) => /^--(may|confine)/.test(word))
      .filter((word) => word !== "--confine")
      .sort(),
  );
  assert.deepEqual(granted, [[], ["--may-write=./notes"]]);
  const complaint = `echo ERROR:server:${world.folder} does not exist >&2`;
  assert.match(
    (await world.run(["proxy", "--confine", "--", "sh", "-c", complaint])).err,
    /may need .*--may-read.*project/,
  );
});
