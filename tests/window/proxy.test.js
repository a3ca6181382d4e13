import assert from "node:assert/strict";
import test from "node:test";
import { startBus } from "../support/desktop.js";
import { startProxy, textOf } from "../support/proxy.js";
import { Window } from "../support/window.js";
import { until, World } from "../support/world.js";

test("a proxied call raises the review panel and a notification, naming the client", async (t) => {
  const world = new World(t);
  await startBus(world);
  const monitor = world.spawn("dbus-monitor", ["member=Notify"]);
  const window = await Window.open(world);
  // With the focus on the desktop, the window is in the background.
  const root = (await world.spawn("xdotool", ["search", "--maxdepth", "0", "--name", ""]).done).out.trim();
  await world.spawn("xdotool", ["mousemove", "1399", "899", "windowfocus", root]).done;
  const proxy = startProxy(world);
  await proxy.initialize();
  const approved = proxy.call(1, "write_note", { text: "from outside" });
  await window.see("From Other App", ".approval");
  await until("a notification is sent", () => monitor.out.includes("Other App: Use "));
  await window.shows(/[45]:\d\d left/, ".approval");
  await window.screenshot("proxied");
  assert.deepEqual(proxy.calls(), []);
  await window.click("Approve");
  assert.match(textOf(await approved), /got/);
  await window.has(".approval", 0);

  const denied = proxy.call(2, "delete_note");
  await window.denyWith("keep it");
  assert.match(textOf(await denied), /BLOCKED.*keep it/);
  await window.go("history");
  await window.see("Other App", ".calls");
  await window.go("servers");
  await window.see("Another app starts this server");
  await window.see("delete_note");
});
