import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { exists, read, script, workspace } from "../support/commands.js";
import { tree } from "../support/undo.js";
import { Window } from "../support/window.js";
import { becomes, ROOT, until, World } from "../support/world.js";

test("a new chat works in a folder: it sorts documents and runs a script with no question, and one Undo restores it", async (t) => {
  const world = new World(t);
  await world.model();
  for (const name of ["report.pdf", "report.docx", "stock.xlsx"])
    fs.copyFileSync(`${ROOT}tests/documents/${name}`, `${world.folder}/${name}`);
  world.write("project/old.tmp", "left over");
  const index =
    "import pathlib\nnames = sorted(map(str, pathlib.Path().glob('*/*')))\nopen('index.txt', 'w').write('\\n'.join(names))";
  world.script("Tidy this folder", [
    ...["report.pdf", "report.docx", "stock.xlsx"].map((path) => ["read_file", { path }]),
    ["move_file", { source: "report.pdf", destination: "reports/report.pdf" }],
    ["move_file", { source: "report.docx", destination: "reports/report.docx" }],
    ["delete_file", { path: "old.tmp" }],
    ["write_file", { path: "index.py", content: index }],
    ["run_command", { command: "mkdir sheets && mv *.xlsx sheets && python3 index.py" }],
  ]);
  const before = tree(world.folder);
  const window = await Window.open(world);
  await window.see("Work in a folder…");
  await window.screenshot("folder-welcome");
  await window.mouse("Work in a folder…");
  await window.type("~/absent");
  await window.mouse("Use this folder");
  await window.has("dialog .notice.bad");
  await window.keys("Tab");
  await window.fill("Folder", "~/project");
  await window.screenshot("folder-dialog");
  await window.checkAccessibility("the folder dialog");
  await window.mouse("Use this folder");
  await window.see("This chat works in ~/project.");
  await window.screenshot("folder-chosen");
  await window.type("Tidy this folder");
  await window.keys("Return");
  await window.see("All done.");
  await window.see("6 files changed", ".changes");
  await window.screenshot("folder-turn");
  assert.deepEqual(
    new Set((await world.history()).map(({ status, source }) => `${status} ${source}`)),
    new Set(["succeeded rule"]),
  );
  for (const text of world.told().slice(0, 3)) assert.ok(text.length > 50 && !/%PDF|word\/document/.test(text), text);
  assert.equal(read(world, "index.txt"), "reports/report.docx\nreports/report.pdf\nsheets/stock.xlsx");
  await window.mouse("Undo", { css: ".changes" });
  await becomes(() => tree(world.folder), before);

  await window.go("servers");
  await window.see("Its commands are confined. It can read and change ~/project. It cannot use the network.");
  await window.mouse("Change access…");
  await window.fill("Hosts it can connect to", "pypi.org\uE007");
  await window.screenshot("folder-access");
  await window.mouse("Save");
  await window.see("It can connect only to pypi.org.");
  await window.screenshot("folder-server");
});

test("output streams, Stop ends it, a refused host can be allowed, and a new protected file can be removed", async (t) => {
  const world = await workspace(t);
  world.under = [];
  const url = await world.serve((_, response) => response.end("from the host"));
  const host = `localhost:${new URL(url).port}`;
  const command = (command, more) => [["run_command", { command, ...more }]];
  world.script("Build it", command("seq 30; printf '10%%\\r90%%\\rcompiled\\n'; sleep 271"));
  for (const prompt of ["Download it", "Try again"])
    world.script(prompt, command(`curl -fsS ${url}`), `${prompt}: ended.`);
  world.script("Set it up", command(script(world, "mkdir .vscode; echo {} > .vscode/tasks.json")));
  world.script("Sign it", command("git commit -S -m Release", { access: "unconfined" }));
  const window = await Window.open(world);
  // The chat scrolls until a turn has ended, and a real click would miss its button.
  const settled = async () => {
    const state = () => window.run(() => document.querySelector(".transcript").scrollTop + document.body.innerText);
    await until("the chat is at rest", async () => {
      const before = await state();
      await sleep(300);
      return before === (await state());
    });
  };
  await window.say("Build it");
  await window.see("30\ncompiled", ".live-output");
  await window.screenshot("command-running");
  await window.mouse("Stop");
  await window.has(".call[data-status=cancelled]");
  assert.ok(!world.processes().some(({ command }) => command.startsWith("sleep")));

  await window.say("Download it");
  await window.see(`Sayso refused a connection to ${host}. If you allow it, commands can send the folder's contents`);
  await window.see("Download it: ended.");
  await window.screenshot("command-refused");
  await window.checkAccessibility("a refused host");
  await settled();
  await window.mouse("Allow once");
  await window.see("Try again: ended.");
  assert.equal(world.told().at(-1), "from the host");
  await window.say("Download it again");
  await window.shows(/ended[^]*ended[^]*ended/, ".transcript");
  await settled();
  await window.mouse("Always allow");
  await until(
    "it is granted",
    async () => (await world.history()).filter(({ status }) => status === "succeeded").length === 2,
  );
  await window.see("That host is now allowed");

  await window.say("Set it up");
  await window.see("This command created ~/project/.vscode.");
  await window.see("All done.");
  await window.screenshot("command-created");
  await settled();
  await window.mouse("Remove", { css: ".confinement-note", text: ".vscode" });
  await window.see("The protected files that this command created are gone");
  assert.equal(exists(world, ".vscode"), false);

  await window.say("Sign it");
  await window.see("Run “git commit -S -m Release”", ".approval");
  await window.see("would run unconfined, with full access", ".approval");
  await window.screenshot("command-unconfined");
  await window.go("history");
  await window.has("button.call-row", 8);
  await window.run(() => document.querySelectorAll("button.call-row")[3].click());
  await window.see(`It connected to ${host}.`, ".detail");
  await window.screenshot("command-history");
});
