// What a model gets of the files that people attach.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { png, sizeOfPng } from "../support/pictures.js";
import { tap, vendorFaults } from "../support/strict.js";
import { ROOT, World } from "../support/world.js";

const document = (name) => `${ROOT}tests/documents/${name}`;

async function setUp(t, types = ["openai-compatible"]) {
  const world = new World(t);
  const requests = [];
  world.mock = await world.startMock();
  world.mock.on({ predicate: () => true }, { content: "Read." });
  for (const type of types) await tap(world, type, requests);
  const sent = async (file, ...flags) => {
    const { code, err } = await world.chat("--attach", file, ...flags, "look");
    assert.equal(code, 0, err);
    return JSON.stringify(requests.at(-1).body);
  };
  return { world, requests, sent };
}

test("Word, Excel and PDF files that LibreOffice wrote reach a model as text, whatever they are named", async (t) => {
  const { world, sent } = await setUp(t);
  const report =
    /Harvest report.*Apples & pears did well this year\..*今年のりんごは豊作でした。.*Prune in March.*Apple.*42/;
  for (const name of ["report.docx", "report.pdf", "restricted.pdf"])
    assert.match(await sent(document(name)), report, name);
  assert.match(await sent(world.write("report.txt", fs.readFileSync(document("report.docx")))), report);
  for (const name of ["stock.xlsx", "stock.xls"])
    assert.match(await sent(document(name)), /Apple,2026-09-14,0\.3,\\"sweet, crisp\\".*りんご,2026-10-01,1200/, name);
});

test("a PDF goes as it is to the providers that take one, and as its text to the rest", async (t) => {
  const native = ["openai", "azure", "anthropic", "gemini"];
  const types = [...native, "openai-compatible", "mistral", "ollama"];
  const { world, requests, sent } = await setUp(t, types);
  const data = fs.readFileSync(document("report.pdf"), "base64");
  for (const type of types) {
    const body = await sent(document("report.pdf"), "--provider", type);
    const isNative = native.includes(type);
    assert.deepEqual([body.includes(data), body.includes("Harvest report")], [isNative, !isNative], type);
  }
  assert.deepEqual(await vendorFaults(world, requests), []);
});

test("a scanned PDF says so, where the model cannot look at its pages", async (t) => {
  const { world } = await setUp(t);
  const { code, err } = await world.run(["chat", "--attach", document("scan.pdf"), "look"]);
  assert.equal(code, 0, err);
  assert.match(err, /a scan with no text/);
});

test("a large image is scaled down, and a small one goes as it is", async (t) => {
  const { world, sent } = await setUp(t);
  const got = async (bytes) =>
    Buffer.from(/base64,([^"]+)/.exec(await sent(world.write("photo.png", bytes)))[1], "base64");
  assert.deepEqual(sizeOfPng(await got(png(4000, 300))), [2000, 150]);
  assert.deepEqual(await got(png(300, 200)), png(300, 200));
});

test("a file that cannot be used is refused with the cause, and starts no chat", async (t) => {
  const { world, requests } = await setUp(t);
  const half = (name) => world.write(name, fs.readFileSync(document(name)).subarray(0, 1500));
  const huge = world.write("huge.pdf", "%PDF-1.4");
  fs.truncateSync(huge, 2 ** 33);
  for (const [file, cause] of [
    [document("locked.pdf"), /locked\.pdf is locked with a password/],
    [half("report.docx"), /report\.docx is damaged or incomplete/],
    [huge, /huge\.pdf is too large/],
    [world.write("program", Buffer.from([1, 2, 0, 255, 0, 0, 7])), /program is not an image/],
  ]) {
    const { code, err } = await world.run(["chat", "--attach", file, "look"]);
    assert.notEqual(code, 0, file);
    assert.match(err, cause);
  }
  assert.deepEqual([requests, await world.sayso("chats", "list")], [[], ""]);
});
