// A folder whose commands the built-in server confines, and a model that runs them.

import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { World } from "./world.js";

/** Runs Sayso without root's rights, as it runs for most people. */
export const UNPRIVILEGED = ["unshare", "--user", "--map-user=1000", "--map-group=1000"];

/** `rules` go above those of "Work in the project". `flags` are for `servers add`. */
export async function workspace(t, { rules = "", flags = [] } = {}) {
  const world = new World(t);
  world.under = UNPRIVILEGED;
  world.env.RUSTUP_HOME = process.env.RUSTUP_HOME ?? path.join(os.homedir(), ".rustup");
  await world.model();
  if (rules) await world.rules(`rules:\n${rules}`);
  await world.sayso("rules", "preset", "work-in-the-project");
  await world.sayso("servers", "add", "work", "--folder", world.folder, "--commands", ...flags);
  return world;
}

/** Starts a turn in which the model makes these calls. A call is a command line, its arguments, or `[tool, arguments]`. */
export function propose(world, ...calls) {
  const prompt = `Do step ${(world.steps = (world.steps ?? 0) + 1)}.`;
  const asCall = (call) => (Array.isArray(call) ? call : ["run_command", call.command ? call : { command: call }]);
  world.script(prompt, calls.map(asCall));
  return world.chat(prompt);
}

/** Has the model make the calls, none of which may ask. Gives what it was told of each. */
export async function run(world, ...calls) {
  const { asked, ending, err } = await propose(world, ...calls);
  assert.deepEqual(
    asked.map(({ summary, reason }) => `${summary}: ${reason}`),
    [],
  );
  assert.equal(ending?.reason, "complete", err);
  return world.told();
}

/** Has the model make one call, which has to ask, and approves it. Gives the question and what the model was told. */
export async function runApproved(world, call) {
  const { asked, id } = await propose(world, call);
  assert.equal(asked.length, 1, "it asks");
  await world.sayso("approve", asked[0].call_id);
  const { ending, err } = await world.chat("--resume", id);
  assert.equal(ending?.reason, "complete", err);
  return { asked: asked[0], told: world.told()[0] };
}

/** A command line that has a script do the work, so that no rule or safeguard can see what that is. */
export function script(world, text) {
  const name = `step-${(world.scripts = (world.scripts ?? 0) + 1)}.sh`;
  world.write(`project/${name}`, text);
  return `sh ${name}`;
}

/** Runs a line in the project without Sayso, and gives what it printed. */
export async function outside(world, line) {
  const { code, out, err } = await world.spawn("sh", ["-c", `cd project && ${line}`]).done;
  assert.equal(code, 0, err);
  return out.trim();
}

/** Makes the project a repository with one commit of all that is in it. */
export async function repository(world) {
  world.write(".gitconfig", "[user]\nname = Test Author\nemail = author@example.com\n[init]\ndefaultBranch = main\n");
  world.write("project/readme.md", "Hello\n");
  await outside(world, "git init -q && git add -Af && git commit -qm first");
}

export const read = (world, name) => fs.readFileSync(path.join(world.folder, name), "utf8");
export const exists = (world, name) => !!fs.lstatSync(path.join(world.folder, name), { throwIfNoEntry: false });
/** What confinement noted about the latest call. */
export const lastNotes = async (world) => (await world.history()).at(-1).decision.cautions;
