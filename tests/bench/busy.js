// Hooks that run while a long chat is deleted and a year of calls is pruned.

import { setTimeout as sleep } from "node:timers/promises";
import { sizeOf } from "../support/disk.js";
import { ALLOW_ALL, keepHooksRunning } from "../support/load.js";
import { DAY_MS, seedCalls, seedLongChat } from "../support/seed.js";
import { median, megabytes, ms, whole } from "./figures.js";

const HOOKS = 16;

export async function* busy(newWorld) {
  const world = newWorld();
  await world.rules(ALLOW_ALL);
  await seedLongChat(world, "long", 1000);
  await seedCalls(world, 100_000, { end: Date.now() - 40 * DAY_MS, padding: 7500 });
  await world.sayso("history", "verify");
  await world.sayso("history", "index");
  const spread = ({ times }) => `${ms(median(times))}, and at most ${ms(Math.max(...times))}`;

  const alone = keepHooksRunning(world, HOOKS);
  await sleep(10_000);
  yield [`a call's wait for its hook, with ${HOOKS} hooks at once`, spread(await alone.stop())];

  const before = sizeOf(world.data);
  let peak = before;
  const watching = setInterval(() => (peak = Math.max(peak, sizeOf(world.data))), 100);
  const [hooks, began] = [keepHooksRunning(world, HOOKS), performance.now()];
  await Promise.all([world.sayso("chats", "delete", "long"), world.sayso("history", "prune", "--keep-days", "30")]);
  const took = performance.now() - began;
  const { times, refused } = await hooks.stop();
  clearInterval(watching);
  yield [
    "the same while a chat of 1,000 turns is deleted and 100,000 calls are pruned",
    `${spread({ times })}; ${refused.length} of ${whole(times.length)} calls refused, in ${whole(took / 1000)} s`,
    "none refused",
    refused.length === 0,
  ];

  await world.sayso("history", "verify");
  const after = sizeOf(world.data);
  await world.sql(`VACUUM INTO '${world.path("tmp/left.db")}'`);
  const left = sizeOf(world.path("tmp"));
  yield [
    "the data folder before, at most, and after that",
    `${[before, peak, after].map(megabytes).join(", ")}; what is left takes ${megabytes(left)}`,
    "about what is left",
    after <= 1.25 * left,
  ];
}
