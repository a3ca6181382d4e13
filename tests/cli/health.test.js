// Whether a coding agent is really guarded: `sayso doctor` has to agree with the real agent.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { bash, claude, codex, gemini, hook } from "../support/agents.js";
import { MOUNTS } from "../support/disk.js";
import { HEAVY, jsonLines, TOOLS, World } from "../support/world.js";

const IN_FOLDER = ["-c", 'cd "$0" && exec "$@"'];
const read = (file) => fs.readFileSync(file, "utf8");

/** Runs `sayso doctor --json` in `folder`, and gives its report on the one agent that is set up. */
async function doctor(world, folder = world.folder) {
  const command = [...world.under, path.join(world.bin, "sayso"), "doctor", "--json"];
  const { code, out } = await world.spawn("sh", [...IN_FOLDER, folder, ...command]).done;
  const { ailment, hook } = jsonLines(out).find((checkup) => checkup.hook);
  return { code, ailment, ...hook, causes: hook.problems.map(({ cause }) => cause.code) };
}

/** Checks what doctor says, and then that the agent runs its hook only if doctor called it guarded. */
async function agree(world, startAgent, causes) {
  const before = await doctor(world);
  const isGuarded = !causes.length;
  assert.deepEqual([before.causes, before.state === "guarded", before.code], [causes, isGuarded, isGuarded ? 0 : 1]);
  await startAgent().done;
  assert.equal((await doctor(world)).last_event !== before.last_event, isGuarded, `the hook's events with ${causes}`);
}

test("doctor and the real Codex agree on whether the hook is trusted", async (t) => {
  const world = new World(t);
  const agent = await codex(world, []);
  const program = path.join(TOOLS, "agents/node_modules/.bin/codex");
  const start = () => world.spawn("sh", [...IN_FOLDER, world.folder, program, "exec", "--skip-git-repo-check", "go"]);
  const trust = () => agent.startWithUser(() => true).done;
  const theirs = { hooks: [{ type: "command", command: "true" }] };
  const hooks = world.write(
    "codex/hooks.json",
    JSON.stringify({ description: "mine", hooks: { PreToolUse: [theirs] } }),
  );
  const config = world.path("codex/config.toml");

  assert.match((await world.run(["guard", "codex", "--defer"])).err, /None of Codex's own tools is guarded.*\/hooks/);
  assert.equal(read(config), agent.config);
  await agree(world, start, ["untrusted"]);
  await trust();
  await agree(world, start, []);
  assert.doesNotMatch((await world.run(["guard", "codex"])).err, /Warning/);

  await world.sayso("guard", "codex", "--no-defer");
  await agree(world, start, ["trust-outdated"]);
  assert.match(await world.sayso("guard"), /Codex.*not guarded.*sayso doctor/);
  await trust();
  const trusted = read(config);
  fs.writeFileSync(config, trusted.replaceAll("trusted_hash", "enabled = false\ntrusted_hash"));
  await agree(world, start, ["disabled"]);

  fs.writeFileSync(config, `${trusted}\n[projects."${world.folder}"]\ntrust_level = "trusted"\n`);
  world.write("project/.codex/config.toml", "[features]\nhooks = false\n");
  await agree(world, start, ["switched-off"]);
  world.write("project/.codex/config.toml", "");
  await agree(world, start, []);
  fs.writeFileSync(hooks, read(hooks).replace("description", "$schema"));
  await agree(world, start, ["ignored-file"]);
});

test("doctor and the real Claude Code agree on whether its settings switch the hook off", async (t) => {
  const world = new World(t);
  const { start } = await claude(world, []);
  await world.sayso("guard", "claude-code", "--defer");
  await agree(world, start, []);
  world.write("project/.claude/settings.json", '{"disableAllHooks": true}');
  await agree(world, start, ["switched-off"]);
  world.write("project/.claude/settings.local.json", '{"disableAllHooks": false}');
  await agree(world, start, []);
  const guarded = read(world.path(".claude/settings.json"));
  for (const name of ["CLAUDE_CODE_SIMPLE", "CLAUDE_CODE_SAFE_MODE"]) {
    const env = { [name]: "1" };
    world.write(".claude/settings.json", JSON.stringify({ ...JSON.parse(guarded), env }));
    await agree(world, start, ["switched-off"]);
    world.write(".claude/settings.json", guarded);
    // A project cannot set these variables.
    world.write("project/.claude/settings.local.json", JSON.stringify({ env, disableAllHooks: false }));
    await agree(world, start, []);
  }
  world.write(".claude/settings.json", `// mine\n${read(world.path(".claude/settings.json"))}`);
  await agree(world, start, ["ignored-file"]);
});

test("doctor and the real Gemini CLI agree on whether a folder is trusted", HEAVY, async (t) => {
  const world = new World(t);
  const { start } = await gemini(world, []);
  delete world.env.GEMINI_CLI_TRUST_WORKSPACE;
  await world.sayso("guard", "gemini", "--defer");
  await agree(world, start, ["untrusted-folder"]);
  world.write(".gemini/trustedFolders.json", JSON.stringify({ [world.path("beside")]: "TRUST_PARENT" }));
  await agree(world, start, []);
  world.write("project/.gemini/settings.json", '{"hooksConfig": {"enabled": false}}');
  await agree(world, start, ["switched-off"]);
});

test("an administrator's settings that keep an agent from running the user's hooks are named", MOUNTS, async (t) => {
  for (const [agent, file, content] of [
    ["claude-code", "claude-code/managed-settings.json", '{"disableAllHooks": true}'],
    ["claude-code", "claude-code/managed-settings.d/10-hooks.json", '{"allowManagedHooksOnly": true}'],
    ["claude-code", "claude-code/managed-settings.json", '{"strictPluginOnlyCustomization": ["hooks"]}'],
    ["codex", "codex/requirements.toml", "allow_managed_hooks_only = true"],
    ["gemini", "gemini-cli/settings.json", '{"hooksConfig": {"enabled": false}}'],
  ]) {
    const world = new World(t);
    await world.sayso("guard", agent);
    world.write(`etc/${file}`, content);
    world.under = ["unshare", "--mount", "sh", "-c", 'mount --bind "$0" /etc && exec "$@"', world.path("etc")];
    const { state, problems } = await doctor(world);
    assert.deepEqual(
      [state, problems[0].cause.code, problems[0].cause.file],
      ["not-working", "managed", `/etc/${file}`],
    );
  }
});

test("doctor tells an agent's mode and last event, and checks the projects in History from any folder", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  world.write(".claude/settings.json", "{}");
  assert.match(await world.sayso("doctor"), /note +guard +Claude Code: .*not guarded.*guard claude-code --defer/);
  await world.sayso("guard", "claude-code", "--defer");
  assert.match(await world.sayso("doctor"), /ok +guard +Claude Code: hook.*\n.*own permissions. Last event: none yet/);

  world.write("project/.claude/settings.local.json", '{"disableAllHooks": true}');
  assert.equal((await doctor(world, world.home)).state, "guarded");
  await hook(world, "claude-code", bash("ls"), "--defer");
  const { state, ailment } = await doctor(world, world.home);
  assert.deepEqual([state, ailment], ["partly-guarded", { code: "hook-off" }]);
  const { out } = await world.run(["doctor"]);
  assert.match(out, /FAULT +guard +Claude Code: hook: None of .* in \S+project, .*Remove `disableAllHooks` from/);
  assert.match(out, /Last event: \d{4}-/);
});

test("an outdated hook still counts as guarding, and a hook file that cannot be read is a fault", async (t) => {
  const world = new World(t);
  await world.sayso("guard", "claude-code");
  const file = world.path(".claude/settings.json");
  const settings = JSON.parse(read(file));
  delete settings.hooks.PermissionRequest;
  fs.writeFileSync(file, JSON.stringify(settings));
  assert.match(await world.sayso("doctor"), /ok +guard.*\nnote +guard .*outdated.*`sayso guard claude-code`/);
  fs.writeFileSync(file, '{\n"hooks": [}');
  const { code, out } = await world.run(["doctor"]);
  assert.equal(code, 1);
  assert.match(out, /FAULT +guard +Claude Code: hook in \S+settings.json: .*line 2/);
});

test("a call is decided even if its event cannot be noted", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: listing, tool: Bash, action: allow}]");
  await world.sayso("guard", "claude-code");
  fs.writeFileSync(path.join(world.data, "seen"), "not a folder");
  const { code, decision } = await hook(world, "claude-code", bash("ls"));
  assert.deepEqual([code, decision], [0, "allow"]);
  assert.equal((await doctor(world)).last_event, (await world.history())[0].time);
});
