// The inputs of heavy use, at any size. Tests check what happens with them, and benchmarks what it costs.

import assert from "node:assert/strict";
import { hook } from "./agents.js";
import { sizeOf } from "./disk.js";
import { prose } from "./seed.js";

/** The command under which a program has 384 MiB of data. */
export const MEMORY_CAP = ["prlimit", `--data=${384 << 20}`];

export const ALLOW_ALL = "rules: [{name: all, action: allow}]";

const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");

/** Rules with two regexes each, for servers that no agent's own call has. */
export const regexRules = (count) =>
  `rules:\n${lines(
    count,
    (at) =>
      `  - {name: r${at}, server: other-${at}, tool: {matches: '^(get|list)_\\w+_${at}$'}, action: deny, when: {path: {matches: '(?i)/secret-${at}/[\\w.-]+\\.pem$'}}}`,
  )}`;

/** Rules for one tool that allow and deny by turns, by a value, a folder or a command. No two share a call. */
export const rulesForOneTool = (count) =>
  `rules:\n${lines(count, (at) => {
    const conditions = [
      `id: {equals: note-${at}}`,
      `path: {under: /srv/team-${at}}`,
      `command: {starts_with_command: tool-${at} run}`,
    ];
    const [all, own] = [`kind: {equals: k${at % 3}}`, conditions[at % 3]];
    return `  - {name: r${at}, server: notes, tool: run, action: ${at % 2 ? "deny" : "allow"}, when: {${all}, ${own}}}`;
  })}`;

/** Claude Code's config, with one server and a key in each of so many projects. */
export function projectServers(count) {
  const server = (at) => ({ command: "notes-server", args: [`/srv/${at}`], env: { API_KEY: `key-of-project-${at}` } });
  const project = (_, at) => [`/work/project-${at}`, { allowedTools: [], mcpServers: { [`notes-${at}`]: server(at) } }];
  return JSON.stringify({ projects: Object.fromEntries(Array.from({ length: count }, project)) }, null, 2);
}

/** A hook's call whose arguments are so many bytes of small numbers. */
export const manyNumbers = (bytes) => ({
  tool_name: "mcp__data__store",
  tool_input: { values: Array.from({ length: bytes / 2 }, (_, at) => at % 10) },
});

/** Claude Code's calls with their responses, at `scale` times their usual size. Each function gives new text each time. */
export function agentCalls(scale = 1) {
  const write = prose();
  const diff = (old, added) => [
    {
      oldStart: 1,
      lines: [...old.split("\n").map((line) => `-${line}`), ...added.split("\n").map((line) => `+${line}`)],
    },
  ];
  return {
    [`Read of ${20 * scale} KB`]: (file_path) => ({
      tool_name: "Read",
      tool_input: { file_path },
      tool_response: { type: "text", file: { filePath: file_path, content: write(20_000 * scale), startLine: 1 } },
    }),
    [`Edit of ${500 * scale} bytes in a file of ${20 * scale} KB`]: (file_path) => {
      const [oldString, newString] = [write(250 * scale), write(250 * scale)];
      const originalFile = oldString + write(20_000 * scale);
      const structuredPatch = diff(oldString, newString);
      return {
        tool_name: "Edit",
        tool_input: { file_path, old_string: oldString, new_string: newString },
        tool_response: {
          filePath: file_path,
          oldString,
          newString,
          originalFile,
          structuredPatch,
          userModified: false,
        },
      };
    },
    [`Write of ${4 * scale} KB`]: (file_path) => {
      const content = write(4000 * scale);
      return {
        tool_name: "Write",
        tool_input: { file_path, content },
        tool_response: { type: "update", filePath: file_path, content, structuredPatch: diff("", content) },
      };
    },
    [`Bash with ${scale} KB of output`]: () => ({
      tool_name: "Bash",
      tool_input: { command: "git log --oneline | head -20", description: "List the latest commits" },
      tool_response: { stdout: write(1000 * scale), stderr: "", interrupted: false },
    }),
  };
}

/** Sends a call through the hook before and after it runs. */
export async function runAgentCall(world, { tool_response, ...call }, tool_use_id) {
  const before = await hook(world, "claude-code", { ...call, tool_use_id });
  assert.equal(before.decision, "allow", before.err);
  const after = await hook(world, "claude-code", {
    ...call,
    tool_use_id,
    tool_response,
    hook_event_name: "PostToolUse",
  });
  assert.equal(after.code, 0, after.err);
}

/** How much the data folder grows with each call, in `all`, and for its `record` without the search index. */
export async function bytesPerCall(world, call, count) {
  await world.rules(ALLOW_ALL);
  const size = async () => (await world.sayso("history", "index"), sizeOf(world.data) - sizeOf(`${world.data}/logs`));
  const before = await size();
  for (let at = 0; at < count; at++) await runAgentCall(world, call(`${world.folder}/file-${at}.txt`), `use-${at}`);
  const all = (await size()) - before;
  const index = Number(await world.sql("SELECT sum(pgsize) FROM dbstat WHERE name = 'call_terms_data'"));
  return { all: all / count, record: (all - index) / count };
}

/** Keeps so many hooks running, each with allowed calls. `stop` gives the time of each, and the errors of those refused. */
export function keepHooksRunning(world, count) {
  const [times, refused] = [[], []];
  let isStopped = false;
  const agents = Array.from({ length: count }, async (_, agent) => {
    for (let at = 0; !isStopped; at++) {
      const call = {
        session_id: `s${agent}`,
        tool_use_id: `${agent}-${at}`,
        tool_name: "Bash",
        tool_input: { command: "ls" },
      };
      const began = performance.now();
      const before = await hook(world, "claude-code", call);
      times.push(performance.now() - began);
      const after = await hook(world, "claude-code", {
        ...call,
        hook_event_name: "PostToolUse",
        tool_response: { stdout: "a" },
      });
      if (before.decision !== "allow" || after.code !== 0) refused.push(before.err + after.err);
    }
  });
  return { stop: async () => ((isStopped = true), await Promise.all(agents), { times, refused }) };
}
