// Run by scripts/gallery. Each server is added as the form adds it, from the real registries.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { Window } from "../support/window.js";
import { ROOT, TOOLS, until, World } from "../support/world.js";

/** For each server: a tool, its arguments, and what its result has to hold. */
const CALLS = {
  fetch: ({ page }) => ["fetch", { url: page, raw: true }, /A page of the test/],
  git: ({ folder }) => ["git_status", { repo_path: folder }, /sales\.csv/],
  memory: () => ["create_entities", { entities: [{ name: "tea", entityType: "drink", observations: [] }] }, /drink/],
  excel: () => ["create_workbook", { path: "new.xlsx" }, /new\.xlsx/],
  duckdb: () => ["execute_query", { sql: "SELECT sum(total) FROM 'sales.csv'" }, /1234/],
  markitdown: ({ folder }) => ["convert_to_markdown", { uri: `file://${folder}/sales.csv` }, /\| tea \| 1200 \|/],
  filesystem: () => ["read_text_file", { path: "sales.csv" }, /tea,1200/],
  time: () => ["convert_time", { source_timezone: "UTC", time: "12:00", target_timezone: "Asia/Tokyo" }, /21:00/],
  "sequential-thinking": () => [
    "sequentialthinking",
    { thought: "One.", thoughtNumber: 1, totalThoughts: 1, nextThoughtNeeded: false },
    /thoughtHistoryLength/,
  ],
};
const GALLERY = JSON.parse(fs.readFileSync(`${ROOT}crates/apps/src/gallery/servers.json`, "utf8"));

for (const { id, tried, server } of GALLERY.filter(({ grants }) => grants)) {
  test(`${id} ${server.version} ${tried ? "is called" : "starts and lists its tools"}, confined`, async (t) => {
    const world = new World(t);
    world.env.PATH += `:${TOOLS}/python/bin`;
    for (const [name, value] of Object.entries(process.env))
      if (/^(SSL_CERT_|NODE_EXTRA_CA_CERTS|(HTTPS?|NO)_PROXY)/i.test(name)) world.env[name] = value;
    world.write("project/sales.csv", "item,total\ntea,1200\ncake,34\n");
    await world.spawn("git", ["init", "-q", world.folder]).done;
    const page = await world.serve((request, response) =>
      response.writeHead(request.url === "/" ? 200 : 404).end("A page of the test"),
    );
    await world.rules("default_action: allow\nsafeguards: false");
    const window = await Window.open(world);

    const source = { gallery: id };
    const { fields } = (await window.request("server_form", { source })).ways[0];
    const values = Object.fromEntries(fields.map(({ key, is_path }) => [key, is_path ? world.folder : "not-a-key"]));
    const answers = { source, way: 0, values };
    const { grants } = await window.request("server_plan", { answers });
    await window.request("add_from_form", { answers, name: id, confined: grants });
    // This server refuses loopback, where the test's page is.
    if (id === "fetch") {
      const [{ server }] = await window.request("servers");
      server.transport.args.push("--allow-private-ips");
      await window.request("update_server", { draft: { name: id, server, entries: {}, client_secret: null } });
    }
    const settled = async () =>
      (await window.request("servers")).find(({ health }) => ["ready", "failed"].includes(health));
    const view = await until("it starts", settled, 280_000);
    assert.ok(
      view.tools.length > 0 && view.server.confined,
      JSON.stringify([view.trouble, await window.request("server_log", { name: id })]),
    );
    if (!tried) return;

    const [tool, given, wanted] = CALLS[id]({ folder: world.folder, page });
    const call_id = await window.request("run_tool", { server: id, tool, arguments: JSON.stringify(given) });
    const call = await until("the call ends", async () => {
      const call = await window.request("call", { call_id });
      return !["approved", "running"].includes(call.status) && call;
    });
    const said = JSON.stringify([call.reason, call.result]);
    assert.deepEqual([call.status, call.confinement], ["succeeded", grants.network ? "online" : "offline"], said);
    assert.match(said, wanted);
  });
}
