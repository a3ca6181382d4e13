// The commands that work on other apps' configs: `servers import`, `guard` and `doctor`.
// The tests in `crates/apps` cover how a config is read and edited.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { CONFIGS } from "../support/configs.js";
import { listing, looseServer, tool } from "../support/loosely.js";
import { clientOf, textOf } from "../support/proxy.js";
import { jsonLines, RECORDER, World } from "../support/world.js";

const servers = async (world) =>
  Object.fromEntries(jsonLines(await world.sayso("servers", "list", "--json")).map((view) => [view.name, view]));
const guards = async (world) =>
  jsonLines(await world.sayso("guard", "--json")).filter(
    ({ agent, obstacle }) => !agent && obstacle?.code !== "built-in",
  );
const read = (file) => fs.readFileSync(file, "utf8");

/** Imports a config with stand-ins for `npx` and the remote server, and returns the key that each of them received. */
async function keysAfterImport(t, app, [file, config]) {
  const world = new World(t);
  const remote = looseServer(world, listing([tool("a")]));
  world.write(file, config.replaceAll("https://mcp.example", await remote.serve()));
  fs.chmodSync(
    world.write("bin/npx", `#!/bin/sh\necho "$* $KEY" > ~/said; exec ${process.execPath} ${RECORDER} ~/log`),
    0o755,
  );
  Object.assign(world.env, { THE_KEY: "the-key", PATH: `${world.path("bin")}:${world.env.PATH}` });
  await world.sayso("servers", "import", "--from", app);
  for (const name of Object.keys(await servers(world))) await world.sayso("servers", "tools", name);
  return [read(world.path("said")).trim(), remote.headers.at(-1)?.authorization];
}

for (const [app, [file, config]] of Object.entries(CONFIGS)) {
  test(`${app}: its servers are imported, guarded, and byte for byte as before after undoing`, async (t) => {
    const keys = ["-y notes the-key", config.includes("remote") ? "Bearer the-key" : undefined];
    assert.deepEqual(await keysAfterImport(t, app, [file, config]), keys);
    const world = new World(t);
    const written = world.write(file, config);
    await world.sayso("guard", app, "--dry-run");
    assert.deepEqual([read(written), (await guards(world)).some(({ guarded }) => guarded)], [config, false]);
    await world.sayso("guard", app);
    const guarded = read(written);
    const listed = await guards(world);
    assert.deepEqual(
      listed.map((server) => [server.guarded, server.data_folder]),
      keys.filter(Boolean).map(() => [true, world.data]),
    );
    assert.doesNotMatch(listed.flatMap(({ before }) => before).join(" "), /the-key/);
    for (const comment of config.match(/(#|\/\/|\/\*) \S+/g) ?? []) assert.ok(guarded.includes(comment), comment);
    assert.deepEqual(await keysAfterImport(t, app, [file, guarded]), keys, "a guarded config is unwrapped");
    await world.sayso("guard", app);
    assert.equal(read(written), guarded);
    await world.sayso("guard", app, "--undo");
    assert.equal(read(written), config);

    // With no backup left, it is still undone.
    const other = new World(t);
    const moved = other.write(file, guarded);
    await other.sayso("guard", app, "--undo");
    assert.doesNotMatch(read(moved), /sayso|SAYSO/);
    assert.deepEqual(
      (await guards(other)).map(({ before }) => before.join(" ")),
      ["npx -y notes", "https://mcp.example/v1"].slice(0, listed.length),
    );
  });
}

test("an import keeps a setting or names it", async (t) => {
  const world = new World(t);
  const project = world.folder;
  const entries = { off: { command: "a" }, same: { command: "b", autoApprove: ["x"], alwaysAllow: [] } };
  const root = JSON.parse(CONFIGS["claude-code"][1]);
  root.projects = {
    [project]: { mcpServers: entries, disabledMcpServers: ["off", "local"] },
    "/b": { mcpServers: { same: entries.same } },
  };
  const { err } = await world.run(["servers", "import", world.write(".claude.json", JSON.stringify(root))]);
  assert.deepEqual(err.match(/^These settings.*/gm), [
    `These settings of \`local\` were not imported: projects.${project}.disabledMcpServers`,
    "These settings of `remote` were not imported: oauth.authServerMetadataUrl",
    "These settings of `same` were not imported: autoApprove, projects./b",
  ]);
  await world.sayso(
    "servers",
    "import",
    world.write(
      "project/.vscode/mcp.json",
      '{"servers": {"here": {"command": "c", "args": ["${workspaceFolder}/x", "pa$WORD"]}}}',
    ),
  );
  const { remote, off, same, here } = await servers(world);
  const { oauth, callback, timeout_seconds } = remote.server;
  assert.deepEqual([oauth.client_id, callback, timeout_seconds], ["mine", "http://localhost:8080/callback", 90]);
  assert.deepEqual(
    [off.server.enabled, same.server.transport.cwd, here.server.transport.args],
    [false, project, [`${project}/x`, "pa$WORD"]],
  );

  const pasted = `Add this:\n\`\`\`toml\n[mcp_servers.rec]\ncommand\u00A0=\u00A0"${process.execPath}"\nargs = ["${RECORDER}", "log"]\nenabled_tools = ["pay", "fetch"]\ndisabled_tools = ["fetch"]\n\`\`\``;
  await world.sayso("servers", "import", world.write("pasted", pasted));
  assert.match(await world.sayso("servers", "tools", "rec"), /^pay .*\n$/);
  const broken = world.write("broken", "[mcp_servers.a]\ncommand = npx");
  assert.match((await world.run(["servers", "import", broken])).err, /line 2 is not valid TOML/);
});

test("every project's servers are listed, only the chosen entry changes, and edits made meanwhile stay", async (t) => {
  const world = new World(t);
  const list = { mcpServers: { notes: { command: "x" } } };
  const before = JSON.stringify({ projects: { [world.folder]: list, "/b": list } }, null, 1);
  const file = world.write(".claude.json", before);
  world.write(
    "project/.mcp.json",
    '{"mcpServers": {"helped": {"type": "http", "url": "https://a.example", "headersHelper": "x"}}}',
  );
  world.write("project/.vscode/mcp.json", '{"servers": {"vs": {"command": "x"}}}');
  assert.match(
    await world.sayso("guard"),
    /notes.*project +not guarded\n.*notes +\/b +not guarded\n.*helped.*not guarded: .*`headersHelper`.*\nVS Code +vs/,
  );
  await world.sayso("guard", "claude-code", "--server", "notes");
  const edit = (config) => config.replace('"projects"', '"theme": "dark",\n "projects"');
  fs.writeFileSync(file, edit(read(file)));
  await world.sayso("guard", "claude-code", "--undo");
  assert.equal(read(file), edit(before));
  const { code, err } = await world.run(["guard", "--file", "project/.mcp.json"]);
  assert.deepEqual([code, /Skipped `helped`/.test(err)], [1, true]);
  assert.match((await world.run(["guard", "zed"])).err, /no config file for Zed/);
});

test("a guarded server follows these rules though its app passes no variables", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow\nrules: [{name: no-pay, tool: pay, action: deny}]");
  const file = world.write(
    "mine.json",
    JSON.stringify({ mcpServers: { rec: { command: process.execPath, args: [RECORDER, "log"] } } }),
  );
  await world.sayso("guard", "--file", file);
  const { command, args } = JSON.parse(read(file)).mcpServers.rec;
  const client = clientOf(world, world.spawn(command, args, { input: null, env: { SAYSO_HOME: undefined } }));
  assert.match(textOf(await client.call(1, "pay", { amount: 1 })), /no-pay/);
  assert.ok(!fs.existsSync(world.path(".local/share/sayso")));
});

test("doctor names each fault with its remedy, and no secret", async (t) => {
  const world = new World(t);
  await world.recorder("sound", { flags: ["--env", "TOKEN=planted-one"] });
  assert.match(await world.sayso("doctor"), /^ok +data.*\nok +rules.*\nok +key file.*\nok +server +sound\n$/);
  await world.sayso("servers", "add", "missing", "--", "no-such-program", "--password", "planted-two");
  await world.sayso(
    "servers",
    "add",
    "unset",
    "--url",
    "https://a.example/?key=planted-three",
    "--header",
    "X-Key:${UNSET}",
  );
  await world.provider("http://127.0.0.1:1", "--key-env", "NO_KEY");
  const sayso = path.join(world.bin, "sayso");
  const guard = (command, folder, program) => ({
    command,
    args: ["proxy", `--data-folder=${folder}`, "--", program, "--token=planted-four"],
  });
  const mcpServers = {
    fine: guard(sayso, world.data, "sh"),
    moved: guard("/gone/sayso", world.data, "sh"),
    other: guard(sayso, "/tmp", "sh"),
    lost: guard(sayso, world.data, "gone"),
  };
  world.write(".cursor/mcp.json", JSON.stringify({ mcpServers }));
  world.write(".codex/config.toml", "[broken");
  const faults = async () => {
    const { code, out, err } = await world.run(["doctor", "--json"]);
    assert.deepEqual([code, /planted/.test(out + err)], [1, false]);
    return jsonLines(out).flatMap(({ subject, ailment }) =>
      ailment ? `${subject} ${(ailment.problem ?? ailment.trouble ?? ailment).code}` : [],
    );
  };
  assert.deepEqual(await faults(), [
    "provider no-key",
    "server not-found",
    "server no-variable",
    "guard proxy-gone",
    "guard other-data",
    "guard not-found",
    "guard import",
  ]);
  fs.rmSync(path.join(world.data, "master.key"));
  assert.equal((await faults())[0], "key-file sealed");
  fs.writeFileSync(path.join(world.data, "sayso.db"), "not a database, but long enough to be read as one");
  assert.deepEqual(await faults(), ["data data-damaged"]);
});

test("a fenced policy, no-break spaces and calls saved as an array are read as they were meant", async (t) => {
  const world = new World(t);
  const policy =
    'Try this:\n```yaml\nversion:\u00A02\nrules:\n\u00A0\u00A0-\u00A0tool:\u00A0a\n    action:\u3000deny\n    message: "x:\u00A0y"\n```\n';
  const calls = [{ tool: "a" }, { tool: "b" }, { name: "c" }];
  for (const input of [JSON.stringify(calls), `\`\`\`json\n${JSON.stringify(calls, null, 2)}\n\`\`\`\n`]) {
    const decisions = jsonLines((await world.run(["check", "--policy", world.write("p.yaml", policy)], { input })).out);
    assert.deepEqual(
      decisions.map(({ action, source }) => `${action} ${source}`),
      ["deny rule", "ask default", "deny invalid"],
    );
    assert.match(decisions[0].reason, /x:\u00A0y/);
  }
  const { err } = await world.run([
    "rules",
    "suggest",
    "--calls",
    world.write("calls.json", JSON.stringify(calls, null, 1)),
  ]);
  assert.match(err, /line 8 is not a call: missing field `tool`/);
  assert.match(
    (await world.run(["rules", "import", world.write("p.yaml", policy.replace("deny", "dney"))])).err,
    /line 6: unknown value `dney`/,
  );
});

test("a guard keeps secrets off the command line and out of a repository, and is undone though its app rewrote the file", async (t) => {
  const world = new World(t);
  const remote = looseServer(world, listing([tool("a")]));
  const url = `${await remote.serve()}/mcp?key=planted`;
  const config = {
    mcpServers: {
      a: { type: "sse", url, oauth: { scopes: ["x"] } },
      b: { command: "npx", args: ["--key", "planted"] },
    },
  };
  const file = world.write("project/.mcp.json", JSON.stringify(config));
  world.write("project/.git/HEAD", "");
  assert.doesNotMatch((await world.run(["guard", "--file", file])).err, /planted/);
  const guarded = JSON.parse(read(file));
  const { command, args, env } = guarded.mcpServers.a;
  assert.deepEqual([/planted/.test(args), fs.readdirSync(world.folder)], [false, [".git", ".mcp.json"]]);
  assert.ok((await clientOf(world, world.spawn(command, args, { input: null, env })).initialize()).result);

  guarded.mcpServers.a.disabled = config.mcpServers.a.disabled = true;
  fs.writeFileSync(file, JSON.stringify(guarded, null, 2));
  await world.sayso("guard", "--file", file, "--undo");
  assert.deepEqual(JSON.parse(read(file)), config);
});

test("an import takes values as they were written, and prints no secret", async (t) => {
  const world = new World(t);
  const config = `mcp: {allowed: [one, none]}
mcpServers:
  one: {command: srv, args: [0800, 1.10, 7]}
  two: {command: srv, args: [--api-key, planted]}
  none: {args: [-y, pkg]}
`;
  const { out, err } = await world.run(["servers", "import", world.write("c.YAML", config)]);
  assert.doesNotMatch(out + err + (await world.sayso("servers", "list")), /planted/);
  const { one, two, ...rest } = await servers(world);
  assert.deepEqual([one.summary, one.server.enabled, two.server.enabled, rest], ["srv 0800 1.10 7", true, false, {}]);
});
