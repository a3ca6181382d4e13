import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import test from "node:test";
import { Window } from "../support/window.js";
import { ROOT, World } from "../support/world.js";

test("the .deb has both programs, a desktop entry, icons and completions, and works where it is unpacked", async (t) => {
  const world = new World(t);
  const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8", stdio: "pipe" }).trim();
  const built = run(`${ROOT}scripts/package`, "--debug");
  world.onEnd(() => fs.rmSync(built));
  assert.match(run("dpkg-deb", "--field", built, "Depends"), /libc6 \(>= .*libwebkit2gtk-4\.1-0/);
  run("dpkg-deb", "--extract", built, world.path("root"));
  const share = (name) => world.path("root/usr/share", name);
  assert.equal(run("desktop-file-validate", share("applications/sayso-app.desktop")), "");
  for (const name of [
    "icons/hicolor/128x128/apps/sayso.png",
    "bash-completion/completions/sayso",
    "zsh/vendor-completions/_sayso",
  ])
    assert.ok(fs.statSync(share(name)).size > 0, name);

  world.bin = world.path("root/usr/bin");
  await world.model();
  await world.sayso("servers", "add", "notes", "--folder", world.folder);
  world.script("go", [["write_file", { path: "a.txt", content: "packed" }]]);
  const window = await Window.open(world);
  await window.say("go");
  await window.click("Approve");
  await window.see("All done.");
  assert.equal(fs.readFileSync(world.path("project/a.txt"), "utf8"), "packed");
});
