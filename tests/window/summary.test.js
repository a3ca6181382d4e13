// The sentences that the window shows for calls, with what only the window knows: files on disk, folders and titles.

import test from "node:test";
import { listing, looseServer, text, tool } from "../support/loosely.js";
import { Window } from "../support/window.js";
import { becomes, World } from "../support/world.js";

test("a batch reads as sentences in both languages, and History puts what ran in the past tense", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const file = (name) => world.path("project", name);
  for (const name of ["curry.md", "dune.md", "gifts.md", "recipes/rice.md"]) world.write(`project/${name}`, "Text\n");
  world.script("tidy", [
    ["move_file", { source: file("curry.md"), destination: file("recipes/curry.md") }],
    ["write_file", { path: file("to do.md"), content: "New\n" }],
    ["write_file", { path: file("dune.md"), content: "Other\n" }],
    ["write_file", { path: file("gifts.md"), content: "" }],
  ]);
  const window = await Window.open(world);
  const sentences = () =>
    window.run(() => [...document.querySelectorAll(".review-sentence")].map((one) => one.textContent));

  await window.say("tidy");
  await becomes(sentences, ["Move curry.md to recipes/", "Create “to do.md”", "Overwrite dune.md", "Empty gifts.md"]);
  await window.see("gifts.md will be lost.", ".approval");
  await window.screenshot("summary-en");
  await window.set({ language: "ja" });
  await becomes(sentences, [
    "curry.md を recipes/ に移動",
    "「to do.md」を作成",
    "dune.md を上書き",
    "gifts.md を空にする",
  ]);
  await window.screenshot("summary-ja");

  await window.set({ language: "en" });
  await window.click("Approve 3");
  await becomes(sentences, ["Empty gifts.md"]);
  await window.click("Deny");
  await window.see("All done.");
  await window.go("history");
  await window.see("Moved curry.md to recipes/", ".calls");
  await window.see("gifts.md with no content", ".calls");
  await window.screenshot("summary-history");
});

test("an unknown tool is shown by its server's title and its own name", async (t) => {
  const world = new World(t);
  await world.model();
  const tools = [tool("ship_order", { title: "Send a parcel" })];
  const server = looseServer(world, { ...listing(tools), "tools/call": text("Sent") });
  await world.sayso("servers", "add", "shop", "--", ...server.command);
  world.script("ship", [["ship_order", { order: 7, address: "1 Main Street\nLeeds" }]]);
  const window = await Window.open(world);
  await window.say("ship");
  await window.see("Use “Send a parcel” (ship_order) with order: 7", ".approval");
  await window.see("Leeds", ".approval");
  await window.screenshot("summary-unknown");
});
