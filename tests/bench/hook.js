// A hook's whole process, under a preset, with a million calls in history, and what it stores.

import { spawnSync } from "node:child_process";
import { agentCalls, bytesPerCall, regexRules } from "../support/load.js";
import { seedCalls } from "../support/seed.js";
import { median, ms, times, whole } from "./figures.js";

/** The median times of the hook before a call and after it. */
async function measure(world) {
  const timed = (hook_event_name, at) => {
    const call = { tool_name: "Bash", tool_input: { command: "git status --short | wc -l" }, tool_use_id: `${at}` };
    const input = JSON.stringify({ session_id: "s", cwd: world.folder, hook_event_name, ...call });
    const began = performance.now();
    const { status, stdout } = spawnSync(`${world.bin}/sayso`, ["hook", "claude-code"], { input, env: world.env });
    if (status !== 0 || (hook_event_name === "PreToolUse" && !stdout.includes('"allow"'))) throw new Error(stdout);
    return performance.now() - began;
  };
  const runs = await times(100, (at) => [timed("PreToolUse", at), timed("PostToolUse", at)]);
  return [0, 1].map((event) => median(runs.map((run) => run[event])));
}

export async function* hook(newWorld) {
  const world = newWorld();
  await world.sayso("rules", "preset", "work-in-the-project");
  await seedCalls(world, 1_000_000);
  await world.sayso("history", "verify");
  const [before, after] = await measure(world);
  yield ["a hook's process for an allowed call, with a million in history", ms(before), "15 ms", before <= 15];
  yield ["the same for its outcome, while it catches up on the index", ms(after)];

  const ruled = newWorld();
  await ruled.rules(regexRules(1000));
  await ruled.sayso("rules", "preset", "work-in-the-project");
  yield ["a hook's process with 1,000 regex rules for other servers", ms((await measure(ruled))[0])];

  for (const [what, call] of Object.entries(agentCalls())) {
    const { record, all } = await bytesPerCall(newWorld(), call, 500);
    yield [`stored for an agent's ${what}`, `${whole(record)} bytes, or ${whole(all)} with the search index`];
  }
}
