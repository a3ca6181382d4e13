// Being there to be asked: the tray, notifications, log-in and a second start.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { startBus, startDesktop, startTray } from "../support/desktop.js";
import { QUIET_DESKTOP, Window } from "../support/window.js";
import { until, World } from "../support/world.js";

const startApp = (world, ...args) =>
  world.spawn(path.join(world.bin, "sayso-app"), args, { env: { ...QUIET_DESKTOP, ...world.env } });
const isRunning = (world) => world.processes().some(({ command }) => /^\S*sayso-app/.test(command));

async function stayInTray(window) {
  await window.go("settings");
  await window.click("Keep running in the tray");
  await window.has("[aria-label='Keep running in the tray']:checked");
}

test("in the tray Sayso counts waiting calls, and a notification, the icon and a second start bring it back", async (t) => {
  const world = new World(t);
  const desktop = await startDesktop(world);
  await startBus(world);
  const tray = await startTray(world);
  world.spawn("dunst", []);
  const dunst = async (...args) => (await world.spawn("dunstctl", args).done).out.trim();
  await until("notifications are taken", async () => (await dunst("count", "displayed")) === "0");
  const window = await Window.open(world);
  await stayInTray(window);
  await until("the icon is there", async () => /Nothing/.test(await tray.tooltip()));
  const hide = async () => (
    await desktop.close(),
    until("the window is hidden", async () => !(await desktop.windows()))
  );
  const shown = () => until("the window is back", async () => (await desktop.windows()) === 1);

  await hide();
  const asked = hook(world, "codex", bash("make"));
  await until("the call is counted", async () => /"1 /.test(await tray.tooltip()));
  await until(
    "a click on the notification raises the window",
    async () => (await dunst("action", "0"), desktop.windows()),
  );
  await window.see("make", ".approval.sought");
  await window.click("Approve");
  assert.equal((await asked).code, 0);
  assert.deepEqual(await world.outcomes(), ["Bash running user"]);

  await hide();
  await tray.click();
  await shown();
  await hide();
  assert.equal((await startApp(world).done).code, 0);
  await shown();
  await tray.choose("Quit");
  await until("it has quit", () => !isRunning(world));

  const background = startApp(world, "--background");
  await until("the icon is there again", async () => /Nothing/.test(await tray.tooltip()));
  assert.equal(await desktop.windows(), 0);
  await tray.click();
  await shown();
  await tray.end();
  await desktop.close();
  assert.equal((await background.done).code, 0);
});

test("with no tray closing quits, and starting at log-in is a desktop entry", async (t) => {
  const world = new World(t);
  const desktop = await startDesktop(world);
  const window = await Window.open(world);
  await stayInTray(window);
  await window.see("This desktop has no system tray");
  const entry = world.path(".config/autostart/Sayso.desktop");
  await window.click("Start at login");
  await window.has("[aria-label='Start at login']:checked");
  assert.ok(fs.readFileSync(entry, "utf8").includes(`Exec="${fs.realpathSync(world.bin)}/sayso-app" --background`));
  assert.equal((await world.spawn("desktop-file-validate", [entry]).done).code, 0);
  await window.screenshot("presence");
  await window.click("Start at login");
  await until("the entry is gone", () => !fs.existsSync(entry));
  await desktop.close();
  await until("it has quit", () => !isRunning(world));
});
