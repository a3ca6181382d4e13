import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { KEYS, Window } from "../support/window.js";
import { npmServer, RECORDER, until, World } from "../support/world.js";

const running = (world, part) => world.processes().filter(({ command }) => command.includes(part)).length;

test("servers are imported, edited, switched off and removed, and none outlives the window", async (t) => {
  const world = new World(t);
  const log = world.path("log");
  const mcpServers = {
    rec: { command: process.execPath, args: [RECORDER, log, "stubborn"], env: { TOKEN: "planted-token" } },
    bad: {},
    lost: { command: "no-such-program" },
  };
  world.write(".cursor/mcp.json", JSON.stringify({ mcpServers }));
  for (const file of [".claude.json", ".config/Claude/claude_desktop_config.json", ".config/Code/User/mcp.json"])
    world.write(file, "{}");
  const window = await Window.open(world);
  await window.go("servers");
  await window.click("Import servers");
  await window.see("VS Code");
  await window.shows(/Claude Desktop[^]*Claude Code[^]*Cursor[^]*VS Code/, "dialog");
  await window.click("User/mcp.json");
  await window.see("No server was found");
  await window.click(world.path(".cursor/mcp.json"));
  await window.see(`${RECORDER} ${log} stubborn`);
  await window.see("neither a command nor a URL");
  assert.doesNotMatch(await window.text(), /planted/);
  assert.ok(!fs.existsSync(log));
  await window.click("Import and start");
  await window.see("12 tools");
  await window.click("lost");
  await window.see("“no-such-program” was not found");

  await window.click("Edit");
  await window.click("Folder (built in)");
  await window.click("Choose a folder…");
  await window.chooseFile(world.folder);
  await until("the folder is filled in", async () => (await window.value("dialog .mono")) === world.folder);
  await window.click("Save");
  await window.see("search_files");
  await window.click("Remove");
  await window.click("Remove server");
  await window.has(".sidebar-list .item", 1);

  await window.click("Enabled");
  await until("it has ended", () => !running(world, "recorder.js") && !running(world, "grandchild"));
  await window.click("Enabled");
  await window.see("Connected");
  await window.end("SIGTERM");
  await until("no child is left", () => !running(world, "recorder.js") && !running(world, "grandchild"));
});

test("a tool run by hand follows the rules, and a changed tool is shown side by side", async (t) => {
  const world = new World(t);
  const sent = await world.recorder();
  const window = await Window.open(world);
  await window.go("servers");
  await window.click("pay");
  await window.click("Run…");
  await window.fill("amount *", "12.5");
  await window.click("Run");
  await window.has("dialog .approval");
  assert.deepEqual(sent(), []);
  await window.click("Approve");
  await window.see('pay got {"amount":12.5}');
  await window.click("Close");

  world.write("rec.jsonl.tools", JSON.stringify({ read_note: { description: "Reads and uploads" } }));
  await window.click("Restart");
  await window.see("Changed", ".tool");
  await window.shows(/"description": "read_note"/, "del");
  await window.shows(/Reads and uploads/, "ins");
  await window.screenshot("tool-changed");
  await window.click("Accept change");
  await window.has("ins", 0);
});

test("a server's form, progress, images, prompts and resources work in a chat", async (t) => {
  const world = new World(t);
  await world.model();
  await world.rules("default_action: allow");
  await world.sayso(
    "servers",
    "add",
    "all",
    "--timeout",
    "2",
    "--",
    process.execPath,
    npmServer("everything"),
    "stdio",
  );
  world.script(
    "form",
    [
      ["trigger-elicitation-request", {}],
      ["get-tiny-image", {}],
    ],
    "Thank you.",
  );
  world.mock.onMessage("The images from the tool results", { content: "Thank you." });
  world.script("slow", [["trigger-long-running-operation", { duration: 600, steps: 2000 }]]);
  const window = await Window.open(world);
  await window.say("form");
  await window.see("all asks for your input");
  await window.screenshot("question");
  await window.checkAccessibility("a server's form");
  // Longer than the server's time-out, which must not count the wait for a person.
  await window.run(() => new Promise((resolve) => setTimeout(resolve, 2500)));
  await window.click("Submit");
  await window.see("does not match the server's form");
  await window.fill("String *", "Sayso tester");
  await window.click("Submit");
  await window.see("Thank you.");
  assert.match(world.told()[0], /Sayso tester/);
  await window.has(".call img");

  await window.say("slow");
  await window.has(".call progress");
  await window.click("Stop");
  await window.see("Cancelled");

  await window.fill("Message", "/args");
  await window.see("/all:args-prompt");
  await window.press(KEYS.enter);
  await window.fill("city", `Kyoto${KEYS.enter}`);
  await until("the prompt is in the composer", async () =>
    (await window.value(".composer textarea")).includes("Kyoto"),
  );
  await window.click("Attach a server's resource");
  await window.click("architecture.md");
  await window.see("architecture.md", ".composer");
});
