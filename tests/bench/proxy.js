import { ROOT } from "../support/world.js";
import { median, ms, times, whole } from "./figures.js";

const RUNS = 5;

export async function* proxy(newWorld) {
  const world = newWorld();
  await world.rules("default_action: allow");
  const all = [];
  for (const [rules, ...flags] of [["a policy file", "--policy", world.path("rules.yaml")], ["the stored rules"]]) {
    const command = [`${world.bin}/sayso`, "proxy", ...flags, "--log-file", world.path("log.jsonl"), "--"];
    const runs = await times(RUNS, async () => {
      const { code, out, err } = await world.spawn("python3", [`${ROOT}tests/bench/echo.py`, ...command]).done;
      if (code !== 0) throw new Error(err);
      const run = JSON.parse(out);
      return { ...run, ratio: run.proxied / run.direct };
    });
    all.push(...runs);
    const { ratio, proxied, direct } = runs.find((run) => run.ratio === median(runs.map((one) => one.ratio)));
    yield [
      `proxy with ${rules}: a call, against a direct one`,
      `${ratio.toFixed(2)}×: ${whole(proxied)} µs to ${whole(direct)} µs`,
      "2.5×",
      ratio <= 2.5,
    ];
  }
  const [peak, later] = [Math.max(...all.map((run) => run.peak)), median(all.map((run) => run.later))];
  yield ["proxy: peak memory", `${peak.toFixed(1)} MiB`, "20 MiB", peak <= 20];
  yield ["proxy: added to a server's start", ms(later), "30 ms", later <= 30];
}
