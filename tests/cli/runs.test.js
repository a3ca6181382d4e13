// Which run of a coding agent made each call in history.

import assert from "node:assert/strict";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { World } from "../support/world.js";

const RULES = `rules:
  - {name: tests, when: {$commands: {starts_with_command: npm test}}, action: allow}
  - {name: no-publishing, when: {$commands: {starts_with_command: npm publish}}, action: deny}`;

test("a call keeps its agent's run, whether it was allowed, denied or left to the agent", async (t) => {
  const world = new World(t);
  await world.rules(RULES);
  for (const command of ["npm test", "npm publish", "make"])
    for (const session_id of ["first", "second"]) await hook(world, "claude-code", bash(command, { session_id }));
  await hook(world, "codex", bash("npm test", { session_id: "first" }));
  await hook(world, "claude-code", { hook_event_name: "SessionEnd", session_id: "first" });

  const runs = (await world.history()).map(({ run_id }) => run_id);
  assert.ok(runs.every(Boolean));
  assert.deepEqual(
    runs.map((run) => [...new Set(runs)].indexOf(run)),
    [0, 1, 0, 1, 0, 1, 2],
  );
  await world.sayso("history", "verify");
});

test("pruning a call forgets its run, and keeps those of other calls", async (t) => {
  const world = new World(t);
  await world.rules(RULES);
  await hook(world, "claude-code", bash("npm test"));
  await world.sql("UPDATE calls SET status = 'succeeded', owner = NULL, finished_at = 0");
  await hook(world, "claude-code", bash("npm publish"));
  const [, kept] = await world.history();

  await world.sayso("history", "prune", "--keep-days", "1");
  assert.deepEqual(await world.history(), [kept]);
  assert.equal(await world.sql("SELECT name FROM records WHERE collection = 'call-runs'"), kept.call_id);
});
