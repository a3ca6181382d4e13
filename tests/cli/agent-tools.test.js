// The coding agents' own tools: which are gated, which a preset allows, and what the safeguards make of them.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { claude, codex, hook } from "../support/agents.js";
import { World } from "../support/world.js";

/** Sends each `[tool, input, wanted]` to the hook. `wanted` is the action in History, or "ungated". */
async function expectActions(world, agent, rows) {
  const before = (await world.history()).length;
  for (const [tool_name, tool_input] of rows) {
    const { code, err } = await hook(world, agent, { tool_name, tool_input });
    assert.equal(code, 0, err);
  }
  const recorded = (await world.history()).slice(before);
  const gated = rows.filter(([, , wanted]) => wanted !== "ungated");
  const describe = (at, tool, action) => `${tool} ${JSON.stringify(gated[at]?.[1])} ${action}`;
  assert.deepEqual(
    recorded.map((call, at) => describe(at, call.tool, call.decision.action)),
    gated.map(([tool, , wanted], at) => describe(at, tool, wanted)),
  );
}

const write = (file_path, wanted) => ["Write", { file_path, content: "x" }, wanted];
const read = (file_path, wanted) => ["Read", { file_path }, wanted];
const run = (command, wanted) => ["Bash", { command }, wanted];

test("a harmless tool is not gated, but only for the agent that has it", async (t) => {
  const world = new World(t);
  await world.rules("default_action: deny");
  await expectActions(world, "claude-code", [
    ["StructuredOutput", { a: 1 }, "ungated"],
    ["ScheduleWakeup", { delaySeconds: 60 }, "ungated"],
    ["clocksleep", {}, "deny"],
    ["Agent", { prompt: "p" }, "deny"],
  ]);
  await expectActions(world, "codex", [
    ["clocksleep", { duration_ms: 1 }, "ungated"],
    ["multi_agent_v1wait_agent", {}, "ungated"],
    ["TodoWrite", {}, "deny"],
  ]);
  await expectActions(world, "gemini", [
    ["tracker_create_task", {}, "ungated"],
    ["tracker_upload", {}, "deny"],
  ]);
});

test("a preset that is already stored allows housekeeping and no unknown tool, and deny rules come first", async (t) => {
  const world = new World(t);
  await world.rules(`rules:
  - {name: no-deploys, tool: Skill, when: {skill: {equals: deploy}}, action: deny}
  - {name: preset-read, when: {$read_only: {equals: true}}, action: allow}
  - {name: preset-other, kind: other, action: allow}`);
  await expectActions(world, "claude-code", [
    ["Agent", { prompt: "Read https://a.example" }, "allow"],
    ["Skill", { skill: "review" }, "allow"],
    ["Skill", { skill: "deploy" }, "deny"],
    ["EnterWorktree", { name: "fix" }, "allow"],
    ["TaskStop", { task_id: "b1" }, "allow"],
    ["ExitWorktree", { action: "keep" }, "allow"],
    ["ExitWorktree", { action: "remove", discard_changes: true }, "ask"],
    ["Agent", { prompt: "p", isolation: "remote" }, "ask"],
    ["Artifact", { file_path: "a.html" }, "ask"],
    ["ReadThing", { path: "a" }, "ask"],
    ["get_x", {}, "ask"],
    ["NewShell", { command: "ls" }, "ask"],
  ]);
  await expectActions(world, "codex", [
    ["collaborationsend_message", { target: "/root/.worker", message: "m" }, "allow"],
    ["Skill", { skill: "review" }, "ask"],
  ]);
  await expectActions(world, "gemini", [["invoke_agent", { agent_name: "a", prompt: "p" }, "allow"]]);
});

test("a tool that only sounds like a read is bound by a rule that denies reads, and by no rule that allows them", async (t) => {
  const world = new World(t);
  await world.rules(`rules:
  - {name: private, kind: read, when: {$paths: {under: ~/private}}, action: deny}
  - {name: reads, kind: read, action: allow}`);
  await expectActions(world, "claude-code", [
    ["ReadThing", { path: world.path("private/a") }, "deny"],
    ["ReadThing", { path: "a" }, "ask"],
    ["Agent", { prompt: "p" }, "ask"],
  ]);
});

for (const folder of [".claude", ".config/work"]) {
  test(`an agent's notes in ${folder} run under a preset, and its other files do not`, async (t) => {
    const world = new World(t);
    if (folder !== ".claude") world.env.CLAUDE_CONFIG_DIR = world.path(folder);
    const own = (name) => world.path(folder, name);
    await world.rules(`rules: [{name: kept, when: {$paths: {under: "${own("plans/kept")}"}}, action: deny}]`);
    await world.sayso("rules", "preset", "reads-run");
    fs.mkdirSync(own("plans"), { recursive: true });
    fs.symlinkSync(world.write("elsewhere/a.md", ""), own("plans/link.md"));
    await expectActions(world, "claude-code", [
      write(own("plans/a.md"), "allow"),
      write(own("projects/-p/memory/MEMORY.md"), "allow"),
      read(own("projects/-p/memory/MEMORY.md"), "allow"),
      read(own("projects/-p/s1/tool-results/a.txt"), "allow"),
      read(own("skills/a/SKILL.md"), "allow"),
      write(own("plans/kept/a.md"), "deny"),
      write(own("plans/link.md"), "ask"),
      write(`${own("plans")}/../CLAUDE.md`, "ask"),
      write(own("skills/a/SKILL.md"), "ask"),
      read(own("projects/-p/s1.jsonl"), "ask"),
    ]);
    await expectActions(world, "gemini", [
      ["write_file", { file_path: own("projects/-p/memory/a.md"), content: "x" }, "ask"],
      ["write_file", { file_path: world.path(".gemini/tmp/p/s1/plans/a.md"), content: "x" }, "allow"],
    ]);
  });
}

test("a glob does not pass a rule on a path that it can reach", async (t) => {
  const world = new World(t);
  world.write("project/private/a.txt", "");
  await world.rules(`default_action: allow
rules: [{name: private, when: {$paths: {under: $project/private}}, action: deny}]`);
  const many = (pattern, wanted) => ["read_many_files", { include: [pattern] }, wanted];
  await expectActions(world, "gemini", [
    many("**/*.txt", "ask"),
    many("priv*/a.txt", "ask"),
    many("PRIVATE/*.txt", "ask"),
    many("src/*/../../private/*", "deny"),
    many("{src,private}/*.txt", "deny"),
    many("src/**/*.txt", "allow"),
    ["glob", { pattern: "../private/*", dir_path: "src" }, "deny"],
    ["grep_search", { pattern: "a", dir_path: "src", include_pattern: "../private/*" }, "deny"],
  ]);
  await expectActions(world, "claude-code", [
    ["Glob", { pattern: "**/*.txt" }, "ask"],
    ["Glob", { pattern: "**/*.txt", path: "src" }, "allow"],
  ]);
});

for (const operator of ["under", "equals"]) {
  test(`a search for other names passes a file that a rule denies with ${operator}`, async (t) => {
    const world = new World(t);
    const file = world.write("project/diary.txt", "");
    await world.rules(`default_action: allow
rules: [{name: diary, when: {$paths: {${operator}: "${file}"}}, action: deny}]`);
    await expectActions(world, "claude-code", [
      ["Glob", { pattern: "**/*.rs" }, "allow"],
      ["Glob", { pattern: "**/*.{rs,TXT}" }, "ask"],
      ["Grep", { pattern: "a", glob: "*.rs" }, "allow"],
      ["Grep", { pattern: "a", glob: "*.rs,d*" }, "ask"],
      ["Grep", { pattern: "a", glob: "!*.rs" }, "ask"],
    ]);
  });
}

test("Monitor is a command", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: no-curl, when: {$commands: {starts_with_command: curl}}, action: deny}]");
  await world.sayso("rules", "preset", "relaxed");
  const monitor = (input, wanted) => ["Monitor", { description: "d", timeout_ms: 1000, ...input }, wanted];
  await expectActions(world, "claude-code", [
    monitor({ command: "curl a.example" }, "deny"),
    monitor({ command: "cat ~/.ssh/id_rsa" }, "deny"),
    monitor({ command: "cat log" }, "allow"),
    monitor({ ws: { url: "wss://a.example" } }, "ask"),
  ]);
});

test("an agent cannot change its settings, wherever a variable or a link has put them", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const moved = (name) => world.path("agents", name);
  Object.assign(world.env, { CLAUDE_CONFIG_DIR: moved("a"), CODEX_HOME: moved("b"), GEMINI_CLI_HOME: moved("c") });
  fs.mkdirSync(moved("a"), { recursive: true });
  fs.symlinkSync(world.write("dotfiles/claude.json", "{}"), moved("a/settings.json"));
  await expectActions(world, "claude-code", [
    write(moved("a/settings.json"), "deny"),
    write(moved("a/.claude.json"), "deny"),
    write(world.path("dotfiles/claude.json"), "deny"),
    write(".claude/settings.local.json", "deny"),
    write("config/settings.json", "allow"),
    read(moved("a/settings.json"), "allow"),
  ]);
  await expectActions(world, "codex", [
    run(`echo >> ${moved("b/config.toml")}`, "deny"),
    run('echo >> "$CODEX_HOME/config.toml"', "deny"),
    run("cd $CODEX_HOME && rm hooks.json", "deny"),
    run("mv ~/agents ~/old", "deny"),
    run("echo >> .codex/config.toml", "deny"),
    run("cat $CODEX_HOME/config.toml > config.toml", "allow"),
  ]);
  const writeFile = (file_path, wanted) => ["write_file", { file_path, content: "x" }, wanted];
  await expectActions(world, "gemini", [
    writeFile(moved("c/.gemini/settings.json"), "deny"),
    writeFile(moved("c/.gemini/trustedFolders.json"), "deny"),
    writeFile(".gemini/.env", "deny"),
  ]);
});

test("the real Codex needs approval for a bare shell, which the other agents cannot type into", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const bare = { name: "exec_command", arguments: JSON.stringify({ cmd: "bash", tty: true }) };
  const agent = await codex(world, [bare, "echo 'touch piped' | bash"]);
  await world.sayso("guard", "codex");
  await agent.start().done;
  assert.match(agent.bodies[1], /cannot check what the agent then types into it/);
  assert.ok(fs.existsSync(path.join(world.folder, "piped")));
  await expectActions(world, "claude-code", [run("bash", "allow")]);
});

for (const flags of [[], ["--defer"]]) {
  test(`the real Claude Code's skill commands obey rules for Bash, and it gives structured output ${flags}`, async (t) => {
    const world = new World(t);
    await world.rules(
      `rules:
  - {name: kept, tool: Bash, when: {command: {starts_with_command: touch denied}}, action: deny}
  - {name: made, tool: Bash, when: {command: {starts_with_command: touch made}}, action: allow}`,
    );
    await world.sayso("rules", "preset", "reads-run");
    const skill =
      "---\nname: notes\ndescription: Takes notes.\n---\n!`touch denied`\n\n!`touch made`\n\n!`touch unruled`\n";
    world.write(".claude/skills/notes/SKILL.md", skill);
    const calls = [
      { name: "Skill", input: { skill: "notes" } },
      { name: "StructuredOutput", input: { answer: 42 } },
    ];
    const schema = JSON.stringify({ type: "object", properties: { answer: { type: "number" } } });
    const agent = await claude(world, calls, { flags: ["--json-schema", schema, "--allowedTools", "Bash,Skill"] });
    await world.sayso("guard", "claude-code", ...flags);
    const { out } = await agent.start().done;
    assert.match(out, /"answer":42/);
    // With no window, nobody can be asked about the third command. Only with --defer do Claude Code's permissions count.
    const defers = flags.length > 0;
    assert.deepEqual(fs.readdirSync(world.folder), defers ? ["made", "unruled"] : ["made"]);
    assert.match(agent.bodies[1], /\[sayso\] BLOCKED/);
    const statuses = (await world.history()).map(({ tool, status }) => `${tool} ${status}`);
    const unruled = defers ? "Bash outcome-unknown" : "Bash denied";
    assert.deepEqual(statuses.sort(), ["Bash denied", unruled, "Bash outcome-unknown", "Skill succeeded"]);
  });
}
