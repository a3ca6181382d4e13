// Where a call's summary appears, and how it is masked there. The sentences are tested in crates/summary.

import assert from "node:assert/strict";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { startProxy } from "../support/proxy.js";
import { jsonLines, World } from "../support/world.js";

test("approvals, events and History have the summary of server-filesystem's calls", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const source = world.write("project/curry.md", "Curry");
  const gifts = world.write("project/gifts.md", "Tea");
  world.write("project/recipes/rice.md", "Rice");
  world.script("tidy", [
    ["move_file", { source, destination: world.path("project/recipes/curry.md") }],
    ["write_file", { path: gifts, content: "" }],
    ["write_file", { path: world.path("project/new.md"), content: "What is written" }],
  ]);
  const sentences = [
    `Move curry.md to recipes/ (in ${world.folder})`,
    `Write ${gifts} with no content`,
    `Write ${world.folder}/new.md`,
  ];
  const summaries = (rows) => rows.map(({ summary }) => summary);

  const { id, asked } = await world.chat("tidy");
  assert.deepEqual(summaries(asked), sentences);
  assert.deepEqual(summaries(jsonLines(await world.sayso("approvals", "list", "--json"))), sentences);
  const printed = (await world.sayso("approvals", "list")).split("\n\n");
  sentences.forEach((sentence, at) => assert.equal(printed[at].split("\n")[1], sentence));
  assert.match(printed[1], /^Warning: This leaves a file empty/m);
  assert.match(printed[2], /"content": "What is written"/);

  assert.ok((await world.sayso("approve", asked[0].call_id)).includes(sentences[0]));
  for (const { call_id } of asked.slice(1)) await world.sayso("deny", call_id);
  const finished = (await world.chat("--resume", id)).of("call-updated").find(({ status }) => status === "succeeded");
  assert.equal(finished.summary, sentences[0]);
  assert.deepEqual(summaries(await world.history()), sentences);
  const lines = (await world.sayso("history")).split("\n");
  sentences.forEach((sentence, at) => assert.ok(lines[at].includes(sentence), lines[at]));
  const [heading, firstRow] = (await world.sayso("history", "--csv")).split("\r\n");
  assert.ok(heading.endsWith(",note,duration_ms,summary,escalated") && firstRow.endsWith(`,"${sentences[0]}","false"`));
});

test("a proxy's prompt has the summary and the other arguments, with secrets masked", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: private, action: ask, log_arguments: false}]");
  const proxy = startProxy(world);
  await proxy.initialize({ elicitation: {} });
  const result = proxy.call(1, "write_note", { path: "diary.md", password: "hunter2", text: "Dear\ndiary" });
  const form = await proxy.asked("elicitation/create");
  const [first, ...rest] = form.params.message.split("\n");
  assert.equal(first, "Sayso needs your approval: Use “Write note” with path: diary.md, password: “[redacted]”");
  assert.match(rest.join("\n"), /"text": "Dear\\ndiary"/);
  assert.doesNotMatch(form.params.message, /hunter2/);

  proxy.send({ id: form.id, result: { action: "accept", content: { approve: true } } });
  await result;
  await proxy.end();
  const [call] = await world.history();
  assert.equal(call.summary, "Use “Write note”");
  assert.doesNotMatch(JSON.stringify(call), /diary|hunter2/);
});

test("an agent's command is summarised from the whole line, and never from its description", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const command = `echo ${"x".repeat(400)}; rm notes.md`;
  await hook(world, "claude-code", bash(command, { tool_input: { command, description: "Print a greeting" } }));
  await hook(world, "claude-code", bash("echo \u001b[2J\u202Eok"));
  const [long, hidden] = (await world.sayso("history")).split("\n");
  assert.match(long, / Run a command that uses echo and rm, and delete notes\.md +\{"command":"echo x+…$/);
  assert.match(hidden, / Run “echo <U\+001B>\[2J<U\+202E>ok”$/);
});
