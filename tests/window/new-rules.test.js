// Rules that start from what the user wants. Each is made in the window, and then tried on real calls.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { bash, hook } from "../support/agents.js";
import { proxyFor, startProxy } from "../support/proxy.js";
import { decision, effectsShown, saveRule } from "../support/rules.js";
import { Window } from "../support/window.js";
import { becomes, npmServer, World } from "../support/world.js";

const row = (text) => ({ css: ".rule", text });
const line = (command, project) => ({ tool: "run_command", arguments: { command }, project });
const ruleNames = async (world) =>
  [...(await world.sayso("rules", "export")).matchAll(/name: (\S+)/g)].map((m) => m[1]);

/** Has the model make one call in a chat, and says who decided it. A call that asks is left waiting. */
async function inChat(world, tool, values) {
  const prompt = `call ${(world.prompts = (world.prompts ?? 0) + 1)}.`;
  world.script(prompt, [[tool, values]]);
  const { asked } = await world.chat(prompt);
  return asked.length ? "asked" : lastOutcome(world);
}

async function lastOutcome(world) {
  const { status, rule, source } = (await world.history()).at(-1);
  return `${status} ${rule ?? source}`;
}

async function initialized(proxy) {
  await proxy.initialize();
  return proxy;
}

async function rememberForAlways(window, tool, values) {
  window.world.script("remember this", [[tool, values]]);
  await window.say("remember this");
  await window.menu("More ways to approve", "More options…");
  await window.choose("How long", "Always");
  await window.click("Approve and remember");
  await window.see("All done.");
}

async function startRule(window, goal) {
  await window.go("rules");
  await window.mouse("New rule");
  await window.mouse(goal);
}

async function saveByMouse(window) {
  await effectsShown(window);
  await window.mouse("Save");
  await window.has("dialog[open]", 0);
}

test("a folder that is denied after reads were auto-approved is denied in chats, proxies and agents", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const path = world.write("project/private/diary.md", "Dear diary");
  const open = world.write("project/open.md", "Hello");
  const window = await Window.open(world);
  await window.go("rules");
  await window.mouse("Auto-approve reads");
  await window.has(".rule", 1);
  assert.equal(await inChat(world, "read_text_file", { path }), "succeeded preset-read");

  await startRule(window, "Never touch this folder");
  await window.mouse("Choose a folder…");
  await window.chooseFile(world.path("project/private"));
  await window.see("Never let a tool touch ~/project/private.", ".rule-sentence");
  await window.see("cannot stop a script", ".coverage");
  await window.see("goes above “preset-read”", ".placement");
  await window.shows(/diary\.md[^]*Allow\s+Deny/, ".replayed");
  await window.checkAccessibility("a new rule for a folder");
  await window.screenshot("new-rule-folder");
  await saveByMouse(window);
  await window.see("Never let a tool touch ~/project/private.", ".rule:first-child");
  assert.equal(await window.count(".rule .warning"), 0);

  assert.equal(await inChat(world, "read_text_file", { path }), "denied deny-private");
  assert.doesNotMatch(world.told().join(), /Dear diary/);
  assert.equal(await inChat(world, "read_text_file", { path: open }), "succeeded preset-read");
  const proxy = await initialized(proxyFor(world, ["--", process.execPath, npmServer("filesystem"), world.folder]));
  assert.equal((await proxy.call(1, "read_text_file", { path })).isError, true);
  assert.equal(
    (await hook(world, "claude-code", { tool_name: "Read", tool_input: { file_path: path } })).decision,
    "deny",
  );
  assert.equal((await hook(world, "claude-code", bash("cat private/diary.md"))).decision, "deny");

  // The rest is what the dialog says that the rule can and cannot cover.
  fs.symlinkSync(world.path("project/private"), world.path("project/link"));
  const tried = [
    [{ tool: "read_text_file", arguments: { path: world.path("project/link/diary.md") } }, "deny deny-private"],
    [{ tool: "search_files", arguments: { path: world.folder, pattern: "diary" } }, "ask preset-read"],
    [line("grep -r diary .", world.folder), "ask preset-read"],
    [{ tool: "list_directory", arguments: { path: world.folder } }, "allow preset-read"],
    [line("python3 backup.py", world.folder), "ask default"],
  ];
  for (const [call, wanted] of tried) assert.equal(await decision(world, { server: "other", ...call }), wanted);
  const search = hook(world, "claude-code", { tool_name: "Grep", tool_input: { pattern: "diary" } });
  await window.see("deny-private", ".approval");
  await window.click("Deny", { css: ".approval" });
  assert.equal((await search).decision, "deny");
});

test("reading is allowed in a suggested folder, with the keyboard alone, and nothing else is", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  const path = world.write("project/notes.md", "Hello");
  const window = await Window.open(world);
  await startRule(window, "Always allow reading in this folder");
  await window.see("~/project", ".candidates");
  await window.type("notes");
  await window.see("needs the folder’s full path");
  await window.keys("Return", "ctrl+a");
  await window.type("~/projcet");
  await window.see("does not exist");
  await window.keys("ctrl+a");
  await window.type("proj");
  await window.keys("Tab", "Tab", "Return");
  await window.see("Allow reading in ~/project.", ".rule-sentence");
  await window.see("no finished calls yet");
  await effectsShown(window);
  await window.keys("Return");
  await window.has(".rule", 1);

  assert.equal(await inChat(world, "read_text_file", { path }), "succeeded allow-reading-project");
  const proxy = await initialized(proxyFor(world, ["--", process.execPath, npmServer("filesystem"), world.folder]));
  assert.equal((await proxy.call(1, "read_text_file", { path })).content[0].text, "Hello");
  assert.equal((await hook(world, "claude-code", bash("grep -r Hello ."))).decision, "allow");
  fs.symlinkSync(world.write("outside.md", ""), world.path("project/link.md"));
  const others = ["cat link.md", "cat notes.md ../outside.md", "cat notes.md > copy.md", "python3 a.py", "cat .env"];
  for (const command of others) assert.match(await decision(world, line(command, world.folder)), /^ask/, command);
  assert.equal(await inChat(world, "write_file", { path, content: "" }), "asked");
});

test("a command is allowed in one project, and the dialog names the servers that have none", async (t) => {
  const world = new World(t);
  await world.model();
  const sent = await world.recorder("rec", { flags: ["--base-folder", world.folder] });
  await world.rules("default_action: deny");
  assert.equal((await hook(world, "claude-code", bash("cd src && npm test"))).decision, "deny");
  const proxy = await initialized(startProxy(world));
  assert.equal((await proxy.call(1, "run_command", { command: "npm test" })).isError, true);
  const window = await Window.open(world);
  await startRule(window, "Allow this command in this project");
  await window.type("npm test && ls");
  await window.see("Enter one command");
  await window.keys("ctrl+a");
  await window.type("npm");
  await window.mouse("~/project");
  await window.see("everything that npm can do");
  await window.mouse("npm test");
  await window.see("Allow “npm test” in the project ~/project.", ".rule-sentence");
  await window.see("have no project, so this rule will not allow them");
  await window.screenshot("new-rule-command");
  await saveByMouse(window);

  assert.equal((await hook(world, "claude-code", bash("npm test -- --watch"))).decision, "allow");
  for (const command of ["npm test && rm a", "npm test > out", "npm test $MORE", "npm publish"])
    assert.equal((await hook(world, "claude-code", bash(command))).decision, "deny", command);
  assert.equal((await hook(world, "claude-code", bash("npm test", { cwd: world.path("tmp") }))).decision, "deny");
  assert.equal(await inChat(world, "run_command", { command: "npm test" }), "succeeded allow-npm-test");
  assert.equal(sent().length, 1);
  assert.equal((await proxy.call(2, "run_command", { command: "npm test" })).isError, true);

  await window.mouse("Edit", row("npm test"));
  // The suggestions come a moment after the dialog, and move what is below them.
  await window.see("npm test", ".candidates");
  await window.mouse("Anywhere, not only in one project");
  await window.see("Allow “npm test” anywhere.", ".rule-sentence");
  await saveByMouse(window);
  await proxy.call(3, "run_command", { command: "npm test" });
  assert.deepEqual(proxy.calls(), ["run_command"]);
});

test("a pasted URL becomes a host that asks in chats, proxies and agents, though all else is allowed", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  await world.rules("rules: [{name: everything, action: allow}]");
  const url = "https://api.shop.test/orders";
  assert.equal(await inChat(world, "fetch", { url }), "succeeded everything");
  const window = await Window.open(world);
  await startRule(window, "Ask before a tool fetches this host");
  await window.see("api.shop.test", ".candidates");
  await window.type("two words");
  // The message comes before the last keys do, and those would land after the pasted text.
  await becomes(() => window.value(".rule-field input"), "two words");
  await window.see("This is not a host name.");
  await window.paste("Host", "https://me@Shop.test:8443/cart?id=1");
  assert.equal(await window.value(".rule-field input"), "shop.test");
  await window.see("Ask before a tool fetches shop.test or its subdomains.", ".rule-sentence");
  await window.see("shell commands such as curl", ".coverage");
  await window.shows(/Allow\s+Ask/, ".replayed");
  await saveByMouse(window);

  const proxy = await initialized(startProxy(world));
  const proxied = proxy.call(1, "fetch", { url });
  await window.see("ask-shop.test", ".approval");
  await window.click("Deny", { css: ".approval" });
  assert.deepEqual([(await proxied).isError, proxy.calls()], [true, []]);
  const hooked = hook(world, "claude-code", { tool_name: "WebFetch", tool_input: { url: "https://shop.test/" } });
  await window.see("Claude Code", ".approval");
  await window.click("Deny", { css: ".approval" });
  assert.equal((await hooked).decision, "deny");
  assert.equal(await inChat(world, "fetch", { url: "https://workshop.test/" }), "succeeded everything");
  assert.equal(await decision(world, line(`curl ${url}`)), "allow everything");
  assert.equal(await inChat(world, "fetch", { url }), "asked");
});

test("a new ask rule is not answered by an approval that was remembered before it", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  const values = { url: "https://shop.test/" };
  const window = await Window.open(world);
  await rememberForAlways(window, "fetch", values);
  assert.equal(await inChat(world, "fetch", values), "succeeded remembered");
  await startRule(window, "Ask before a tool fetches this host");
  await window.mouse("shop.test");
  await window.see("even if you have a remembered approval", ".coverage");
  await saveByMouse(window);
  assert.equal(await inChat(world, "fetch", values), "asked");
});

test("a command that is denied in a project is denied in a longer line, but not in a script or elsewhere", async (t) => {
  const world = new World(t);
  await world.rules("default_action: allow");
  const window = await Window.open(world);
  await startRule(window, "Allow this command in this project");
  await window.mouse("Deny");
  await window.fill("Command", "git push");
  await window.fill("Project", "~/project");
  await window.see("Never run “git push” in the project ~/project.", ".rule-sentence");
  await saveByMouse(window);
  const tried = [
    [line("ls && env git push origin", world.folder), "deny deny-git-push"],
    [line("sudo git push", world.folder), "deny deny-git-push"],
    [line("./deploy.sh", world.folder), "allow default"],
    [line("cd ~/project && git push", world.path("tmp")), "allow default"],
    [line("git push"), "ask caution"],
  ];
  for (const [call, wanted] of tried) assert.equal(await decision(world, call), wanted, call.arguments.command);
});

test("an edit that makes a rule stricter moves it up, and a move that hides it warns first", async (t) => {
  const world = new World(t);
  await world.rules(`rules:
  - {name: all-reads, when: {$read_only: {equals: true}}, action: allow}
  - {name: taxes, when: {$paths: {under: ~/taxes}, $read_only: {equals: true}}, action: allow}`);
  const read = { tool: "read_file", arguments: { path: "~/taxes/2024.pdf" } };
  const window = await Window.open(world);
  await window.go("rules");
  await window.mouse("Edit", row("~/taxes"));
  await window.mouse("Deny", { css: ".rule-choices" });
  await window.see("goes above “all-reads”", ".placement");
  await saveByMouse(window);
  assert.equal(await decision(world, read), "deny taxes");

  await window.mouse("Move down", row("~/taxes"));
  await window.shows(/“taxes”[^]*“all-reads”/, "dialog .notice");
  await window.mouse("Cancel");
  await window.has("dialog[open]", 0);
  assert.equal(await decision(world, read), "deny taxes");
  await window.mouse("Move down", row("~/taxes"));
  await window.mouse("Save the change");
  await window.see("Partly overridden", ".rule");
  await window.screenshot("rule-partly-hidden");
  await window.mouse("Move up to fix");
  await becomes(() => decision(world, read), "deny taxes");
});

test("an imported file's hidden deny rule is named with the allow rule before anything is replaced", async (t) => {
  const world = new World(t);
  const file = world.write(
    "policy.yaml",
    `version: 2
rules:
  - {name: all-reads, kind: read, action: allow}
  - {name: taxes, when: {$paths: {under: ~/taxes}}, action: deny}`,
  );
  const window = await Window.open(world);
  await window.go("rules");
  await window.click("Import");
  await window.chooseFile(file);
  await window.shows(/taxes[^]*all-reads/, "dialog .notice");
  assert.deepEqual(await ruleNames(world), []);
  await saveRule(window, "Replace");
  await window.see("Partly overridden", ".rule");
});

test("a History row opens a rule for calls like it, which says how much broader it is", async (t) => {
  const world = new World(t);
  await world.model();
  await world.filesystem();
  await world.rules("default_action: allow");
  const path = world.write("project/drafts/a.md", "");
  assert.equal(await inChat(world, "write_file", { path, content: "a" }), "succeeded default");
  const window = await Window.open(world);
  await window.go("history");
  await window.has(".call-row");
  await window.run(() => document.querySelector(".call-row").click());
  await window.mouse("Create rule");
  await window.see("Ask before a tool touches ~/project/drafts.", ".rule-sentence");
  await window.mouse("Allow");
  await window.see("Allow write_file on files to work in ~/project/drafts.", ".rule-sentence");
  await window.mouse("Tool");
  await window.see("much broader than the call", ".rule-sentence");
  await window.mouse("Folder");
  await window.mouse("Deny");
  await window.shows(/Never let a tool touch ~\/project\/drafts\.[^]*with any tool/, ".rule-sentence");
  await effectsShown(window);
  await window.screenshot("rule-for-call");
  await saveByMouse(window);
  assert.equal(await inChat(world, "edit_file", { path, edits: [] }), "denied deny-drafts");
  await window.go("history");
  await window.go("rules");
  await window.has(".rule");
  assert.equal(await window.count("dialog[open]"), 0);
});

test("“Ask every time” says what still auto-approves calls, and offers to end it", async (t) => {
  const world = new World(t);
  await world.model();
  await world.recorder();
  const window = await Window.open(world);
  await rememberForAlways(window, "write_note", { text: "a" });
  await world.rules("default_action: allow\nrules: [{name: payments, tool: pay, action: allow}]");
  const payment = { tool: "pay", arguments: { amount: 1 } };

  await window.go("rules");
  await window.has(".remembered");
  await window.has(".rule");
  await window.mouse("Ask every time");
  await window.shows(/stay in effect[^]*Allow pay\.[^]*write_note[^]*from Allow to Ask/, "dialog");
  await window.screenshot("ask-every-time");
  await window.mouse("Turn off 1 allow rule");
  await window.mouse("Revoke 1 remembered approval");
  await window.see("Some calls will still run without asking.");
  await saveByMouse(window);
  assert.equal(await decision(world, payment), "allow payments");
  assert.equal(await inChat(world, "write_note", { text: "a" }), "succeeded remembered");
  assert.equal(await window.count(".presets [aria-current=true]"), 0);

  await window.mouse("Ask every time");
  await saveByMouse(window);
  await window.see("Ask every time", ".presets [aria-current=true]");
  assert.equal(await decision(world, payment), "ask default");
  assert.equal(await inChat(world, "write_note", { text: "a" }), "asked");
});
