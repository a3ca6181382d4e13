// Deleting and pruning hold up no call, can be interrupted, and give the disk back.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { MOUNTS, sizeOf, smallDisk } from "../support/disk.js";
import { ALLOW_ALL, agentCalls, bytesPerCall, runAgentCall } from "../support/load.js";
import { DAY_MS, seedCalls, seedLongChat } from "../support/seed.js";
import { ROOT, until, World } from "../support/world.js";

const PRUNE = ["history", "prune", "--keep-days", "30"];
const count = async (world, table) => Number(await world.sql(`SELECT count(*) FROM ${table}`));
const databaseSize = (world) => fs.statSync(`${world.data}/sayso.db`).size;

async function oldCalls(world, calls) {
  await seedCalls(world, calls, { end: Date.now() - 40 * DAY_MS, padding: 7500 });
  await world.sayso("history", "verify");
}

/** Starts `sayso`, and kills it once it has begun to remove the rows of `table`. Runs `meanwhile` just before that. */
async function interrupt(world, args, table, meanwhile) {
  const before = await count(world, table);
  const run = world.start(args);
  await until("the work has begun", async () => (await count(world, table)) < before);
  await meanwhile?.();
  run.child.kill("SIGKILL");
  await run.done;
  assert.ok((await count(world, table)) > 0, "the work had ended already");
}

test("a call is allowed in the middle of deleting a chat, and deleting again finishes after a kill", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  const empty = databaseSize(world);
  await seedLongChat(world, "long", 250);
  await interrupt(world, ["chats", "delete", "long"], "messages", async () =>
    assert.equal((await hook(world, "claude-code", bash("ls"))).decision, "allow"),
  );
  assert.equal(await world.sayso("chats", "list", "--json"), "");
  await world.sayso("chats", "delete", "long");
  assert.deepEqual(world.filesWith("Turn 250."), []);
  assert.ok(databaseSize(world) < empty + 100_000);
  assert.match((await world.run(["chats", "delete", "long"])).err, /no chat/);
});

test("each of two deletions gives back its part of the index of messages", async (t) => {
  const world = new World(t);
  await world.sayso("chats", "list");
  const empty = databaseSize(world);
  for (const id of ["first", "second"]) await seedLongChat(world, id, 30);
  for (const id of ["first", "second"]) await world.sayso("chats", "delete", id);
  assert.ok(databaseSize(world) < empty + 50_000, `${databaseSize(world) - empty} bytes are left`);
});

test("History verifies after a pruning is killed, and the next one finishes it", async (t) => {
  const world = new World(t);
  await oldCalls(world, 9000);
  await interrupt(world, PRUNE, "calls");
  await world.sayso("history", "verify");
  await world.sayso(...PRUNE);
  await world.sayso("history", "verify");
  assert.equal(await world.sql("SELECT group_concat(body ->> 'count') FROM chain WHERE event = 'pruned'"), "9000");
  assert.deepEqual([await count(world, "calls"), await count(world, "large_values")], [0, 0]);
});

test("pruning gives the space back on a nearly full disk", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world, 48);
  await oldCalls(world, 1500);
  await world.sayso("history", "index");
  const before = sizeOf(world.data);
  disk.fill(1 << 20);
  await world.sayso(...PRUNE);
  assert.ok(sizeOf(world.data) < before / 10, `${sizeOf(world.data)} of ${before} bytes are left`);
});

test("the last release's data is upgraded and shrinks, with no room for a backup", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world, 48);
  fs.cpSync(`${ROOT}tests/releases/format-3/data`, world.data, { recursive: true });
  await world.sql(`
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500)
    INSERT INTO calls (id, client, server, tool, kind, outside, arguments, status, source, decision, steps, result, created_at, finished_at)
    SELECT 'old-' || i, client, server, tool, kind, outside, arguments, status, source, decision, steps,
           json_array(i || printf('%.8000c', '.')), 1, 1 FROM n, calls WHERE seq = 1`);
  const before = sizeOf(world.data);
  disk.fill(8 << 20);
  await world.sayso("history", "verify");
  // At first, more is left than there is room to rebuild.
  disk.empty();
  await world.sql(
    `INSERT INTO settings VALUES ('ballast', json_quote(hex(zeroblob(2000000)))); PRAGMA wal_checkpoint(TRUNCATE)`,
  );
  disk.fill(2 << 20);
  assert.match((await world.run(PRUNE)).err, /\d+ MB of the database are now empty.*needs up to \d+ MB/);
  disk.empty();
  await world.sql("DELETE FROM settings WHERE key = 'ballast'; PRAGMA wal_checkpoint(TRUNCATE)");
  disk.fill(2 << 20);
  assert.equal((await world.run(PRUNE)).err, "");
  assert.ok(sizeOf(world.data) < before / 10, `${sizeOf(world.data)} of ${before} bytes are left`);
  assert.equal(await world.sql("PRAGMA auto_vacuum"), "1");
  await world.sayso("history", "verify");
});

test("an agent's edit or write takes about the size of its change in History", async (t) => {
  const [, edit, write] = Object.values(agentCalls());
  assert.ok((await bytesPerCall(new World(t), edit, 40)).record < 2500);
  assert.ok((await bytesPerCall(new World(t), write, 40)).record < 6500);
});

test("History keeps the start and the end of an agent's long output, masked, and no image", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  // The cut falls in the middle of where the token was.
  const stdout = `first\n${"a ".repeat(1010)}ghp_${"0123456789".repeat(3)}abcdef\n${"語".repeat(50_000)}\nlast`;
  await runAgentCall(world, bash("make", { tool_response: { stdout } }), "1");
  const content = [{ type: "image", data: "A".repeat(100_000), mimeType: "image/png" }];
  await runAgentCall(world, { tool_name: "mcp__web__screenshot", tool_input: {}, tool_response: { content } }, "2");
  const [long, image] = (await world.history()).map(({ result }) => result.content[0].text);
  assert.match(long, /^first\n[^]*of \d+ bytes were left out here[^]*語\nlast$/);
  assert.ok(Buffer.byteLength(long) < 4300);
  assert.deepEqual(world.filesWith("ghp_0123"), []);
  assert.equal(image, "[History does not keep this image of an agent's output.]");
});
