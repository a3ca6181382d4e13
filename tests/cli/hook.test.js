// `sayso hook` as a process: its exit codes, signals and locks, and the real Codex and Gemini CLI.
// The tests in `crates/hook` cover events, replies and decisions.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { bash, codex, gemini, hook } from "../support/agents.js";
import { lockDatabase } from "../support/disk.js";
import { clientOf } from "../support/proxy.js";
import { HEAVY, jsonLines, RECORDER, until, World } from "../support/world.js";

const call = (tool_name, tool_input, more) => ({ tool_name, tool_input, ...more });

test("Claude Code is told allow, deny or ask, and its later event is the outcome", async (t) => {
  const world = new World(t);
  await world.sayso("rules", "preset", "work-in-the-project");
  const claude = (event) => hook(world, "claude-code", event);
  const calls = [
    [call("Read", { file_path: `${world.folder}/a` }), "allow"],
    [call("Edit", { file_path: `${world.folder}/a`, old_string: "a", new_string: "b" }), "allow"],
    [bash("make TOKEN=planted-secret"), "ask"],
    [call("WebFetch", { url: "https://a.example", prompt: "a" }), "ask"],
    [call("Grep", { pattern: "a", path: world.home }), "ask"],
    [call("Write", { file_path: `${world.folder}/.claude/settings.local.json`, content: "{}" }), "deny"],
    [bash("sayso approve a"), "deny"],
  ];
  for (const [at, [event, wanted]] of calls.entries())
    assert.equal((await claude({ ...event, tool_use_id: `t${at}` })).decision, wanted, event.tool_name);
  assert.equal((await claude(call("AskUserQuestion", {}))).out, "");

  const after = (at, more) =>
    claude({ ...calls[at][0], tool_use_id: `t${at}`, hook_event_name: "PostToolUse", ...more });
  await after(0, { tool_response: "text" });
  await after(1, { hook_event_name: "PostToolUseFailure", error: "not found" });
  await after(2, { tool_response: { stdout: "got planted-secret" } });
  await claude({ hook_event_name: "SessionEnd", session_id: "other" });
  assert.equal((await world.history("--status", "running")).length, 2);
  await claude({ hook_event_name: "SessionEnd" });
  const history = await world.history("--project", world.folder);
  assert.deepEqual(
    history.map(({ status }) => status),
    ["succeeded", "failed", "succeeded", "outcome-unknown", "outcome-unknown", "denied", "denied"],
  );
  assert.match(history[2].reason, /left to the agent/);
  assert.deepEqual([history[2].result.content[0].text, world.filesWith("planted-secret")], ["got [redacted]", []]);
  await world.sayso("history", "verify");
});

test("a call whose outcome the agent has not reported after an hour is outcome-unknown", async (t) => {
  const world = new World(t);
  const { code, out } = await hook(world, "codex", bash("make"));
  assert.deepEqual([code, out, (await world.history("--status", "running")).length], [0, "", 1]);
  await world.sql("UPDATE calls SET started_at = started_at - 3600001");
  assert.equal((await world.history("--status", "outcome-unknown")).length, 1);
});

test("an MCP call has its server's own name, and is left only to a proxy that the agent is running", async (t) => {
  const world = new World(t);
  await world.rules("default_action: deny");
  const servers = { "my-notes": { command: "a" }, open: { command: "b" }, a__b: { command: "c" } };
  world.write(".claude.json", JSON.stringify({ mcpServers: servers }));
  await world.sayso("guard", "claude-code", "--server", "my-notes");
  const decision = async (server) =>
    (await hook(world, "claude-code", call(`mcp__${server}__write_note`, {}))).decision;
  const words = ["proxy", "--name", "my-notes", "--", process.execPath, RECORDER, world.path("proxied.jsonl")];
  const anothers = world.spawn("sh", ["-c", '"$@"; true', "sh", `${world.bin}/sayso`, ...words], { input: null });
  await clientOf(world, anothers).initialize();
  assert.equal(await decision("my_notes"), "deny");
  await clientOf(world, world.start(words, { input: null })).initialize();
  assert.deepEqual(
    [await decision("my-notes"), await decision("open"), await decision("a__b")],
    [undefined, "deny", "deny"],
  );
  world.write("project/.mcp.json", JSON.stringify({ mcpServers: servers }));
  assert.equal(await decision("my-notes"), "deny");
  assert.deepEqual(
    (await world.history()).map(({ server, tool }) => `${server} ${tool}`),
    ["my-notes write_note", "open write_note", "a__b write_note", "my-notes write_note"],
  );
});

test(
  "the real Codex's call to a guarded server is recorded once, and gated if it is given another server",
  HEAVY,
  async (t) => {
    const world = new World(t);
    await world.rules("default_action: allow\nrules: [{server: my-notes, tool: write_note, action: deny}]");
    const log = world.write("notes.jsonl", "");
    const server = [`command = "${process.execPath}"`, `args = ["${RECORDER}", "${log}"]`];
    const calls = [
      ["read_note", { id: "a" }],
      ["write_note", { text: "a" }],
    ].map(([name, values]) => ({ namespace: "mcp__my_notes", name, arguments: JSON.stringify(values) }));
    for (const flags of [[], server.flatMap((line) => ["-c", `mcp_servers.my-notes.${line}`])]) {
      const config = `\n[mcp_servers.my-notes]\ndefault_tools_approval_mode = "approve"\n${server.join("\n")}\n`;
      const agent = await codex(world, calls, config, flags);
      await world.sayso("guard", "codex");
      assert.doesNotMatch((await agent.start().done).out, /clamping/);
    }
    const recorded = (await world.history()).map(
      ({ client, server, tool, sent }) => `${client} ${server} ${tool} ${sent}`,
    );
    assert.deepEqual(
      recorded,
      ["codex-mcp-client", "codex"].flatMap((client) => [
        `${client} my-notes read_note true`,
        `${client} my-notes write_note false`,
      ]),
    );
    assert.doesNotMatch(fs.readFileSync(log, "utf8"), /write_note/);
  },
);

test("a hook that Codex's or Gemini CLI's own settings switch off is reported", async (t) => {
  const world = new World(t);
  world.write(".codex/config.toml", "[features]\nhooks = false\n");
  const file = world.write(".gemini/settings.json", "{}");
  for (const app of ["codex", "gemini"]) await world.sayso("guard", app);
  const settings = JSON.parse(fs.readFileSync(file, "utf8"));
  fs.writeFileSync(
    file,
    JSON.stringify({ ...settings, hooksConfig: { disabled: [settings.hooks.BeforeTool[0].hooks[0].command] } }),
  );
  assert.equal((await world.run(["doctor"])).out.match(/hooks are switched off/g).length, 2);
  await world.rules("default_action: allow");
  assert.equal((await hook(world, "codex", bash("npx -y @openai/codex@latest mcp remove a"))).decision, "deny");
});

test("it fails closed", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const code = async (input, ...flags) => (await world.run(["hook", "codex", ...flags], { input })).code;
  const event = (more) => JSON.stringify({ hook_event_name: "PreToolUse", ...bash("ls"), ...more });
  assert.deepEqual([await code(event()), await code('{"hook_event_name":"Stop"}')], [0, 0]);
  for (const input of ["", event({ hook_event_name: "beforeCall" })]) assert.equal(await code(input), 2, input);
  assert.equal(await code(event(), "--data-folder", world.write("a-file", "")), 2);
  await world.sql("CREATE TRIGGER refuse BEFORE INSERT ON calls BEGIN SELECT RAISE(FAIL, 'no'); END");
  assert.equal(await code(event()), 2);
  await world.sql("DROP TRIGGER refuse; UPDATE policies SET document = 'broken'");
  assert.equal(await code(event()), 2);
});

test("told to quit while it waits for the database, it still answers", async (t) => {
  const world = new World(t);
  await world.rules("default_action: deny");
  const unlock = await lockDatabase(world);
  const answered = hook(world, "claude-code", bash("ls"));
  const hasOpened = ({ pid, command }) =>
    command.includes(" hook ") && fs.readFileSync(`/proc/${pid}/maps`, "utf8").includes("sayso.db");
  await until("the hook has opened it", () => world.processes().some(hasOpened));
  answered.child.kill("SIGTERM");
  await unlock();
  assert.equal((await answered).decision, "deny");
});

test("told to quit while it reads the call, it blocks", async (t) => {
  const run = new World(t).start(["hook", "claude-code"], { input: null });
  // This is more than a pipe holds, so the hook is reading once it is written.
  await new Promise((written) => run.child.stdin.write(" ".repeat(1 << 20), written));
  run.child.kill("SIGTERM");
  assert.equal((await run.done).code, 2);
});

test("eight agents at once lose no record", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const agent = async (session_id) => {
    for (let at = 0; at < 5; at++)
      for (const hook_event_name of ["BeforeTool", "AfterTool"])
        assert.equal(
          (await hook(world, "gemini", call("run_shell_command", { command: "ls" }, { session_id, hook_event_name })))
            .code,
          0,
        );
  };
  await Promise.all([..."abcdefgh"].map(agent));
  assert.deepEqual(await world.outcomes(), Array(40).fill("run_shell_command succeeded default"));
  await world.sayso("history", "verify");
});

test("agents at once get no more than a limit allows", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: few, action: allow, limit: {calls: 3, per: 1h}}]");
  const said = await Promise.all(
    [..."abcdefgh"].map((session_id) => hook(world, "claude-code", bash("ls", { session_id }))),
  );
  assert.equal(said.filter(({ decision }) => decision === "allow").length, 3);
});

test("a managed policy that tightens while a hook waits for the database is obeyed", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  world.manage("rules: []");
  const unlock = await lockDatabase(world);
  const run = hook(world, "claude-code", bash("ls"));
  // Nothing shows that the hook has begun to wait. If it has not, the answer is the same.
  await sleep(1500);
  world.manage("default_action: deny");
  await unlock();
  assert.equal((await run).decision, "deny");
});

test("an allowed call's secrets never reach the disk, though another process keeps the log from being emptied", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: all, action: allow}]");
  const reader = world.spawn("sqlite3", [`${world.data}/sayso.db`], { input: null });
  reader.child.stdin.write("BEGIN; SELECT 'reading' FROM policies;\n");
  await until("it is reading", () => reader.out.includes("reading"));
  assert.equal((await hook(world, "claude-code", bash("make TOKEN=planted-secret"))).decision, "allow");
  assert.deepEqual(world.filesWith("planted-secret"), []);
});

test("guarding keeps other hooks, and undoing keeps what was added meanwhile", async (t) => {
  const world = new World(t);
  const theirs = { matcher: "Bash", hooks: [{ type: "command", command: "lint" }] };
  const file = world.write(".claude/settings.json", JSON.stringify({ hooks: { PreToolUse: [theirs] } }, null, 2));
  const read = () => JSON.parse(fs.readFileSync(file, "utf8"));
  for (const app of ["claude-code", "claude-code", "codex"]) await world.sayso("guard", app);
  const [kept, ours, ...more] = read().hooks.PreToolUse;
  assert.deepEqual([kept, more, ours.hooks[0].timeout], [theirs, [], 600]);
  const input = JSON.stringify({ hook_event_name: "PreToolUse", ...bash("make") });
  assert.match((await world.spawn("env", ["-i", "sh", "-c", ours.hooks[0].command], { input }).done).out, /"ask"/);
  assert.deepEqual(
    jsonLines(await world.sayso("guard", "--json")).map(({ agent, guarded }) => [agent, guarded]),
    [
      ["claude-code", true],
      ["codex", true],
    ],
  );
  assert.match((await world.run(["doctor"])).out, /ok +guard +Claude Code: hook[^]*FAULT +guard +Codex: hook.*trust/);

  fs.writeFileSync(file, JSON.stringify({ ...read(), model: "m" }));
  for (const app of ["claude-code", "codex"]) await world.sayso("guard", app, "--undo");
  assert.deepEqual(
    [read(), fs.existsSync(world.path(".codex/hooks.json"))],
    [{ hooks: { PreToolUse: [theirs] }, model: "m" }, false],
  );
});

test("the real agents' own file tools are gated", HEAVY, async (t) => {
  const patch = (file) => `apply_patch <<'EOF'\n*** Begin Patch\n*** Add File: ${file}\n+a\n*** End Patch\nEOF`;
  const write = (file_path) => ({ name: "write_file", args: { file_path, content: "a" } });
  // Codex reports a patch in a command line twice: as the command, and then as the patch.
  for (const [name, setUp, calls, first] of [
    ["codex", codex, [patch("a.txt"), patch("kept/b.txt")], ["succeeded", "succeeded"]],
    ["gemini", gemini, [write("a.txt"), write("kept/b.txt")], ["succeeded"]],
  ]) {
    const world = new World(t);
    await world.rules("rules: [{name: kept, when: {$paths: {under: $project/kept}}, action: deny}]");
    const agent = await setUp(world, calls);
    await world.sayso("guard", name);
    const { code, err } = await agent.start().done;
    assert.deepEqual([code, fs.readdirSync(world.folder)], [0, ["a.txt"]], err);
    assert.deepEqual(
      (await world.history()).map(({ status }) => status),
      [...first, "denied"],
      name,
    );
  }
});

test("a hook that misses some tools is completed, and one that is switched off is reported", async (t) => {
  const world = new World(t);
  const hooks = { PreToolUse: [{ matcher: "Bash", hooks: [{ type: "command", command: "sayso hook claude-code" }] }] };
  const file = world.write(".claude/settings.json", JSON.stringify({ disableAllHooks: true, hooks }));
  assert.match((await world.run(["guard", "claude-code"])).err, /hooks are switched off/);
  assert.deepEqual(
    JSON.parse(fs.readFileSync(file, "utf8")).hooks.PreToolUse.map(({ matcher }) => matcher),
    ["*"],
  );
  assert.match((await world.run(["doctor"])).out, /FAULT +guard +Claude Code: hook/);
});

test("a hook that cannot finish blocks the call before its agent would give up on it", HEAVY, async (t) => {
  const { code, err } = await new World(t).run(["hook", "gemini", "--ask-timeout", "1"], { input: null });
  assert.deepEqual(
    [code, err.trim()],
    [
      2,
      "[sayso] BLOCKED: Sayso could not decide this call within 28 s. Try again, and run `sayso doctor` if it keeps happening.",
    ],
  );
});
