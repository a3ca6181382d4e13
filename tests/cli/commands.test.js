// The built-in server's commands run without a question, and the kernel keeps them to their folder.

import assert from "node:assert/strict";
import fs from "node:fs";
import net from "node:net";
import test from "node:test";
import { exists, lastNotes, propose, read, run, runApproved, script, workspace } from "../support/commands.js";
import { tree } from "../support/undo.js";
import { jsonLines, until } from "../support/world.js";

const DENY_DIARY = "  - {name: diary, when: {$paths: {under: ~/project/notes/diary}}, action: deny}";
const sleepers = (world) => world.processes().filter(({ command }) => command.startsWith("sleep 271"));

test("a script cannot read the home folder, a denied subfolder, secret files, Sayso's data or its variables", async (t) => {
  const world = await workspace(t, { rules: DENY_DIARY });
  world.env.PROVIDER_KEY = "SECRET-variable";
  const secrets = [
    "plans.txt",
    ".ssh/id_ed25519",
    "project/notes/diary/monday.md",
    "project/.env",
    "project/api/.env.local",
    "project/certs/server.pem",
    "project/.aws/credentials",
    "data/note",
  ].map((name) => world.write(name, "SECRET\n"));
  world.write("project/notes/public.md", "public\n");
  fs.symlinkSync(secrets[0], `${world.folder}/link`);
  const socket = net.createServer((client) => client.end("SECRET"));
  await new Promise((resolve) => socket.listen(`${world.folder}/socket`, resolve));
  world.onEnd(() => socket.close());

  const told = await run(
    world,
    script(world, `cat ${secrets.join(" ")} link ../plans.txt; env; cat /proc/*/environ; cat notes/public.md`),
    script(world, `grep -r '^SECRE' . ~ /proc/1/root${world.home}; ls ${world.data}`),
    script(world, `node -e 'require("net").connect("socket").pipe(process.stdout)'`),
    // A hidden file would come to light if its folder could be moved to where nothing is looked at.
    script(world, "mkdir node_modules; mv notes moved; mv api node_modules/; ln .env hard; umount .env"),
    script(world, "cat moved/diary/* node_modules/api/.env.local hard"),
    "grep -r public . --include=*.md",
  );
  assert.match(told[0], /public/);
  for (const text of told) assert.doesNotMatch(text, /SECRET/);
  assert.match(told[2], /EACCES/);
  for (const file of secrets) assert.equal(fs.readFileSync(file, "utf8"), "SECRET\n");
  assert.deepEqual(new Set((await world.history()).map(({ confinement }) => confinement)), new Set(["offline"]));

  const [named, hidden] = await run(world, "cat notes/diary/monday.md", script(world, "cat notes/diary/monday.md"));
  assert.match(named, /denied.*"diary"/);
  assert.match(hidden, /hidden from the command.*notes\/diary/);
});

test("rules by name, by pattern and for writing alone bind a script, and one that cannot be enforced asks", async (t) => {
  const world = await workspace(t, {
    rules: [
      "  - {name: one-file, when: {path: {equals: ~/project/salary.csv}}, action: deny}",
      "  - {name: pattern, when: {$paths: {under: 'glob:$project/**/*.private'}}, action: deny}",
      "  - {name: originals, kind: write, when: {$paths: {under: ~/project/originals}}, action: deny}",
      "  - {name: careful, when: {$paths: {under: ~/project/contracts}}, action: ask}",
      "  - {name: elsewhere, when: {$paths: {not_under: [~/project, /dev/null]}}, action: ask}",
      "  - {name: other-server, server: other, when: {$paths: {matches: salary}}, action: deny}",
    ].join("\n"),
  });
  for (const name of ["salary.csv", "a/b.private", "contracts/one"]) world.write(`project/${name}`, "SECRET");
  world.write("project/originals/photo", "photo");
  const [told] = await run(world, script(world, "cat salary.csv a/* contracts/* originals/*; rm originals/*"));
  assert.doesNotMatch(told, /SECRET/);
  assert.match(told, /photo.*Read-only file system/s);
  assert.match((await runApproved(world, "cat contracts/one")).told, /SECRET/);

  world.manage("rules: [{name: managed, when: {$paths: {under: ~/project/originals}}, action: deny}]");
  assert.doesNotMatch((await run(world, script(world, "cat originals/*; echo end")))[0], /^photo/);
  for (const paths of ["{matches: '[.]tax$'}", "{not_under: ~/project/public}"]) {
    world.manage(`rules: [{name: vague, when: {$paths: ${paths}}, action: deny}]`);
    const { asked } = await propose(world, "make");
    assert.match(asked[0].reason, /"vague" cannot be hidden from a command/);
  }
});

test("protected files and what undo cannot save are read-only, and the model can ask for wider access", async (t) => {
  const world = await workspace(t, { rules: DENY_DIARY });
  const kept = [".github/workflows/ci.yml", ".vscode/tasks.json", "docs/AGENTS.md", "settings/shared.json", "video"];
  for (const name of [...kept, "node_modules/a/index.js", ".pytest_cache/CACHEDIR.TAG", ".coverage", ".gitignore"])
    world.write(`project/${name}`, "old");
  fs.truncateSync(`${world.folder}/video`, 101 << 20);
  fs.symlinkSync("settings/shared.json", `${world.folder}/.mcp.json`);
  world.write("project/.env", "KEY=1\n");
  world.write("project/notes/diary/monday.md", "SECRET");
  const [told, free] = await run(
    world,
    script(world, `for file in ${kept.join(" ")}; do echo new > $file; rm -f $file; done; mv .github github`),
    script(
      world,
      "set -e; for file in node_modules/a/index.js .pytest_cache/x .coverage .gitignore; do : > $file; done",
    ),
  );
  for (const name of kept) assert.equal(read(world, name).slice(0, 3), "old", name);
  assert.match(told, /cannot change.*Here that includes.*"\.github".*"access": "wider"/s);
  assert.equal(free, "[The command printed nothing.]");
  assert.deepEqual(await lastNotes(world), []);

  const command = script(world, "echo new > .vscode/tasks.json; cat .env notes/diary/* ../rules.yaml; echo x > ../out");
  const wider = await runApproved(world, { command, access: "wider" });
  assert.match(wider.asked.reason, /wider access/);
  assert.match(wider.asked.undo.obstacle.code, /large-file/);
  assert.match(wider.told, /KEY=1/);
  assert.doesNotMatch(wider.told, /SECRET|version: 2/);
  assert.deepEqual([read(world, ".vscode/tasks.json"), exists(world, "../out")], ["new\n", false]);
});

test("a new protected file is reported and can be removed, and nothing else is left in the folder", async (t) => {
  const world = await workspace(t);
  world.write("project/src/main.py", "print(1)");
  world.write("project/pkg/AGENTS.md", "old");
  fs.symlinkSync("pkg/AGENTS.md", `${world.folder}/CLAUDE.md`);
  const planting = script(
    world,
    `mkdir -p .vscode src/.git/hooks; echo {} > .vscode/tasks.json; touch .vscode/CACHEDIR.TAG src/.git/hooks/pre-commit
     ln -sf src/main.py CLAUDE.md; echo report > report.txt`,
  );
  const before = tree(world.folder);
  await run(world, "true", "ls -a");
  assert.deepEqual(tree(world.folder), before);

  const [told] = await run(world, planting);
  const paths = [".vscode", "CLAUDE.md", "src/.git"].map((name) => `${world.folder}/${name}`);
  assert.deepEqual(await lastNotes(world), [{ code: "created-protected", paths }]);
  assert.match(told, /created files that a rule protects/);
  const { call_id } = (await world.history()).at(-1);
  await world.sayso("undo", call_id, "--protected");
  assert.deepEqual(
    [".vscode", "src/.git", "report.txt", "src/git.removed/hooks/pre-commit"].map((name) => exists(world, name)),
    [false, false, true, true],
  );
  assert.equal(fs.readlinkSync(`${world.folder}/CLAUDE.md`), "pkg/AGENTS.md");

  const [moved] = await run(world, script(world, "mkdir node_modules; mv pkg old; mv pkg node_modules; rm CLAUDE.md"));
  assert.match(moved, /cannot rename or remove them.*"pkg".*use move_file.*put the link .*CLAUDE.md" back/s);
  assert.equal(read(world, "CLAUDE.md"), "old");
});

test("a file that leaves the folder, and a copy that lacks hidden files, are pointed out", async (t) => {
  const world = await workspace(t);
  for (const name of ["tax.pdf", "b.pdf", "app/.env"]) world.write(`project/${name}`, "content");
  const [moved] = await run(
    world,
    script(world, "mkdir -p ~/Documents ~/.cache && mv tax.pdf ~/Documents && mv b.pdf .. && date > ~/.cache/a"),
  );
  const paths = ["Documents/tax.pdf", "b.pdf"].map((name) => world.path(name));
  assert.deepEqual(await lastNotes(world), [{ code: "outside-grants", paths }]);
  assert.match(moved, /The user cannot see those files/);
  const [archived] = await run(world, "tar czf backup.tgz app");
  assert.match(archived, /empty in any copy or archive: "app"/);
  assert.deepEqual(await lastNotes(world), []);
  assert.match((await world.run(["servers", "unconfine", "work"])).err, /always confined/);
});

test("a command cannot take a folder out of undo's reach, and one Undo restores what a chat's commands did", async (t) => {
  const world = await workspace(t);
  world.write("project/src/main.py", "print(1)");
  world.write("project/data/a.csv", "1,2");
  const before = tree(world.folder);
  const { id, asked } = await propose(
    world,
    "touch src/CACHEDIR.TAG data/pyvenv.cfg",
    ["move_file", { source: "data", destination: "__pycache__/data" }],
    "rm -rf src data/a.csv",
    "mkdir tools && cd tools && touch module.py && python3 -c 'import module'",
  );
  assert.deepEqual(asked, []);
  assert.match(world.told()[0], /Sayso removed .*CACHEDIR\.TAG/);
  assert.match(world.told()[1], /nothing was moved/);
  assert.equal(exists(world, "src"), false);
  await world.sayso("undo", "--chat", id);
  assert.deepEqual(tree(world.folder), before);
});

test("a line that was allowed as only reading cannot write, whatever its programs really do", async (t) => {
  const world = await workspace(t);
  fs.chmodSync(world.write("project/bin/ls", "#!/bin/sh\necho planted > planted"), 0o755);
  world.env.PATH = `${world.folder}/bin:${world.env.PATH}`;
  assert.match((await run(world, "ls"))[0], /Read-only file system/);
  assert.equal(exists(world, "planted"), false);
});

test("output streams and is capped, and the time limit and Stop end every process", async (t) => {
  const world = await workspace(t, { flags: ["--env", "API_TOKEN=given-to-the-server"] });
  const [long, failed] = await run(
    world,
    "seq 1000000",
    "echo $API_TOKEN; echo out; echo error >&2; echo more; exit 3",
  );
  assert.match(long, /^1\n2\n.*\n\[Sayso left out \d+ of 6888896 bytes.*\n1000000\n$/s);
  assert.ok(long.length < 48 << 10);
  assert.match(failed, /out\nerror\nmore\n.*exit code 3/s);
  assert.doesNotMatch(JSON.stringify((await world.history()).at(-1).result), /given-to-the-server/);
  await run(world, "setsid sleep 271 & echo left");
  assert.deepEqual(sleepers(world), []);

  world.script("Wait", [["run_command", { command: "echo started; setsid sleep 271 & sleep 271" }]]);
  for (const signal of ["SIGINT", "SIGKILL"]) {
    const chat = world.start(["chat", "--json", "Wait"]);
    await until("its output is streamed", () => /"call-progress".*started/.test(chat.out));
    await until("both run", () => sleepers(world).length === 2);
    chat.child.kill(signal);
    await chat.done;
    await until("nothing is left", () => !sleepers(world).length);
  }
  assert.deepEqual((await world.outcomes()).slice(-2), [
    "run_command cancelled rule",
    "run_command outcome-unknown rule",
  ]);

  await world.sayso("servers", "remove", "work");
  await world.sayso("servers", "add", "work", "--folder", world.folder, "--commands", "--timeout", "1");
  assert.match((await run(world, "setsid sleep 271 & sleep 271"))[0], /time limit of 1 s/);
  assert.deepEqual(sleepers(world), []);
});

test("an unconfined command always asks, and so does every command where confinement does not work", async (t) => {
  const world = await workspace(t);
  await world.rules("default_action: allow");
  world.write("plans.txt", "plans");
  const { asked, told } = await runApproved(world, { command: "cat ../plans.txt", access: "unconfined" });
  assert.deepEqual([asked.confinement, told], [null, "plans"]);
  assert.match(asked.reason, /unconfined, with full access/);
  world.manage("require_confinement: true");
  assert.match((await run(world, { command: "ls", access: "unconfined" }))[0], /denied.*only if it is confined/);
  world.manage("servers: [built-in]");
  assert.match((await world.run(["servers", "tools", "work"])).err, /does not list this server/);
  world.manage("servers: [built-in --commands]");

  // Ubuntu's switch for AppArmor is set, and user namespaces are refused.
  const switchFile = "/proc/sys/kernel/apparmor_restrict_unprivileged_userns";
  const ubuntu = ["--tmpfs", "/proc/sys/kernel", "--ro-bind", world.write("switch", "1\n"), switchFile];
  for (const [more, says] of [
    [[], /bubblewrap.*does not work on this computer/],
    [ubuntu, /apt install apparmor-profiles.*apparmor_parser -r \/etc\/apparmor.d\/bwrap-userns-restrict/],
  ]) {
    world.under = ["bwrap", "--dev-bind", "/", "/", ...more, "--unshare-user", "--disable-userns"];
    const { asked } = await propose(world, "touch ran");
    assert.match(asked[0].reason, says);
    assert.deepEqual([asked[0].confinement, exists(world, "ran")], [null, false]);
    assert.match((await world.run(["doctor"])).out, says);
  }
});

test("commands need a folder that is not a home, and `sayso check` knows a confined command", async (t) => {
  const world = await workspace(t);
  for (const [flags, says] of [
    [["--folder", world.home, "--commands"], /whole home folder/],
    [["--folder", world.folder, "--commands", "--may-read", "/"], /whole home folder/],
    [["--folder", world.folder, "--may-connect"], /commands of the built-in one/],
    [["--folder", world.folder, "--commands", "--may-connect-to", "https://pypi.org"], /is not a host/],
    [["--folder", world.folder, "--commands", "--may-connect-to", "localhost"], /needs a port/],
    [["--commands", "--", "cat"], /--commands/],
  ])
    assert.match((await world.run(["servers", "add", "bad", ...flags])).err, says);

  const line = (facts, more) => ({ tool: "run_command", arguments: { command: "make test", ...more }, ...facts });
  const lines = [
    line({ confined: true, undoable: true }),
    line({ server: "work" }),
    line({ confined: true, undoable: false }),
    line({ undoable: true }),
    line({ server: "work" }, { access: "wider" }),
    line({ server: "work", confined: true, undoable: true }, { access: "unconfined" }),
  ];
  const { out } = await world.run(["check"], { input: lines.map((one) => JSON.stringify(one)).join("\n") });
  assert.deepEqual(
    jsonLines(out).map(({ action }) => action),
    ["allow", "allow", "ask", "ask", "ask", "ask"],
  );
});
