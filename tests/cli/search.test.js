import assert from "node:assert/strict";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { startProxy } from "../support/proxy.js";
import { DAY_MS, seedCalls } from "../support/seed.js";
import { becomes, FAST, seeded, until, World } from "../support/world.js";

const END = Date.UTC(2026, 0, 31);
const lower = (text) => text.toLowerCase();
const searched = ({ server, tool, arguments: values, result }) =>
  lower([server, tool, JSON.stringify(values), ...(result ? [JSON.stringify(result)] : [])].join(" "));

const HOLDS = {
  text: (call, text) => searched(call).includes(lower(text)),
  decision: (call, action) => call.decision.action === action,
  since: (call, time) => call.time >= time,
  until: (call, time) => call.time < time,
};

test("search and filters find the same calls with no index, part of one, all of it, and after pruning", async (t) => {
  const world = new World(t);
  const random = seeded(11);
  const compare = async () => {
    const all = await world.history();
    const any = () => all[random(all.length)];
    const part = () => {
      const [text, length] = [[...searched(any())], 1 + random(12)];
      return text.splice(random(text.length), length).join("");
    };
    const draws = {
      text: () => [part, part, () => part().toUpperCase(), () => `${part()}予`][random(4)](),
      decision: () => any().decision.action,
      since: () => any().time,
      until: () => any().time,
      ...Object.fromEntries(["server", "tool", "status", "source", "client"].map((key) => [key, () => any()[key]])),
    };
    const texts = ["予", "予算", "École", "école", '\\"quoted', "100%", "a_b", "note-77.", "AND", "*", "", "zq"];
    const drawn = () =>
      Object.entries(draws).flatMap(([key, draw]) => (random(key === "text" ? 2 : 5) ? [] : [[key, draw()]]));
    for (const filter of [...texts.map((text) => [["text", text]]), ...Array.from({ length: FAST ? 5 : 25 }, drawn)]) {
      const holds = (call) => filter.every(([key, value]) => HOLDS[key]?.(call, value) ?? call[key] === value);
      const limit = random(2) ? 1 + random(30) : undefined;
      const flags = [...filter, ...(limit ? [["limit", limit]] : [])].map(([key, value]) => `--${key}=${value}`);
      const expected = all.filter(holds).slice(-(limit ?? all.length));
      assert.deepEqual(
        (await world.history(...flags)).map(({ seq }) => seq),
        expected.map(({ seq }) => seq),
        flags.join(" "),
      );
    }
  };
  const index = async () => JSON.parse(await world.sayso("history", "index", "--json")).indexed;

  await seedCalls(world, 700, { days: 20, end: END });
  await compare();
  assert.equal(await index(), 700);
  // The clock was set back, so these are later in the record and earlier in time.
  await seedCalls(world, 400, { days: 20, end: END - 10 * DAY_MS });
  await compare();
  assert.deepEqual([await index(), await index()], [400, 0]);
  await compare();

  // With every call pruned, new ones take the same places in the record.
  await world.sayso("history", "prune", "--keep-days", "1");
  assert.equal(await world.sql("SELECT count(*) FROM call_terms_docsize"), "0");
  await seedCalls(world, 300, { days: 5, end: END + DAY_MS });
  assert.equal(await index(), 300);
  await compare();
  await world.sayso("history", "verify");
});

test("a call is found while it waits, and by its outcome once it has ended", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  world.script("go", [["write_note", { text: "needle" }]]);
  const { id, asked } = await world.chat("go");
  const found = async (...flags) => (await world.sayso("history", "index"), await world.history(...flags)).length;
  assert.equal(await found("--text", "needle", "--status", "pending", "--chat", id), 1);
  await world.sayso("approve", asked[0].call_id);
  await world.chat("--resume", id);
  assert.equal(await found("--text", "write_note got", "--status", "succeeded", "--chat", id), 1);
  assert.equal(await found("--status", "pending"), 0);
});

test("a large history is pruned in batches, and verifies", async (t) => {
  const world = new World(t);
  await seedCalls(world, 12_000, { days: 1200 });
  await world.sayso("history", "prune", "--keep-days", "100");
  assert.equal(await world.sql("SELECT count(*) FROM calls"), "1000");
  assert.equal(
    await world.sql("SELECT group_concat(body ->> 'count') FROM chain WHERE event = 'pruned'"),
    "10000,1000",
  );
  await world.sayso("history", "verify");
});

test("a proxy and a hook index history by themselves", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  await seedCalls(world, 600);
  const unindexed = async () => Number(await world.sql("SELECT count(*) FROM unindexed"));
  await hook(world, "claude-code", { ...bash("ls"), hook_event_name: "PostToolUse" });
  assert.ok((await unindexed()) < 600);
  await startProxy(world).call(1, "read_note", { id: "a" });
  await until("all are indexed", async () => (await unindexed()) === 0);
  // The proxy writes an outcome with its next batch.
  await becomes(async () => (await world.history("--text", "read_note got")).length, 1);
});
