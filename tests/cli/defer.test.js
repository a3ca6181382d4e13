// What the real Claude Code and Codex do with the hook's answers: `--defer`, their own prompts, and their sandboxes.
// The tests in `crates/hook` cover which answer each event gets.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { claude, codex, escalating, gemini } from "../support/agents.js";
import { jsonLines, until, World } from "../support/world.js";

const ALLOW_TOUCH = "rules: [{name: touch, when: {$commands: {starts_with_command: touch}}, action: allow}]";
const CLAUDE_SANDBOX = { sandbox: { enabled: true, autoAllowBashIfSandboxed: true } };

/** Starts a process that hooks take for an open window. */
async function openWindow(world) {
  const lock = `${world.data}/run/window.lock`;
  const window = world.spawn("flock", ["--no-fork", lock, "sh", "-c", "echo open; exec cat"], { input: null });
  await until("the window is there", () => window.out);
  fs.writeFileSync(`${world.data}/run/window.window`, "");
}

const waiting = async (world) => jsonLines(await world.sayso("approvals", "list", "--json"));

/** Answers each call that waits in Sayso until the agent ends, and gives those calls. */
async function answerInSayso(world, run, approves) {
  const asked = [];
  await until("the agent has ended", async () => {
    for (const approval of await waiting(world)) {
      asked.push(approval);
      await world.sayso(approves(approval) ? "approve" : "deny", approval.call_id);
    }
    return run.child.exitCode !== null;
  });
  await run.done;
  return asked;
}

const existing = (world, ...names) => names.filter((name) => fs.existsSync(world.path(name)));
const neverAnswers = () => new Promise(() => {});

for (const flags of [["--defer"], []]) {
  const mode = flags.length ? "with --defer" : "without --defer";

  test(`${mode}, Codex leaves its sandbox only for the request that is approved`, async (t) => {
    const world = new World(t);
    await world.rules(ALLOW_TOUCH);
    const calls = [
      "touch ../inside",
      escalating("touch ../approved", "The cache is there"),
      escalating("touch ../denied", "Trust me"),
      escalating("touch ../unexplained"),
    ];
    const agent = await codex(world, calls, "", [], { sandbox: true });
    await world.sayso("guard", "codex", ...flags);
    await openWindow(world);
    const run = agent.startWithUser(() => true);
    const asked = await answerInSayso(world, run, ({ reason }) => reason.includes("The cache is there"));
    assert.deepEqual([asked.map(({ escalated }) => escalated), run.prompts], [[true, true, true], []]);
    assert.deepEqual(existing(world, "inside", "approved", "denied", "unexplained"), ["approved"]);
    assert.match(agent.told()[2], /The user denied this call/);
    assert.deepEqual(
      (await world.history()).map(({ escalated, sent, source }) => `${escalated} ${sent} ${source}`),
      ["false true rule", "true true user", "true false user", "true false user"],
    );
    await world.sayso("history", "verify");
  });

  test(`${mode}, a preset leaves Claude Code its prompt for a read outside the project`, async (t) => {
    const world = new World(t);
    await world.sayso("rules", "preset", "work-in-the-project");
    const read = (name) => ({ name: "Read", input: { file_path: world.write(name, "the text") } });
    const write = { name: "Write", input: { file_path: world.path("project/new"), content: "a" } };
    const agent = await claude(world, [read("project/a"), read("b"), "cat ../b", write]);
    await world.sayso("guard", "claude-code", ...flags);
    const run = agent.startWithUser(() => false);
    await run.done;
    assert.deepEqual(
      run.prompts.map(({ step }) => step),
      flags.length ? [1, 2, 3] : [1, 2],
    );
    assert.equal(agent.told().filter((result) => result.includes("the text")).length, 1);
    assert.equal((await world.history()).length, 4);
  });

  test(`${mode}, Claude Code's request to leave its sandbox is one question`, async (t) => {
    const world = new World(t);
    await world.rules(ALLOW_TOUCH);
    const outside = (name) => ({
      name: "Bash",
      input: { command: `touch ../${name}`, description: `Make ${name}`, dangerouslyDisableSandbox: true },
    });
    const calls = ["touch ../inside", outside("approved"), outside("denied")];
    const agent = await claude(world, calls, { settings: CLAUDE_SANDBOX });
    await world.sayso("guard", "claude-code", ...flags);
    await openWindow(world);
    const run = agent.startWithUser(neverAnswers);
    const asked = await answerInSayso(world, run, ({ reason }) => reason.includes("Make approved"));
    assert.deepEqual(
      asked.map(({ escalated }) => escalated),
      [true, true],
    );
    assert.deepEqual(existing(world, "inside", "approved", "denied"), ["approved"]);
    assert.deepEqual(await world.outcomes(), ["Bash failed rule", "Bash succeeded user", "Bash denied user"]);
  });
}

test("a command that Claude Code's settings exclude from its sandbox asks as a request to leave it", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: mine, when: {$commands: {starts_with_command: [make, git]}}, action: allow}]");
  world.write("project/Makefile", "%:\n\ttouch ../$@\n");
  const settings = { sandbox: { ...CLAUDE_SANDBOX.sandbox, excludedCommands: ["git:*"] } };
  const agent = await claude(world, ["make approved", "timeout 60 make denied", "git status"], { settings });
  world.write("project/.claude/settings.local.json", JSON.stringify({ sandbox: { excludedCommands: ["make *"] } }));
  await world.sayso("guard", "claude-code", "--defer");
  await openWindow(world);
  const run = agent.startWithUser(neverAnswers);
  await until("it asks", async () => (await waiting(world)).length);
  const { err } = await world.run(["approve", (await waiting(world))[0].call_id, "--remember"]);
  assert.match(err, /outside the agent's sandbox, which cannot be remembered/);
  const asked = await answerInSayso(world, run, ({ summary }) => summary.includes("approved"));
  assert.deepEqual(
    asked.map(({ escalated }) => escalated),
    [true, true],
  );
  assert.deepEqual(existing(world, "approved", "denied"), ["approved"]);
});

test("with --defer, what Claude Code refuses in dontAsk mode stays refused, whoever allows it in Sayso", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_TOUCH);
  world.write("project/src/a", "a");
  const agent = await claude(world, ["touch new", "rm -rf src"], { mode: "dontAsk" });
  await world.sayso("guard", "claude-code", "--defer");
  await openWindow(world);
  assert.equal((await answerInSayso(world, agent.start(), () => true)).length, 1);
  assert.deepEqual(existing(world, "project/new", "project/src"), ["project/src"]);
  assert.match(await world.sayso("history"), /denied +agent .*touch new.*\n.*denied +agent .*src/);
});

test("with no window, only a rule that names $escalated lets Codex leave its sandbox unasked", async (t) => {
  const world = new World(t);
  await world.rules(`rules:
  - {name: stay, when: {$escalated: {equals: true}, $commands: {starts_with_command: cp}}, action: deny}
  - {name: out, when: {$escalated: {equals: true}, $commands: {starts_with_command: mkdir}}, action: allow}
  - {name: plain, when: {$commands: {starts_with_command: touch}}, action: allow}`);
  world.write("project/a", "");
  const calls = ["touch ../plain", "mkdir ../named", "cp a ../denied"].map((line) => escalating(line, "Why not"));
  const agent = await codex(world, calls, "", [], { sandbox: true });
  await world.sayso("guard", "codex", "--defer");
  const run = agent.startWithUser(() => false);
  await run.done;
  assert.deepEqual(
    [run.prompts.map(({ step }) => step), existing(world, "plain", "named", "denied")],
    [[0], ["named"]],
  );
  assert.deepEqual(
    (await world.history()).map(({ escalated, rule }) => `${escalated} ${rule}`),
    ["true null", "true out", "true stay"],
  );
});

test("Codex's own rule that prompts is no escalation, and an allow rule of Sayso's does not answer it", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_TOUCH);
  const agent = await codex(world, ["touch made ../outside"], "", [], { sandbox: true });
  world.write("codex/rules/own.rules", 'prefix_rule(pattern=["touch"], decision="prompt")\n');
  await world.sayso("guard", "codex", "--defer");
  await openWindow(world);
  const asked = await answerInSayso(world, agent.startWithUser(neverAnswers), () => true);
  assert.deepEqual(
    asked.map(({ decision }) => decision.why.code),
    ["agent-asks"],
  );
  assert.deepEqual(existing(world, "project/made", "outside"), ["project/made"]);
});

test("the default asks about Codex's calls only when it has neither prompts nor a sandbox", async (t) => {
  const world = new World(t);
  await world.rules("rules: []");
  await openWindow(world);
  for (const sandbox of [true, false]) {
    const agent = await codex(world, [`touch ${sandbox}`], "", ["-c", 'approval_policy="never"'], { sandbox });
    await world.sayso("guard", "codex", "--defer");
    const asked = await answerInSayso(world, agent.start(), () => false);
    assert.equal(asked.length, sandbox ? 0 : 1);
  }
  assert.deepEqual(existing(world, "project/true", "project/false"), ["project/true"]);
});

test("with --defer and no window, `claude -p` runs what --allowedTools allows, and nothing else", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: no-folders, when: {$commands: {starts_with_command: mkdir}}, action: deny}]");
  const write = { name: "Write", input: { file_path: world.path("project/written"), content: "a" } };
  const agent = await claude(world, ["touch made", "mkdir folder", write], { flags: ["--allowedTools=Bash"] });
  await world.sayso("guard", "claude-code", "--defer");
  await agent.start().done;
  assert.deepEqual(existing(world, "project/made", "project/folder", "project/written"), ["project/made"]);
  assert.equal((await world.history()).length, 3);
});

test("Claude Code's prompt can be answered in either place, and its own ask rule beats an allow rule", async (t) => {
  const world = new World(t);
  await world.rules(ALLOW_TOUCH);
  const settings = { permissions: { ask: ["Bash(touch careful)"] } };
  const agent = await claude(world, ["touch free", "touch careful", "mkdir there"], { settings });
  await world.sayso("guard", "claude-code", "--defer");
  await openWindow(world);
  const question = (command) =>
    until(`${command} waits`, async () => (await waiting(world)).find((one) => one.arguments.command === command));
  const run = agent.startWithUser(({ step }) => (step === 2 ? question("mkdir there") : neverAnswers()));
  await world.sayso("approve", (await question("touch careful")).call_id);
  await run.done;
  assert.deepEqual(await world.outcomes(), ["Bash succeeded rule", "Bash succeeded user", "Bash succeeded default"]);
  assert.deepEqual(await waiting(world), []);
});

test("a patch in one of Codex's command lines is one question", async (t) => {
  const world = new World(t);
  await world.rules("rules: []");
  await openWindow(world);
  const patch = (file) => `apply_patch <<'E'\n*** Begin Patch\n*** Add File: ${file}\n+a\n*** End Patch\nE`;
  const cases = [
    ["--no-defer", "inside"],
    ["--defer", ".env"],
    ["--defer", "../outside"],
  ];
  for (const [flag, file] of cases) {
    const agent = await codex(world, [patch(file)], "", [], { sandbox: true });
    await world.sayso("guard", "codex", flag);
    const asked = await answerInSayso(world, agent.startWithUser(neverAnswers), () => true);
    assert.deepEqual([asked.length, fs.existsSync(world.path("project", file))], [1, true], file);
  }
});

test("with --defer, Gemini CLI's calls wait only for a rule", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: folders, when: {$commands: {starts_with_command: mkdir}}, action: ask}]");
  const agent = await gemini(world, ["touch made", "mkdir folder"]);
  await world.sayso("guard", "gemini", "--defer");
  await openWindow(world);
  const asked = await answerInSayso(world, agent.start(), () => false);
  assert.deepEqual(
    [asked.map(({ decision }) => decision.rule), existing(world, "project/made", "project/folder")],
    [["folders"], ["project/made"]],
  );
});
