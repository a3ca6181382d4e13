import assert from "node:assert/strict";
import path from "node:path";
import test from "node:test";
import { BIN, World } from "../support/world.js";

test("with no display the window says so", async (t) => {
  const run = (...args) => new World(t).spawn(path.join(BIN, "sayso-app"), args, { env: { DISPLAY: "" } }).done;
  const [failed, help] = [await run(), await run("--help")];
  assert.deepEqual([failed.code, help.code], [1, 0]);
  assert.match(failed.err + help.out, /^sayso-app: there is no display[^]*sayso --help/);
});
