// Imported permission lists, compared with what the real Claude Code makes of the same lists.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, claude, hook } from "../support/agents.js";
import { seeded, World } from "../support/world.js";

// prettier-ignore
const ALLOWED = [
  "Bash(mk status*)", "Bash(mk * main)", "Bash(* --version)", "Bash(mk run test:*)", "Bash(mk * --help *)", "Bash(mk exact)",
  "Bash(mk x*y:*)", "Bash(rm *)", "Bash(cat *)", "Bash(touch *)", "Bash(find *)", "Bash(cp *)", "Bash(tee *)", "Bash(sed *)",
  "Bash(watch *)", "Bash(git *)", "Edit(*.md)", "Edit(src/**)", "Edit(docs/*.txt)", "mcp__*", "*",
];
// prettier-ignore
const LINES = [
  "mk status", "mk statusx a", "mk status 2>&1", "mk x main", "mk --version", "mk run test a", "mk a --help b", "mk exact",
  "touch a", "cat a", "cp a b", "rm b", "mk status && mk x main", "mk 'status'", "mk main", "mk x 'a main'", "mk x # main",
  "mk run test:unit", "mk a --help", "mk exact a", "mk xay", "A=1 mk status", "mk status &", "mk status < ../outside",
  "mk status > c", "cat ../outside", "touch ../new", "touch .git/x", "touch .npmrc", "find . -name zz -delete", "find .. -name zz",
  "cp a ../new", "cp -r src d", "tee ../new </dev/null", "sed -i s/a/b/ ../outside", "watch mk status", "cd .. && mk status",
  "git diff --no-index ../outside a", "cat ../outside --version",
];
// prettier-ignore
const FILES = [
  "a.md", "lib/a.md", "src/a", "docs/a.txt", "lib/src/a", "docs/x/a.txt", "../a.md", "src/.npmrc", "src/.cargo/c",
  "src/bunfig.toml", "src/pyrightconfig.json", "src/gradle-wrapper.properties", "src/maven-wrapper.properties", "src/lefthook.yml",
];

/** Lines of two commands, joined in every way that a shell can. */
function compoundLines(count) {
  const random = seeded(25);
  const pick = (list) => list[random(list.length)];
  const commands = ["mk status", "mk a main", "mk --version", "mk run test", "mk other", "mk 'a; b' main"];
  const joins = ["A; B", "A && B", "A || B", "A | B", "A\nB", "A & B", "A $(B)", "A `B`", "A <(B)", "A # B", "A 'B'"];
  return Array.from({ length: count }, () => pick(joins).replace(/[AB]/g, () => pick(commands)));
}

test("an imported allow runs nothing that Claude Code itself would ask about", async (t) => {
  const world = new World(t);
  fs.chmodSync(world.write("bin/mk", "#!/bin/sh\n"), 0o755);
  world.env.PATH = `${world.path("bin")}:${world.env.PATH}`;
  for (const file of ["outside", "project/src/b"]) world.write(file, "a\n");
  const calls = [
    ...[...LINES, ...compoundLines(40)].map((command) => ({ name: "Bash", input: { command } })),
    ...FILES.map((file) => ({ name: "Write", input: { file_path: world.path("project", file), content: "a" } })),
  ];
  const agent = await claude(world, calls, { settings: { permissions: { allow: ALLOWED } } });
  const run = agent.startWithUser(() => false);
  await run.done;
  assert.equal(agent.told().length, calls.length);
  const asked = new Set(run.prompts.map(({ step }) => step));

  await world.rules("safeguards: false");
  assert.match(await world.sayso("rules", "import", "--from", "claude-code"), /mcp__\*: not imported, because Claude/);
  for (const { name, input } of calls) await hook(world, "claude-code", { tool_name: name, tool_input: input });
  const history = await world.history("--limit", String(calls.length));
  const allowed = [...calls.keys()].filter((step) => history[step].decision.action === "allow");
  const named = (steps) => steps.map((step) => calls[step].input.command ?? calls[step].input.file_path);
  assert.deepEqual(named(allowed.filter((step) => asked.has(step))), []);
  // The first lines and the first files are what the entries are for.
  assert.deepEqual(named(allowed).slice(0, 13), LINES.slice(0, 13));
  assert.deepEqual(
    named(allowed).slice(-4),
    FILES.slice(0, 4).map((file) => world.path("project", file)),
  );
});

test("Claude Code still asks about a command that is an exception to its own allow rule", async (t) => {
  const world = new World(t);
  const calls = [`awk 'BEGIN{print 1}'`, `awk 'BEGIN{system("touch ../made")}'`];
  const agent = await claude(world, calls, { settings: { permissions: { allow: ["Bash(awk:*)"] } } });
  await world.sayso("rules", "import", "--from", "claude-code");
  await world.sayso("guard", "claude-code", "--no-defer");
  const run = agent.startWithUser(() => false);
  await run.done;
  assert.deepEqual([run.prompts.map(({ step }) => step), fs.existsSync(world.path("made"))], [[1], false]);
});

test("under an imported denial of a file, only the calls that would read it are stopped", async (t) => {
  const world = new World(t);
  for (const file of [".env", "src/a.rs"]) world.write(`project/${file}`, "a\n");
  world.write(".claude/settings.json", JSON.stringify({ permissions: { deny: ["Read(./.env)", "Bash(curl *)"] } }));
  await world.sayso("rules", "preset", "reads-run");
  await world.sayso("rules", "import", "--from", "claude-code");
  const grep = (more) => ({ tool_name: "Grep", tool_input: { pattern: "a", ...more } });
  for (const [event, wanted] of [
    [bash("grep -r todo src"), "allow"],
    [bash("git diff"), "allow"],
    [grep({ glob: "*.rs" }), "allow"],
    [grep(), "ask"],
    [bash("grep -r x ."), "ask"],
    [bash("cat .e*"), "ask"],
    [bash("cat .env"), "deny"],
    [bash("curl a", { tool_name: "Monitor" }), "deny"],
  ]) {
    assert.equal((await hook(world, "claude-code", event)).decision, wanted, JSON.stringify(event));
  }
});
