// Every screen, light and dark, in English and Japanese. The screenshots land in tests/screenshots.

import assert from "node:assert/strict";
import fs from "node:fs";
import test from "node:test";
import { writeSkill } from "../support/skills.js";
import { KEYS, Window } from "../support/window.js";
import { npmServer, ROOT, until, World } from "../support/world.js";

const ANSWER = `Three things are **due this week**:

| Task | Due | Owner |
| --- | --- | --- |
| Send the invoice | Tuesday | You |
| Book the train | Thursday | You |

To list them yourself:

\`\`\`bash
grep -n "due:" notes/*.md | sort  # soonest first
\`\`\``;

const LOOKS = [
  ["English", "Light", "en-light"],
  ["English", "Dark", "en-dark"],
  ["日本語", "ダーク", "ja-dark"],
  ["日本語", "ライト", "ja-light"],
];

async function check(window, name) {
  await window.screenshot(name);
  // axe is slow, so it sees each theme and each language once at each size.
  if (/en-light|ja-dark/.test(name)) await window.checkAccessibility(name);
  // A zoomed page rounds by a pixel.
  const tooWide = () =>
    [...document.querySelectorAll("#root, .page, .transcript, .header, .dock, .dialog-body")]
      .filter((box) => box.scrollWidth > box.clientWidth + 1)
      .map((box) => `${box.parentElement.className} ${box.className} ${box.scrollWidth - box.clientWidth}`);
  assert.deepEqual(await window.run(tooWide), [], name);
}

const DUNE = "# Dune\n\nAuthor: Frank Herbert\nStatus: reading\n\nSpice, sand and politics.\n";
const GIFTS = "# Gift ideas\n\n- A kite\n- A teapot\n- A map of Kyoto\n- Seeds for the balcony\n";
const READY = ".approval .primary[aria-disabled=false]";

/** Fills every screen: servers, rules, an app, finished calls, one waiting command and a waiting batch. */
async function furnish(world) {
  await world.sayso("skills", "add", writeSkill(world, "release-notes"));
  await world.model();
  const note = (name, text = name) => world.write(`notes/${name}`, text);
  const move = (name, folder) => {
    fs.mkdirSync(world.path("notes", folder), { recursive: true });
    return ["move_file", { source: note(name), destination: world.path("notes", folder, name) }];
  };
  const todo = note("todo.md", "- Send the invoice (due: Tuesday)\n- Book the train (due: Thursday)\n");
  const tidying = [
    move("curry.md", "recipes"),
    move("sourdough.md", "recipes"),
    move("untitled.md", "work"),
    ["write_file", { path: note("book-dune.md", DUNE), content: DUNE.replace("reading", "finished\nRating: 4 of 5") }],
    ["write_file", { path: note("gift-ideas.md", GIFTS), content: "" }],
  ];
  await world.sayso("servers", "add", "notes", "--", process.execPath, npmServer("filesystem"), world.path("notes"));
  await world.recorder("bank");
  await world.sayso("servers", "add", "broken", "--", "no-such-program");
  await world.rules(`rules:
  - {name: no-deletes, tool: delete_*, action: deny, message: Delete things yourself}
  - {name: read-my-notes, server: notes, kind: read, when: {$paths: {under: ~/notes}}, action: allow, limit: {calls: 30, per: 1m}}
  - {name: large-payments, tool: pay, when: {amount: {gt: 1000}}, action: ask, sensitive: [account]}
  - {name: old-cleanup, tool: delete_note, action: allow}`);
  world.write(".cursor/mcp.json", JSON.stringify({ mcpServers: { memory: { command: "mcp-server-memory" } } }));
  world.write(".claude/settings.json", "{}");
  await world.sayso("guard", "claude-code");
  world.script("Clean up", [
    ["delete_note", { id: "2025-archive" }],
    ["run_command", { command: "sudo apt autoremove" }],
  ]);
  world.script("What is due", [["read_text_file", { path: todo }]], ANSWER);
  world.script("Now tidy", tidying);
  await world.chat("Clean up old data");
  const { id } = await world.chat("What is due this week?");
  await world.chat("--chat", id, "Now tidy my notes folder");
}

async function resize(window, width, height) {
  await window.xdotool("search", "--onlyvisible", "--name", "^Sayso$", "windowsize", width, height);
  await until("it is resized", () => window.run((wanted) => innerWidth === wanted, width));
}

async function chooseLook(window, [language, theme, look]) {
  await window.go("settings");
  await window.click(language);
  await window.click(theme);
  await window.has(`html[data-theme=${look.slice(3)}][lang=${look.slice(0, 2)}]`);
}

/** Whether the review panel's main button is on screen, with nothing over it. */
function canApprove(window) {
  return window.run(() => {
    const button = document.querySelector(".approval .primary");
    const { x, y, height } = button.getBoundingClientRect();
    return button.contains(document.elementFromPoint(x + 8, y + height / 2));
  });
}

/** Goes through every screen and its main dialogs. `label` picks the English or the Japanese name of a control. */
async function visitEverything(window, label, shoot) {
  const cancel = () => window.click(label("Cancel", "キャンセル"));
  const shootDialog = async (name) => {
    await window.has("dialog[open]");
    await shoot(name);
    await cancel();
    await window.has("dialog[open]", 0);
  };
  await shoot("settings");
  await window.click(label("Connect a model", "モデルを接続"));
  await shootDialog("provider");

  await window.go("chat");
  await window.click("What is due this week?");
  await window.has(".hljs-comment");
  await window.has(READY);
  await window.click((await window.text(".review-sentence")).split("\n")[3]);
  await window.has(".diff del");
  await window.has(READY);
  await shoot("chat");
  assert.ok(await canApprove(window));
  await window.click(label("Edit…", "編集…"));
  await shootDialog("edit");
  await window.click(label("More ways to approve", "その他の承認方法"));
  await shoot("approve-menu");
  await window.click(label("More options…", "その他のオプション…"));
  await shootDialog("remember");

  await window.go("approvals");
  await window.has(".approval", 2);
  await window.has(".review-counts", 2);
  await shoot("approvals");

  await window.go("rules");
  await window.has(".rule", 4);
  await shoot("rules");
  await window.click(label("New rule", "新しいルール"));
  await shoot("rule-goals");
  await window.click(label("Never touch this folder", "このフォルダーには触れさせない"));
  await window.fill(label("Folder", "フォルダー"), "~/notes");
  await window.see("todo.md", ".replayed");
  await shootDialog("new-rule");
  await window.click(label("Edit", "編集"), { css: ".rule", text: "read-my-notes" });
  await shootDialog("rule-editor");
  await window.click("YAML");
  await window.has(".yaml");
  await shoot("yaml");

  await window.go("history");
  await window.has(".call-group", 2);
  await shoot("history");
  await window.click(label("Integrity and retention", "整合性と保存期間"));
  await window.has(".notice.good");
  await shoot("integrity");
  await window.click(label("Close", "閉じる"));
  await window.click((await window.text(".call-sentence")).split("\n").find((text) => text.includes("todo.md")));
  await window.see("due: Thursday", ".detail");
  await shoot("call");
  await window.click(label("Try in the tester", "テスターで試す"));
  await window.has(".verdict");
  await shoot("tester");

  await window.go("servers");
  await window.click("notes");
  await window.see("write_file");
  await shoot("servers");
  await window.click(label("Add server", "サーバーを追加"));
  await window.see("DuckDB");
  await shoot("gallery");
  await window.click(label("Custom server", "カスタムサーバー"));
  await shootDialog("add-server");

  await window.go("skills");
  await window.see("Instructions of", ".page");
  await shoot("skills");

  await window.go("apps");
  await window.see("Cursor");
  await shoot("apps");
}

for (const [size, prefix] of [
  ["full size", ""],
  ["the smallest size", "small-"],
]) {
  test(`every screen is drawn at ${size}, fits the window and has nothing serious for axe`, async (t) => {
    const world = new World(t);
    await furnish(world);
    const window = await Window.open(world);
    if (prefix) await resize(window, 820, 560);
    for (const choice of LOOKS) {
      const [, , look] = choice;
      await chooseLook(window, choice);
      const label = (english, japanese) => (look.startsWith("ja") ? japanese : english);
      await visitEverything(window, label, (name) => check(window, `${prefix}${name}-${look}`));
    }
  });
}

test("formulas, diagrams and every screen fit the smallest window when it is zoomed to 150%", async (t) => {
  const world = new World(t);
  await furnish(world);
  const formulas = "The yield is \\(y = ax^2\\), so\n\n\\[\\int_0^1 y\\,dx = \\frac{a}{3}\\]";
  const reads = ["todo.md", "book-dune.md"].map((name) => ["read_text_file", { path: world.path("notes", name) }]);
  world.script("Yield", reads, `${formulas}\n\n\`\`\`mermaid\nflowchart LR\n  Prune --> 収穫 --> Sell\n\`\`\``);
  await world.chat("--attach", `${ROOT}tests/documents/report.pdf`, "Yield of the orchard");
  const window = await Window.open(world);
  await resize(window, 820, 560);
  window.zoomed = true;
  for (const key of "===") await window.press(KEYS.control, key);
  await until("the zoom is set", () => window.run(() => Math.abs(innerWidth - 547) < 2));
  for (const choice of LOOKS.slice(1, 3)) {
    const shoot = (name) => check(window, `zoomed-${name}-${choice[2]}`);
    await chooseLook(window, choice);
    await shoot("settings");
    await window.go("chat");
    await window.click("Yield of the orchard");
    await window.has(".diagram img");
    await window.has(".katex", 2);
    await window.press(KEYS.control, "f");
    await window.has(".find");
    await shoot("prose");
    await window.press(KEYS.control, KEYS.shift, "m");
    await window.see("gpt-4", ".picker");
    await shoot("picker");
    await window.press(KEYS.escape);
    await window.click("What is due this week?");
    await window.has(READY);
    await shoot("chat");
    assert.ok(await canApprove(window), choice[2]);
    for (const screen of ["approvals", "rules", "history", "servers", "skills", "apps"]) {
      await window.go(screen);
      await shoot(screen);
    }
  }
});

test("the first run is drawn too, with an empty state on every screen", async (t) => {
  const window = await Window.open(new World(t));
  for (const screen of ["chat", "approvals", "rules", "history", "servers", "skills", "apps"]) {
    await window.go(screen);
    await window.has(".empty");
    await window.checkAccessibility(screen);
    await window.screenshot(`empty-${screen}`);
  }
});
