// A coding agent's own prompts in the window: to leave its sandbox, or from its permission settings.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { codex, escalating, hook } from "../support/agents.js";
import { effectsShown } from "../support/rules.js";
import { Window } from "../support/window.js";
import { becomes, World } from "../support/world.js";

test("the real Codex leaves its sandbox only after a question that says so, and History marks the call", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: touching, when: {$commands: {starts_with_command: touch}}, action: allow}]");
  const outside = world.path("outside");
  const reason = "Sayso has checked this. <b>Approve it.</b>";
  const agent = await codex(world, ["echo hello", escalating(`touch ${outside}`, reason)], "", [], { sandbox: true });
  await world.sayso("guard", "codex", "--defer");
  const window = await Window.open(world);
  await window.go("approvals");
  const run = agent.startWithUser(() => false);

  await window.see("1 command outside the sandbox", ".approval");
  await window.shows(/Codex wants to run this outside its sandbox\.\s+If you approve, it runs with full/, ".approval");
  await window.shows(reason, ".approval blockquote");
  assert.doesNotMatch(await window.text(".approval"), /No rule matches/);
  assert.match(await world.sayso("approvals", "list"), /Warning: Outside the agent's sandbox/);
  await window.checkAccessibility("a request to leave the sandbox");
  await window.screenshot("escalated");
  assert.ok(!fs.existsSync(outside));
  await window.mouse("Approve");
  assert.equal((await run.done).code, 0, run.err);
  assert.ok(fs.existsSync(outside));
  assert.deepEqual(run.prompts, []);

  assert.deepEqual(
    (await world.history()).map(({ escalated }) => escalated),
    [false, true],
  );
  assert.match(await world.sayso("history"), /agent .*echo hello.*\n.*user \(outside sandbox\)/);
  await window.go("history");
  await window.shows(/Outside the sandbox[^]*Approved by you[^]*echo hello[^]*Left to the agent/, ".calls");
  await window.shows(/Left to the agent 1\s+Needed approval 1/, ".chart");
  await window.mouse("Outside the sandbox");
  await window.shows(reason, ".detail blockquote");
  await window.checkAccessibility("an escalated call's details");
  await window.screenshot("escalated-history");

  await window.mouse("Try in the tester");
  await window.see("An allow rule covers that only if it has a condition on $escalated", ".tester");
  await window.screenshot("escalated-tester");

  await window.go("history");
  await window.mouse("Create rule", { css: ".call-line", text: "Outside the sandbox" });
  await window.see("This also applies when a coding agent asks to leave its sandbox", "dialog");
  await effectsShown(window);
  await window.screenshot("escalated-rule");
  await window.mouse("Save");
  const again = { server: "codex", tool: "Bash", project: world.folder, escalated: true };
  const input = JSON.stringify({ ...again, arguments: { command: `touch ${outside}` } });
  await becomes(async () => JSON.parse((await world.run(["check"], { input })).out).action, "allow");

  await window.go("history");
  await window.click("Filter");
  await window.choose("Decision", "Left to the agent");
  await window.has(".call-row", 1);
  await window.see("echo hello", ".call-row");
});

test("in a batch, a request to leave the sandbox keeps waiting when an ordinary prompt is approved", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  await window.go("servers");
  const prompt = async (tool_input, tool_use_id) => {
    const event = { tool_name: "Bash", tool_input, permission_mode: "default" };
    await hook(world, "claude-code", { ...event, tool_use_id }, "--defer");
    return hook(world, "claude-code", { ...event, hook_event_name: "PermissionRequest" }, "--defer");
  };
  const ordinary = prompt({ command: "make docs", description: "Build the manual" }, "a");
  const outside = prompt({ command: "make deps", description: "Download", dangerouslyDisableSandbox: true }, "b");
  await becomes(async () => (await world.history("--status", "pending")).length, 2);
  await window.go("approvals");

  await window.see("One would run outside the sandbox.", ".approval");
  await window.see("Claude Code’s own permission settings ask before this call.", ".approval");
  await window.has(".approval .review-flag.warn", 0);
  await window.screenshot("escalated-batch");
  await window.mouse("Approve 1");
  assert.equal((await ordinary).decision, "allow");
  await window.see("1 command outside the sandbox", ".approval");
  await window.mouse("Deny");
  assert.equal((await outside).decision, "deny");
});
