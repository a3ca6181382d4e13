// Uses Sayso, and keeps its data folder and what it showed of it, for later releases to open.
// Run it at a release that has a new migration: scripts/test tests/releases/make.js

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { startProxy } from "../support/proxy.js";
import { Window } from "../support/window.js";
import { ROOT, until, World } from "../support/world.js";
import { listings } from "./listings.js";

/** A summary is written anew each time, and later releases may reword it. */
const withoutSummaries = (name, value) => (name.startsWith("summary") ? undefined : value);

test("the data of this release is kept", async (t) => {
  const world = new World(t);
  world.mock = await world.startMock();
  const provider = ["--type", "openai-compatible", "--model", "m", "--base-url", world.mock.url, "--key-stdin"];
  await world.run(["providers", "add", "mock", ...provider], { input: "sealed-test-key\n" });
  await world.sayso("servers", "add", "notes", "--folder", world.folder);
  // So that the data can be opened under another home.
  await world.sql(`UPDATE records SET value = replace(value, '${world.home}', '~')`);
  await world.sayso(
    "servers",
    "add",
    "remote",
    "--url",
    "http://127.0.0.1:9/mcp",
    "--header",
    "X-Key: sealed-test-header",
  );
  await world.sayso("servers", "disable", "remote");
  await world.rules("default_action: allow");
  const proxy = startProxy(world);
  await proxy.initialize();
  await proxy.call(1, "read_note", { id: "first" });
  await proxy.end();
  await world.rules(`rules:
    - {name: reads, kind: read, action: allow, limit: {calls: 100, per: 1h}}
    - {name: no-paying, tool: pay, action: deny, message: 支払い禁止}
    - {name: slow, tool: write_slowly, action: allow}`);
  const second = startProxy(world);
  await second.call(1, "pay", { amount: 12.5, password: "masked-test-password" });
  second.send({ id: 2, method: "tools/call", params: { name: "write_slowly" } });
  await until("it runs", () => second.calls().includes("write_slowly"));
  second.child.kill("SIGKILL");

  world.write("project/a.txt", "こんにちは");
  const write = (path) => ["write_file", { path, content: "x".repeat(3000) }];
  world.script("メモを書いて", [["read_file", { path: "a.txt" }], write("b.txt"), write("c.txt")], "書きました。");
  world.script("wait", [["edit_file", { path: "a.txt", old_text: "こんにちは", new_text: "edited" }]]);
  const { id, asked } = await world.chat("メモを書いて");
  await world.sayso("approve", asked[0].call_id, "--arguments", '{"path":"b.txt","content":"edited"}');
  await world.sayso("deny", asked[1].call_id, "--reason", "one is enough");
  await world.chat("--resume", id);
  world.script("again", [write("d.txt")]);
  const window = await Window.open(world);
  await window.say("again");
  await window.menu("More ways to approve", "More options…");
  await window.click("write_file on notes, with any arguments");
  await window.click("Approve and remember");
  await window.see("All done.");
  await window.end("SIGTERM");
  assert.equal((await world.chat("wait")).code, 3);
  await world.sayso("history", "index");
  await world.sql("DELETE FROM records WHERE name = 'rec' OR collection = 'seen-files'; VACUUM");

  const shown = await listings(world);
  const folder = `${ROOT}tests/releases/format-${await world.sql("SELECT max(version) FROM _sqlx_migrations")}`;
  assert.ok(!fs.existsSync(folder), `${folder} is kept already`);
  for (const name of ["sayso.db", "master.key"]) fs.cpSync(`${world.data}/${name}`, `${folder}/data/${name}`);
  fs.writeFileSync(`${folder}/shown.json`, `${JSON.stringify(shown, withoutSummaries, 2)}\n`);
  for (const path of [world.home, ROOT, process.execPath]) assert.deepEqual(world.filesWith(path, folder), []);
});
