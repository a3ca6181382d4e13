// A receiver that others wrote, behind a front that can fail.

import path from "node:path";
import { freePort } from "./ports.js";
import { jsonLines, ROOT, TOOLS, until } from "./world.js";

const python = (world, word) =>
  world.spawn(path.join(TOOLS, "python/bin/python"), [`${ROOT}tests/support/collector.py`, word]);
const flat = (attributes) =>
  Object.fromEntries(
    attributes.map(({ key, value }) => [key, value.intValue ? Number(value.intValue) : Object.values(value)[0]]),
  );

export const partialSuccess = async (world) => Buffer.from((await python(world, "partial").done).out.trim(), "hex");

/** While `front` is set it sees each request first, and returns true if it has dealt with it. */
export async function startCollector(world) {
  const port = await freePort();
  const receiver = python(world, String(port));
  const inner = `http://127.0.0.1:${port}`;
  await until("the receiver listens", () => fetch(inner).catch(() => false));
  const decoded = () => jsonLines(receiver.out.slice(0, receiver.out.lastIndexOf("\n") + 1));
  const collector = {
    requests: [],
    text: () => receiver.out,
    records: () =>
      decoded().flatMap(({ resourceLogs: [{ resource, scopeLogs }] }) =>
        scopeLogs[0].logRecords.map((record) => ({
          event: record.eventName,
          ...flat(resource.attributes),
          ...flat(record.attributes),
        })),
      ),
    positions: () => collector.records().map((record) => record["sayso.chain.position"]),
  };
  collector.url = await world.serve(async (request, response) => {
    collector.requests.push(request);
    if (collector.front?.(request, response)) return;
    const count = decoded().length;
    const headers = { "content-type": request.headers["content-type"] };
    await fetch(inner + request.url, { method: "POST", body: request.bytes, headers });
    await until("it is decoded", () => decoded().length > count);
    response.writeHead(200, { "content-type": "application/x-protobuf" }).end(collector.answer);
  });
  return collector;
}
