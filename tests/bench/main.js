// Run by scripts/bench. Each part yields rows: what was measured, the figure, and an aim as its text and whether it is met.

import { World } from "../support/world.js";
import { busy } from "./busy.js";
import { chat } from "./chat.js";
import { confine } from "./confine.js";
import { history } from "./history.js";
import { hook } from "./hook.js";
import { load } from "./load.js";
import { policy } from "./policy.js";
import { proxy } from "./proxy.js";
import { search } from "./search.js";
import { start } from "./start.js";
import { undo } from "./undo.js";

const PARTS = { start, chat, history, proxy, confine, hook, undo, policy, search, load, busy };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = chosen.find((name) => !PARTS[name]);
if (unknown) {
  console.error(`there is no part ${unknown}; there are ${Object.keys(PARTS).join(", ")}`);
  process.exit(2);
}

console.log("| what | figure | aim |\n| --- | --- | --- |");
for (const name of chosen) {
  const cleanUps = [];
  const newWorld = () => {
    const world = Object.assign(new World({ after: (cleanUp) => cleanUps.push(cleanUp) }), { lifetime: {} });
    delete world.env.SAYSO_LOG;
    return world;
  };
  try {
    for await (const [what, figure, aim = "", met = true] of PARTS[name](newWorld))
      console.log(`| ${what} | ${figure} | ${aim}${met ? "" : ", **missed**"} |`);
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
