// `sayso diff` and `sayso undo` after chats, proxies and real agents. `crates/undo` tests the restoring itself.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, claude, codex, gemini, hook } from "../support/agents.js";
import { ALLOW_ALL } from "../support/load.js";
import { proxyFor } from "../support/proxy.js";
import { setUp } from "../support/remote.js";
import { changes, guardedCommand, shell, tree } from "../support/undo.js";
import { jsonLines, npmServer, ROOT, World } from "../support/world.js";

const TOKEN = `ghp_${"a1B2".repeat(9)}`;
const read = (world, name) => fs.readFileSync(world.path("project", name), "utf8");

async function allowingAll(t) {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  return world;
}

for (const [name, agent] of Object.entries({ "claude-code": claude, codex, gemini })) {
  test(`the shell commands of a real ${name} run are undone together`, async (t) => {
    const world = await allowingAll(t);
    await shell(
      world,
      "git init -q; mkdir data; echo 1,2 > data/rows.csv; echo data > .gitignore; echo old > notes.md",
    );
    const before = tree(world.folder);
    const run = await agent(world, [
      "echo new > notes.md; mv data/rows.csv rows.csv",
      "ls",
      "chmod 700 data; touch made; false",
    ]);
    await world.sayso("guard", name, "--defer");
    await run.start().done;

    const [{ run_id }] = await world.history();
    const listed = await changes(world, "--run", run_id);
    assert.deepEqual(listed, ["permissions data", "created made", "modified notes.md", "moved rows.csv"]);
    assert.ok((await world.sayso("diff")).includes(run_id));
    await world.sayso("undo", "--run", run_id);
    assert.deepEqual(tree(world.folder), before);
  });
}

test("a call that the user approves at Claude Code's own prompt is undone, and one that is refused has nothing", async (t) => {
  const world = new World(t);
  const file = world.write("project/notes.md", "old");
  const write = { name: "Write", input: { file_path: world.path("project/new/a.md"), content: "a" } };
  const agent = await claude(world, ["echo new > notes.md", write, "rm notes.md"]);
  await world.sayso("guard", "claude-code", "--defer");
  await agent.startWithUser(({ step }) => {
    if (step === 2) world.write("project/mine.md", "typed during the prompt");
    return step < 2;
  }).done;

  const [{ run_id }] = await world.history();
  assert.deepEqual(await changes(world, "--run", run_id), ["created new/a.md", "modified notes.md"]);
  await world.sayso("undo", "--run", run_id);
  assert.equal(fs.readFileSync(file, "utf8"), "old");
  assert.deepEqual(fs.readdirSync(world.folder), ["mine.md", "notes.md"]);
});

for (const policy of ["stored", "version 1"]) {
  test(`server-filesystem's calls through a proxy with a ${policy} policy are undone`, async (t) => {
    const world = await allowingAll(t);
    const at = (name) => world.path("project", name);
    await shell(world, "echo old > a.md; mkdir dir; echo b > dir/b.md; ln -s a.md link");
    const before = tree(world.folder);
    const flags = policy === "stored" ? [] : ["--policy", world.write("v1.yaml", "default_action: allow\nrules: []")];
    const proxy = proxyFor(world, [...flags, "--", process.execPath, npmServer("filesystem"), world.folder]);
    await proxy.initialize();
    await proxy.call(1, "read_text_file", { path: at("a.md") });
    assert.ok(!fs.existsSync(world.path("data/snapshots")), "a read saves nothing");
    await proxy.call(2, "write_file", { path: at("link"), content: "new" });
    await proxy.call(3, "move_file", { source: at("dir"), destination: at("moved") });
    await proxy.call(4, "create_directory", { path: at("x/y/z") });

    const calls = jsonLines(await world.sayso("diff", "--json"));
    const listed = await Promise.all(calls.map(({ call_id }) => changes(world, call_id)));
    assert.deepEqual(listed, [["modified a.md"], ["moved moved/b.md"], ["created x/y/z"]]);
    for (const { call_id } of calls) await world.sayso("undo", call_id);
    assert.deepEqual(tree(world.folder), before);
    await proxy.end();
  });
}

test("a chat is undone, its model is told once and in the same place, and the undo is in History", async (t) => {
  const world = await allowingAll(t);
  await world.model();
  await world.sayso("servers", "add", "notes", "--folder", world.folder);
  world.script("Write", [["write_file", { path: "new.md", content: "text" }]]);
  world.mock.addFixture({ match: { predicate: () => true }, response: { content: "Fine." } });
  const { id } = await world.chat("Write");
  assert.match(await world.sayso("undo", "--chat", id), /^Removed .*new\.md\n$/);
  assert.deepEqual(fs.readdirSync(world.folder), []);

  const notedMessages = async (text) => {
    await world.chat("--chat", id, text);
    const { messages } = world.mock.getLastRequest().body;
    return messages.map((message) => JSON.stringify(message)).filter((message) => message.includes("has undone"));
  };
  const [noted] = await notedMessages("And now?");
  assert.match(noted, /And now\?.*Removed.*new\.md/);
  assert.deepEqual(await notedMessages("Once more"), [noted]);
  const undo = (await world.history()).at(-1);
  assert.deepEqual([undo.tool, undo.status, undo.source, undo.chat_id], ["sayso/undo", "succeeded", "user", id]);
  assert.match(undo.summary, /^Undo the changes to .*new\.md$/);
  await world.sayso("history", "verify");

  await world.sayso("undo", undo.call_id);
  assert.equal(read(world, "new.md"), "text");
});

test("a file that has changed since is named and exits with 1, and --dry-run, --path and --force do as they say", async (t) => {
  const world = await allowingAll(t);
  await shell(world, "printf old > a; printf old > b; printf old > c");
  const id = await guardedCommand(world, "printf new > a; printf new > b; printf new > c");
  world.write("project/b", "mine");
  const contents = () => ["a", "b", "c"].map((name) => read(world, name)).join();
  const rows = jsonLines(await world.sayso("diff", id, "--json"));
  assert.deepEqual(
    rows.map(({ call_id, undoable }) => [call_id, undoable]),
    [
      [id, true],
      [id, false],
      [id, true],
    ],
  );

  const trial = await world.run(["undo", id, "--dry-run"]);
  assert.deepEqual([trial.code, contents(), (await world.history()).length], [1, "new,mine,new", 1]);
  assert.match(trial.out, /Would restore .*a\nWould skip .*b, because it has changed since\n/);
  await world.sayso("undo", id, "--path", "project/../project/a");
  assert.equal(contents(), "old,mine,new");
  const partial = await world.run(["undo", id]);
  assert.deepEqual([partial.code, contents()], [1, "old,mine,old"]);
  assert.match(partial.err, /add --force/);

  const forced = jsonLines(await world.sayso("undo", id, "--force", "--json"));
  assert.deepEqual(
    [forced.map(({ result }) => result).join(), contents()],
    ["unchanged,restored,unchanged", "old,old,old"],
  );
  await world.sayso("undo", forced[0].undo_id);
  assert.equal(contents(), "old,mine,old");
});

test("a wrong ID, a wrong path and a call with no snapshot each get an error that says so", async (t) => {
  const world = await allowingAll(t);
  const [changing, reading] = [await guardedCommand(world, "touch a"), await guardedCommand(world, "ls")];
  const cases = [
    [["../records"], 1, /no call/],
    [["--chat", "x"], 1, /no chat with the ID x/],
    [["--run", "x"], 1, /no run with the ID x/],
    [[changing, "--path", "b"], 1, /b is not among the changed files/],
    [[reading], 1, /no snapshot/],
    [[], 2, /required/],
    [[changing, "--run", "x"], 2, /cannot be used with/],
  ];
  for (const [words, code, message] of cases) {
    const ended = await world.run(["undo", ...words]);
    assert.equal(ended.code, code, words.join(" "));
    assert.match(ended.err, message);
  }
});

test("a diff is masked, names only the files that hold secrets, and cannot drive the terminal", async (t) => {
  const world = new World(t);
  const quiet = "{name: quiet, when: {$commands: {matches: diary}}, action: allow, log_arguments: false}";
  await world.rules(`rules: [${quiet}, {name: all, action: allow}]`);
  const key = (line) =>
    `-----BEGIN PRIVATE KEY-----\n${`${"A".repeat(64)}\n`.repeat(9)}${line.repeat(4)}\n${`${"A".repeat(64)}\n`.repeat(9)}-----END PRIVATE KEY-----\n`;
  world.write("project/key.txt", key("OldKeyMaterial"));
  world.write("project/wide.txt", Buffer.from("\ufeffeins\r\n", "utf16le"));
  const files = {
    ".env": "COLOUR=only-in-env\n",
    "config.js": `const token = "${TOKEN}";\nconst bell = "\u001b[2J";\n`,
    "key.txt": key("NewKeyMaterial"),
    "wide.txt": Buffer.from("\ufeffzwei\r\n", "utf16le"),
    "picture.png": Buffer.from([137, 80, 78, 71, 0, 0, 0, 1]),
  };
  for (const [name, content] of Object.entries(files)) world.write(`staged/${name}`, content);
  await guardedCommand(world, "cp -r ../staged/. .");
  await guardedCommand(world, "echo dear-reader > diary");

  const [{ run_id }] = await world.history();
  const text = await world.sayso("diff", "--run", run_id);
  for (const shown of [text, await world.sayso("diff", "--run", run_id, "--json")])
    for (const hidden of [TOKEN, "only-in-env", "KeyMaterial", "dear-reader", "\u001b"])
      assert.ok(!shown.includes(hidden), hidden);
  assert.match(text, /\.env\n.*may hold secrets[^]*\+const token = "\[redacted\]"[^]*diary\n.*out of History/);
  assert.match(text, /key\.txt\n.*Only a masked secret[^]*not text[^]*-eins\n {2}\+zwei\n/);
});

test("own-data denies a call that undoes changes or reads the snapshots", async (t) => {
  const world = await allowingAll(t);
  const calls = [
    bash("sayso undo --run x --force"),
    bash("cd src && env sayso --json undo x --dry-run"),
    bash("sayso diff x"),
    bash(`zstd -dc ${world.data}/snapshots/objects/*/*`),
    { tool_name: "Grep", tool_input: { pattern: "KEY", path: `${world.data}/snapshots` } },
  ];
  for (const call of calls)
    assert.equal((await hook(world, "claude-code", call)).decision, "deny", JSON.stringify(call));
  assert.deepEqual(new Set((await world.history()).map(({ decision }) => decision.safeguard)), new Set(["own-data"]));
});

test("only a call that can be undone fully meets $undoable", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: undoable, when: {$undoable: {equals: true}}, action: allow}]");
  const write = (file_path) => ({ tool_name: "Write", tool_input: { file_path, content: "" } });
  fs.truncateSync(world.write("project/video", ""), 101 << 20);
  const decisions = [];
  for (const call of [write(world.path("project/a")), write(world.path("project/video")), bash("touch a"), bash("ls")])
    decisions.push((await hook(world, "claude-code", call)).decision);
  assert.deepEqual(decisions, ["allow", "ask", "ask", "ask"]);
});

test("`sayso check` takes `undoable`, but never for a command that is not confined", async (t) => {
  const world = new World(t);
  const policy = world.write(
    "p.yaml",
    "version: 2\nrules: [{name: u, when: {$undoable: {equals: true}}, action: allow}]",
  );
  const [write, run] = [
    { tool: "write_file", arguments: { path: "/srv/a" } },
    { tool: "Bash", arguments: { command: "make" } },
  ];
  const lines = [
    write,
    { ...write, undoable: true },
    { ...run, undoable: true },
    { ...run, undoable: true, confined: true },
  ];
  const { out } = await world.run(["check", "--policy", policy], {
    input: lines.map((line) => JSON.stringify(line)).join("\n"),
  });
  assert.deepEqual(
    jsonLines(out).map(({ action }) => action),
    ["ask", "allow", "ask", "allow"],
  );
});

test("a home folder is never saved, and switching undo off saves nothing", async (t) => {
  const world = await allowingAll(t);
  const id = await guardedCommand(world, "touch a", { cwd: world.home, session_id: "in the home folder" });
  const { code, err } = await world.run(["undo", id]);
  assert.equal(code, 1);
  assert.match(err, /never saves a whole home folder/);

  world.env.SAYSO_UNDO = "off";
  assert.deepEqual(await changes(world, await guardedCommand(world, "touch b")), []);
  assert.ok(!fs.existsSync(world.path("data/snapshots/objects")));
});

test("deleting a chat or pruning history deletes the snapshots, and no others", async (t) => {
  const world = await allowingAll(t);
  await world.model();
  await world.filesystem();
  const objects = () =>
    Object.values(tree(world.path("data/snapshots/objects"))).filter((one) => one.startsWith("100"));
  world.script("Write", [["write_file", { path: world.write("project/a", "one"), content: "two" }]]);
  const { id } = await world.chat("Write");
  fs.rmSync(world.path("project/a"));
  const call = await guardedCommand(world, "echo three > b");
  assert.equal(objects().length, 3);

  await world.sayso("chats", "delete", id);
  assert.equal(objects().length, 1);
  assert.deepEqual(await changes(world, call), ["created b"]);
  await world.sql("UPDATE calls SET finished_at = 1");
  await world.sayso("history", "prune", "--keep-days", "1");
  assert.equal(objects().length, 0);
});

test("the changes of a call whose end is never reported are kept, and undone only by force", async (t) => {
  const world = await allowingAll(t);
  world.write("project/a", "old");
  await hook(world, "claude-code", bash("rm a", { tool_use_id: "lost" }));
  await shell(world, "rm a");
  const [{ call_id }] = await world.history();
  assert.match((await world.run(["undo", call_id])).err, /still running/);
  await hook(world, "claude-code", { hook_event_name: "SessionEnd" });
  assert.match((await world.run(["undo", call_id])).out, /Skipped .*not reported in time/);
  await world.sayso("undo", call_id, "--force");
  assert.equal(read(world, "a"), "old");
});

test("a copy of a file with secrets is not shown either", async (t) => {
  const world = await allowingAll(t);
  world.write("project/.env", "SMTP=only-in-env\n");
  world.write("copy.sh", "cp .env backup.txt; (cat .env; echo A=1) > .env~; sleep 0.1");
  world.write("move.sh", "mv .env env.old; echo B=1 >> env.old");
  for (const script of ["copy.sh", "move.sh"]) {
    const shown = await world.sayso("diff", await guardedCommand(world, `sh ../${script}`));
    assert.equal(shown.match(/may hold secrets/g).length, 2);
    assert.doesNotMatch(shown, /only-in-env/);
  }
});

test("undoing a run says so, and exits with 1, if some of its calls have no snapshot", async (t) => {
  const world = await allowingAll(t);
  const undoRun = async () => world.run(["undo", "--run", (await world.history()).at(-1).run_id]);
  const early = await guardedCommand(world, "touch a");
  await guardedCommand(world, "touch b");
  fs.utimesSync(world.path("data/snapshots/records", early), 1, 1);
  await world.sql(`UPDATE calls SET started_at = 1000 WHERE id = '${early}'`);
  await world.sayso("history", "prune");
  const expired = await undoRun();
  assert.deepEqual([expired.code, fs.readdirSync(world.folder)], [1, ["a"]]);
  assert.match(expired.err, /snapshots of the earlier calls have been deleted/);

  await guardedCommand(world, "touch c", { session_id: "second" });
  world.env.SAYSO_UNDO = "off";
  await guardedCommand(world, "touch d", { session_id: "second" });
  const switchedOff = await undoRun();
  assert.deepEqual([switchedOff.code, fs.readdirSync(world.folder)], [1, ["a", "d"]]);
  assert.match(switchedOff.err, /because undo is switched off/);
});

test("a command is undoable only if its server is confined, and a remote server's call never is", async (t) => {
  const { world } = await setUp(t);
  await world.rules("rules: [{name: undoable, when: {$undoable: {equals: true}}, action: allow}]");
  const server = [
    "--",
    process.execPath,
    world.write("server/shell.mjs", fs.readFileSync(`${ROOT}tests/support/shell-server.js`)),
    world.folder,
  ];
  await world.sayso("servers", "add", "boxed", "--may-write", world.folder, ...server);
  await world.sayso("servers", "add", "free", "--base-folder", world.folder, ...server);
  const command = "echo new > notes.md";
  const notes = world.write("project/notes.md", "old");
  world.script("go", [
    ["boxed__run_command", { command }],
    ["free__run_command", { command }],
    ["write", { path: notes }],
  ]);
  const { id, asked } = await world.chat("go");
  assert.deepEqual(
    asked.map(({ server, undo }) => [server, undo]),
    [
      ["free", { extent: "in-project" }],
      ["remote", { extent: "no", obstacle: { code: "remote" } }],
    ],
  );
  assert.equal(read(world, "notes.md"), "new\n");
  await world.sayso("undo", "--chat", id);
  assert.equal(read(world, "notes.md"), "old");
});
