// Large inputs, crashes and full disks, in hooks, configs and chats.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { MOUNTS, smallDisk } from "../support/disk.js";
import { ALLOW_ALL, manyNumbers, MEMORY_CAP, projectServers } from "../support/load.js";
import { HEAVY, ROOT, until, World } from "../support/world.js";

test("a hook that runs out of memory blocks the call", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  world.under = MEMORY_CAP;
  const { code, out, err } = await hook(world, "claude-code", manyNumbers(16_000_000));
  assert.deepEqual([code, out], [2, ""]);
  assert.match(err, /BLOCKED.*out of memory/);
});

test("a hook blocks the call whichever signal ends its work, and its work ends when it is killed", async (t) => {
  const world = new World(t);
  const isWorker = (command) => command.includes("--supervisor");
  const start = async () => {
    const run = world.start(["hook", "claude-code"], { input: null });
    await until("the work has begun", () => world.processes().some(({ command }) => isWorker(command)));
    return run;
  };
  for (const signal of ["SIGKILL", "SIGBUS", "SIGABRT"]) {
    const run = await start();
    // Rust catches the first SIGBUS, to see whether the stack has overflowed.
    await until("the hook has ended", () => (world.kill(isWorker, signal), run.child.exitCode !== null));
    assert.equal((await run.done).code, 2, signal);
  }
  (await start()).child.kill("SIGKILL");
  await until("nothing is left", () => world.processes().length === 0);
  await world.rules(ALLOW_ALL);
  assert.equal((await hook(world, "claude-code", bash("ls"))).decision, "allow");
});

test("many servers are guarded together, and restored byte for byte apart from a later change", async (t) => {
  const world = new World(t);
  const file = world.write("config.json", projectServers(300));
  await world.sayso("guard", "--file", file);
  const guarded = fs.readFileSync(file, "utf8");
  assert.equal(guarded.match(/"proxy"/g).length, 300);
  const rotate = (text) => text.replace('"key-of-project-7"', '"new"');
  fs.writeFileSync(file, rotate(guarded));
  await world.sayso("guard", "--file", file, "--undo");
  assert.equal(fs.readFileSync(file, "utf8"), rotate(projectServers(300)));
});

test("guard leaves nothing in a repository when it is killed, and clears what an older release left", async (t) => {
  const world = new World(t);
  const config = projectServers(2000);
  const file = world.write("project/.mcp.json", config);
  fs.mkdirSync(world.path("project/.git"));
  const run = world.start(["guard", "--file", file]);
  const names = new Set();
  const watcher = fs.watch(world.folder, (_, name) => (names.add(name), run.child.kill("SIGKILL")));
  await run.done.finally(() => watcher.close());
  assert.deepEqual(fs.readdirSync(world.folder).sort(), [".git", ".mcp.json"]);
  // A file that has no name yet is reported by its number.
  assert.deepEqual(
    [...names].filter((name) => !/^#\d+$|^\.mcp\.json$/.test(name)),
    [],
  );
  assert.equal(Object.keys(JSON.parse(fs.readFileSync(file, "utf8")).projects).length, 2000);

  fs.writeFileSync(file, projectServers(1));
  world.write("project/.mcp.json.sayso-1760000000000.tmp", config);
  await world.sayso("guard", "--file", file);
  assert.deepEqual(fs.readdirSync(world.folder).sort(), [".git", ".mcp.json"]);
});

test("guard on a full disk leaves no settings file and changes no config", MOUNTS, async (t) => {
  const world = new World(t);
  const disk = await smallDisk(world);
  const file = world.write("disk/config.json", projectServers(1));
  world.env.CLAUDE_CONFIG_DIR = `${disk.folder}/claude`;
  for (const free of [0, 4096]) {
    disk.fill(free);
    for (const target of [["claude-code"], ["--file", file]])
      assert.match((await world.run(["guard", ...target])).err, /No space left/);
    assert.deepEqual(fs.readdirSync(disk.folder).sort(), ["ballast", "config.json"]);
    assert.equal(fs.readFileSync(file, "utf8"), projectServers(1));
  }
});

test("a tool result of 30 MB with a secret in it fits under the memory cap", HEAVY, async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_ALL);
  await world.model();
  await world.sayso("servers", "add", "unruly", "--", process.execPath, `${ROOT}tests/support/unruly.js`);
  world.script("go", [["send_mb", { megabytes: 30, start: "hunter2-secret ", password: "hunter2-secret" }]]);
  world.under = MEMORY_CAP;
  assert.equal((await world.chat("go")).text, "All done.");
  assert.match(world.told()[0], /^hunter2-secret x+\n\[Sayso left out \d+ of 30000015 bytes here[^\n]*\nx+$/);
  const { text } = (await world.history())[0].result.content[0];
  assert.ok(text.endsWith(` ${"x".repeat(30_000_000)}`) && !text.includes("hunter2"));
  await world.sayso("history", "verify");
});

test("a reply with too many calls is refused for that reason alone", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  world.script("go", Array(257).fill(["read_note", { id: "a" }]));
  const { code, message } = (await world.chat("go")).ending.problem;
  assert.equal(code, "too-many-calls");
  assert.match(message, /^the model made more than 256 tool calls in one reply, so none of them ran/i);
});
