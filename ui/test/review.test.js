import { expect, test } from "vitest";
import { isPlainYes, opensWithYes } from "../src/chat/plainYes";
import { setLanguage } from "../src/i18n";
import { markAnswered, rebatch } from "../src/review/batches";
import { commonFolder, overviewText } from "../src/review/heading";
import { suggestionsFor } from "../src/review/offers";

test("a plain yes is recognised in English and Japanese, and a yes with a condition is not", () => {
  const plain = [
    "yes, go ahead",
    "Y",
    "OK!",
    "Sure, do it 👍🏽",
    "looks good",
    "はい",
    "はい、お願いします。",
    "ＯＫです",
  ];
  for (const text of plain) expect(isPlainYes(text), text).toBe(true);
  const others = [
    "",
    "?",
    "no",
    "not ok",
    "don't do it",
    "yes, but only the moves",
    "いいえ",
    "実行しないで",
    "/approve",
  ];
  for (const text of others) expect(isPlainYes(text), text).toBe(false);
});

test("a message that begins with a yes is recognised, whatever follows", () => {
  const agreeing = ["Yes, delete it", " sure thing", "go ahead and write it", "no problem", "はい、削除してください"];
  for (const text of [
    ...agreeing,
    "そうしてください",
    "yes, but only the moves",
    "y, write it",
    "Please go ahead and write it",
  ])
    expect(opensWithYes(text), text).toBe(true);
  for (const text of ["no", "yesterday's file instead", "not ok", "finest first", "いいえ"])
    expect(opensWithYes(text), text).toBe(false);
});

test("a batch's overview does not pass off a command with no warning as safe", () => {
  setLanguage("en");
  const command = (read_only, loss) => ({
    approval: { kind: "command", read_only, summary_parts: { verb: "command", clauses: [] } },
    loss,
    warnings: [],
  });
  expect(overviewText([command(false), command(false, "This deletes files.")])).toBe(
    "One can destroy data. A command with no warning may still change or delete data.",
  );
  expect(overviewText([command(true), command(true)])).toBe("2 commands.");
});

test("the title's folder holds every path, and is never a root or half a name", () => {
  expect(commonFolder(["/home/a/notes/x.md", "/home/a/notes/work/y.md"])).toBe("/home/a/notes");
  expect(commonFolder(["/home/a/notes/x.md", "/home/a/notes-old/y.md"])).toBe("/home/a");
  expect(commonFolder(["/home/a/notes/x.md"])).toBe("/home/a/notes");
  for (const paths of [
    ["/a/notes", "/a/notes/x.md"],
    ["/a/notes/x.md", "/a/notes"],
  ])
    expect(commonFolder(paths)).toBe("/a/notes");
  expect(commonFolder(["C:\\notes\\x.md", "C:\\notes\\y.md"])).toBe("C:\\notes");
  for (const paths of [[], ["/etc/hosts", "/home/a/x"], ["C:\\a\\x", "D:\\a\\x"], ["a/b/c"]])
    expect(commonFolder(paths)).toBeUndefined();
});

const call = (call_id, more) => ({ call_id, chat_id: null, client: "codex", project: "/p", run_id: "1", ...more });
const idsIn = (batches) => batches.map(({ approvals }) => approvals.map(({ call_id }) => call_id).join(""));

test("each chat and agent run has a panel, and an agent's later call does not join a panel that can be answered", () => {
  const waiting = [call("a"), call("b", { run_id: "2" }), call("c"), call("d", { chat_id: "x" })];
  const first = rebatch([], waiting, false, 0);
  expect(idsIn(first)).toEqual(["ac", "b", "d"]);
  const later = [call("e"), ...waiting, call("f", { chat_id: "x" })];
  expect(idsIn(rebatch(first, later, false, 5000))).toEqual(["ac", "b", "df", "e"]);
});

test("under the pointer, a call that goes away by itself keeps its place, and one that the user answered does not", () => {
  const waiting = ["g", "h", "i"].map((id) => call(id, { run_id: id }));
  markAnswered(["h"]);
  const held = rebatch(rebatch([], waiting, false, 0), waiting.slice(2), true, 1);
  expect([idsIn(held), held[0].gone]).toEqual([["g", "i"], ["g"]]);
  expect(idsIn(rebatch(held, waiting.slice(2), false, 2))).toEqual(["i"]);
});

test("the menu offers reading for good, changes for the work in hand, and never any command at all", () => {
  const within = { type: "within", folders: [], hosts: [], commands: [], read_only_sql: false };
  const labels = (more, scopes, loss) =>
    suggestionsFor({
      approval: call("a", {
        server: "s",
        tool: "t",
        summary_parts: { verb: "move" },
        roles: [{ role: "path" }],
        ...more,
      }),
      preview: { offers: [{ type: "exact" }, ...scopes, { type: "tool" }].map((scope) => ({ scope })) },
      loss,
    }).map(({ label }) => label);
  expect(labels({ chat_id: "x" }, [{ type: "reads-in", folder: "/notes" }, { type: "reads" }])).toEqual([
    "Always allow reading in /notes",
    "Always allow all reading on s",
    "Allow this exact call for this chat",
  ]);
  expect(labels({ kind: "command" }, [{ ...within, commands: ["npm test"] }])).toEqual([
    "Always allow “npm test” commands in this project",
    "Always allow this exact call in this project",
  ]);
  const [moving] = labels({ chat_id: "x" }, [{ ...within, folders: ["/a/notes", "/a/notes/work"] }]);
  expect(moving).toBe("Allow moving files in /a/notes for this chat");
  expect(labels({}, [{ ...within, folders: ["/notes"] }], "This empties the file.")).toEqual([]);
});
