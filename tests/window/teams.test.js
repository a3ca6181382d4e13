import assert from "node:assert/strict";
import test from "node:test";
import { startCollector } from "../support/collector.js";
import { Window } from "../support/window.js";
import { until, World } from "../support/world.js";

test("a managed policy is shown read-only, names itself in the dialog, and outranks a remembered approval", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder();
  world.script("go", [["write_note", { text: "a" }]]);
  world.manage("rules: []");
  const window = await Window.open(world);
  await window.say("go");
  await window.menu("More ways to approve", "More options…");
  await window.click("Approve and remember");
  await window.see("All done.");

  const terms = `safeguards: true\nproviders: [${world.mock.url}]\nrules: [{name: review-writes, kind: write, action: ask}]`;
  world.manage(terms);
  await window.say("go");
  await window.see("Managed policy: ", ".approval");
  await window.screenshot("managed-dialog");
  await window.click("Approve");
  await until("it ran", () => sent().length === 2);
  await window.go("rules");
  await window.see("review-writes", ".managed");
  assert.equal(await window.count(".managed :is(button, input)"), 0);
  await window.checkAccessibility("managed");
  await window.screenshot("managed");

  world.manage(`${terms}\nservers: []`);
  await window.go("servers");
  await window.see("does not list this server");
  world.manage("rules: {");
  await window.go("rules");
  await window.see("cannot be read, so Sayso denies every call");
});

test("the window sends history as it goes, and no call waits for a collector that hangs", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  await world.rules("default_action: allow");
  world.script("go", [["write_note", { text: "a" }]]);
  const collector = await startCollector(world);
  let held;
  collector.front = (_, response) => (held = response);
  const window = await Window.open(world);
  await window.go("history");
  await window.click("Integrity and retention");
  await window.click("Add a collector…");
  await window.fill("OTLP/HTTP address", collector.url);
  await window.fill("Header (optional)", "Authorization: Bearer planted-token");
  await window.click("Start sending");
  await window.see("1 left to send", ".collector");
  await until("it is being sent", () => held);
  await window.click("Close");
  await window.go("chat");
  await window.say("go");
  await window.see("All done.");

  collector.front = undefined;
  held.writeHead(503).end();
  await until("the call arrives", () => collector.records().some((one) => one["gen_ai.tool.name"] === "write_note"));
  await window.go("history");
  await window.click("Integrity and retention");
  await window.see("Up to date", ".collector");
  await window.checkAccessibility("collector");
  await window.screenshot("collector");
  assert.deepEqual(
    [collector.positions(), collector.requests.at(-1).headers.authorization],
    [[1, 2], "Bearer planted-token"],
  );
  assert.deepEqual(world.filesWith("planted-token"), []);
  await window.click("Stop sending");
  await window.has(".collector", 0);
});
