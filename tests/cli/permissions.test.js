// `sayso rules import --from APP`. The tests in `crates/apps` cover how each agent's lists become rules.

import assert from "node:assert/strict";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { World } from "../support/world.js";

test("an import names what it leaves out, replays history, and can be repeated", async (t) => {
  const world = new World(t);
  const importRules = (...more) => world.sayso("rules", "import", "--from", "claude-code", ...more);
  await hook(world, "claude-code", bash("npm test"));
  await hook(world, "claude-code", { hook_event_name: "SessionEnd" });
  const permissions = { allow: ["Bash(npm test:*)", "Bash(ls*)"], deny: ["WebFetch(odd)"], defaultMode: "plan" };
  const file = world.write(".claude/settings.json", JSON.stringify({ permissions }));
  const before = await world.sayso("rules", "export");
  assert.match(await importRules("--dry-run"), /Would import 2 rules/);
  assert.equal(await world.sayso("rules", "export"), before);

  assert.match(
    await importRules(),
    /WebFetch\(odd\): not imported[^]*still enforces it[^]*defaultMode: not[^]*ask to allow: Bash/,
  );
  assert.equal((await hook(world, "claude-code", bash("npm test"))).decision, "allow");
  const imported = await world.sayso("rules", "export");
  await importRules(file);
  assert.equal(await world.sayso("rules", "export"), imported);
});

test("an imported ask rule goes above the user's allow rule, and a file that cannot be read is named", async (t) => {
  const world = new World(t);
  const importRules = (agent, ...more) => world.run(["rules", "import", "--from", agent, ...more]);
  await world.rules(
    "rules: [{name: git, when: {$commands: {starts_with_command: git}}, action: allow}, {tool: pay, action: ask}]",
  );
  assert.match((await importRules("codex")).err, /no permission settings of codex were found/);
  world.write(".codex/rules/default.rules", 'prefix_rule(pattern=["git", "commit"], decision="prompt")');
  assert.doesNotMatch((await importRules("codex")).err, /Warning/);
  const ruleFor = async (command) => {
    const input = JSON.stringify({ client: "codex", server: "codex", tool: "Bash", arguments: { command } });
    return JSON.parse((await world.run(["check"], { input })).out).rule;
  };
  assert.deepEqual([await ruleFor("git commit"), await ruleFor("git add .")], ["from-codex-1", "git"]);
  const { code, err } = await importRules("gemini", world.write("bad.toml", "[[rule"));
  assert.deepEqual([code, /bad.toml: the file is not valid TOML/.test(err)], [1, true]);
});
