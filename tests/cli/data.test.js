import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import test from "node:test";
import { addProvider, BIN, jsonLines, ROOT, until, World } from "../support/world.js";

async function keyChecker(world) {
  const keys = [];
  const url = await world.serve((request, response) => {
    keys.push(request.headers.authorization);
    response.end('{"data": [{"id": "m"}]}');
  });
  return { url, keys };
}

test("the data folder is the user's alone, and processes can make it at the same time", async (t) => {
  const world = new World(t);
  await Promise.all([1, 2, 3, 4].map((n) => world.sayso("servers", "add", `s${n}`, "--", "true")));
  assert.equal(jsonLines(await world.sayso("servers", "list", "--json")).length, 4);
  assert.deepEqual(
    [world.data, `${world.data}/sayso.db`].map((file) => fs.statSync(file).mode & 0o777),
    [0o700, 0o600],
  );
});

test("with a keychain, one master key is kept there and nothing readable on disk", async (t) => {
  const world = new World(t);
  const { url, keys } = await keyChecker(world);
  Object.assign(world.env, { SAYSO_KEYCHAIN: "on", XDG_RUNTIME_DIR: world.path("tmp"), DISPLAY: "" });
  const bus = world.spawn("dbus-daemon", ["--session", "--print-address", `--address=unix:path=${world.path("bus")}`]);
  world.env.DBUS_SESSION_BUS_ADDRESS = await until("the bus is up", () => bus.out.trim());
  world.spawn("gnome-keyring-daemon", ["--foreground", "--unlock", "--components=secrets"], { input: "unlock-me" });
  const hasOwner = [
    "--print-reply",
    "--dest=org.freedesktop.DBus",
    "/",
    "org.freedesktop.DBus.NameHasOwner",
    "string:org.freedesktop.secrets",
  ];
  await until("the keychain is up", async () => (await world.spawn("dbus-send", hasOwner).done).out.includes("true"));

  const key = `long-key-${"k".repeat(5000)}`;
  assert.equal((await world.run(addProvider(url, "--key-stdin"), { input: `${key}\n` })).err, "");
  assert.equal(JSON.parse(await world.sayso("providers", "list", "--json")).key_home, "keychain");
  await world.sayso("providers", "models", "p");
  assert.deepEqual(keys, [`Bearer ${key}`]);
  assert.match((await world.spawn("secret-tool", ["lookup", "service", "sayso"]).done).out, /^[0-9a-f]{64}$/);
  assert.deepEqual([world.filesWith("long-key-"), fs.existsSync(`${world.data}/master.key`)], [[], false]);

  const overSsh = await world.run(["providers", "models", "p"], {
    env: { DBUS_SESSION_BUS_ADDRESS: `unix:path=${world.path("no-bus")}` },
  });
  assert.match(overSsh.err, /Unlock the system's keychain/);
  await world.sayso("providers", "models", "p");
});

test("with no keychain, it says so and keeps the master key in a private file", async (t) => {
  const world = new World(t);
  const { url, keys } = await keyChecker(world);
  Object.assign(world.env, { SAYSO_KEYCHAIN: "on", DBUS_SESSION_BUS_ADDRESS: `unix:path=${world.path("no-bus")}` });
  assert.match(
    (await world.run(addProvider(url, "--key-stdin"), { input: "plain-key\n" })).err,
    /No system keychain.*master\.key/,
  );
  await world.sayso("providers", "models", "p");
  assert.deepEqual(
    [keys, world.filesWith("plain-key"), fs.statSync(`${world.data}/master.key`).mode & 0o777],
    [["Bearer plain-key"], [], 0o600],
  );
});

test("wrong usage exits 2, and a failure exits 1 and says what to do", async (t) => {
  const world = new World(t);
  for (const args of [
    ["chat"],
    ["servers", "add", "x"],
    ["providers", "add", "x", "--type", "gpt", "--model", "m"],
    ["providers", "add", "x", "--type", "azure", "--model", "m"],
    ["history", "--since", "soon"],
  ]) {
    assert.equal((await world.run(args)).code, 2, args.join(" "));
  }
  const failures = [
    [["chat", "hi"], /providers add/],
    [["approve", "nothing"], /no call with the ID nothing/],
    [["chat", "--resume", "nothing"], /no chat with the ID nothing/],
    [["rules", "import", "missing.yaml"], /missing\.yaml/],
    [["servers", "add", "x", "--url", "ftp://x"], /not a web address/],
    [
      ["providers", "add", "x", "--type", "openai", "--model", "m", "--key-env", "sk-abc"],
      /name of an environment variable/,
    ],
    [["providers", "add", "x", "--type", "openai", "--model", "m", "--timeout", "0"], /`timeout` is out of range/],
  ];
  for (const [args, message] of failures) {
    const { code, err } = await world.run(args);
    assert.equal(code, 1, args.join(" "));
    assert.match(err, message);
  }
  assert.equal(await world.sayso("chats", "list", "--json"), "");
});

test("the command line links no GTK or WebKit", async (t) => {
  const { out } = await new World(t).spawn("ldd", [path.join(BIN, "sayso")]).done;
  assert.match(out, /libc/);
  assert.doesNotMatch(out, /gtk|webkit/i);
});

test("completions offer commands and options, and store nothing", async (t) => {
  const world = new World(t);
  const script = world.write("sayso.bash", await world.sayso("completions", "bash"));
  const complete = async (...words) => {
    const line = `source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _sayso sayso "\${@: -1}" "\${@: -2:1}"; echo "\${COMPREPLY[*]}"`;
    return (await world.spawn("bash", ["-c", line, script, "sayso", ...words]).done).out.trim();
  };
  assert.deepEqual([await complete("hist"), await complete("proxy", "--log")], ["history", "--log-file --log-level"]);
  for (const shell of ["zsh", "fish", "powershell"])
    assert.match(await world.sayso("completions", shell), /ask-timeout/);
  assert.ok(!fs.existsSync(world.data));
});

test("rules round-trip, a bad file changes nothing, and a version 1 file says what differs", async (t) => {
  const world = new World(t);
  const cases = path.join(ROOT, "tests/cases");
  await world.sayso("rules", "import", `${cases}/order.yaml`);
  const exported = await world.sayso("rules", "export");
  await world.sayso("rules", "import", world.write("again.yaml", exported));
  const { code, err } = await world.run([
    "rules",
    "import",
    world.write("bad.yaml", "version: 2\nrules:\n  - name: a\n    acton: allow\n"),
  ]);
  assert.equal(code, 1);
  assert.match(err, /your rules have not changed: line 4: unknown key `acton`; did you mean `action`/);
  assert.equal(await world.sayso("rules", "export"), exported);
  assert.match(await world.sayso("rules", "import", `${cases}/version-1.yaml`), /version 1[^]*safeguards are now on/);
  assert.match(await world.sayso("rules", "export"), /^version: 2/);
});

test("check decides the example calls as their model-labelled answers say", async (t) => {
  const world = new World(t);
  const cases = path.join(ROOT, "tests/cases");
  world.write("private/diary.txt", "");
  fs.symlinkSync(world.path("private"), world.path("project/out"));
  world.env.SAYSO_HOME = world.path("sayso-data");
  const filled = (name) => fs.readFileSync(path.join(cases, name), "utf8").replaceAll("@HOME", world.home);
  for (const name of fs.readdirSync(cases).filter((file) => file.endsWith(".jsonl"))) {
    const policy = world.write("policy.yaml", filled(name.replace(".jsonl", ".yaml")));
    const decisions = jsonLines(
      (await world.run(["check", "--policy", policy, "--tools", `${cases}/tools.json`], { input: filled(name) })).out,
    );
    jsonLines(filled(name)).forEach(({ expect }, at) =>
      assert.deepEqual({ ...decisions[at], ...expect }, decisions[at], `${name}:${at + 1}`),
    );
  }
  assert.ok(!fs.existsSync(world.env.SAYSO_HOME));
});

test("check uses the stored rules and base folders, answers every line, and records nothing", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: here, when: {$paths: {under: ~/project}}, action: allow}]");
  await world.sayso("servers", "add", "files", "--folder", world.folder);
  const lines =
    '\uFEFF{"server":"files","tool":"t","arguments":{"path":"a"}}\r\n\r\n// a note\r\nnot json\r\n{"tool":"t"}';
  for (const input of [lines, Buffer.from(lines, "utf16le")]) {
    const { code, out } = await world.run(["check"], { input });
    assert.deepEqual(
      [code, ...jsonLines(out).map(({ action, source }) => `${action} ${source}`)],
      [0, "allow rule", "deny invalid", "ask default"],
    );
  }
  assert.deepEqual(await world.history(), []);
  assert.equal((await world.run(["check", "--policy", world.write("bad.yaml", "version: 9")])).code, 1);
});

test("every policy in the docs loads, and every link leads somewhere", async (t) => {
  const world = new World(t);
  const pages = [
    "README.md",
    ...fs
      .readdirSync(path.join(ROOT, "docs"))
      .filter((name) => name.endsWith(".md"))
      .map((name) => `docs/${name}`),
  ];
  const examples = pages.flatMap((page) => [
    ...fs.readFileSync(path.join(ROOT, page), "utf8").matchAll(/```yaml\n([^]*?)```/g),
  ]);
  assert.ok(examples.length > 3);
  const anchors = (file) =>
    [...fs.readFileSync(file, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  for (const page of pages.map((name) => path.join(ROOT, name))) {
    for (const [link, name, anchor] of fs.readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = name ? path.join(page, "..", name) : page;
      assert.ok(fs.existsSync(target) && (!anchor || anchors(target).includes(anchor)), `${page}: ${link}`);
    }
  }
  for (const [, yaml] of examples) {
    const file = world.write("example.yaml", yaml);
    if (!/^servers:/m.test(yaml)) await world.sayso("check", "--policy", file);
    else assert.match((await world.run(["doctor"], { env: { SAYSO_MANAGED_POLICY: file } })).out, /^ok +managed/m);
  }
});
