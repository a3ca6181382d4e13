// Whatever is wrong with the data: a clear message, no call without its record, and nothing overwritten.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { lockDatabase, MOUNTS, smallDisk } from "../support/disk.js";
import { startProxy, textOf } from "../support/proxy.js";
import { seedCalls } from "../support/seed.js";
import { jsonLines, ROOT, until, World } from "../support/world.js";

/** Gives a chat whose one call is approved and has not run. */
async function approvedCall(world) {
  await world.model();
  const sent = await world.recorder();
  await world.rules("rules: [{tool: read_note, action: allow}]");
  world.script("go", [["write_note", { text: "once" }]]);
  const { id, asked } = await world.chat("go");
  await world.sayso("approve", asked[0].call_id);
  const runsOnce = async () => {
    assert.deepEqual(sent(), []);
    assert.equal((await world.chat("--resume", id)).text, "All done.");
    assert.equal(sent().length, 1);
    await world.sayso("history", "verify");
  };
  return { id, sent, runsOnce };
}

/** Neither a turn nor a proxy gets going, and the database stays byte for byte. */
async function refused(world, id, message) {
  const database = `${world.data}/sayso.db`;
  const before = fs.readFileSync(database);
  const commands = [
    ["chat", "--resume", id],
    ["proxy", "--", "touch", world.path("started")],
  ];
  for (const { code, err } of await Promise.all(commands.map((args) => world.run(args)))) {
    assert.equal(code, 1, err);
    assert.match(err, message);
  }
  assert.ok(!fs.existsSync(world.path("started")));
  assert.ok(fs.readFileSync(database).equals(before));
}

test("a newer or damaged database", async (t) => {
  const world = new World(t);
  const { id, runsOnce } = await approvedCall(world);
  const database = `${world.data}/sayso.db`;
  const whole = fs.readFileSync(database);
  await world.sql("INSERT INTO _sqlx_migrations VALUES (9999, 'later', 0, 1, x'00', 0)");
  await refused(world, id, /newer version of Sayso/);
  const page = Number(await world.sql("SELECT rootpage FROM sqlite_schema WHERE name = 'calls'"));
  const overwritten = Buffer.from(whole).fill(0xa5, (page - 1) * 4096, page * 4096);
  for (const damaged of ["This is not a database. ".repeat(400), whole.subarray(0, whole.length / 2), overwritten]) {
    fs.writeFileSync(database, damaged);
    await refused(world, id, /damaged.*backup/);
  }
  fs.writeFileSync(database, whole);
  await runsOnce();
});

test("a database that another program keeps locked", async (t) => {
  const world = new World(t);
  const { id, runsOnce } = await approvedCall(world);
  const proxy = startProxy(world);
  await proxy.call(1, "read_note");
  await until("it is written", async () => (await world.history("--status", "succeeded")).length);
  const unlock = await lockDatabase(world);
  const [asking] = await Promise.all([proxy.call(2, "delete_note"), refused(world, id, /keeping the database locked/)]);
  assert.match(textOf(asking), /BLOCKED.*keeping the database locked/);
  await unlock();
  assert.match(textOf(await proxy.call(3, "read_note")), /got/);
  assert.deepEqual(proxy.calls(), ["read_note", "read_note"]);
  await runsOnce();
});

test("a database or a data folder that may not be written", async (t) => {
  const world = new World(t);
  const { id, runsOnce } = await approvedCall(world);
  // Root would write to it all the same.
  if (process.getuid() === 0) world.under = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"];
  for (const file of [world.data, `${world.data}/sayso.db`]) {
    const { mode } = fs.statSync(file);
    fs.chmodSync(file, mode & 0o500);
    await refused(world, id, /cannot be written to\. Check the permissions/);
    fs.chmodSync(file, mode);
  }
  await runsOnce();
});

test("a data folder that is removed or replaced under a proxy", async (t) => {
  for (const isReplaced of [false, true]) {
    const world = new World(t);
    await world.rules("default_action: allow");
    const proxy = startProxy(world);
    assert.match(textOf(await proxy.call(1, "read_note")), /got/);
    // It is moved first, because removing it could race with the proxy's next journal file.
    fs.renameSync(world.data, world.path("old-data"));
    if (isReplaced) fs.cpSync(world.path("old-data/sayso.db"), `${world.data}/sayso.db`);
    else fs.rmSync(world.path("old-data"), { recursive: true });
    proxy.child.stdin.on("error", () => {});
    proxy.send({ id: 2, method: "tools/call", params: { name: "delete_note" } });
    const { code, err } = await proxy.done;
    assert.deepEqual([code, proxy.calls()], [1, ["read_note"]]);
    assert.match(err, /removed, moved or replaced while Sayso was using it/);
  }
});

test("a running proxy clears the secret that a reader kept a hook from clearing", async (t) => {
  const world = new World(t);
  await startProxy(world).initialize();
  const reader = world.spawn("sqlite3", ["-cmd", ".timeout 5000", `${world.data}/sayso.db`], { input: null });
  reader.child.stdin.write("BEGIN; SELECT 'reading', count(*) FROM calls;\n");
  await until("it reads", () => reader.out.includes("reading"));
  const asked = await hook(world, "claude-code", bash("make deploy PASSWORD=planted-secret"));
  assert.deepEqual([asked.decision, world.filesWith("planted-secret")], ["ask", ["sayso.db-wal"]]);
  reader.child.stdin.end();
  await until("it is gone", () => world.filesWith("planted-secret").length === 0);
});

test("a disk that is read-only or full", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world);
  const { id, runsOnce } = await approvedCall(world);
  await disk.remount("ro");
  await refused(world, id, /cannot be written to/);
  await disk.remount("rw");
  disk.fill();
  await refused(world, id, /disk is full/);
  disk.empty();
  await runsOnce();
});

test("a disk that fills up at any point of a turn", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world);
  await world.model();
  const sent = await world.recorder();
  await world.rules("default_action: allow");
  const codes = new Set();
  for (let free = 0; !codes.has(0); free += 40) {
    const prompt = `with ${free} KiB.`;
    world.script(prompt, [["write_note", { text: prompt }]]);
    disk.fill(free << 10);
    const run = await world.chat(prompt);
    disk.empty();
    codes.add(run.code);
    if (run.code) assert.match(run.err, /disk is full/);
    if (run.id) assert.equal((await world.chat("--resume", run.id)).ending?.reason ?? "complete", "complete", prompt);
  }
  const ran = sent().map((call) => call.arguments.text);
  const recorded = (await world.history()).filter((call) => call.sent).map((call) => call.arguments.text);
  assert.deepEqual([ran, [...codes]], [recorded, [1, 0]]);
  assert.equal(new Set(ran).size, ran.length);
  await world.sayso("history", "verify");
});

test("a disk that fills up under a proxy", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world);
  await world.rules("default_action: allow");
  const proxy = startProxy(world);
  let id = 0;
  const call = async () => textOf(await proxy.call(++id, "write_note", { text: `${id} ${"x".repeat(3000)}` }));
  await call();
  disk.fill(100 << 10);
  const refusal = await until("a call is refused", async () => /BLOCKED.*/.exec(await call()));
  assert.match(refusal[0], /could not be recorded.*disk is full/);
  disk.empty();
  assert.match(await call(), /got/);
  await proxy.end();
  const ran = jsonLines(proxy.received()).flatMap(({ params }) => params?.arguments ?? []);
  assert.deepEqual(
    (await world.history("--status", "succeeded")).map((row) => row.arguments),
    ran,
  );
  assert.equal(ran.length, id - 1);
});

test("on a terminal a long export shows how far it is, apart from its output", async (t) => {
  const world = new World(t);
  await seedCalls(world, 2000);
  // The reader is late, so that the export is long on any machine.
  const line = '"$SAYSO" history --json | (sleep 2; wc -l)';
  const { out } = await world.spawn("script", ["-qec", line, "/dev/null"], { env: { SAYSO: `${world.bin}/sayso` } })
    .done;
  assert.match(out, /\r 5\d%\r[^]* {4}\r2000\s*$/);
});

test("on a terminal a long verification shows how far it is", async (t) => {
  const world = new World(t);
  await seedCalls(world, 3000);
  // The calls are not chained yet, so it has to wait for this writer, and is long on any machine.
  const line = `(echo "BEGIN IMMEDIATE;"; sleep 3) | sqlite3 "$DB" & sleep 0.5; "$SAYSO" history verify`;
  const env = { SAYSO: `${world.bin}/sayso`, DB: `${world.data}/sayso.db` };
  const { out } = await world.spawn("script", ["-qec", line, "/dev/null"], { env }).done;
  assert.match(out, /\r +\d+%\r[^]* {4}\rHistory is intact/);
});

test("a migration on a disk too full for the backup changes nothing, and is made later", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world);
  fs.cpSync(`${ROOT}tests/releases/format-1/data`, world.data, { recursive: true });
  disk.fill(64 << 10);
  await refused(world, "any", /disk is full/);
  assert.deepEqual(
    fs.readdirSync(world.data).filter((name) => /backup|before/.test(name)),
    [],
  );
  disk.empty();
  await world.sayso("history", "verify");
});

test("a migration that keeps failing leaves one backup, of the data as it last was", async (t) => {
  const world = new World(t);
  fs.cpSync(`${ROOT}tests/releases/format-2/data`, world.data, { recursive: true });
  await world.sql("ALTER TABLE chats ADD COLUMN pinned INTEGER");
  const backups = () => fs.readdirSync(world.data).filter((name) => /backup|before/.test(name));
  for (const title of ["first", "second", "latest title"]) {
    await world.sql(`UPDATE chats SET title = '${title}'`);
    assert.match((await world.run(["history"])).err, /duplicate column/);
  }
  assert.deepEqual(backups(), ["before-migration-2.db"]);
  assert.ok(world.filesWith("latest title").includes(backups()[0]));
  await world.sql("ALTER TABLE chats DROP COLUMN pinned");
  await world.sayso("history", "verify");
  assert.match(backups().join(), /^before-migration-2-\d+\.db$/);
});
