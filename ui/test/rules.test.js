import { beforeEach, expect, test } from "vitest";
import { setLanguage } from "../src/i18n";
import { doubledKey, fromRows, operatorsFor, toRows, withKey } from "../src/policy/draft";
import { sentence } from "../src/policy/sentence";
import { editableFormOf, nameAfterEdit, nameFor, toRule } from "../src/policy/simple";
import { checkCommand, checkFolder, checkHost } from "../src/policy/typed";
import { likelyAction, ruleForCall, subjectsOf } from "../src/rules/forCall";

beforeEach(() => setLanguage("en"));

function inBothLanguages(rule) {
  return ["en", "ja"].map((language) => {
    setLanguage(language);
    return sentence({ name: "r", ...rule });
  });
}

test("conditions survive the editor's rows", () => {
  const when = {
    id: { equals: "5", one_of: [5, "a", null, [1], 12345678901234567890n] },
    tags: { equals: ["a", "b"] },
    amount: { gt: 1.5, lte: 12345678901234567890n },
    $paths: { under: ["/a", "/b"], not_under: "/a/c", matches: " x " },
    $sql: { sql: "read_only" },
    none: { host: [] },
  };
  expect(fromRows(toRows(when))).toEqual(when);
  expect(doubledKey([...toRows(when), { key: "amount", operator: "gt", values: ["2"] }])).toBe("amount");
});

test("a rule reads back as a sentence", () => {
  const when = { $paths: { not_under: "~/x" }, size: { gt: 5 } };
  const rule = { action: "deny", server: ["a", "b"], kind: "write", when, limit: { calls: 2, per: "1h" } };
  expect(inBothLanguages(rule)).toEqual([
    "Deny write tools on a or b when any path is outside ~/x and size is over 5. After 2 calls of one tool in 1 hour, Sayso denies further calls.",
    "いずれかのパスが「~/x」の外にある場合で、かつ「size」が「5」より大きい場合、「a」または「b」の書き込みツールを拒否します。同じツールの呼び出しが 1 時間に 2 回を超えると拒否します。",
  ]);
});

test("a rule for one project can be made in the editor, and reads back in both languages", () => {
  const row = withKey({ key: "amount", operator: "gt", values: ["~/work/app"] }, "$in_project");
  expect(operatorsFor(row.key)).toEqual(["equals", "under"]);
  expect(fromRows([row])).toEqual({ $in_project: { under: "~/work/app" } });
  expect(inBothLanguages({ action: "allow", when: fromRows([row]) })).toEqual([
    "Allow every tool in any project within ~/work/app.",
    "「~/work/app」内のプロジェクトでは、すべてのツールを許可します。",
  ]);
  expect(inBothLanguages({ action: "ask", when: fromRows([{ ...row, operator: "equals" }]) })).toEqual([
    "Ask before running every tool in the project ~/work/app.",
    "プロジェクト「~/work/app」では、すべてのツールを実行する前に確認します。",
  ]);
});

test("protected files read as an exception to an allow rule, and as a place in a deny rule", () => {
  const when = { $paths: { under: "$project", not_under: "$protected" } };
  expect(inBothLanguages({ action: "allow", kind: "write", when })).toEqual([
    "Allow write tools to change files in the project. This leaves out the project’s protected files, such as .git and AGENTS.md.",
    "書き込みツールによる、プロジェクト内のファイルの変更を許可します。ただし、.git や AGENTS.md など、プロジェクトの保護対象ファイルは除きます。",
  ]);
  expect(inBothLanguages({ action: "deny", when: { $paths: { under: "$protected" } } })[0]).toBe(
    "Deny every tool when any path is inside a protected part of the project (such as .git or AGENTS.md).",
  );
});

test("a rule for several commands is about those commands, and not about every tool", () => {
  const when = { $commands: { starts_with_command: ["ls", "git status"] }, $in_project: { equals: "~/app" } };
  expect(inBothLanguages({ action: "allow", when })).toEqual([
    "Allow commands that start with “ls” or “git status” in the project ~/app.",
    "プロジェクト「~/app」では、「ls」または「git status」で始まるコマンドを許可します。",
  ]);
});

const SUBJECTS = [
  { type: "folder", folder: "~/a" },
  { type: "command", command: "npm test", project: "~/app" },
  { type: "command", command: "npm test", project: null },
  { type: "host", host: "example.com", subdomains: true },
  { type: "host", host: "example.com", subdomains: false },
];

test("every simple rule opens again in its own form, and no two read alike", () => {
  const all = SUBJECTS.flatMap((subject) =>
    ["allow", "ask", "deny"].flatMap((action) =>
      [undefined, { server: "s", tool: "t" }].map((only) => ({ action, subject, only })),
    ),
  );
  for (const simple of all) expect(editableFormOf({ ...toRule(simple, "r"), enabled: false })).toEqual(simple);
  expect(new Set(all.flatMap((simple) => inBothLanguages(toRule(simple, "r")))).size).toBe(2 * all.length);
});

test("a rule that the simple form would change opens in the full editor", () => {
  const rule = toRule({ action: "deny", subject: SUBJECTS[0] }, "r");
  const others = [
    { message: "No" },
    { kind: "write" },
    { action: "allow" },
    { action: "ask" },
    { server: "s", tool: "write_*" },
    { when: { $paths: { under: ["~/a", "~/b"] } } },
    { when: { $paths: { under: "~/a", not_under: "~/a/b" } } },
    { when: { $urls: { host: ["a.com", "b.com"] } } },
  ];
  expect(others.filter((change) => editableFormOf({ ...rule, ...change }))).toEqual([]);
});

test("a rule gets a free name without private words, which follows an edit unless the user chose it", () => {
  const folder = { action: "deny", subject: { type: "folder", folder: "~/書類/tax 2024" } };
  expect(nameFor(folder, ["deny-tax-2024"])).toBe("deny-tax-2024-2");
  const command = { type: "command", command: "TOKEN=abc npm publish --otp 123", project: null };
  expect(nameFor({ action: "ask", subject: command })).toBe("ask-npm-publish");
  const edited = { ...folder, action: "ask" };
  expect(nameAfterEdit(toRule(folder, "deny-tax-2024"), edited, [])).toBe("ask-tax-2024");
  expect(nameAfterEdit(toRule(folder, "mine"), edited, [])).toBe("mine");
});

test.each([
  [checkFolder, " ~/notes/ ", { value: "~/notes" }],
  [checkFolder, "/", { value: "/" }],
  [checkFolder, '"C:\\My Files\\"', { value: "C:\\My Files" }],
  [checkFolder, "file:///home/me/My%20Notes", { value: "/home/me/My Notes" }],
  [checkFolder, "Documents", { mistake: "relativeFolder" }],
  [checkFolder, "~/notes/*", { mistake: "wildcardFolder" }],
  [checkCommand, "git commit -m 'a; b'", { value: "git commit -m 'a; b'" }],
  [checkCommand, "npm test | tail", { mistake: "severalCommands" }],
  [checkCommand, "rm $FILE", { mistake: "variable" }],
  [checkCommand, "echo 'a", { mistake: "openQuote" }],
  [checkCommand, "login --token [redacted]", { mistake: "masked" }],
  [checkHost, "https://me:pw@API.Example.com.:8443/a?b", { value: "api.example.com" }],
  [checkHost, "*.example.com", { value: "example.com" }],
  [checkHost, "localhost:3000/x", { value: "localhost" }],
  [checkHost, "例え.jp", { value: "xn--r8jz45g.jp" }],
  [checkHost, "a.com, b.com", { mistake: "notHost" }],
  [checkHost, "file:///etc", { mistake: "notHost" }],
  [checkHost, " ", {}],
])("what is typed is tidied or refused: case %#", (check, typed, checked) => {
  expect(check(typed)).toEqual(checked);
});

test("a shell keyword is not taken for a command", () => {
  for (const typed of ["if make", "for f in a b"]) expect(checkCommand(typed)).toEqual({ mistake: "severalCommands" });
  expect(checkCommand("format a")).toEqual({ value: "format a" });
});

const places = { servers: [], home: "/home/me" };
const call = (role, texts, more) => ({
  server: "s",
  tool: "t",
  project: null,
  roles: texts.map((text) => ({ role, text })),
  commands: role === "command" ? texts : [],
  summary_parts: { clauses: [] },
  ...more,
});

test.each([
  [["/home/me/notes/a.md"], "~/notes"],
  [["/home/me/notes/a.md", "/home/me/notes/old/a.md"], "~/notes"],
  [["/home/me/notes/a.md", "/home/me/work/a.md"], "~/notes"],
  [["/home/me/todo.txt"], "~/todo.txt"],
  [["/home/me/notes/../work/Makefile"], "~/work/Makefile"],
  [["src/**/*.rs"], "~/app/src"],
])("a rule for a call on %j is about %s, and never widens to the home folder", (paths, folder) => {
  const [subject] = subjectsOf(call("path", paths, { project: "/home/me/app" }), places);
  expect(subject).toEqual({ type: "folder", folder });
});

test("a file with no extension is not taken for a folder once the call is known to read it", () => {
  const read = call("path", ["/home/me/work/Makefile"], { summary_parts: { clauses: [{ phrase: "read" }] } });
  expect(subjectsOf(read, places)[0]).toEqual({ type: "folder", folder: "~/work" });
});

test("a rule for a call names its whole command, or falls back to its tool without allowing it", () => {
  const approved = { source: "user", sent: true, status: "succeeded" };
  const [command] = subjectsOf(call("command", ["rm -r build"], { project: "/home/me/app" }), places);
  expect(command).toEqual({ type: "command", command: "rm -r build", project: "~/app" });
  expect(likelyAction(approved, command)).toBe("allow");
  expect(subjectsOf(call("path", ["relative.txt"]), places)).toEqual([{ type: "tool" }]);
  expect(likelyAction(approved, { type: "tool" })).toBe("ask");
});

test("a rule for a call allows only that call's tool, but denies every tool", () => {
  const only = (action) => ruleForCall(call("path", []), SUBJECTS[0], action).only;
  expect([only("allow"), only("deny")]).toEqual([{ server: "s", tool: "t" }, undefined]);
});

test("a rule for a command denies it with any arguments, and allows only those of the call", () => {
  const line = "git push origin main";
  const push = call("command", [line], { prefix: "git push" });
  const commandOf = (action, command) => ruleForCall(push, { type: "command", command }, action).subject.command;
  expect(commandOf("deny", line)).toBe("git push");
  expect(commandOf("ask", line)).toBe("git push");
  expect(commandOf("allow", "git push")).toBe(line);
  expect(commandOf("deny", "git push origin")).toBe("git push origin");
});

test("a script's rule is named without its leading dot and slash", () => {
  const subject = { type: "command", command: "./deploy.sh prod", project: null };
  expect(nameFor({ action: "deny", subject })).toBe("deny-deploy.sh-prod");
});
