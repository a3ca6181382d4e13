import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { Window } from "../support/window.js";
import { npmServer, World } from "../support/world.js";

test("a new server is confined as proposed, a refusal is offered as a grant, and the dialog and History say so", async (t) => {
  const world = new World(t);
  await world.model();
  const file = `${world.folder}/new.txt`;
  world.script("write", [["write_file", { path: file, content: "new" }]]);
  world.script("again", [["write_file", { path: file, content: "again" }]], "Written.");
  const window = await Window.open(world);
  await window.go("servers");
  await window.click("Add server");
  await window.click("Custom server");
  await window.fill("Name", "files");
  await window.click("Command");
  await window.paste("Command line", `${process.execPath} ${npmServer("filesystem")} ${world.folder}`);
  await window.see("It can read and change ~/project. It cannot use the network.", ".grants");
  await window.click("Change access");
  await window.click("Remove ~/project");
  await window.fill("Folders it can only read", "~/project\uE007");
  await window.see("It can read ~/project. It cannot use the network.", ".grants");
  await window.screenshot("confine-add");
  await window.checkAccessibility("grants");
  await window.click("Save");
  await window.see("This server is confined. It can read ~/project.");
  await window.see("write_file");

  await window.go("chat");
  await window.say("write");
  await window.see("Confined", ".approval");
  await window.click("Approve");
  await window.see("All done.");
  assert.equal(fs.existsSync(file), false);
  await window.go("servers");
  await window.see("The server seems to need to change ~/project.");
  await window.screenshot("confine-refused");
  await window.click("Give access");
  await window.see("This server is confined. It can read and change ~/project.");

  await window.go("chat");
  await window.say("again");
  await window.click("Approve");
  await window.see("Written.");
  assert.equal(fs.readFileSync(file, "utf8"), "again");
  await window.go("history");
  await window.has("button.call-row", 2);
  await window.run(() => document.querySelector("button.call-row").click());
  await window.see("Confined", ".facts");
  await window.end("SIGTERM");
  assert.deepEqual(
    world.processes().filter(({ command }) => command.includes("server-filesystem")),
    [],
  );
});

test("a server that was added unconfined is confined from the Servers screen, and released again", async (t) => {
  const world = new World(t);
  await world.sayso("servers", "add", "files", "--", process.execPath, npmServer("filesystem"), world.folder);
  const confined = async () => JSON.parse(await world.sayso("servers", "list", "--json")).server.confined;
  const window = await Window.open(world);
  await window.go("servers");
  await window.click("Confine…");
  await window.see("It can read and change ~/project. It cannot use the network.", ".grants");
  await window.screenshot("confine-existing");
  await window.click("Allow network access");
  await window.click("Save");
  await window.see("This server is confined. It can read and change ~/project. It can use the network.");
  assert.deepEqual(await confined(), { read: [], write: ["~/project"], network: true });

  await window.click("Change access…");
  await window.click("Confine this server");
  await window.click("Save");
  await window.see("This server is not confined");
  assert.equal(await confined(), null);
});
