// Heavy use, each at one size and at ten times that. Those in the window are in load-window.js.

import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { sizeOf, smallDisk } from "../support/disk.js";
import * as inputs from "../support/load.js";
import { DAY_MS, seedCalls, seedLongChat } from "../support/seed.js";
import { ROOT } from "../support/world.js";
import { measured, median, megabytes, ms, times, whole } from "./figures.js";
import { WINDOW_LOADS } from "./load-window.js";

const MAX_GROWTH = 12;
const hookInput = (world, call) =>
  JSON.stringify({ session_id: "s", cwd: world.folder, hook_event_name: "PreToolUse", ...call });

/** The middle one of five runs, by time. */
async function typical(run) {
  const runs = await times(5, run);
  return runs.find((one) => one.ms === median(runs.map((other) => other.ms)));
}

async function oldCalls(world, calls) {
  await seedCalls(world, calls, { end: Date.now() - 40 * DAY_MS, padding: 7500 });
  await world.sayso("history", "verify");
  await world.sayso("history", "index");
}

async function prune(world) {
  const before = sizeOf(world.data);
  const run = await measured(world, ["history", "prune", "--keep-days", "30"]);
  return { ...run, note: `${megabytes(before)} to ${megabytes(sizeOf(world.data))}` };
}

/** The files in a repository apart from its config. */
const strays = (folder) => fs.readdirSync(folder).filter((name) => ![".git", ".mcp.json"].includes(name));

/** By name: the smaller size, and a function that measures one size. */
const LOADS = {
  "delete a chat of 100 / 1,000 turns": [
    100,
    async (world, turns) => {
      await seedLongChat(world, "long", turns);
      return measured(world, ["chats", "delete", "long"]);
    },
  ],
  "prune 10,000 / 100,000 calls": [10_000, async (world, calls) => (await oldCalls(world, calls), prune(world))],
  "prune 280 / 2,800 calls with 1 MiB free": [
    280,
    async (world, calls) => {
      const disk = await smallDisk(world, 96);
      await oldCalls(world, calls);
      disk.fill(1 << 20);
      return prune(world);
    },
  ],
  ...Object.fromEntries(
    [
      ["an agent's Edit of 500 / 5,000 bytes in a file of 20 / 200 KB", 1],
      ["an agent's Write of 4 / 40 KB", 2],
    ].map(([what, at]) => [
      what,
      [
        1,
        async (world, scale) => {
          const call = Object.values(inputs.agentCalls(scale))[at];
          const { record } = await inputs.bytesPerCall(world, call, 100);
          const event = call(`${world.folder}/last.txt`);
          const run = await typical(async () => {
            await measured(world, ["hook", "claude-code"], { input: hookInput(world, event) });
            const input = hookInput(world, { ...event, hook_event_name: "PostToolUse" });
            return measured(world, ["hook", "claude-code"], { input });
          });
          return { ...run, note: `a record of ${whole(record)} bytes` };
        },
      ],
    ]),
  ),
  "a denied hook with 0.5 / 5 MB of numbers, under the memory cap": [
    500_000,
    async (world, bytes) => {
      await world.rules("rules: [{name: no, server: data, action: deny}]");
      world.under = inputs.MEMORY_CAP;
      const input = hookInput(world, inputs.manyNumbers(bytes));
      const run = await measured(world, ["hook", "claude-code"], { input, code: [0, 2] });
      if (run.code === 0 && !run.out.includes('"deny"')) throw new Error(run.out);
      return { ...run, note: run.code === 0 ? "denied" : "exits 2" };
    },
  ],
  "a hook with 100 / 1,000 regex rules for other servers": [
    100,
    async (world, rules) => {
      await world.rules(`default_action: allow\n${inputs.regexRules(rules)}`);
      const input = hookInput(world, { tool_name: "Bash", tool_input: { command: "ls" } });
      return typical(() => measured(world, ["hook", "claude-code"], { input }));
    },
  ],
  ...Object.fromEntries(
    [[], ["--undo"]].map((flags) => [
      `${["guard", ...flags].join(" ")} with 100 / 1,000 project servers`,
      [
        100,
        (world, servers) =>
          typical(async (at) => {
            const guard = ["guard", "--file", world.write(`${at}/.claude.json`, inputs.projectServers(servers))];
            if (flags.length) await world.sayso(...guard);
            return measured(world, [...guard, ...flags]);
          }),
      ],
    ]),
  ),
  "import 1,000 / 10,000 rules for one tool": [
    1000,
    (world, rules) => {
      const file = world.write("rules.yaml", `version: 2\n${inputs.rulesForOneTool(rules)}`);
      return typical(() => measured(world, ["rules", "import", file]));
    },
  ],
  "guard of 100 / 1,000 servers on a full disk, and killed 40 times": [
    100,
    async (world, servers) => {
      const disk = await smallDisk(world);
      fs.mkdirSync(`${disk.folder}/repository/.git`, { recursive: true });
      const reset = () => world.write("disk/repository/.mcp.json", inputs.projectServers(servers));
      const guard = ["guard", "--file", reset()];
      disk.fill();
      const full = await measured(world, guard, { code: 1 });
      const left = new Set(strays(`${disk.folder}/repository`));
      disk.empty();
      const whole = await measured(world, guard);
      await times(40, async (at) => {
        reset();
        fs.rmSync(`${world.data}/config-backups`, { recursive: true, force: true });
        const run = world.start(guard);
        await sleep(whole.ms * (0.5 + at / 60));
        run.child.kill("SIGKILL");
        await run.done;
        JSON.parse(fs.readFileSync(guard[2], "utf8"));
        strays(`${disk.folder}/repository`).forEach((name) => left.add(name));
      });
      return { ...full, note: `${left.size} files left` };
    },
  ],
  "a chat's tool result of 3 / 30 MB, under the memory cap": [
    3,
    async (world, megabytes) => {
      await world.rules("default_action: allow");
      await world.model();
      await world.sayso("servers", "add", "unruly", "--", process.execPath, `${ROOT}tests/support/unruly.js`);
      world.script("go", [["send_mb", { megabytes }]]);
      world.under = inputs.MEMORY_CAP;
      return measured(world, ["chat", "go"]);
    },
  ],
  "a reply with 257 / 2,570 calls, which is refused": [
    257,
    async (world, calls) => {
      await world.model();
      await world.recorder();
      world.script("go", Array(calls).fill(["read_note", { id: "a" }]));
      const run = await measured(world, ["chat", "go"], { code: 1 });
      if (!run.err.includes("more than 256 tool calls")) throw new Error(run.err);
      return run;
    },
  ],
  ...WINDOW_LOADS,
};

export async function* load(newWorld) {
  // With SAYSO_LOAD, only the rows whose names contain that text are measured.
  for (const [what, [size, measure]] of Object.entries(LOADS)) {
    if (!what.includes(process.env.SAYSO_LOAD ?? "")) continue;
    const [small, large] = await times(2, (at) => measure(newWorld(), size * 10 ** at));
    const figure = (run) => [`${ms(run.ms)} in ${whole(run.mib)} MiB`, run.note].filter(Boolean).join(", ");
    const isMet = large.ms <= MAX_GROWTH * small.ms && large.mib <= MAX_GROWTH * small.mib;
    yield [what, `${figure(small)} / ${figure(large)}`, `${MAX_GROWTH}×`, isMet];
  }
}
