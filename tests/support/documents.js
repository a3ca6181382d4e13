// Documents that LibreOffice, Ghostscript and the usual Python libraries write for a test.

import assert from "node:assert/strict";
import path from "node:path";
import { ROOT, TOOLS } from "./world.js";

/** Writes the documents of `kind`, a module in `tests/documents/`. Returns a function from a name to its path. */
export async function writeDocuments(world, kind) {
  const script = path.join(ROOT, "tests/documents/write.py");
  const { code, err } = await world.spawn(path.join(TOOLS, "python/bin/python"), [script, world.folder, kind]).done;
  assert.equal(code, 0, err);
  return (name) => path.join(world.folder, name);
}
