// Coding agents' own tools, in the window.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, codex, gemini, hook } from "../support/agents.js";
import { Window } from "../support/window.js";
import { until, World } from "../support/world.js";

const RULES = `rules:
  - {name: never, when: {$commands: {starts_with_command: touch denied}}, action: deny, message: Not that one}
  - {name: fine, when: {$commands: {starts_with_command: touch allowed}}, action: allow}`;

for (const [name, setUp] of Object.entries({ codex, gemini }))
  test(`the real ${name} runs an allowed command, not a denied one, and an asked one once it is approved`, async (t) => {
    const world = new World(t);
    await world.rules(RULES);
    const agent = await setUp(world, ["touch allowed", "touch denied", "touch asked"]);
    await world.sayso("guard", name);
    const window = await Window.open(world);
    const run = agent.start();
    await until("it asks", async () => (await window.text(".approval")).includes("touch asked"), 120_000).catch(
      (error) => assert.fail(error + run.out + run.err),
    );
    assert.deepEqual(fs.readdirSync(world.folder), ["allowed"]);
    await window.shows(new RegExp(`From ${name}.*\\s+~/project`, "i"), ".approval");
    await window.screenshot(`hook-${name}`);
    await window.click("Approve");
    assert.equal((await run.done).code, 0, run.err);
    assert.deepEqual(fs.readdirSync(world.folder), ["allowed", "asked"]);
    assert.match(agent.bodies[2], /Not that one/);
    assert.deepEqual(
      (await world.history()).map(({ client, status, source }) => `${client} ${status} ${source}`),
      [`${name} succeeded rule`, `${name} denied rule`, `${name} succeeded user`],
    );
  });

test("an approval is remembered for a run or a project, and calls are grouped and filtered by project", async (t) => {
  const world = new World(t);
  const other = world.path("other");
  const window = await Window.open(world);
  await window.go("approvals");
  const npmTest = (more) => hook(world, "claude-code", bash("npm test", more));
  const remember = async (span, more) => {
    const asked = npmTest(more);
    await window.menu("More ways to approve", "More options…");
    await window.choose("How long", span);
    await window.click("Approve and remember");
    assert.equal((await asked).decision, "allow");
    await window.has(".approval", 0);
  };
  await remember("For this agent run");
  assert.equal((await npmTest()).decision, "allow");
  await remember("In this project", { session_id: "s2" });
  assert.equal((await npmTest({ session_id: "s3" })).decision, "allow");

  const patch = "*** Begin Patch\n*** Update File: a.txt\n@@\n-old\n+new\n*** End Patch";
  const waiting = [
    npmTest({ session_id: "s4", cwd: other }),
    hook(world, "codex", { tool_name: "apply_patch", tool_input: { command: patch } }),
  ];
  await window.has(".approval", 2);
  await window.see("+ new", ".diff ins");
  await window.screenshot("agents");
  await window.choose("Show calls from", `Claude Code · ${other}`);
  await window.has(".approval", 1);
  await window.denyWith("Not there");
  assert.match((await waiting[0]).reason, /Not there/);
  await window.see("a.txt", ".approval");
  await window.click("Approve");
  assert.deepEqual([(await waiting[1]).code, (await waiting[1]).out], [0, ""]);

  await window.go("history");
  await window.has(".call-group", 5);
  await window.shows(/Claude Code\s+~\/project/, ".call-group");
  await window.shows(/Codex\s+~\/project/, ".call-group");
  await window.screenshot("history-grouped");
  await window.click("Filter");
  await window.choose("Project", "~/other");
  await window.has(".call-group", 1);
  await window.shows(/Claude Code\s+~\/other/, ".call-group");
});

test("a call stops waiting before the agent's time-out, or is shown in the agent by choice", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  await window.go("servers");
  assert.match(
    (await hook(world, "codex", bash("make"), "--ask-timeout=1")).reason,
    /Nobody approved this call within 1 s/,
  );
  const killed = hook(world, "codex", bash("make again"));
  await window.see("make again", ".approval");
  killed.child.kill("SIGTERM");
  assert.equal((await killed).decision, "deny");
  assert.deepEqual(await world.outcomes(), ["Bash expired default", "Bash cancelled default"]);

  await window.go("settings");
  await window.click("Show approvals in the agent");
  await window.has("[aria-label='Show approvals in the agent']:checked");
  assert.equal((await hook(world, "claude-code", bash("make"))).decision, "ask");
});
