// Seeing what the model gets of a file, before and after it is sent.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { writeDocuments } from "../support/documents.js";
import { delta, says, setUp, sse } from "../support/scripted.js";
import { Window } from "../support/window.js";
import { ROOT, until } from "../support/world.js";

function attach(window, file) {
  const drop = (name, data) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(data), (byte) => byte.charCodeAt(0))], name));
    document.querySelector(".composer").dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  };
  return window.run(drop, path.basename(file), fs.readFileSync(file, "base64"));
}

test("an attachment opens to show the text that the model gets, and what is missing is named", async (t) => {
  const { world, bodies } = await setUp(t, [says("Read.")]);
  const file = await writeDocuments(world, "office");
  const window = await Window.open(world);
  await window.has(".composer textarea");
  for (const one of [file("contract.docx"), `${ROOT}tests/documents/report.pdf`, file("picture.png")]) {
    await attach(window, one);
    await window.see(path.basename(one), ".composer");
  }
  await window.see("The model will get the text of contract.docx without 1 image.");
  await window.screenshot("attachment-omissions");

  const shown = async (name, within) => {
    await window.mouse(name, within);
    await window.has("dialog .attachment-text");
    return window.run(() => document.querySelector(".attachment-text").textContent);
  };
  const close = async () => {
    await window.keys("Escape");
    await window.has("dialog", 0);
  };
  const texts = [await shown("contract.docx")];
  await window.checkAccessibility("an attachment");
  await window.screenshot("attachment-text");
  await close();
  texts.push(await shown("report.pdf"));
  await close();
  await window.mouse("picture.png");
  await window.has("dialog img");
  await close();

  await window.say("Read these");
  await window.see("Read.");
  const [{ text: sent }] = bodies[0].messages.at(-1).content;
  assert.deepEqual(sent.match(/(?<=<file name=.*\n)[^]*?(?=\n<\/file>)/g), texts);
  assert.equal(await shown("report.pdf"), texts[1]);
  await close();

  await window.set({ language: "ja", theme: "dark" });
  await attach(window, file("orders.xlsx"));
  await window.see("orders.xlsx のうち、画像 1 点、数式の計算結果 1 件はモデルに渡されません。");
  assert.match(await shown("orders.xlsx"), /Postcode,02134/);
  await window.screenshot("attachment-text-ja-dark");
  await close();
  await attach(window, file("plan.pptx"));
  await window.see("orders.xlsx、plan.pptx には、読み取れない部分があります。");
});

test("text that turns out to be reasoning leaves the answer while it streams", async (t) => {
  let open;
  const { world } = await setUp(t, [(response) => (open = response)]);
  const window = await Window.open(world);
  await window.say("What is 2 + 2?");
  await until("the request arrives", () => open);
  open.write(sse(delta({ content: "Two and two.\n" })));
  await window.see("Two and two.");
  open.write(sse(delta({ content: "</think>\n\nFour." })));
  await window.see("Four.");
  assert.doesNotMatch(await window.text(), /Two and two/);
});
