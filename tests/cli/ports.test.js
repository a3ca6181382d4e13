import assert from "node:assert/strict";
import test from "node:test";

// Two copies of the module start at the same port and share no state, like two test files that run side by side.
const first = await import("../support/ports.js?first");
const second = await import("../support/ports.js?second");

test("no port is given out twice, although nothing listens on it yet", async () => {
  const ports = await Promise.all([first, second].flatMap(({ freePort }) => Array.from({ length: 20 }, freePort)));
  assert.equal(new Set(ports).size, 40);
});
