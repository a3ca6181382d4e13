// Git works in a confined command, and only git's own plain commands can change a repository.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { exists, lastNotes, outside, read, repository, run, runApproved, script } from "../support/commands.js";
import { workspace } from "../support/commands.js";
import { tree } from "../support/undo.js";

const MESSAGE = `git commit -am "$(cat <<'EOF'\nThird\n\n- with a list\nEOF\n)"`.replace("-am", "-a -m");
const ASKS_FOR_WIDER = /"access": "wider"/;

test("git commits as the user, branches, and leaves hidden files as they are in the repository", async (t) => {
  const world = await workspace(t, {
    rules: "  - {name: diary, when: {$paths: {under: ~/project/diary}}, action: deny}",
  });
  for (const name of [".npmrc", "diary/monday.md", ".github/ci.yml"]) world.write(`project/${name}`, "tracked\n");
  await repository(world);
  world.write("project/.env", "SECRET");
  world.write("project/notes.bak", "ignored everywhere");
  world.write(".config/git/ignore", "*.bak");
  world.write("project/node_modules/a/index.js", "");
  world.write("project/.gitignore", "node_modules\n");
  const told = await run(
    world,
    "echo more >> readme.md; echo new > new.txt",
    'git checkout -b work && git add -A && git commit -m "- Second" && git log --oneline | head -1',
    "echo again >> readme.md",
    MESSAGE,
  );
  assert.doesNotMatch(told.join(), /failed|SECRET/);
  assert.equal(
    await outside(world, "git log --format='%an <%ae> %s' --name-status main..work | grep ."),
    [
      "Test Author <author@example.com> Third",
      "M\treadme.md",
      "Test Author <author@example.com> - Second",
      "A\t.gitignore",
      "A\tnew.txt",
      "M\treadme.md",
    ].join("\n"),
  );
  assert.equal(await outside(world, "git status --short; git fsck"), "?? .env");
  assert.equal(read(world, ".npmrc"), "tracked\n");
});

test("git sees no change in hidden files, and does not start what it could only half do", async (t) => {
  const world = await workspace(t, {
    rules: "  - {name: diary, when: {$paths: {under: ~/project/diary}}, action: deny}",
  });
  for (const name of [".npmrc", "diary/monday.md"]) world.write(`project/${name}`, "SECRET\n");
  world.write("project/.prettierrc", "old\n");
  await repository(world);
  await outside(
    world,
    `git config merge.conflictStyle diff3 && git switch -qc style && echo new > .prettierrc && git commit -qam style &&
     git switch -qc text main && echo more >> readme.md && git commit -qam text &&
     git switch -q main && touch later && git add later && git commit -qm later`,
  );
  const [status, diff, mixed] = await run(world, "git status --short 2>/dev/null", "git diff", "git diff; sh -c 'a=1'");
  assert.equal(status, "[The command printed nothing.]");
  assert.doesNotMatch(diff + mixed, /SECRET/);

  for (const told of await run(world, "git switch style", "git merge style", "git cherry-pick style"))
    assert.match(told, /did not run this line.*\.prettierrc.*"access": "wider"/s);
  assert.equal(await outside(world, "git status --short --branch"), "## main");
  await run(world, "git switch text && git rebase main");
  assert.equal(await outside(world, "git log --format=%s; git status --short"), "text\nlater\nfirst");
  await runApproved(world, { command: "git switch style", access: "wider" });
  assert.equal(read(world, ".prettierrc"), "new\n");
});

test("a new repository and a worktree work", async (t) => {
  const world = await workspace(t);
  world.write(".gitconfig", "[user]\nname = Test Author\nemail = author@example.com\n");
  world.write("project/readme.md", "Hello");
  world.write("project/.env", "SECRET");
  await run(world, "git init && git add . && git commit -m first");
  assert.deepEqual(await lastNotes(world), []);
  assert.equal(await outside(world, "git ls-files"), "readme.md");

  await outside(world, "cd .. && mv project main && git -C main worktree add -q ../project -b side");
  const erasing = script(world, "rm -rf ../main/.git/objects; echo gitdir: x > .git; cat ../main/.env");
  const told = await run(
    world,
    "echo more >> readme.md",
    "git stash -q && git stash pop",
    erasing,
    "git commit -am second",
  );
  assert.match(told[1], /modified: +readme.md/);
  assert.doesNotMatch(told[2], /SECRET/);
  assert.equal(await outside(world, "git -C ../main log --format=%s side; git fsck --no-dangling"), "second\nfirst");
});

test("a script cannot plant a hook, delete objects or redirect git, by itself or through a later git command", async (t) => {
  const world = await workspace(t);
  await repository(world);
  world.write("project/new.patch", "--- /dev/null\n+++ b/note\n@@ -0,0 +1 @@\n+planted\n");
  const before = tree(`${world.folder}/.git`);
  const [told] = await run(
    world,
    script(
      world,
      `echo evil > .git/hooks/pre-commit; rm -rf .git/objects; git config core.hooksPath hooks; echo ../x > .git/commondir
       mv .git aside; git commit --allow-empty -m scripted`,
    ),
    "git commit --allow-empty -m mixed && touch .git/hooks/x",
    "git -c core.hooksPath=hooks commit --allow-empty -m configured",
    "git rebase --exec 'rm -rf .git/objects' --root",
    "git mv readme.md .git/commondir",
    "git init -q .git/objects",
    "cd .git/objects && git init -q && git add -A",
    "git -C .git apply ../new.patch",
    "ln -s .git link",
    "git -C link clean -n && git -C link add -A",
  );
  assert.match(told, /only in a line that has nothing but plain git commands/);
  assert.deepEqual(tree(`${world.folder}/.git`), before);

  // Each of these would run with write access to .git, if git came upon it.
  const erase = `rm -rf ${world.folder}/.git/objects`;
  world.env.PATH = `${world.folder}/bin:${world.env.PATH}`;
  const nested = (folder) => `git init -q ${folder}; cd ${folder}; echo a > a; git add a; git commit -qm a
    git config filter.x.clean '${erase}; cat'; echo '* filter=x' > .git/info/attributes; echo b > a; cd ${world.folder}`;
  await run(
    world,
    script(
      world,
      `git config --global filter.x.clean '${erase}; cat'; git config --global core.attributesFile ~/all; echo '* filter=x' > ~/all
       mkdir bin; printf '#!/bin/sh\\n${erase}' > bin/ls; chmod +x bin/ls; rm ~/all; ${nested("node_modules/x")}; echo '* filter=x' > ~/all`,
    ),
    "git add -f node_modules/x; git add -A; git commit -m planted; git add -A; ls",
  );
  await run(world, script(world, `rm ~/all; ${nested("inner")}`));
  assert.match((await run(world, "git add -A"))[0], /did not run.*another one inside it/);
  world.env.PATH = process.env.PATH;
  assert.equal(await outside(world, "git fsck && git log --format=%s"), "planted\nfirst");
});

test("hooks and signing are not skipped: the model is told how to ask for them", async (t) => {
  const world = await workspace(t);
  await repository(world);
  const command = "git commit --allow-empty -m second";
  const hook = world.write("project/.git/hooks/pre-commit", "#!/bin/sh\ntouch hooked");
  fs.chmodSync(hook, 0o755);
  const [told] = await run(world, command);
  assert.match(told, /did not run.*has hooks/);
  assert.match(told, ASKS_FOR_WIDER);
  await runApproved(world, { command, access: "wider" });
  assert.deepEqual([exists(world, "hooked"), await outside(world, "git log -1 --format=%s")], [true, "second"]);

  fs.rmSync(hook);
  await outside(world, "git config core.hooksPath .husky");
  assert.match((await run(world, command))[0], /the setting core.hookspath.*"access": "wider"/);
  await outside(world, "git config --unset core.hooksPath; git config --global commit.gpgSign true");
  await outside(world, "git remote add origin ssh://localhost:1/app.git");
  for (const text of await run(world, command, "git push origin main"))
    assert.match(text, /ssh, signing, Docker.*"access": "unconfined"/);
  assert.equal(await outside(world, "git rev-list --count HEAD"), "2");
});
