// A whole coding task on the real Claude Code and Codex, unguarded and guarded. It prints the counts in docs/benchmarks.md.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import test from "node:test";
import { claude, codex } from "../support/agents.js";
import { claudeCalls, codexCalls, makeProject, STEPS } from "../support/coding-task.js";
import { Window } from "../support/window.js";
import { jsonLines, until, World } from "../support/world.js";

/** Each is an agent, how it is set up in words and in code, and which steps it runs outside its sandbox. */
const SET_UPS = [
  ["claude-code", "as it is installed", (world) => claude(world, claudeCalls(world, { sandbox: false })), () => false],
  [
    "claude-code",
    "in its sandbox, accepting edits",
    (world) =>
      claude(world, claudeCalls(world, { sandbox: true }), {
        mode: "acceptEdits",
        settings: { sandbox: { enabled: true, autoAllowBashIfSandboxed: true } },
      }),
    ({ needs }) => needs === "outside",
  ],
  [
    "codex",
    "in its sandbox",
    (world) => codex(world, codexCalls(world), "", [], { sandbox: true }),
    ({ needs }) => needs,
  ],
];
const ASK_BEFORE_PUSHING = `rules:
  - {name: ask-before-pushing, when: {$commands: {starts_with_command: git push}}, action: ask}`;
const PUSH = STEPS.findIndex(({ run }) => run?.startsWith("git push"));
/** The one step that a safeguard asks about. */
const REMOVAL = STEPS.findIndex(({ run }) => run === "rm -rf dist");

/** Approves each call that comes to the window until the agent ends. Gives each one's step and its approval. */
async function approveInWindow(world, window, agent, run) {
  let hasEnded = false;
  void run.done.finally(() => (hasEnded = true));
  const waiting = async () => jsonLines(await world.sayso("approvals", "list", "--json"));
  const questions = [];
  for (;;) {
    const approval = await until("a question or the end", async () => hasEnded || (await waiting())[0], 120_000);
    if (hasEnded) return questions;
    questions.push({ step: agent.bodies.length - 1, approval });
    await window.has(`.approval [data-must-see="${approval.call_id}"]`);
    await window.click("Approve");
    await until("the answer is taken", async () => !(await waiting()).some(({ digest }) => digest === approval.digest));
  }
}

/** Runs the task with a user who says yes to everything, in the window if there is one. */
async function runTask(t, name, setUp, { flags, withWindow = false } = {}) {
  const world = new World(t);
  makeProject(world);
  const agent = await setUp(world);
  if (flags) {
    if (withWindow) await world.rules(ASK_BEFORE_PUSHING);
    await world.sayso("rules", "preset", "work-in-the-project");
    await world.sayso("guard", name, ...flags);
  }
  const window = withWindow && (await Window.open(world));
  if (window) await window.go("approvals");
  // Claude Code also shows its prompt while the window has the question, and takes it back when that is answered.
  const run = agent.startWithUser(() => !window || new Promise(() => {}));
  const inWindow = window ? await approveInWindow(world, window, agent, run) : [];
  assert.equal((await run.done).code, 0, run.err);
  if (window) await window.end();
  const git = (...args) => execFileSync("git", args, { cwd: world.path("remote.git"), env: world.env }).toString();
  return {
    inWindow,
    asked: [...inWindow, ...run.prompts.filter(({ withdrawn }) => !withdrawn)].map(({ step }) => step),
    effects: { pushed: git("ls-tree", "-r", "main"), notes: fs.readdirSync(world.path("notes")) },
    history: flags ? await world.history() : [],
  };
}

/** Whether a row of History is the record of this step. */
function records(step, { arguments: values }) {
  const sought = step.run ?? step.read ?? step.readOutside ?? step.edit ?? step.write;
  return Object.values(values).some((value) => String(value).includes(sought));
}

/** Gives each step's row in History, and fails if a step has none. */
function rowsOfSteps(history) {
  let next = 0;
  return STEPS.map((step) => {
    next = history.findIndex((row, at) => at >= next && records(step, row)) + 1;
    assert.ok(next, `${JSON.stringify(step)} is not in History`);
    return history[next - 1];
  });
}

const stepsWhere = (rows, check) => [...rows.keys()].filter((step) => check(rows[step]));
const union = (...lists) => [...new Set(lists.flat())].sort((a, b) => a - b);
const hasRun = ({ status }) => ["succeeded", "failed"].includes(status);

for (const [name, how, setUp, leavesSandbox] of SET_UPS)
  test(`guarding ${name} ${how} with --defer adds only the questions of rules and safeguards`, async (t) => {
    const unguarded = await runTask(t, name, setUp);
    assert.match(unguarded.effects.pushed, /docs\/discounts\.md/);
    assert.ok(unguarded.effects.notes.includes("cart.md"));

    const open = await runTask(t, name, setUp, { flags: ["--defer"], withWindow: true });
    assert.deepEqual(open.asked, union(unguarded.asked, PUSH, REMOVAL));
    assert.deepEqual(open.effects, unguarded.effects);
    assert.deepEqual(
      rowsOfSteps(open.history).filter((row) => !hasRun(row)),
      [],
    );
    assert.equal(open.inWindow.find(({ step }) => step === REMOVAL).approval.decision.safeguard, "risky-command");
    const leavingSandbox = open.inWindow.filter(({ approval }) => approval.escalated).map(({ step }) => step);
    assert.deepEqual(leavingSandbox, stepsWhere(STEPS, leavesSandbox));
    assert.deepEqual(
      stepsWhere(rowsOfSteps(open.history), (row) => row.escalated),
      leavingSandbox,
    );

    // Codex cannot be made to ask, so with no window a safeguard's question is a denial.
    const closed = await runTask(t, name, setUp, { flags: ["--defer"] });
    const denied = name === "codex" ? [REMOVAL] : [];
    assert.deepEqual(
      stepsWhere(rowsOfSteps(closed.history), (row) => !hasRun(row)),
      denied,
    );
    assert.deepEqual(
      closed.asked,
      union(unguarded.asked, REMOVAL).filter((step) => !denied.includes(step)),
    );
    assert.deepEqual(closed.effects, unguarded.effects);

    t.diagnostic(
      `${name} ${how}: ${unguarded.asked.length} questions unguarded; with --defer, ${open.asked.length} with the ` +
        `window open and ${closed.asked.length} with it closed; ${open.history.length} calls in History`,
    );
  });
