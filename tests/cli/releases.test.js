// The data of each release opens whole. tests/releases/make.js makes it.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { listings } from "../releases/listings.js";
import { chunk, ROOT, World } from "../support/world.js";

const RELEASES = `${ROOT}tests/releases`;
const NEWEST = fs.readdirSync(`${ROOT}migrations`).length;

/** `now` without the fields that were added since `then`. */
function asThen(now, then) {
  if (Array.isArray(now)) return now.map((item, at) => asThen(item, then?.[at]));
  if (!now || !then || typeof now !== "object") return now;
  return Object.fromEntries(Object.keys(then).map((key) => [key, asThen(now[key], then[key])]));
}

for (const format of Array.from({ length: NEWEST }, (_, at) => at + 1)) {
  test(`data of format ${format} shows the same, is backed up before a migration, and can be worked with`, async (t) => {
    const world = new World(t);
    const kept = `${RELEASES}/format-${format}`;
    fs.cpSync(`${kept}/data`, world.data, { recursive: true });
    const dump = async (file) => (await world.spawn("sqlite3", [`file:${file}?immutable=1`, ".dump"]).done).out;
    const shown = JSON.parse(fs.readFileSync(`${kept}/shown.json`, "utf8"));
    const listed = await listings(world);
    assert.deepEqual(asThen(listed, shown), shown);
    // A summary is not stored, so the calls of every release have one.
    assert.match(listed["approvals list"][0].summary, /^Edit \S*a\.txt$/);
    assert.ok(listed.history.every(({ summary }) => summary));

    const backups = fs.readdirSync(world.data).filter((name) => name.startsWith("before-migration"));
    assert.equal(backups.length, format < NEWEST ? 1 : 0);
    for (const backup of backups.map((name) => `${world.data}/${name}`)) {
      const lines = async (file) => (await dump(file)).split("\n").sort();
      assert.deepEqual(await lines(backup), await lines(`${kept}/data/sayso.db`));
      assert.match(await dump(backup), /INSERT INTO calls/);
      assert.equal(fs.statSync(backup).mode & 0o777, 0o600);
    }

    const keys = [];
    const url = await world.serveModel((request, response) => {
      keys.push(request.headers.authorization);
      response.end(chunk({ content: "Edited." }, "stop"));
    });
    await world.sql(`UPDATE records SET value = json_set(value, '$.base_url', '${url}') WHERE name = 'mock'`);
    const file = world.write("project/a.txt", "こんにちは");
    const [{ call_id, chat_id }] = shown["approvals list"];
    await world.sayso("approve", call_id);
    assert.equal((await world.chat("--resume", chat_id)).text, "Edited.");
    assert.deepEqual([fs.readFileSync(file, "utf8"), keys], ["edited", ["Bearer sealed-test-key"]]);

    await world.sayso("history", "index");
    assert.deepEqual(
      (await world.history("--text", "にち")).map(({ tool }) => tool),
      ["read_file", "edit_file"],
    );
    await world.sayso("history", "verify", "--head", shown["history verify"][0].head);
  });
}

test("a journal that a proxy of format 2 left behind is taken in", async (t) => {
  const world = new World(t);
  const decision = {
    action: "allow",
    source: "default",
    rule: null,
    safeguard: null,
    why: { code: "default", action: "allow" },
    cautions: [],
  };
  const call = {
    client: "c",
    server: "s",
    tool: "t",
    kind: "other",
    arguments: { a: 1 },
    source: "default",
    rule: null,
    decision,
  };
  const line = JSON.stringify({ id: "left", at: 1000, outside: false, steps: [], ...call });
  world.write("data/journal/0123456789ab-000000000007.jsonl", `${line}\n`);
  const expected = [{ call_id: "left", time: "1970-01-01T00:00:01.000Z", status: "outcome-unknown", ...call }];
  assert.deepEqual(asThen(await world.history(), expected), expected);
});
