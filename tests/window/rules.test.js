import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { decision, saveRule } from "../support/rules.js";
import { KEYS, Window } from "../support/window.js";
import { becomes, until, World } from "../support/world.js";

const row = (text) => ({ css: ".rule", text });

test("a whole rule is made without YAML, then reordered, switched off and deleted", async (t) => {
  const world = new World(t);
  await world.recorder();
  await world.rules("rules: [{name: all-payments, tool: pay, action: allow}]");
  const window = await Window.open(world);
  await window.go("servers");
  await window.see("Connected");
  await window.go("rules");
  await window.click("New rule");
  await window.click("Open the full editor");
  await window.fill("Name", "large");
  await window.click("Deny");
  await window.see("Deny every tool.");
  await window.fill("Tools", `pay${KEYS.enter}`);
  await window.click("Add a condition");
  const offered = (label) =>
    [...document.querySelector(`input[aria-label=${label}]`).list.options].map(({ value }) => value);
  await becomes(() => window.run(offered, "Servers"), ["rec"]);
  const ownArguments = async () => (await window.run(offered, "Argument")).filter((name) => !name.startsWith("$"));
  await becomes(ownArguments, ["amount", "account"]);
  await window.fill("Argument", "amount");
  await window.choose("Operator", "is over");
  await window.fill("Value", "1000");
  await window.click("Add a condition");
  await window.fill("Argument", "$paths");
  await window.fill("Value", `relative${KEYS.enter}`);
  await window.click("Limit how often each tool runs");
  await window.click("Advanced");
  await window.fill("Arguments to mask in History", "account");
  await window.see("“relative”", "dialog .notice.bad");
  await window.click("Remove relative");
  await window.click("Choose a folder…");
  await window.chooseFile(world.folder);
  await window.see(`Deny pay when amount is over 1000 and any path is inside ${world.folder}.`);
  await window.see("goes above “all-payments”");
  await saveRule(window);
  assert.match(await world.sayso("rules", "export"), /gt: 1000[^]*calls: 10[^]*sensitive:\s+- account/);

  const payment = { tool: "pay", arguments: { amount: 5000, path: world.folder } };
  assert.equal(await decision(world, payment), "deny large");
  await window.click("Move down", row("large"));
  await window.click("Save the change");
  await window.see("Has no effect", ".rule");
  await becomes(() => decision(world, payment), "allow all-payments");
  await window.click("Move up", row("large"));
  await window.has(".warning", 0);
  await becomes(() => decision(world, payment), "deny large");
  await window.click("Use the rule large");
  await window.has(".rule.off");
  await becomes(() => decision(world, payment), "allow all-payments");
  await window.click("Delete", row("all-payments"));
  await window.click("Delete");
  await window.has(".rule", 1);
  await becomes(() => decision(world, payment), "ask default");
});

test("the editor offers a condition on the project, with its two operators and a folder chooser", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  await window.go("rules");
  await window.click("New rule");
  await window.click("Open the full editor");
  await window.click("Add a condition");
  await window.fill("Argument", "$in_project");
  const operators = () => [...document.querySelector("select[aria-label=Operator]").options].map(({ text }) => text);
  await becomes(() => window.run(operators), ["is", "is inside the folder"]);
  await window.fill("Value", `~/work/app${KEYS.enter}`);
  await window.see("in any project within ~/work/app.");
  await window.choose("Operator", "is");
  await window.click("Choose a folder…");
  await window.chooseFile(world.folder);
  await window.see(`in the project ${world.folder}.`);
});

test("the editor warns of a denial that names a folder or a wildcard as an exact path", async (t) => {
  const world = new World(t);
  const window = await Window.open(world);
  await window.go("rules");
  await window.click("New rule");
  await window.click("Open the full editor");
  await window.fill("Name", "private");
  await window.click("Deny");
  await window.click("Add a condition");
  await window.fill("Argument", "path");
  await window.fill("Value", "~/project/*");
  await window.see("wildcards and variables mean nothing", "dialog");
  await window.fill("Value", "~/project");
  await window.see("but not the files in it", "dialog");
  await window.screenshot("rule-folder-itself");
});

test("presets, safeguards, corrections and the tester", async (t) => {
  const world = new World(t);
  await world.recorder();
  const window = await Window.open(world);
  await window.go("rules");
  await window.click("Auto-approve reads");
  await window.has(".rule", 1);
  const secret = { tool: "read_note", arguments: { id: "~/.ssh/id_rsa" } };
  await becomes(() => decision(world, secret), "allow preset-read");

  await window.go("servers");
  await window.click("read_note");
  await window.choose("Role of id", "Path");
  await window.see("Corrected");
  await becomes(() => decision(world, secret), "deny safeguard");
  await window.choose("Tool type", "Write");
  await window.go("rules");
  await window.click("Tester");
  await window.fill("Server", "rec");
  await window.fill("Tool", "read_note");
  await window.paste("Arguments, as JSON", JSON.stringify(secret.arguments));
  await window.see("accesses a private key", ".verdict");
  await window.click("List");
  await window.click("Safeguards");
  await window.has(".slim.off", 8);
  await becomes(() => decision(world, secret), "ask default");
});

test("YAML shows errors in place, and files round-trip through export and import", async (t) => {
  const world = new World(t);
  await world.rules("rules: [{name: big-id, when: {id: {equals: 1234567890123456789}}, action: deny}]");
  const before = await world.sayso("rules", "export");
  const window = await Window.open(world);
  await window.go("rules");
  await window.click("Export");
  await window.chooseFile(world.path("policy.yaml"));
  await until("it is written", () => fs.existsSync(world.path("policy.yaml")));

  await window.click("YAML");
  const inEditor = (css) =>
    window.run((selector) => document.querySelector(".yaml")?.shadowRoot?.querySelector(selector)?.textContent, css);
  const type = async (text) => {
    await until("the editor is there", () => inEditor(".cm-content"));
    await window.run(() => document.querySelector(".yaml").shadowRoot.querySelector(".cm-content").focus());
    await window.press(KEYS.control, "a");
    await window.run((pasted) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", pasted);
      document
        .querySelector(".yaml")
        .shadowRoot.querySelector(".cm-content")
        .dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, text);
  };
  await type("version: 2\nrules:\n  - name: a\n    acton: allow\n");
  await window.see("Line 4: Sayso does not know the key “acton”. Did you mean “action”?");
  assert.equal((await inEditor(".cm-lintRange-error")).trim(), "acton: allow");
  await type("version: 2\ndefault_action: deny\n");
  await window.click("Save");
  await until("it is saved", async () => (await decision(world, { tool: "t" })) === "deny default");

  await window.click("Import");
  await window.chooseFile(world.path("policy.yaml"));
  await saveRule(window, "Replace");
  await window.click("List");
  await window.see("id is 1234567890123456789");
  assert.equal(await world.sayso("rules", "export"), before);
});
