// What is remembered of a coding agent's calls, through its hook and the command line.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, claude, hook } from "../support/agents.js";
import { jsonLines, until, World } from "../support/world.js";

/** A hook's call waits only while a window is open. This stands in for one while `work` runs. */
async function withWindow(world, work) {
  await world.sayso("approvals", "list");
  const window = world.spawn("flock", ["--no-fork", `${world.data}/run/w.lock`, "sh", "-c", "echo open; exec cat"], {
    input: null,
  });
  await until("the window is there", () => window.out);
  fs.writeFileSync(`${world.data}/run/w.window`, "");
  try {
    return await work();
  } finally {
    window.child.stdin.end();
    await window.done;
  }
}

async function waiting(world, count = 1) {
  let calls;
  const list = async () => jsonLines(await world.sayso("approvals", "list", "--json"));
  await until(`${count} calls wait`, async () => (calls = await list()).length === count);
  return calls;
}

const shell = (agent, command, more) =>
  agent === "gemini"
    ? { tool_name: "run_shell_command", tool_input: { command, ...more } }
    : { tool_name: "Bash", tool_input: { command, ...more } };

async function isRemembered(world, agent, event) {
  await hook(world, agent, event);
  const { decision } = (await world.history()).at(-1);
  return decision.action === "allow" && decision.source === "remembered";
}

test("a command's prefix is remembered for every agent in one project, until it is revoked", async (t) => {
  const world = new World(t);
  await withWindow(world, async () => {
    const first = hook(world, "claude-code", shell("claude-code", "npm test 2>&1 | tail -20", { description: "Test" }));
    const [{ call_id }] = await waiting(world);
    const second = hook(world, "codex", bash("npm test -- other"));
    await waiting(world, 2);
    const said = await world.sayso("approve", call_id, "--remember");
    assert.ok(said.includes(`\`npm test\` in ${world.folder}, for every coding agent`), said);
    assert.equal((await first).decision, "allow");
    assert.notEqual((await second).decision, "deny");
  });
  assert.deepEqual(await world.outcomes(), ["Bash running user", "Bash running remembered"]);

  for (const agent of ["claude-code", "codex", "gemini"])
    for (const command of ["cd src && npm test", "npm test -- foo | head"])
      assert.ok(await isRemembered(world, agent, shell(agent, command, { description: "/etc", timeout: 5 })), command);
  for (const event of [
    bash("npm test", { cwd: world.path("tmp"), session_id: "s2" }),
    bash("cd .. && npm test"),
    bash("npm test; rm -rf x"),
    bash("npm test; cat .env"),
    bash("tail a.txt"),
    { tool_name: "mcp__runner__Bash", tool_input: { command: "npm test" } },
  ])
    assert.equal(await isRemembered(world, "claude-code", event), false, JSON.stringify(event));

  assert.match(await world.sayso("approvals", "remembered"), /`npm test` in .*project, for every coding agent/);
  const [{ id }] = jsonLines(await world.sayso("approvals", "remembered", "--json"));
  await world.sayso("approvals", "revoke", id);
  assert.equal(await isRemembered(world, "codex", bash("npm test")), false);
});

test("--remember approves nothing if the command has no prefix to remember", async (t) => {
  const world = new World(t);
  await withWindow(world, async () => {
    const asked = hook(world, "claude-code", bash("python -c 'print(1)'"));
    const [{ call_id }] = await waiting(world);
    const { code, err } = await world.run(["approve", call_id, "--remember"]);
    assert.equal(code, 1);
    assert.match(err, /no command prefix.*not approved.*without --remember/);
    await world.sayso("deny", call_id);
    assert.equal((await asked).decision, "deny");
  });
  assert.equal(await world.sayso("approvals", "remembered", "--json"), "");
});

for (const preset of ["ask-every-time", "work-in-the-project"])
  test(`with --defer and ${preset}, the real Claude Code's prompt is remembered and does not come again`, async (t) => {
    const world = new World(t);
    fs.chmodSync(world.write("project/check.sh", '#!/bin/sh\ntouch "$1"'), 0o755);
    const agent = await claude(world, ["./check.sh a 2>&1 | tail -20", "./check.sh b | head", "./check.sh c"]);
    await world.sayso("rules", "preset", preset);
    await world.sayso("guard", "claude-code", "--defer");
    await withWindow(world, async () => {
      const run = agent.startWithUser(() => new Promise(() => {}));
      const [{ call_id, decision }] = await waiting(world);
      assert.equal(decision.why.code, "agent-asks");
      await world.sayso("approve", call_id, "--remember");
      assert.equal((await run.done).code, 0, run.err);
      assert.deepEqual(
        run.prompts.filter(({ step }) => step > 0),
        [],
      );
    });
    assert.deepEqual(fs.readdirSync(world.folder), ["a", "b", "c", "check.sh"]);
    const remembered = "Bash succeeded remembered";
    assert.deepEqual(await world.outcomes(), ["Bash succeeded user", remembered, remembered]);
  });
