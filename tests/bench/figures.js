import fs from "node:fs";
import { ROOT } from "../support/world.js";

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
export const median = (values) => quantile(values, 0.5);
export const whole = (value) => Math.round(value).toLocaleString("en");
export const ms = (value) => `${whole(value)} ms`;
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

/** Calls `measure` so many times, one after another. */
export async function times(count, measure) {
  const results = [];
  for (let at = 0; at < count; at++) results.push(await measure(at));
  return results;
}

/** A line of a process's `status` or `smaps_rollup`, in MiB; 0 once the process has gone. */
export function memory(pid, file, name) {
  try {
    return (
      Number(new RegExp(`^${name}:\\s+(\\d+)`, "m").exec(fs.readFileSync(`/proc/${pid}/${file}`, "utf8"))[1]) / 1024
    );
  } catch {
    return 0;
  }
}

export const peakMemory = (pid) => memory(pid, "status", "VmHWM");

/** Runs `sayso`, which has to exit with `code`. Gives its time in `ms`, and the peak memory of its largest process in `mib`. */
export async function measured(world, args, { input, code = 0 } = {}) {
  const report = world.path("measured.json");
  const command = [`${ROOT}tests/bench/measure.py`, report, ...world.under, `${world.bin}/sayso`, ...args];
  const run = await world.spawn("python3", command, { input }).done;
  if (![code].flat().includes(run.code)) throw new Error(`sayso ${args.join(" ")} exited with ${run.code}: ${run.err}`);
  return { ...run, ...JSON.parse(fs.readFileSync(report, "utf8")) };
}
