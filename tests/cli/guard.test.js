// Installing, repairing and removing a coding agent's hook.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { claude, codex } from "../support/agents.js";
import { World, jsonLines } from "../support/world.js";

/** Runs `sayso guard`, which has to succeed, and gives what it said. */
async function guard(world, ...args) {
  const { code, err } = await world.run(["guard", ...args]);
  assert.equal(code, 0, err);
  return err;
}

const edit = (file, change) => fs.writeFileSync(file, change(fs.readFileSync(file, "utf8")));

test("guard names the mode, keeps it, and switches it on request", async (t) => {
  const world = new World(t);
  const defers = async () => jsonLines(await world.sayso("guard", "--json"))[0].defers;
  assert.match(await guard(world, "codex"), /Sayso decides every call[^]*Recommended: run `sayso guard codex --defer`/);
  assert.match(await guard(world, "codex", "--defer", "--dry-run"), /\+ .* hook codex --defer /);
  assert.equal(await defers(), false);
  assert.match(await guard(world, "codex", "--defer"), /Keep the agent's own permissions[^]*Restart[^]*\/hooks/);
  assert.match(await guard(world, "codex"), /already installed/);
  assert.equal(await defers(), true);
  assert.doesNotMatch(await guard(world, "codex", "--no-defer"), /Recommended/);
  assert.equal(await defers(), false);
});

test("an app that has no hook is told that its own tools are not covered", async (t) => {
  const world = new World(t);
  const config = JSON.stringify({ mcp: { a: { type: "local", command: ["x"] } } });
  const file = world.write(".config/opencode/opencode.json", config);
  const refused = await world.run(["guard", "opencode", "--defer"]);
  assert.deepEqual([refused.code, fs.readFileSync(file, "utf8")], [1, config]);
  assert.match(refused.err, /only for claude-code, codex and gemini.*run `sayso guard opencode`/);
  assert.match(await guard(world, "opencode"), /own tools are not covered/);
  edit(file, (text) => text.replace(world.bin, world.path("gone")));
  assert.match(await guard(world, "opencode"), /Repairing `a`/);
  assert.doesNotMatch(await guard(world, "opencode", "--undo"), /not covered/);
  assert.equal(fs.readFileSync(file, "utf8"), config);
});

for (const [name, settings, start] of [
  ["claude-code", ".claude/settings.json", (world, calls) => claude(world, calls, { flags: ["--allowedTools=Bash"] })],
  ["codex", "codex/hooks.json", codex],
]) {
  test(`the real ${name} blocks calls while Sayso's program is missing, until guard repairs the hook`, async (t) => {
    const world = new World(t);
    await world.rules("default_action: allow");
    async function runs() {
      const agent = await start(world, ["touch made"]);
      assert.equal((await agent.start().done).code, 0);
      assert.equal(agent.told().length, 1);
      return fs.existsSync(world.path("project/made"));
    }
    await start(world, []);
    await guard(world, name, "--defer");
    const file = world.path(settings);
    const good = fs.readFileSync(file, "utf8");
    const broken = good.replaceAll(world.bin, world.path("gone"));

    // Either of the two ways to block is enough. An older agent ignores `onFailure`.
    for (const text of [broken.replaceAll(" || exit 2", ""), broken.replaceAll('"block"', '"continue"')]) {
      fs.writeFileSync(file, text);
      assert.equal(await runs(), false);
    }
    assert.match(await world.sayso("guard"), /not guarded: .*does not exist/);
    assert.match(await guard(world, name), /Repaired: the hook runs .*gone\/sayso, which does not exist/);
    assert.equal(fs.readFileSync(file, "utf8"), good);
    assert.equal(await runs(), true);
    assert.equal((await world.history("--client", name)).length, 1);
  });
}
