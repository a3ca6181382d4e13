// Start and idle memory, beside an empty Tauri window. No driver is attached: the screen itself is watched.

import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { seedChats } from "../support/seed.js";
import { QUIET_DESKTOP } from "../support/window.js";
import { until } from "../support/world.js";
import { median, memory, ms, times, whole } from "./figures.js";

const [WIDTH, HEIGHT] = [1400, 900];
/** A row of pixels through the foot of the composer, below its blinking caret. */
const ROW = { y: 754, from: 340, to: 1170 };
const STARTS = 15;
const IDLE_MS = 12_000;

export async function* start(newWorld) {
  const world = newWorld();
  await world.model();
  await seedChats(world, 1000, 20);
  const desk = newWorld();
  const display = desk.spawn("Xvfb", [
    "-displayfd",
    "1",
    "-fbdir",
    desk.home,
    "-screen",
    "0",
    `${WIDTH}x${HEIGHT}x24`,
    "-noreset",
  ]);
  desk.onEnd(() => (display.child.kill(), display.done));
  const env = { ...QUIET_DESKTOP, DISPLAY: `:${await until("the display is up", () => display.out.trim())}` };
  const screen = fs.openSync(desk.path("Xvfb_screen0"));
  const row = () => {
    const pixels = Buffer.alloc(4 * (ROW.to - ROW.from));
    fs.readSync(screen, pixels, { position: fs.fstatSync(screen).size - 4 * (WIDTH * (HEIGHT - ROW.y) - ROW.from) });
    return pixels;
  };
  const blank = row();
  const running = async (program, look) => {
    const began = performance.now();
    world.spawn(`${world.bin}/${program}`, [], { env });
    const seen = await look(began);
    world.kill(() => true);
    await until("the window has gone", () => !world.processes().length && row().equals(blank));
    await sleep(300);
    return seen;
  };

  const programs = ["sayso-app", "examples/empty-window"];
  const each = (measure) => times(programs.length, (at) => running(programs[at], (began) => measure(at, began)));
  const idle = await times(3, () =>
    each(async () => {
      await sleep(IDLE_MS);
      const used = world.processes().reduce((sum, { pid }) => sum + memory(pid, "smaps_rollup", "Pss"), 0);
      return { used, drawn: row() };
    }),
  );
  const drawn = idle.at(-1).map((one) => one.drawn);
  if (drawn.some((pixels) => pixels.equals(Buffer.alloc(pixels.length, pixels.subarray(0, 4)))))
    throw new Error("the row misses the text field");
  const starts = await times(STARTS, () =>
    each(async (at, began) => {
      while (!row().equals(drawn[at])) {
        if (performance.now() - began > IDLE_MS) throw new Error(`${programs[at]} was not drawn as before`);
        await sleep(3);
      }
      return performance.now() - began;
    }),
  );
  const compared = (what, pairs, unit) => {
    const [ours, empty] = [0, 1].map((at) => median(pairs.map((pair) => pair[at])));
    return [what, `${(ours / empty).toFixed(2)}×: ${unit(ours)} to ${unit(empty)}`, "1.3×", ours / empty <= 1.3];
  };
  yield compared("start to the composer, against an empty window", starts, ms);
  yield compared(
    "idle memory of all processes, against the same",
    idle.map((pair) => pair.map(({ used }) => used)),
    (used) => `${whole(used)} MiB`,
  );
}
