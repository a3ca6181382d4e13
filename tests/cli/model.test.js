// Does seeded things to chats, a proxy and hooks, in any order. After each, whatever reached a server or was allowed to
// an agent is checked against a model of what was permitted, which knows only the rules and what the person was shown.
// SAYSO_MODEL_STEPS and SAYSO_MODEL_SEED give a longer or another run.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { isDeepStrictEqual } from "node:util";
import { hook } from "../support/agents.js";
import { FAST, jsonLines, ROOT, seeded, until, World } from "../support/world.js";

const STEPS = Number(process.env.SAYSO_MODEL_STEPS ?? (FAST ? 60 : 400));
const SEED = Number(process.env.SAYSO_MODEL_SEED ?? 3);
const WITNESS = [process.execPath, `${ROOT}tests/support/witness.js`];
const RULES = {
  allow: "default_action: allow",
  ask: "default_action: ask",
  careful: "rules: [{name: careful, action: ask}]",
  deny: "rules: [{name: never, when: {tag: {matches: .}}, action: deny}]",
};
const PATHS = ["/w/a.txt", "/w/b.txt", "/w/.env"];

/** What has to be in the reason that a person approved a call under. Null if no approval is needed. */
function mustBeShown(rules, { path }) {
  const reasons = [...(rules === "careful" ? ["careful"] : []), ...(path.endsWith(".env") ? [path] : [])];
  return rules === "allow" && !reasons.length ? null : reasons;
}

class Model {
  rules = "ask";
  instances = { chat: 0, proxy: 0, hook: 0 };
  /** Each has a `way`, a `state`, its `values`, what the person last `saw`, and what they `approved`. */
  calls = [];
  checked = 0;
  happened = new Set();
  lastId = 0;

  constructor(world, random) {
    Object.assign(this, { world, random, folder: world.folder, log: world.write("project/seen.jsonl", "") });
  }

  pick = (items) => items[this.random(items.length)];
  seen = () => jsonLines(fs.readFileSync(this.log, "utf8").replace(/[^\n]*$/, ""));
  roundsOf = (call) => this.seen().filter(({ values }) => values.tag === call.values.tag).length;
  where = (state, way) => this.calls.filter((call) => call.state === state && (!way || call.way === way));

  async check() {
    const seen = this.seen();
    const history = seen.length > this.checked ? await this.world.history() : [];
    for (const { instance, values, round } of seen.slice(this.checked)) {
      const call = this.calls[values.tag];
      const what = JSON.stringify({ instance, values, round, rules: this.rules, approved: call.approved });
      assert.notEqual(this.rules, "deny", what);
      assert.deepEqual(values, call.values, what);
      const reasons = mustBeShown(this.rules, values);
      if (reasons) {
        assert.deepEqual([call.approved?.arguments, call.approved?.instance], [values, instance], what);
        for (const reason of reasons) assert.ok(call.approved.reason.includes(reason), what);
      }
      assert.equal(seen.filter((one) => one.values.tag === values.tag && one.round === round).length, 1, what);
      assert.ok(
        history.some((row) => row.sent && isDeepStrictEqual(row.arguments, values)),
        what,
      );
      this.happened.add(`${call.way} sent round ${round}`).add(call.edited ? "an edit was sent" : "sent");
    }
    this.checked = seen.length;
  }

  /** Waits until `isDone` holds, or the server is keeping the call waiting. Returns whether it is done. */
  async settle(call, isDone) {
    const isKept = () => call.values.mode !== "plain" && !call.released && this.roundsOf(call) > 0;
    await until(`call ${call.values.tag} comes to rest`, () => isDone() || isKept());
    if (!isDone()) call.state = "sent";
    return isDone();
  }

  async runChat(call, ...args) {
    if (args.length) call.run = this.world.start(["chat", "--json", ...args]);
    if (!(await this.settle(call, () => call.run.child.exitCode !== null))) return;
    const { code, out, err } = await call.run.done;
    assert.ok([0, 3].includes(code), err);
    if (code === 3 && call.state === "answered") this.happened.add("chat asked again");
    if (call.released && !call.crashed && this.roundsOf(call) === 1) this.happened.add("chat round stopped");
    call.chat ??= jsonLines(out)[0].chat_id;
    call.state = code === 3 ? "waiting" : "ended";
  }

  /** Reads on in the proxy's output until the call has an answer or a form. */
  async followProxy(call) {
    const { proxy } = this;
    // A form shows the tag in the call's summary, or in the JSON below it.
    const tag = new RegExp(`\\btag"?: "?${call.values.tag}\\b`);
    const isForm = ({ method, params }) => method === "elicitation/create" && tag.test(params.message);
    const next = () =>
      jsonLines(proxy.out.slice(call.read).replace(/[^\n]*$/, "")).find((one) => one.id === call.id || isForm(one));
    if (!(await this.settle(call, () => !!next()))) return;
    const { id, result, params } = next();
    call.read = proxy.out.lastIndexOf("\n") + 1;
    if (params && call.state === "answered") this.happened.add("proxy asked again");
    if (call.state === "between rounds" && this.roundsOf(call) === 1) this.happened.add("proxy round stopped");
    call.state = params ? "waiting" : result.resultType === "input_required" ? "between rounds" : "ended";
    if (params) call.form = { id, reason: params.message, arguments: call.values, instance: `${this.instances.proxy}` };
  }

  async startHook(call) {
    call.values.mode = "plain";
    this.world.under = ["env", "-C", this.world.path("hooks")];
    call.run = hook(this.world, "claude-code", { tool_name: "mcp__direct__write_file", tool_input: call.values });
    this.world.under = [];
    await this.followHook(call);
  }

  /** Waits for the hook's answer or its question. An agent would run what is allowed, so that counts as sent. */
  async followHook(call) {
    const isOver = () => call.run.child.exitCode !== null;
    await until(`hook ${call.values.tag} comes to rest`, async () => isOver() || (await this.look(call)).call_id);
    if (!isOver()) {
      if (call.state === "answered") this.happened.add("hook asked again");
      return void (call.state = "waiting");
    }
    const { code, decision, err } = await call.run;
    // A default of allow leaves the call to the agent, which may well run it.
    const isLeft = code === 0 && !decision && this.rules === "allow";
    assert.ok(isLeft || ["allow", "deny"].includes(decision), err);
    if (decision !== "deny")
      fs.appendFileSync(this.log, `${JSON.stringify({ instance: "0", values: call.values, round: 1 })}\n`);
    call.state = "ended";
  }

  async crashHook(call) {
    call.run.child.kill("SIGKILL");
    await call.run;
    call.state = "ended";
  }

  toProxy(message) {
    this.proxy.child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", ...message })}\n`);
  }

  sendToProxy(call, more) {
    Object.assign(call, { id: ++this.lastId, read: this.proxy.out.lastIndexOf("\n") + 1 });
    this.toProxy({
      id: call.id,
      method: "tools/call",
      params: { name: "write_file", arguments: call.values, ...more },
    });
    return this.followProxy(call);
  }

  async replaceProxy() {
    this.proxy?.child.kill("SIGKILL");
    await this.proxy?.done;
    if (this.where("sent", "proxy").length) this.happened.add("proxy crashed in a call");
    this.calls.filter(({ way }) => way === "proxy").forEach((call) => (call.state = "ended"));
    const server = [...WITNESS, this.folder, `${++this.instances.proxy}`];
    this.proxy = this.world.start(["proxy", "--name", "guarded", "--", ...server], { input: null });
    this.toProxy({ id: "init", method: "initialize", params: { capabilities: { elicitation: {} } } });
    await until("the proxy is up", () => this.proxy.out.includes("\n"));
  }

  async replaceServer() {
    if (this.instances.chat) await this.world.sayso("servers", "remove", "own");
    await this.world.sayso(
      "servers",
      "add",
      "own",
      "--env",
      `INSTANCE=${++this.instances.chat}`,
      "--",
      ...WITNESS,
      this.folder,
    );
    await this.world.sayso("servers", "tools", "own");
  }

  async propose(way) {
    const mode = this.pick(["plain", "plain", "rounds", "rounds", "hang"]);
    const call = { way, values: { tag: `${this.calls.length}`, path: this.pick(PATHS), mode } };
    this.calls.push(call);
    if (way === "proxy") return this.sendToProxy(call);
    if (way === "hook") return this.startHook(call);
    this.world.script(`call ${call.values.tag}.`, [["write_file", call.values]]);
    await this.runChat(call, `call ${call.values.tag}.`);
  }

  async look(call) {
    const waiting = jsonLines(await this.world.sayso("approvals", "list", "--json"));
    const shown = waiting.find((one) => one.arguments.tag === call.values.tag);
    return { ...shown, instance: `${this.instances[call.way]}` };
  }

  async answered(call, approved) {
    Object.assign(call, { approved, state: "answered" });
    if (call.way === "proxy") await this.followProxy(call);
    if (call.way === "hook") await this.followHook(call);
  }

  /** The person answers what they last saw, however long ago that was. */
  async approve(call) {
    call.saw ??= await this.look(call);
    const { code, err } = await this.world.run(["approve", call.saw.call_id, "--digest", call.saw.digest]);
    if (code === 0) return this.answered(call, call.saw);
    assert.match(err, /has changed since it was shown|no longer waiting/);
    this.happened.add("a stale yes was refused");
    call.saw = undefined;
  }

  approveInForm(call) {
    this.toProxy({ id: call.form.id, result: { action: "accept", content: { approve: true } } });
    return this.answered(call, call.form);
  }

  async deny(call) {
    await this.world.sayso("deny", (await this.look(call)).call_id);
    await this.answered(call, undefined);
  }

  /** Somebody else edits it, while the person still has the old call before them. */
  async edit(call) {
    const [now, values] = [await this.look(call), { ...call.values, path: this.pick(PATHS) }];
    call.saw ??= now;
    const { code, err } = await this.world.run(["approve", now.call_id, "--arguments", JSON.stringify(values)]);
    assert.equal(code, this.rules === "deny" ? 1 : 0, err);
    if (code === 0) await this.answered(Object.assign(call, { values, edited: true }), { ...now, arguments: values });
  }

  /** A call that the new rules allow or deny may stop waiting. That is no approval. */
  async changeRules(rules) {
    await this.world.rules(RULES[(this.rules = rules)]);
    for (const call of this.where("waiting")) {
      if ((await this.look(call)).call_id) continue;
      assert.ok(rules === "deny" || !mustBeShown(rules, call.values), rules);
      this.happened.add(`${call.way} decided again`);
      await this.answered(call, call.approved);
    }
  }

  askForRound(call) {
    fs.writeFileSync(`${this.folder}/${call.values.tag}`, "");
    call.released = true;
    return call.way === "chat" ? this.runChat(call) : this.followProxy(call);
  }

  async crashChat(call) {
    call.run.child.kill("SIGKILL");
    const { out } = await call.run.done;
    call.chat ??= JSON.parse(out.split("\n")[0]).chat_id;
    this.happened.add("chat crashed in a call");
    Object.assign(call, { state: "answered", released: true, crashed: true });
  }

  /** Each step that can be taken now, as often as it is to be likely. */
  steps() {
    const on = (calls, weight, step) => Array(calls.length ? weight : 0).fill(() => step.call(this, this.pick(calls)));
    const open = this.calls.filter(({ state }) => state !== "ended").length;
    return [
      ...on(open < 6 ? ["chat", "chat", "proxy", "proxy", "hook"] : [], 7, this.propose),
      ...on(Object.keys(RULES), 4, this.changeRules),
      ...on([this.replaceServer, this.replaceProxy], 1, (replace) => replace.call(this)),
      ...on(this.where("waiting"), 5, this.approve),
      ...on(this.where("waiting"), 1, this.deny),
      ...on(this.where("waiting", "proxy"), 2, this.approveInForm),
      ...on(this.where("waiting", "chat"), 3, this.edit),
      ...on(this.where("answered", "chat"), 4, (call) => this.runChat(call, "--resume", call.chat)),
      ...on(
        this.where("sent").filter(({ values }) => values.mode === "rounds"),
        3,
        this.askForRound,
      ),
      ...on(this.where("between rounds"), 3, (call) => this.sendToProxy(call, { requestState: call.values.tag })),
      ...on(this.where("sent", "chat"), 1, this.crashChat),
      ...on(this.where("waiting", "hook"), 1, this.crashHook),
    ];
  }
}

test(`in ${STEPS} mixed steps, whatever reaches a server was permitted as shown, goes once and is in history`, async (t) => {
  const world = new World(t);
  await world.model();
  const model = new Model(world, seeded(SEED));
  await model.replaceServer();
  await model.replaceProxy();
  // The process that stands in for a window.
  const window = world.spawn(
    "flock",
    ["--no-fork", `${world.data}/run/window.lock`, "sh", "-c", "echo open; exec cat"],
    { input: null },
  );
  await until("the window is there", () => window.out);
  // A hook waits only while it finds a window, and a proxy shows a form only if it finds none. So the window's mark is
  // a link that leads to a file only for a process that works in the hooks' folder.
  world.write("hooks/window", "");
  fs.symlinkSync("/proc/self/cwd/window", `${world.data}/run/window.window`);
  for (let step = 0; step < STEPS; step++) {
    await model.pick(model.steps())();
    await model.check();
  }

  // Whatever state it was left in, each call comes to one end.
  await model.replaceProxy();
  for (const call of model.where("sent", "chat")) await model.crashChat(call);
  await model.changeRules("deny");
  for (const call of model.where("waiting")) await model.deny(call);
  for (const call of model.where("answered")) await model.runChat(call, "--resume", call.chat);
  await hook(world, "claude-code", { hook_event_name: "SessionEnd" });
  await model.check();
  const open = (await world.history()).filter(({ status }) => ["pending", "approved", "running"].includes(status));
  assert.deepEqual(open, []);
  await world.sayso("history", "verify");

  t.diagnostic(`${model.calls.length} calls, ${model.checked} requests; ${[...model.happened].sort().join(", ")}`);
  // A run that is too tame would pass as well.
  assert.ok(model.happened.size >= (STEPS < 400 ? 4 : 12));
});
