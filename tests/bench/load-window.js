// Heavy use of the window. Memory is the PSS of all its processes afterwards.

import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { bash, hook } from "../support/agents.js";
import { noisyPng } from "../support/pictures.js";
import { seedLongChat } from "../support/seed.js";
import { Window } from "../support/window.js";
import { until } from "../support/world.js";
import { memory, ms, times } from "./figures.js";

const CALLS = 30;
const MS_PER_TICK = 10;

const windowProcesses = (world) =>
  world.processes().filter(({ command }) => /^\S*(sayso-app|WebKit\w+Process)/.test(command));
const sum = (values) => values.reduce((total, value) => total + value, 0);

function processorTime(world) {
  const ticks = ({ pid }) => fs.readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return MS_PER_TICK * sum(windowProcesses(world).flatMap(ticks).map(Number));
}

async function finish(world, window, figures) {
  const mib = sum(windowProcesses(world).map(({ pid }) => memory(pid, "smaps_rollup", "Pss")));
  await window.end();
  return { ...figures, mib };
}

async function agentBesideImages(world, images) {
  await world.rules("default_action: allow");
  (await world.model()).on({ predicate: () => true }, { content: "Seen." });
  let chat = [];
  await times(images, async (at) => {
    const { id } = await world.chat(...chat, "--attach", world.write(`${at}.png`, noisyPng(1000, 1000)), `Look ${at}`);
    chat = ["--chat", id];
  });
  const window = await Window.open(world);
  await window.see(`Look ${images - 1}`, ".thread");
  const call = async (at) => {
    const event = bash("ls", { tool_use_id: `${at}` });
    await hook(world, "claude-code", event);
    await hook(world, "claude-code", { ...event, hook_event_name: "PostToolUse", tool_response: { stdout: "" } });
    await sleep(200);
  };
  await call(-1);
  await sleep(3000);
  const before = processorTime(world);
  await times(CALLS, call);
  return finish(world, window, { ms: (processorTime(world) - before) / CALLS });
}

async function approveAll(world, calls) {
  await world.model();
  const received = await world.recorder();
  const batch = Array.from({ length: calls }, (_, at) => ["read_note", { id: `note-${at}` }]);
  world.script("go", batch);

  const { id, asked } = await world.chat("go");
  let began = performance.now();
  for (const { call_id } of asked) await world.sayso("approve", call_id);
  await world.chat("--resume", id);
  const note = `${ms(performance.now() - began)} on the command line`;

  await world.chat("go");
  const window = await Window.open(world);
  // Each row has to have been in view before it can be approved, and the button scrolls to those that have not.
  const approve = () => {
    const button = document.querySelector(".approval .approve");
    const isReady = button?.textContent.includes("Approve") && button.getAttribute("aria-disabled") !== "true";
    button?.click();
    return isReady;
  };
  await until("the batch is approved", async () => (await sleep(100), window.run(approve)), 120_000);
  began = performance.now();
  await window.see("All done.", ".thread");
  const took = performance.now() - began;
  if (received().length !== 2 * calls) throw new Error("not every call ran");
  return finish(world, window, { ms: took, note });
}

async function findEarly(world, turns) {
  await seedLongChat(world, "long", turns);
  const window = await Window.open(world);
  await window.see(`Turn ${turns}.`, ".thread");
  await window.keys("ctrl+f");
  await window.has(".find");
  await window.type("Turn 2.");
  const began = performance.now();
  await window.see("Turn 2.", ".thread");
  const took = performance.now() - began;
  await window.keys("Escape");
  await sleep(2000);
  return finish(world, window, { ms: took, note: `${await window.count(".message")} messages drawn` });
}

export const WINDOW_LOADS = {
  "the window's processor time for an agent's call, in a chat of 2 / 20 images": [2, agentBesideImages],
  "Approve 20 / 200, until all have run": [20, approveAll],
  "Ctrl+F for an early message in 100 / 1,000 turns, then Escape": [100, findEarly],
};
