// Changes files as a guarded agent would, and reads them back.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { bash, hook } from "./agents.js";
import { jsonLines } from "./world.js";

let calls = 0;

/** Runs `line` in the project between the two hooks of one allowed call. Gives that call's ID. */
export async function guardedCommand(world, line, more = {}) {
  const call = bash(line, { tool_use_id: `call-${++calls}`, ...more });
  const before = await hook(world, "claude-code", call);
  assert.equal(before.decision, "allow", before.reason ?? before.err);
  await shell(world, line);
  await hook(world, "claude-code", { ...call, hook_event_name: "PostToolUse", tool_response: { stdout: "" } });
  return (await world.history()).at(-1).call_id;
}

export async function shell(world, line) {
  const { code, err } = await world.spawn("sh", ["-ec", `cd "$0"\n${line}`, world.folder]).done;
  assert.equal(code, 0, err);
}

/** The permissions and the content or target of everything in a folder, by relative path. */
export function tree(folder) {
  const describe = (entry) => {
    const file = path.join(entry.parentPath, entry.name);
    const content = entry.isFile() ? fs.readFileSync(file, "latin1") : entry.isSymbolicLink() && fs.readlinkSync(file);
    return [path.relative(folder, file), `${fs.lstatSync(file).mode.toString(8)} ${content}`];
  };
  return Object.fromEntries(fs.readdirSync(folder, { recursive: true, withFileTypes: true }).map(describe));
}

/** What `sayso diff --json` lists, each as "change path". */
export async function changes(world, ...selection) {
  const rows = jsonLines(await world.sayso("diff", "--json", ...selection));
  return rows.map(({ change, path: file }) => `${change} ${path.relative(world.folder, file)}`);
}
