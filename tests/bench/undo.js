// What a snapshot adds to a hook, against `git status` in the same project, and how long an undo takes.

import { spawnSync } from "node:child_process";
import crypto from "node:crypto";
import fs from "node:fs";
import { sizeOf } from "../support/disk.js";
import { median, ms, times, whole } from "./figures.js";

const FILES_PER_FOLDER = 10;
const ROUNDS = 40;

function timed(world, program, args, input) {
  const began = performance.now();
  const options = { input, env: world.env, cwd: world.folder, maxBuffer: 1 << 28 };
  const { status, stderr } = spawnSync(program, args, options);
  if (status !== 0) throw new Error(`${program} ${args.join(" ")}: ${stderr}`);
  return performance.now() - began;
}

const fileName = (at) => {
  const folder = Math.floor(at / FILES_PER_FOLDER);
  return `project/src/package-${Math.floor(folder / 20)}/module-${folder % 20}/file-${at}.js`;
};

/** A committed project whose files have about 4 KB each, guarded as `sayso guard claude-code --defer` does it. */
export async function projectOf(world, files) {
  for (let at = 0; at < files; at++) {
    const line = () => `export const value_${crypto.randomBytes(6).toString("hex")} = compute(${at}, options);\n`;
    world.write(fileName(at), Array.from({ length: 75 }, line).join(""));
  }
  const git = (...args) =>
    timed(world, "git", ["-c", "user.name=a", "-c", "user.email=a@example.com", "-c", "gc.auto=0", ...args]);
  git("init", "--quiet");
  git("add", "--all");
  git("commit", "--quiet", "--message", "Add the files");
  timed(world, "sync", []);
  await world.sayso("rules", "preset", "work-in-the-project");
  await new Promise((settled) => setTimeout(settled, 2000));
  git("status");
}

async function measure(world, files) {
  await projectOf(world, files);
  const event = (hook_event_name, command, tool_use_id) => {
    const input = JSON.stringify({
      session_id: "s",
      cwd: world.folder,
      hook_event_name,
      tool_name: "Bash",
      tool_input: { command },
      tool_use_id,
    });
    return timed(world, `${world.bin}/sayso`, ["hook", "claude-code", "--defer"], input);
  };
  const call = (command, id, work = () => {}) => {
    const before = event("PreToolUse", command, id);
    work();
    return [before, event("PostToolUse", command, id)];
  };
  const [first] = call("npm run build", "first");
  const stored = sizeOf(`${world.data}/snapshots`);
  const rounds = await times(ROUNDS, (at) => {
    // One file is edited between the calls, and one by the call.
    fs.appendFileSync(world.path(fileName(2 * at)), "// edited\n");
    const status = timed(world, "git", ["status"]);
    const edit = () => fs.appendFileSync(world.path(fileName(2 * at + 1)), "// generated\n");
    return [status, ...call("npm run build", `build ${at}`, edit), call("ls src", `read ${at}`)[0]];
  });
  const [status, before, after, read] = [0, 1, 2, 3].map((column) => median(rounds.map((round) => round[column])));
  const { run_id } = (await world.history()).at(-1);
  const listed = (await world.sayso("diff", "--json", "--run", run_id)).trim().split("\n").length;
  if (listed !== ROUNDS) throw new Error(`the snapshots have ${listed} of the ${ROUNDS} changes`);
  return { first, stored, status, before, after, read, call };
}

const ratio = (time, base) => `${(time / base).toFixed(1)} times`;

export async function* undo(newWorld) {
  const world = newWorld();
  const small = await measure(world, 5000);
  const large = await measure(newWorld(), 50_000);
  for (const [files, { first, stored, status, before, after, read }] of [
    [5000, small],
    [50_000, large],
  ]) {
    const of = `with ${whole(files)} files`;
    const aim = files === 5000 ? ["3 times", before <= 3 * status] : [];
    yield [`\`git status\` ${of}`, ms(status)];
    yield [`a hook with its snapshot, ${of}`, `${ms(before)}, or ${ratio(before, status)} \`git status\``, ...aim];
    yield [`the hook after that call, ${of}`, `${ms(after)}, or ${ratio(after, status)}`];
    yield [`a hook for a command that only reads, ${of}`, ms(read)];
    yield [`the first snapshot ${of}`, `${ms(first)}, and ${whole(stored / 1e6)} MB`];
  }
  const growth = (key) => ratio(large[key], small[key]);
  const isNoFaster = large.before / small.before <= large.status / small.status;
  yield ["that hook's growth from 5,000 files to 50,000", growth("before"), `git's ${growth("status")}`, isNoFaster];

  small.call("rm -r src", "delete", () => fs.rmSync(world.path("project/src"), { recursive: true }));
  const { call_id } = (await world.history()).at(-1);
  yield ["undoing the deletion of 5,000 files", ms(timed(world, `${world.bin}/sayso`, ["undo", call_id]))];
}
