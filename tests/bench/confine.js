// What confinement adds to a server behind the proxy, and to a command of the built-in server.

import { propose } from "../support/commands.js";
import { ROOT } from "../support/world.js";
import { median, ms, times, whole } from "./figures.js";
import { projectOf } from "./undo.js";

const COMMANDS = 30;

/** The median time of a command that does nothing, from its start to its outcome, confined and then not. */
async function commandTimes(world, files) {
  for (const name of [".env", ".github/workflows/ci.yml", ".vscode/settings.json", "AGENTS.md"])
    world.write(`project/${name}`, "");
  await projectOf(world, files);
  await world.model();
  await world.rules("default_action: allow");
  await world.sayso("servers", "add", "work", "--folder", world.folder, "--commands");
  world.env.SAYSO_UNDO = "off";
  const medians = [];
  for (const access of ["confined", "unconfined"]) {
    const calls = Array.from({ length: COMMANDS }, (_, at) => ({ command: `step=${at}`, access }));
    const { id, asked } = await propose(world, ...calls);
    for (const { call_id } of asked) await world.sayso("approve", call_id);
    if (asked.length) await world.chat("--resume", id);
    const ran = (await world.history()).slice(-COMMANDS);
    if (ran.some(({ status }) => status !== "succeeded")) throw new Error(JSON.stringify(ran.at(-1)));
    medians.push(median(ran.map(({ duration_ms }) => duration_ms)));
  }
  return medians;
}

export async function* confine(newWorld) {
  const world = newWorld();
  await world.rules("default_action: allow");
  const measure = async (...flags) => {
    const command = [`${world.bin}/sayso`, "proxy", ...flags, "--"];
    const { code, out, err } = await world.spawn("python3", [`${ROOT}tests/bench/echo.py`, ...command]).done;
    if (code !== 0) throw new Error(err);
    return JSON.parse(out);
  };
  const runs = await times(9, async () => [await measure(), await measure("--may-write", world.folder)]);
  const [start, call] = ["later", "proxied"].map((key) =>
    [0, 1].map((side) => median(runs.map((run) => run[side][key]))),
  );
  yield ["confinement: added to a server's start", ms(start[1] - start[0]), "30 ms", start[1] - start[0] <= 30];
  yield ["a proxied call, confined against not", `${whole(call[1])} µs to ${whole(call[0])} µs`];
  for (const files of [100, 5000]) {
    const [confined, unconfined] = await commandTimes(newWorld(), files);
    const added = confined - unconfined;
    yield [`confinement: added to a command, in a project of ${whole(files)} files`, ms(added), "30 ms", added <= 30];
  }
}
