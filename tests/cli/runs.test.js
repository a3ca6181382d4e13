// A coding agent's runs: which run made a call, in which project, how it ended, and what happens when the agent dies.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import fs from "node:fs";
import test from "node:test";
import { bash, claude, codex, escalating, gemini, hook } from "../support/agents.js";
import { becomes, HEAVY, until, World } from "../support/world.js";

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

const statuses = async (world) => (await world.history()).map(({ status }) => status);
const projects = async (world) => (await world.history()).map(({ project }) => project.replace(world.home, "~"));

/** Makes Sayso's processes find an open window. It does none of a window's work. */
async function standInForWindow(world) {
  await world.sayso("history");
  const lock = `${world.data}/run/window.lock`;
  const window = world.spawn("flock", ["--no-fork", lock, "sh", "-c", "echo open; exec cat"], { input: null });
  await until("the window is there", () => window.out);
  world.write("data/run/window.window", "");
  return window;
}

for (const flags of [[], ["--defer"]])
  for (const [name, own, managed] of [
    ["managed", "rules: []", "rules: [{name: few, action: allow, limit: {calls: 2, per: 1h}}]"],
    ["user's", "rules: [{name: few, action: ask, limit: {calls: 2, per: 1h}}]"],
  ])
    test(`eight hooks at once leave two calls to the agent under a ${name} limit of two ${flags}`, async (t) => {
      const world = new World(t);
      await world.rules(own);
      if (managed) world.manage(managed);
      const send = (session_id) => hook(world, "claude-code", bash("make", { session_id }), ...flags);
      const said = await Promise.all([..."abcdefgh"].map(send));
      assert.equal(said.filter(({ code, decision }) => code === 0 && decision === "deny").length, 6);
      assert.equal((await world.history("--status", "running")).length, 2);
    });

test("an agent's own variable names the project, and another agent's does not", async (t) => {
  const world = new World(t);
  Object.assign(world.env, { CLAUDE_PROJECT_DIR: world.path("a"), GEMINI_PROJECT_DIR: world.path("b") });
  for (const name of ["claude-code", "gemini", "codex"]) await hook(world, name, bash("ls"));
  assert.deepEqual(await projects(world), ["~/a", "~/b", "~/project"]);
});

test("a question is withdrawn when its agent is killed, though a shell stands between them", async (t) => {
  const world = new World(t);
  await standInForWindow(world);
  const input = JSON.stringify({ session_id: "s", cwd: world.folder, hook_event_name: "PreToolUse", ...bash("make") });
  // The first agent reads its hook's output. The second passes it on, so that it stays open.
  for (const [at, output] of ["pipe", "inherit"].entries()) {
    const script = `require("child_process").spawn("sh", ["-c", '"$0" hook codex || exit 2', process.argv[1]],
      { stdio: ["pipe", "${output}", "ignore"] }).stdin.end(process.argv[2])`;
    const agent = world.spawn(process.execPath, ["-e", script, `${world.bin}/sayso`, input]);
    await becomes(async () => (await statuses(world))[at], "pending");
    agent.child.kill("SIGKILL");
    await becomes(async () => (await statuses(world))[at], "cancelled");
  }
  await until("the hooks have ended", () => !world.processes().some(({ command }) => command.includes("hook codex")));
});

test("a question is withdrawn when nobody reads the hook's answer any more", async (t) => {
  const world = new World(t);
  await standInForWindow(world);
  const run = hook(world, "codex", bash("make"));
  await becomes(() => statuses(world), ["pending"]);
  run.child.stdout.destroy();
  await becomes(() => statuses(world), ["cancelled"]);
});

test("ending a session in one terminal leaves the other terminal's calls running", async (t) => {
  const world = new World(t);
  await hook(world, "claude-code", bash("make"));
  // Under another program, a hook belongs to another process of the agent.
  world.under = ["timeout", "300"];
  await hook(world, "claude-code", { hook_event_name: "SessionEnd" });
  world.under = [];
  assert.deepEqual(await statuses(world), ["running"]);
  await hook(world, "claude-code", { hook_event_name: "SessionEnd" });
  assert.deepEqual(await statuses(world), ["outcome-unknown"]);
});

test("the real Claude Code edits its worktree under the project preset", async (t) => {
  const world = new World(t);
  const commit = "git -c user.name=a -c user.email=a@b.example commit -q --allow-empty -m a";
  execSync(`git init -q . && ${commit}`, { cwd: world.folder, env: world.env });
  await world.rules(`rules:
  - {name: vendor, when: {$paths: {under: $project/vendor}}, action: deny}
  - {name: worktrees, tool: EnterWorktree, action: allow}`);
  await world.sayso("rules", "preset", "work-in-the-project");
  const worktree = `${world.folder}/.claude/worktrees/w`;
  const write = (name) => ({ name: "Write", input: { file_path: `${worktree}/${name}`, content: "a" } });
  const enter = { name: "EnterWorktree", input: { name: "w" } };
  const agent = await claude(world, ["cd .git", "cd ..", enter, ...["a.txt", "vendor/a", ".github/a"].map(write)]);
  await world.sayso("guard", "claude-code");
  await agent.start().done;

  assert.deepEqual(fs.readdirSync(worktree).sort(), [".git", "a.txt"]);
  assert.deepEqual((await projects(world)).slice(0, 4), [
    ...Array(3).fill("~/project"),
    "~/project/.claude/worktrees/w",
  ]);
  assert.deepEqual((await statuses(world)).slice(3), ["succeeded", "denied", "denied"]);
});

test("the real Claude Code's refusals and background commands end as they really did", async (t) => {
  const world = new World(t);
  const background = { name: "Bash", input: { command: "sh -c 'exit 3'", run_in_background: true } };
  const agent = await claude(world, ["touch no", background, "touch yes"]);
  await world.sayso("guard", "claude-code");
  // The earlier calls end while the agent still waits at its last prompt.
  const answer = async ({ step }) => {
    if (step === 2) await becomes(async () => (await statuses(world)).slice(0, 2), ["denied", "failed"]);
    return step !== 0;
  };
  await agent.startWithUser(answer).done;
  const history = await world.history();
  assert.deepEqual(
    history.map(({ status, sent }) => `${status} ${sent}`),
    ["denied false", "failed true", "succeeded true"],
  );
  assert.match(history[0].reason, /denied at the agent's own prompt/);
  await world.sayso("history", "verify");
});

test("the real Codex's exit codes and refusals are recorded, in the folder that it started in", async (t) => {
  const world = new World(t);
  fs.mkdirSync(`${world.folder}/src`);
  const elsewhere = { name: "exec_command", arguments: JSON.stringify({ cmd: "pwd", workdir: `${world.folder}/src` }) };
  const calls = [elsewhere, "ls nonexistent", escalating("touch ../no", "To try.")];
  const agent = await codex(world, calls, "", [], { sandbox: true });
  await world.sayso("guard", "codex");
  // The hook misses the start of the session.
  const { hooks } = JSON.parse(fs.readFileSync(world.path("codex/hooks.json"), "utf8"));
  world.write("codex/hooks.json", JSON.stringify({ hooks: { ...hooks, SessionStart: [] } }));
  await agent.startWithUser(() => false).done;

  assert.deepEqual(await statuses(world), ["succeeded", "failed", "denied"]);
  assert.deepEqual(await projects(world), Array(3).fill("~/project"));
  const [output, code] = (await world.history())[1].result.content;
  assert.deepEqual([/No such file/.test(output.text), code.text], [true, "Exit code: 2"]);
});

test("the real Gemini CLI's denials and background commands are no successes", HEAVY, async (t) => {
  const world = new World(t);
  const background = { name: "run_shell_command", args: { command: "sleep 300", is_background: true } };
  const agent = await gemini(world, ["touch no", background, "ls nonexistent"]);
  const rule = 'toolName = "run_shell_command"\ncommandPrefix = "touch"\ndecision = "deny"\npriority = 900';
  world.write(".gemini/policies/a.toml", `[[rule]]\n${rule}\n`);
  await world.sayso("guard", "gemini");
  await agent.start().done;
  assert.deepEqual(await statuses(world), ["denied", "outcome-unknown", "failed"]);
});

test("a question is withdrawn when the real Claude Code is killed", async (t) => {
  const world = new World(t);
  const agent = await claude(world, ["make"]);
  await world.sayso("guard", "claude-code");
  await standInForWindow(world);
  const run = agent.start();
  await becomes(() => statuses(world), ["pending"]);
  run.child.kill("SIGKILL");
  await becomes(() => statuses(world), ["cancelled"]);
});

test("an agent's own prompt leaves the review panel when its hook is killed, or the window closes", async (t) => {
  const world = new World(t);
  const window = await standInForWindow(world);
  const prompt = async (command) => {
    await hook(world, "claude-code", bash(command), "--defer");
    const run = hook(world, "claude-code", bash(command, { hook_event_name: "PermissionRequest" }), "--defer");
    await becomes(async () => (await statuses(world)).at(-1), "pending");
    return { run };
  };
  (await prompt("make a")).run.child.kill("SIGKILL");
  await becomes(() => statuses(world), ["expired"]);

  const { run } = await prompt("make b");
  window.child.kill("SIGKILL");
  assert.deepEqual([(await run).out, await statuses(world)], ["", ["expired", "running"]]);
});

test("the real Claude Code's prompt leaves the review panel once it is answered in the agent", async (t) => {
  const world = new World(t);
  const agent = await claude(world, ["touch no", "touch yes"]);
  await world.sayso("guard", "claude-code", "--defer");
  await standInForWindow(world);
  await agent.startWithUser(async ({ step }) => {
    await becomes(async () => (await statuses(world))[step], "pending");
    return step === 1;
  }).done;
  await becomes(() => statuses(world), ["denied", "succeeded"]);
});

test("a call keeps its room in a limit while the agent's prompt about it waits in Sayso", async (t) => {
  const world = new World(t);
  world.manage("rules: [{name: few, action: allow, limit: {calls: 2, per: 1h}}]");
  await standInForWindow(world);
  const send = (command, more) => hook(world, "claude-code", bash(command, more), "--defer");
  const prompts = [];
  for (const [at, command] of ["make a", "make b"].entries()) {
    await send(command);
    prompts.push(send(command, { hook_event_name: "PermissionRequest" }));
    await becomes(async () => (await statuses(world))[at], "pending");
  }
  assert.equal((await send("make c")).decision, "deny");

  for (const { call_id } of await world.history("--status", "pending")) await world.sayso("approve", call_id);
  for (const prompt of prompts) assert.equal((await prompt).decision, "allow");
});
