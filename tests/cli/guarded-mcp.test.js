// A real agent's calls to an MCP server that is behind the proxy, while the hook is installed too.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { claude, codex, gemini, hook } from "../support/agents.js";
import { clientOf } from "../support/proxy.js";
import { RECORDER, World, jsonLines, until } from "../support/world.js";

const READ = ["read_note", { id: "a" }];
const WRITE = ["write_note", { text: "a" }];
const DELETE = ["delete_note", { id: "a" }];
const PAY = ["pay", { amount: 1 }];

/** Gives the config entry of a server that only records, and a function that reads the calls which it has got. */
function notes(world) {
  const log = world.write("notes.jsonl", "");
  const calls = () => jsonLines(fs.readFileSync(log, "utf8")).filter(({ method }) => method === "tools/call");
  const got = () => calls().map(({ params }) => [params.name, params.arguments]);
  return { log, entry: { command: process.execPath, args: [RECORDER, log] }, got };
}

/** Holds the files by which other processes know that a window is open. */
async function pretendWindow(world) {
  world.write("data/run/window.window", "");
  const holder = ["--no-fork", `${world.data}/run/window.lock`, "sh", "-c", "echo open; exec cat"];
  const run = world.spawn("flock", holder, { input: null });
  await until("the window is open", () => run.out);
}

const AGENTS = {
  "claude-code"(world, entry, calls, options) {
    world.write(".claude.json", JSON.stringify({ mcpServers: { notes: entry } }));
    const made = calls.map(([tool, input]) => ({ name: `mcp__notes__${tool}`, input }));
    const search = { name: "ToolSearch", input: { query: `select:${made.map(({ name }) => name)}` } };
    return claude(world, [search, ...made], options);
  },
  codex(world, { command, args }, calls) {
    const made = calls.map(([name, values]) => ({ namespace: "mcp__notes", name, arguments: JSON.stringify(values) }));
    const config = `\n[mcp_servers.notes]\ncommand = "${command}"\nargs = ${JSON.stringify(args)}\n`;
    return codex(world, made, config, [], { sandbox: true });
  },
};

/**
 * A user who approves everything. Claude Code shows its prompt while the hook runs, and withdraws it when the hook
 * answers. A person is slower than that, so only the prompts of the first `kept` calls are answered at once.
 */
const userWhoGets = (kept) => async (prompt) => {
  if (prompt.request.subtype === "can_use_tool" && prompt.step > kept)
    await until("the prompt is withdrawn", () => prompt.withdrawn);
  return true;
};

const askedIn = (run) => run.prompts.filter(({ withdrawn }) => !withdrawn);

const RULES = `default_action: ask
rules:
  - { name: mine, tool: delete_note, action: allow }
  - { name: careful, tool: pay, action: ask }
  - { name: preset-read, when: { $read_only: { equals: true } }, action: allow }`;

for (const [name, setUp] of Object.entries(AGENTS)) {
  async function guarded(t, calls, ...flags) {
    const world = new World(t);
    await world.rules(RULES);
    const { entry, got } = notes(world);
    const agent = await setUp(world, entry, calls);
    await world.sayso("guard", name, ...flags);
    return { world, agent, got };
  }

  test(`the real ${name}'s prompt about a guarded call is one question in the window`, async (t) => {
    const { world, agent, got } = await guarded(t, [READ, WRITE, DELETE, PAY], "--defer");
    await pretendWindow(world);
    const run = agent.startWithUser(userWhoGets(0));
    // A preset allows the first call, but the agent would have asked about it.
    for (const [tool, answer] of [
      ["read_note", "deny"],
      ["write_note", "approve"],
      ["pay", "approve"],
    ]) {
      const waiting = await until(tool, async () => jsonLines(await world.sayso("approvals", "list", "--json"))[0]);
      assert.equal(waiting.tool, tool);
      assert.match(waiting.reason, /agent's own permission settings ask/);
      await world.sayso(answer, waiting.call_id);
    }
    await run.done;
    assert.deepEqual([askedIn(run), got()], [[], [WRITE, DELETE, PAY]]);
    assert.equal((await world.history()).length, 4);
  });

  for (const [flags, askedBy] of [
    [["--defer"], ["agent", "agent", "Sayso"]],
    [["--no-defer"], ["agent", "Sayso", "Sayso"]],
  ]) {
    test(`with no window, the real ${name} asks once about each guarded call, with ${flags}`, async (t) => {
      const { world, agent, got } = await guarded(t, [READ, WRITE, DELETE, PAY], ...flags);
      const run = agent.startWithUser(userWhoGets(askedBy.indexOf("Sayso")));
      await run.done;
      const asker = ({ request }) => (request.message?.startsWith("Sayso") ? "Sayso" : "agent");
      assert.deepEqual([askedIn(run).map(asker), got()], [askedBy, [READ, WRITE, DELETE, PAY]]);
      assert.equal((await world.history()).length, 4);
    });
  }

  test(`a guarded call that the real ${name} cannot ask anyone about does not run`, async (t) => {
    const { agent, got } = await guarded(t, [READ, WRITE, PAY, DELETE]);
    await agent.start().done;
    assert.deepEqual(got(), [DELETE]);
  });
}

test("with --defer, Claude Code's own allow and ask rules decide a guarded call", async (t) => {
  const world = new World(t);
  await world.rules(RULES);
  const { entry, got } = notes(world);
  const permissions = { allow: ["mcp__notes__write_note"], ask: ["mcp__notes__delete_note"] };
  const agent = await AGENTS["claude-code"](world, entry, [WRITE, DELETE], { settings: { permissions } });
  await world.sayso("guard", "claude-code", "--defer");
  const run = agent.startWithUser(() => false);
  await run.done;
  assert.deepEqual([run.prompts.map(({ step }) => step), got()], [[2], [WRITE]]);
  assert.match((await world.history())[0].reason, /left to the agent/);
});

test("the real Gemini CLI's wait_for_previous passes a strict schema, and reaches the server", async (t) => {
  const world = new World(t);
  const { log, entry, got } = notes(world);
  const strict = { properties: { text: { type: "string" } }, additionalProperties: false };
  fs.writeFileSync(`${log}.tools`, JSON.stringify({ write_note: strict }));
  const args = { text: "a", wait_for_previous: true };
  const agent = await gemini(world, [{ name: "mcp_notes_write_note", args }]);
  const file = world.path(".gemini/settings.json");
  fs.writeFileSync(file, JSON.stringify({ ...JSON.parse(fs.readFileSync(file)), mcpServers: { notes: entry } }));
  await world.sayso("guard", "gemini", "--defer");
  await agent.start().done;
  assert.deepEqual(got(), [["write_note", args]]);
  assert.equal((await world.history()).length, 1);
});

test("a hook's note never lets another call run unasked", async (t) => {
  const world = new World(t);
  await world.rules(RULES);
  const { entry, got } = notes(world);
  world.write(".claude.json", JSON.stringify({ mcpServers: { notes: entry } }));
  await world.sayso("guard", "claude-code", "--defer");
  const proxy = world.start(["proxy", "--name=notes", "--", entry.command, ...entry.args], { input: null });
  const client = clientOf(world, proxy);
  const clientInfo = { name: "claude-code", version: "1" };
  await client.request("init", "initialize", { protocolVersion: "2025-11-25", capabilities: {}, clientInfo });
  let id = 0;
  const send = (tool, values) => client.call(++id, tool, values);
  const announce = ([tool, tool_input], more) =>
    hook(world, "claude-code", { tool_name: `mcp__notes__${tool}`, tool_input, ...more }, "--defer");

  // A note that leaves a call to the agent holds once, for exactly that call, and only while the agent has permissions.
  await announce(WRITE, { permission_mode: "bypassPermissions" });
  await send(...WRITE);
  await announce(WRITE);
  await send("write_note", { text: "other" });
  assert.deepEqual(got(), []);
  await send(...WRITE);
  await send(...WRITE);
  assert.deepEqual(got(), [WRITE]);

  // A prompt that the proxy has taken over holds even if the call's arguments have changed since.
  await pretendWindow(world);
  const prompt = { hook_event_name: "PermissionRequest", permission_suggestions: [{ type: "addRules" }] };
  assert.equal((await announce(READ, prompt)).decision, "allow");
  fs.rmSync(world.path("data/run/window.window"));
  await send("read_note", { id: "rewritten" });
  assert.deepEqual(got(), [WRITE]);

  // A proxy of an earlier release would not ask, so the prompt stays in the agent.
  const marker = fs.readdirSync(world.path("data/run")).find((file) => file.endsWith(".reads-notes"));
  fs.rmSync(world.path("data/run", marker));
  assert.equal((await announce(PAY, prompt)).decision, undefined);
});
