// Kills and full disks while files are saved or restored.

import assert from "node:assert/strict";
import crypto from "node:crypto";
import fs from "node:fs";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { MOUNTS, smallDisk } from "../support/disk.js";
import { ALLOW_ALL } from "../support/load.js";
import { proxyFor } from "../support/proxy.js";
import { guardedCommand, tree } from "../support/undo.js";
import { npmServer, World } from "../support/world.js";

const FILES = 400;
const IF_UNDOABLE = "rules: [{name: undoable, when: {$undoable: {equals: true}}, action: allow}]";
/** Edits a third of the files, deletes a third, and moves the rest. */
const REWORK = "for f in edited/*; do echo new > $f; done; rm deleted/*; rmdir deleted; mv moved elsewhere";

function fillProject(world, bytes) {
  for (let at = 0; at < FILES; at++)
    world.write(`project/${["edited", "deleted", "moved"][at % 3]}/${at}`, crypto.randomBytes(bytes));
}

/** Folders are left out, because one that is being restored has other permissions until it is complete. */
function assertOldOrNew(now, before, after) {
  for (const name of new Set([now, before, after].flatMap(Object.keys)))
    if (!now[name]?.startsWith("4")) assert.ok(now[name] === before[name] || now[name] === after[name], name);
}

/** Kills a process as soon as `hasGot` holds, without giving the event loop a turn. */
function killWhen(child, hasGot) {
  const deadline = Date.now() + 40_000;
  while (!hasGot()) assert.ok(Date.now() < deadline, "it got that far");
  child.kill("SIGKILL");
}

const entries = (folder) => (fs.existsSync(folder) ? fs.readdirSync(folder).length : 0);

test("an undo that is killed at any stage leaves each file old or new, and can be finished", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  fillProject(world, 20_000);
  const before = tree(world.folder);
  const id = await guardedCommand(world, REWORK);
  const after = tree(world.folder);
  const inProject = (name) => entries(world.path("project", name));
  const stages = [
    () => entries(world.path("data/snapshots/records")) > 1,
    () => inProject("deleted") > 20,
    () => fs.statSync(world.path("project/edited/150")).size > 4,
    () => inProject("moved") > 60,
    () => inProject("elsewhere") < 100,
  ];
  let interrupted = 0;
  for (const hasGot of stages) {
    const run = world.start(["undo", id]);
    killWhen(run.child, hasGot);
    if ((await run.done).code === null) interrupted++;
    assertOldOrNew(tree(world.folder), before, after);
  }
  assert.ok(interrupted > 0);
  await world.sayso("undo", id);
  assert.deepEqual(tree(world.folder), before);
  await world.sayso("history", "verify");
});

test("a snapshot that is killed changes no file, spoils no later one, and is swept away", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  fillProject(world, 100_000);
  const before = tree(world.folder);
  const objects = world.path("data/snapshots/objects");
  for (const shards of [1, 60, 120]) {
    const run = hook(world, "claude-code", bash(REWORK, { tool_use_id: `killed at ${shards}` }));
    await new Promise((written) => run.child.stdin.once("close", written));
    killWhen(run.child, () => entries(objects) >= shards);
    await run;
  }
  assert.deepEqual(tree(world.folder), before);
  await world.sayso("undo", await guardedCommand(world, REWORK));
  assert.deepEqual(tree(world.folder), before);

  const open = world.path("data/snapshots/open");
  for (const name of fs.readdirSync(open)) fs.utimesSync(`${open}/${name}`, 1, 1);
  await hook(world, "claude-code", { hook_event_name: "SessionEnd" });
  await world.sayso("history", "prune");
  assert.deepEqual(fs.readdirSync(open), []);
  assert.deepEqual(
    Object.keys(tree(objects)).filter((name) => name.includes(".tmp")),
    [],
  );
});

test(
  "an undo on a full disk leaves each file old or new, and can be finished once there is room",
  MOUNTS,
  async (t) => {
    const world = new World(t);
    const data = world.data;
    const disk = await smallDisk(world);
    world.data = world.env.SAYSO_HOME = data;
    world.folder = `${disk.folder}/project`;
    fs.mkdirSync(world.folder);
    fs.rmdirSync(world.path("project"));
    fs.symlinkSync(world.folder, world.path("project"));
    await world.rules(ALLOW_ALL);
    fillProject(world, 20_000);
    const before = tree(world.folder);
    const id = await guardedCommand(world, REWORK);
    const after = tree(world.folder);

    disk.fill(1 << 20);
    const { code, out } = await world.run(["undo", id]);
    assert.equal(code, 1);
    assert.match(out, /Restored [^]*No space left on device/);
    assertOldOrNew(tree(world.folder), before, after);
    disk.empty();
    await world.sayso("undo", id);
    assert.deepEqual(tree(world.folder), before);
  },
);

test("an undo that has no room to save what it replaces changes nothing", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world);
  await world.rules(ALLOW_ALL);
  const file = world.write("project/a", "old");
  const id = await guardedCommand(world, "echo new > a");
  const mine = crypto.randomBytes(4 << 20);
  fs.writeFileSync(file, mine);
  disk.fill(1 << 20);
  const { code, err } = await world.run(["undo", id, "--force"]);
  assert.deepEqual([code, fs.readFileSync(file).equals(mine)], [1, true]);
  assert.match(err, /disk.* full/);
  disk.empty();
  await world.sayso("undo", id, "--force");
  assert.equal(fs.readFileSync(file, "utf8"), "old");
});

/** A file that is within the limits, and that the data folder's disk has no room for. */
async function worldWithNoRoom(t, rules) {
  const world = new World(t);
  await smallDisk(world);
  await world.rules(rules);
  const path = world.write("project/large", crypto.randomBytes(20 << 20));
  return { world, path, isIntact: () => fs.statSync(path).size === 20 << 20 };
}

for (const [how, rules] of [
  ["allowed", IF_UNDOABLE],
  ["approved", "rules: []"],
]) {
  test(`a chat's call that was ${how} as undoable asks again if its snapshot fails`, MOUNTS, async (t) => {
    const { world, path, isIntact } = await worldWithNoRoom(t, rules);
    await world.model();
    await world.filesystem();
    world.script("Write", [["write_file", { path, content: "new" }]]);
    let chat = await world.chat("Write");
    const { id } = chat;
    const approve = async () => {
      await world.sayso("approve", chat.asked.at(-1).call_id);
      chat = await world.chat("--resume", id);
    };
    if (how === "approved") {
      assert.deepEqual(chat.asked[0].undo, { extent: "fully" });
      await approve();
    }
    assert.match(chat.asked.at(-1).reason, /can no longer be undone, because the disk has no room/);
    assert.ok(isIntact());
    await approve();
    assert.equal(fs.readFileSync(path, "utf8"), "new");
    assert.match((await world.run(["undo", "--chat", id])).err, /the disk has no room/);
  });
}

test("so does a hook's call and a proxy's, but one that is allowed anyway runs", MOUNTS, async (t) => {
  const { world, path, isIntact } = await worldWithNoRoom(t, IF_UNDOABLE);
  const write = { tool_name: "Write", tool_input: { file_path: path, content: "new" } };
  const { decision, reason } = await hook(world, "claude-code", write);
  assert.equal(decision, "ask");
  assert.match(reason, /can no longer be undone/);

  const proxy = proxyFor(world, ["--", process.execPath, npmServer("filesystem"), world.folder]);
  await proxy.initialize();
  const refused = await proxy.call(1, "write_file", { path, content: "new" });
  assert.deepEqual([refused.isError, isIntact()], [true, true]);
  assert.match(refused.content[0].text, /can no longer be undone/);

  await world.rules(ALLOW_ALL);
  assert.equal((await hook(world, "claude-code", write)).decision, "allow");
  await proxy.call(2, "write_file", { path, content: "new" });
  assert.ok(!isIntact());
});

test("snapshots never take the last of the disk, which History needs", MOUNTS, async (t) => {
  const world = new World(t);
  await smallDisk(world);
  await world.rules(ALLOW_ALL);
  fillProject(world, 50_000);
  const id = await guardedCommand(world, "touch made");
  assert.match((await world.run(["diff", id])).err, /the disk has no room/);
  assert.deepEqual(await world.outcomes(), ["Bash succeeded rule"]);
});
