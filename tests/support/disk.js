// Makes the data folder fail in the ways that real ones do.

import assert from "node:assert/strict";
import fs from "node:fs";
import { until } from "./world.js";

/** The options of a test that mounts a disk. */
export const MOUNTS = { skip: !process.env.SAYSO_OWN_MOUNTS && "this system gives tests no mounts of their own" };

/** Puts the data folder on a small disk in memory. Call it before anything is stored. */
export async function smallDisk(world, mebibytes = 16) {
  const [folder, ballast] = [world.path("disk"), world.path("disk/ballast")];
  const mount = async (...args) => {
    const { code, err } = await world.spawn("mount", [...args, folder]).done;
    assert.equal(code, 0, err);
  };
  fs.mkdirSync(folder);
  await mount("-t", "tmpfs", "-o", `size=${mebibytes}m`, "tmpfs");
  world.onEnd(() => world.spawn("umount", ["--lazy", folder]).done);
  world.data = world.env.SAYSO_HOME = world.path("disk/data");
  return {
    folder,
    /** Leaves so many bytes free. */
    fill(free = 0) {
      assert.throws(() => fs.appendFileSync(ballast, Buffer.alloc((mebibytes + 1) << 20)), { code: "ENOSPC" });
      fs.truncateSync(ballast, fs.statSync(ballast).size - free);
    },
    empty: () => fs.rmSync(ballast),
    remount: (mode) => mount("-o", `remount,${mode}`),
  };
}

/** The bytes of all files under `folder`. */
export function sizeOf(folder) {
  const files = fs.readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`);
  const sizes = files.map((file) => fs.statSync(file, { throwIfNoEntry: false })).filter((file) => file?.isFile());
  return sizes.reduce((sum, { size }) => sum + size, 0);
}

/** Has another program take the write lock. Gives a function that lets go of it. */
export async function lockDatabase(world) {
  const other = world.spawn("sqlite3", ["-cmd", ".timeout 5000", `${world.data}/sayso.db`], { input: null });
  other.child.stdin.write("BEGIN IMMEDIATE; SELECT 'held';\n");
  await until("the lock is held", () => other.out.includes("held"));
  return () => (other.child.stdin.end(), other.done);
}
