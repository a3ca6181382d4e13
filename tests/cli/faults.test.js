// Kills `sayso chat`, `sayso proxy` and `sayso hook` at seeded points, and counts at the server what ran.
// SAYSO_FAULT_TURNS and SAYSO_FAULT_SEED give a longer or another run.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { startProxy } from "../support/proxy.js";
import { FAST, jsonLines, seeded, until, World } from "../support/world.js";

const TURNS = Number(process.env.SAYSO_FAULT_TURNS ?? (FAST ? 10 : 200));
const SEED = Number(process.env.SAYSO_FAULT_SEED ?? 7);
const EVENTS_IN_A_RUN = 12;
const MOST_RUNS = 12;

test(`in ${TURNS} turns that are killed, no call runs unpermitted or twice, and every chat goes on`, async (t) => {
  const random = seeded(SEED);
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  await world.rules("rules: [{tool: read_note, action: allow}, {tool: delete_note, action: deny}]");
  const approved = new Set();
  let kills = 0;

  /** The kill comes a few milliseconds after one of the run's events. */
  const chat = async (kill, ...args) => {
    const run = world.start(["chat", "--json", ...args]);
    const [after, delay] = [1 + random(EVENTS_IN_A_RUN), random(8)];
    run.child.stdout.on(
      "data",
      () => kill && run.out.split("\n").length > after && sleep(delay).then(() => run.child.kill("SIGKILL")),
    );
    const { code, out, err } = await run.done;
    kills += Number(code === null);
    assert.ok([null, 0, 3].includes(code), err);
    return jsonLines(out.slice(0, out.lastIndexOf("\n") + 1));
  };

  for (let turn = 0; turn < TURNS; turn++) {
    const prompt = `turn ${turn}.`;
    const note = (tool, name) => [tool, { [tool === "write_note" ? "text" : "id"]: `${prompt} ${name}` }];
    world.script(prompt, [
      note("read_note", "a"),
      note("write_note", "b"),
      note("delete_note", "c"),
      note("write_note", "d"),
    ]);
    let events = await chat(true, prompt);
    const { chat_id } = events[0];
    for (let run = 0; !events.some(({ ending }) => ending?.reason === "complete"); run++) {
      assert.ok(run < MOST_RUNS, `${prompt} does not end`);
      for (const call of jsonLines(await world.sayso("approvals", "list", "--json"))) {
        const approve = random(3) > 0;
        if (approve) approved.add(call.arguments.text);
        await world.sayso(approve ? "approve" : "deny", call.call_id);
      }
      events = await chat(run < 2, "--resume", chat_id);
    }
  }

  const nameOf = ({ arguments: values }) => values.text ?? values.id;
  const ran = sent().map(nameOf);
  assert.equal(new Set(ran).size, ran.length);
  for (const call of sent()) assert.ok(call.name === "read_note" || approved.has(nameOf(call)), nameOf(call));
  const history = await world.history();
  assert.equal(history.length, TURNS * 4);
  for (const call of history) {
    const possible = ran.includes(nameOf(call)) ? ["succeeded", "outcome-unknown"] : ["denied", "outcome-unknown"];
    assert.ok(possible.includes(call.status), `${nameOf(call)} is ${call.status}`);
  }
  await world.sayso("history", "verify");
  assert.ok(kills > 0);
  const unknown = history.filter(({ status }) => status === "outcome-unknown").length;
  t.diagnostic(`${kills} kills, ${ran.length} calls ran, ${unknown} outcomes unknown`);
});

test("a proxy that is killed in a run of calls has each on record once, in order", async (t) => {
  const random = seeded(SEED);
  const world = new World(t);
  await world.rules("default_action: allow");
  let proxy;
  for (let life = 0; life < TURNS / 10; life++) {
    proxy = startProxy(world);
    const answered = 1 + random(40);
    proxy.child.stdout.on("data", () => proxy.messages().length >= answered && proxy.child.kill("SIGKILL"));
    await proxy.request("list", "tools/list");
    for (let id = 0; id < 60; id++) {
      proxy.send({ id, method: "tools/call", params: { name: "read_note", arguments: { id: `${life}.${id}` } } });
      await sleep(random(2));
    }
    await proxy.done;
    await until("its server has ended", () => !world.processes().length);
  }
  const ran = jsonLines(proxy.received()).flatMap(({ params }) => params?.arguments?.id ?? []);
  const history = await world.history();
  const recorded = history.map((call) => call.arguments.id);
  assert.deepEqual(
    recorded.filter((id) => ran.includes(id)),
    ran,
  );
  const statuses = new Set(history.map(({ status }) => status));
  for (const status of statuses) assert.ok(["succeeded", "outcome-unknown"].includes(status), status);
  // A short run need not show both.
  if (!FAST) assert.equal(statuses.size, 2);
  assert.ok(history.every((call) => call.status !== "succeeded" || ran.includes(call.arguments.id)));
  assert.deepEqual(fs.readdirSync(`${world.data}/journal`), []);
  await world.sayso("history", "verify");
  t.diagnostic(`${TURNS / 10} kills, ${ran.length} calls ran`);
});

test("a hook that is killed has said yes only to a call that is on record, once", async (t) => {
  const random = seeded(SEED);
  const world = new World(t);
  await world.rules("default_action: deny\nrules: [{when: {$commands: {starts_with_command: echo}}, action: allow}]");
  const event = (n, more) =>
    JSON.stringify({
      session_id: "s",
      cwd: world.folder,
      tool_use_id: `t${n}`,
      tool_name: "Bash",
      tool_input: { command: `${n % 3 ? "echo" : "make"} ${n}` },
      hook_event_name: "PreToolUse",
      ...more,
    });
  // Kills land all over a hook's life, however long that is on this machine.
  let [reach, kills] = [30, 0];
  const killed = async (input) => {
    const run = world.start(["hook", "claude-code"], { input });
    sleep((random(100) / 100) * reach).then(() => run.child.kill("SIGKILL"));
    const { code, out, err } = await run.done;
    assert.ok([null, 0].includes(code), err);
    kills += Number(code === null);
    reach *= code === null ? 1.05 : 0.9;
    return out;
  };
  const permitted = [];
  for (let n = 0; n < TURNS; n++) {
    if (!(await killed(event(n))).includes('"allow"')) continue;
    permitted.push(n);
    await killed(event(n, { hook_event_name: "PostToolUse", tool_response: "done" }));
  }
  await world.run(["hook", "claude-code"], { input: event(0, { hook_event_name: "SessionEnd" }) });
  const history = (await world.history()).map((call) => ({ ...call, n: Number(call.arguments.command.split(" ")[1]) }));
  assert.equal(new Set(history.map(({ n }) => n)).size, history.length);
  for (const n of permitted) assert.ok(n % 3 && history.some((call) => call.n === n && call.sent), `call ${n}`);
  for (const { n, status } of history) {
    const possible = permitted.includes(n)
      ? ["succeeded", "outcome-unknown"]
      : ["denied", "cancelled", "expired", "outcome-unknown"];
    assert.ok(possible.includes(status), `call ${n} is ${status}`);
  }
  await world.sayso("history", "verify");
  t.diagnostic(`${kills} kills, ${permitted.length} calls permitted`);
});
