import assert from "node:assert/strict";
import test from "node:test";
import { call, fails, says, setUp, sse } from "../support/scripted.js";
import { strictModel } from "../support/strict.js";
import { Window } from "../support/window.js";
import { becomes, until, World } from "../support/world.js";

test("headers, extra fields, effort and temperature reach the provider, and what it refuses is shown", async (t) => {
  const world = new World(t);
  const requests = [];
  const url = await world.serve(({ method, headers, body }, response) => {
    if (method === "GET") return response.writeHead(404).end();
    requests.push({ team: headers["x-team"], ...JSON.parse(body) });
    if (!requests.at(-1).reasoning_effort) return response.end(says("Hello there."));
    fails(400, { error: { message: "reasoning_effort is not supported" } })(response);
  });
  const window = await Window.open(world);
  await window.click("Connect a model");
  await window.choose("Provider", "OpenAI-compatible");
  await window.choose("Service", "Groq");
  await becomes(() => window.value("dialog input[required]"), "https://api.groq.com/openai/v1");
  await window.fill("Base URL", url);
  await window.fill("Model", "m");
  await window.click("Advanced");
  await window.click("Add");
  await window.fill("Name", "X-Team", { css: "details" });
  await window.fill("Value", "wrk-hunter2");
  await window.fill("Extra request fields", "{");
  await window.see("This is not a JSON object.");
  await window.fill("Extra request fields", '{"top_p": 0.5}');
  await window.screenshot("provider-extras");
  await window.click("Save");
  await window.see("What would you like to do?");

  // Saving again, with nothing typed over, keeps the header's value.
  await window.go("settings");
  await window.click("Edit");
  await window.click("Save");
  await window.has("dialog", 0);
  await window.go("chat");
  await window.click("Model and tools");
  await window.choose("Reasoning effort", "High");
  await window.fill("Temperature", "0.05");
  await window.screenshot("chat-options");
  await window.click("Save");
  await window.say("Hi");
  await window.see("This model does not support the reasoning setting");
  await window.screenshot("notice");
  const { team, top_p, temperature, reasoning_effort } = requests[0];
  assert.deepEqual([team, top_p, temperature, reasoning_effort], ["wrk-hunter2", 0.5, 0.05, "high"]);
  assert.deepEqual(world.filesWith("wrk-hunter2"), []);
});

test("a search for tools is shown, and never finds a tool that is switched off", async (t) => {
  const tools = { big: { description: "x".repeat(50_000) } };
  const search = sse(call("s", "search_tools", '{"query":"<b>note</b>"}', 0), "[DONE]");
  const { world } = await setUp(t, [search, says("Here they are.")], { tools });
  const window = await Window.open(world);
  await window.click("Model and tools");
  await window.click("13 of 13 tools");
  await window.click("delete_note");
  await window.click("Save");
  await window.say("Hi");
  await window.see("Here they are.");
  await window.click("The model searched for tools and found 2: <b>note</b>");
  await window.see("rec read_note, rec write_note");
  await window.screenshot("tool-search");
});

test("a chat shows what it has cost, how full the window is, and a summary with the originals", async (t) => {
  const world = new World(t);
  await strictModel(world, "anthropic", { window: 3000 });
  const window = await Window.open(world);
  await window.say("first words");
  // The model's limit is not known yet, so there is neither a bar nor a percentage.
  await window.shows(/^Context [\d.]+K? tokens$/, ".context-meter");
  await window.mouse("Context and cost");
  await window.shows(/does not know this model's limit[^]*Cost\s+Unknown/, "dialog");
  assert.equal(await window.count("progress"), 0);
  await window.screenshot("context-unknown");
  await window.keys("Escape");
  await window.has("dialog", 0);
  await window.go("settings");
  await window.click("Edit");
  await window.click("Advanced");
  await window.fill("Input", "0.05");
  await window.fill("Output", "15");
  await window.screenshot("provider-prices");
  await window.click("Save");
  await window.has("dialog", 0);
  await window.go("chat");
  for (let turn = 2; turn < 5; turn++) {
    await window.paste("Message", "All work and no play. ".repeat(190));
    await window.click("Send");
    await window.has(".message.assistant:not(.streaming)", turn);
  }
  await window.click("6 earlier messages were summarised");
  await window.see("Notes ", ".fold[open]");
  await window.shows(/^Context \d\d%$/, ".context-meter");
  await window.mouse("Context and cost");
  await window.shows(/Cost\s+at least \$0\.00\d+/, "dialog");
  const [used, limit, total] = /([\d,]+) of ([\d,]+) tokens used[^]*?Input tokens\s+([\d,]+)/
    .exec(await window.text("dialog"))
    .slice(1)
    .map((count) => Number(count.replaceAll(",", "")));
  assert.ok(limit === 3000 && used < limit && total > limit, "the meter shows the context, not the running total");
  assert.equal(await window.text(".context-meter"), `Context ${Math.round((100 * used) / limit)}%`);
  await window.screenshot("context");
  await window.checkAccessibility("the context and cost");
  await window.keys("Escape");
  await window.see("first words", ".bubble");
  await window.screenshot("summary");
  await window.checkAccessibility("a summarised chat");
  await window.click("Model and tools");
  await window.click("Ask before every call");
  await window.click("Save");
  await window.has(".header .badge");
  await window.set({ language: "ja" });
  await window.see("コンテキスト", ".context-meter");
  await window.send("POST", "/window/rect", { width: 820, height: 560 });
  await until("the window is small", () => window.run(() => innerWidth === 820));
  const edges = await window.run(() =>
    [...document.querySelector(".context-meter").parentElement.children].flatMap((part) => [
      part.offsetLeft,
      part.offsetLeft + part.offsetWidth,
    ]),
  );
  assert.deepEqual(
    [...edges, 820],
    [...edges, 820].toSorted((a, b) => a - b),
  );
  await window.screenshot("summary-small");
});
