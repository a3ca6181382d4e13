// What the review panel offers to remember, or to deny for good, of a coding agent's calls.

import assert from "node:assert/strict";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { Window } from "../support/window.js";
import { World } from "../support/world.js";

async function choose(window, menu, item, screenshot) {
  await window.mouse(menu);
  await window.see(item, ".popup");
  if (screenshot) await window.screenshot(screenshot);
  await window.mouse(item, { css: ".popup" });
}

test("one click allows a command's prefix in the project for every agent, and another revokes it", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  await window.go("approvals");
  const asked = hook(world, "claude-code", bash("npm test 2>&1 | tail -20"));
  await window.see("npm test", ".approval");
  await window.mouse("More ways to approve");
  await window.shows(/^\s*Always allow “npm test” in this project\s+For every coding agent/, ".popup");
  await window.screenshot("remember-prefix");
  await window.mouse("Always allow “npm test” in this project", { css: ".popup" });
  assert.equal((await asked).decision, "allow");
  await hook(world, "gemini", { tool_name: "run_shell_command", tool_input: { command: "cd src && npm test" } });
  assert.equal((await world.outcomes()).at(-1), "run_shell_command running remembered");

  await window.go("rules");
  await window.see("Commands that start with “npm test”, in ~/project, for every coding agent", ".remembered");
  await window.point("Revoke");
  await window.screenshot("remember-list");
  await window.mouse("Revoke");
  await window.has(".remembered", 0);
  const again = hook(world, "codex", bash("npm test"));
  await window.see("npm test", ".approval");
  await window.click("Deny");
  assert.equal((await again).decision, "deny");
});

test("“Always deny” and History deny the command that matters, and not the agent's shell", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  await window.go("approvals");
  const push = hook(world, "claude-code", bash("npm test && git -C sub push origin"));
  await window.see("push", ".approval");
  await choose(window, "More ways to deny", "Always deny…");
  await window.see("commands that start with “git push”", "dialog[open]");
  await window.screenshot("always-deny-prefix");
  await window.mouse("Always deny");
  assert.equal((await push).decision, "deny");
  assert.match((await hook(world, "codex", bash("git push"))).reason, /deny-git-push/);

  const other = hook(world, "claude-code", bash("npm run build && npm run deploy -- --prod"));
  await window.see("deploy", ".approval");
  await window.click("Deny");
  assert.match((await other).reason, /The user denied/);
  await window.go("history");
  await window.mouse("Create rule", { css: ".call-line", text: "deploy" });
  await window.see("Never run “npm run deploy” in the project ~/project.", ".rule-sentence");
});

test("an approval for an agent's MCP server holds for no other server of that name", async (t) => {
  const world = new World(t);
  const configure = (project, password) => {
    const db = { command: "db-server", env: { DATABASE_URL: `postgres://me:${password}@localhost/app` } };
    world.write(`${project}/.mcp.json`, JSON.stringify({ mcpServers: { db } }));
  };
  configure("project", "first-secret");
  configure("other", "first-secret");
  const window = await Window.open(world);
  await window.go("approvals");
  const list = (project) =>
    hook(world, "claude-code", {
      tool_name: "mcp__db__list_tables",
      tool_input: {},
      cwd: world.path(project),
      session_id: project,
    });
  const first = list("project");
  await window.has(".approval");
  await choose(window, "More ways to approve", "Always allow all reading on db");
  assert.equal((await first).decision, "allow");
  assert.equal((await list("project")).decision, "allow");
  await window.has(".approval", 0);

  configure("project", "other-secret");
  for (const project of ["other", "project"]) {
    const asked = list(project);
    await window.see(`~/${project}`, ".approval");
    await window.click("Deny");
    assert.equal((await asked).decision, "deny");
    await window.has(".approval", 0);
  }
  assert.deepEqual(world.filesWith("first-secret"), []);
});
