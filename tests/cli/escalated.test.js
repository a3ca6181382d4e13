// Calls outside an agent's sandbox, on the command line.

import assert from "node:assert/strict";
import test from "node:test";
import { jsonLines, World } from "../support/world.js";

const npmTest = (more) =>
  JSON.stringify({ server: "codex", tool: "Bash", arguments: { command: "npm test" }, ...more });

test("check takes `escalated`, and denies a line in which it is not true or false", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: tests, when: {$commands: {starts_with_command: npm test}}, action: allow}]");
  const input = [undefined, false, true, "true"].map((escalated) => npmTest({ escalated })).join("\n");
  assert.deepEqual(
    jsonLines((await world.run(["check"], { input })).out).map(({ action, source }) => `${action} ${source}`),
    ["allow rule", "allow rule", "ask default", "deny invalid"],
  );
});

test("no rule is suggested from calls that left the sandbox", async (t) => {
  const world = new World(t);
  const suggest = (escalated) => {
    const file = world.write("calls.jsonl", `${npmTest({ escalated })}\n`.repeat(3));
    return world.sayso("rules", "suggest", "--changing", "--calls", file);
  };
  assert.match(await suggest(false), /allow-Bash/);
  assert.doesNotMatch(await suggest(true), /allow-Bash/);
});
