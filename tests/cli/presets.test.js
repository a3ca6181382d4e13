// Presets and rule changes, as a chat and a proxy meet them.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startProxy, textOf } from "../support/proxy.js";
import { jsonLines, until, World } from "../support/world.js";

const waiting = async (world, count) => {
  const list = async () => jsonLines(await world.sayso("approvals", "list", "--json"));
  await until(`${count} wait`, async () => (await list()).length === count);
  return list();
};

test("under Work in the project a real file server reads and writes there, and asks about the rest", async (t) => {
  const world = new World(t);
  await world.model();
  await world.sayso("servers", "add", "files", "--folder", world.folder);
  await world.sayso("rules", "preset", "work-in-the-project");
  world.script("go", [
    ["write_file", { path: "a.txt", content: "a" }],
    ["read_file", { path: "a.txt" }],
    ["write_file", { path: ".git/hooks/pre-commit", content: "a" }],
  ]);
  assert.equal((await world.chat("go")).code, 3);
  assert.deepEqual(await world.outcomes(), [
    "write_file succeeded rule",
    "read_file succeeded rule",
    "write_file pending default",
  ]);
  assert.deepEqual(fs.readdirSync(world.folder), ["a.txt"]);
});

test("forty reads run, and a preset's limit asks once where the user's own asks each time", async (t) => {
  const world = new World(t);
  await world.sayso("rules", "preset", "reads-run");
  const proxy = startProxy(world);
  await proxy.initialize({ elicitation: {} });
  let id = 0;
  const questions = () => proxy.messages().filter(({ method }) => method === "elicitation/create");
  const read = async (times) => {
    const before = questions().length;
    for (const last = id + times; id < last;) {
      const [known, call] = [questions().length, proxy.call(++id, "read_note", { id: `${id}` })];
      const asked = () => questions()[known];
      await until("it runs or asks", () => asked() || proxy.calls().length === id);
      if (asked()) proxy.send({ id: asked().id, result: { action: "accept", content: { approve: true } } });
      assert.match(textOf(await call), /read_note got/);
    }
    return questions().length - before;
  };
  assert.equal(await read(40), 0);
  const limited = (name) => `rules: [{name: ${name}, action: allow, limit: {calls: 5, per: 1h, then: ask}}]`;
  await world.rules(limited("preset-read"));
  assert.deepEqual([await read(5), await read(1)], [1, 1]);
  await world.rules(limited("mine"));
  assert.equal(await read(3), 3);
});

test("waiting calls are decided again when the rules change, in a proxy and in a chat", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder("own");
  world.script("go", [["read_note", {}]]);
  const { id } = await world.chat("go");
  const proxy = startProxy(world);
  await proxy.initialize({ elicitation: {} });
  const calls = [proxy.call(1, "read_note"), proxy.call(2, "delete_note")];
  void proxy.send({ id: 3, method: "tools/call", params: { name: "pay", arguments: { amount: 1 } } });
  await waiting(world, 4);
  await world.rules(`rules:
  - {name: reads, when: {$read_only: {equals: true}, $client: {one_of: [chat, Other App]}}, action: allow}
  - {name: keep, tool: delete_note, action: deny}
  - {name: not-ours, when: {$client: {equals: chat}}, action: allow}`);
  const [read, removal] = (await Promise.all(calls)).map(textOf);
  assert.match(`${read}\n${removal}`, /^read_note got.*\n.*BLOCKED.*keep/);
  assert.deepEqual([(await waiting(world, 1))[0].tool, proxy.calls()], ["pay", ["read_note"]]);
  assert.deepEqual([(await world.chat("--resume", id)).text, sent().length], ["All done.", 1]);
});

test("a policy file with a curly quote is warned of wherever it is read", async (t) => {
  const world = new World(t);
  const file = world.write(
    "p.yaml",
    "version: 2\nrules: [{name: a, when: {$commands: {starts_with_command: “git push”}}, action: deny}]",
  );
  for (const words of [
    ["rules", "import", file],
    ["check", "--policy", file],
  ])
    assert.match((await world.run(words)).err, /a curly quote \(U\+201C\)/);
});

test("importing, choosing a preset and checking a file all name an allow rule that covers part of a denial", async (t) => {
  const world = new World(t);
  const file = world.write(
    "overlap.yaml",
    `version: 2
rules:
  - {name: shared, kind: write, when: {$paths: {under: ~/private/shared}}, action: allow}
  - {name: reads, kind: read, action: allow}
  - {name: private, when: {$paths: {under: ~/private}}, action: deny}`,
  );
  const warning = /^Warning: The rule "private" does not apply to calls that "reads" above it allows/m;
  const imported = await world.run(["rules", "import", file]);
  assert.deepEqual([imported.code, imported.out], [0, "Imported 3 rules.\n"]);
  assert.match(imported.err, warning);
  assert.match(imported.err, /^Note: The rule "private" has an exception: the narrower rule "shared"/m);
  assert.match((await world.run(["rules", "preset", "work-in-the-project"])).err, warning);
  const checked = await world.run(["check", "--policy", file], { input: '{"tool": "pay"}' });
  assert.deepEqual([checked.code, JSON.parse(checked.out).action], [0, "ask"]);
  assert.match(checked.err, warning);
});

test("an import prints at most twenty warnings", async (t) => {
  const world = new World(t);
  const denials = Array.from({ length: 50 }, (_, at) => `{when: {$paths: {under: /d${at}}}, action: deny}`);
  const file = world.write("many.yaml", `version: 2\nrules: [{kind: read, action: allow}, ${denials}]`);
  const { err } = await world.run(["rules", "import", file]);
  assert.equal(err.match(/^Warning:/gm).length, 20);
  assert.match(err, /Only the first 20/);
});
