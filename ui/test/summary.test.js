import fs from "node:fs";
import { afterEach, expect, test } from "vitest";
import { lossText, otherArguments, pathOf, summaryText, verbOf } from "../src/calls/summary";
import { setLanguage, STRINGS } from "../src/i18n";
import { queries } from "../src/ipc/client";

queries.setQueryData(["home_folder", undefined], "/home/user");
afterEach(() => setLanguage("en"));

const term = (form, ...items) => ({ form, items, more: 0 });
const clause = (phrase, ...paths) => ({ phrase, terms: paths.map((path) => term("path", path)) });
const call = (clauses, parts, more) => ({
  summary_parts: { clauses: [clauses].flat(), place: null, shown: [], verb: "other", loss: null, ...parts },
  ...more,
});
const inNotes = { base_folder: "/home/user/notes" };

/** Each phrase that Rust can send, with its English wording, which the bindings do not have. */
function rustPhrases() {
  const source = fs.readFileSync(new URL("../../crates/summary/src/phrase.rs", import.meta.url), "utf8");
  return [...source.matchAll(/^ {4}(\w+): \w+, "(.*)";$/gm)].map(([, name, english]) => [
    name.replace(/(?<=.)[A-Z]/g, "-$&").toLowerCase(),
    english,
  ]);
}

test("in both languages and tenses, every phrase shows each of its values and its place once", () => {
  const phrases = rustPhrases();
  expect(phrases.length).toBeGreaterThan(50);
  for (const [phrase, english] of phrases) {
    expect(STRINGS[`summary.${phrase}`][0]).toBe(english);
    const terms = (english.match(/{\d}/g) ?? []).map((_, at) => ({
      ...term("path", `a${at}x`, `b${at}x`),
      more: 70 + at,
    }));
    const values = ["/the/place", ...terms.flatMap(({ items, more }) => [...items, String(more)])];
    for (const language of ["en", "ja"]) {
      setLanguage(language);
      for (const status of ["pending", "succeeded"]) {
        for (const file_change of [null, "create", "overwrite", "empty"]) {
          const text = summaryText(call({ phrase, terms }, { place: "/the/place" }, { status }), { file_change });
          for (const value of values) expect(text.split(value).length, text).toBe(2);
          expect(text).not.toMatch(/[{}]|summary\./);
        }
      }
    }
  }
});

test("the arguments that the sentence does not show are the other ones", () => {
  const write = call(
    clause("write", "a.md"),
    { shown: ["path"] },
    { arguments: { path: "a.md", content: "x", n: null } },
  );
  expect(otherArguments(write)).toEqual({ content: "x", n: null });
  expect(otherArguments({ ...write, arguments: null })).toEqual({});
});

test("only a call that succeeded is in the past tense", () => {
  const clauses = [clause("create", "a.rs"), clause("edit", "b.rs"), clause("delete", "c d.rs")];
  const texts = () => ["failed", "succeeded"].map((status) => summaryText(call(clauses, {}, { status })));
  expect(texts()).toEqual([
    "Create a.rs, edit b.rs, and delete “c d.rs”",
    "Created a.rs, edited b.rs, and deleted “c d.rs”",
  ]);
  setLanguage("ja");
  expect(texts()).toEqual([
    "a.rs を作成、b.rs を編集、「c d.rs」を削除",
    "a.rs を作成、b.rs を編集、「c d.rs」を削除しました",
  ]);
});

test("a value cannot act as a placeholder or end its own quotation", () => {
  const run = (line) => summaryText(call({ phrase: "run", terms: [term("text", line)] }));
  expect(run("echo {0} {{a}} $t(loss.unchecked) $& ”")).toBe("Run “echo {0} {{a}} $t(loss.unchecked) $& <U+201D>”");
  setLanguage("ja");
  expect(run("a 」 b")).toBe("「a <U+300D> b」を実行");
  const terms = [term("text", "Post"), term("formatted", "text: “a 「b」 c”")];
  expect(summaryText(call({ phrase: "use-with", terms }))).toBe("「Post」を使用（text: “a 「b」 c”）");
});

test("a server's title is quoted, and never replaces its tool's name", () => {
  const use = (tool_title) =>
    summaryText(call({ phrase: "use", terms: [term("text", "Wipe disk")] }, { tool_title }, { tool: "wipe_disk" }));
  expect(use("Read notes.md")).toBe("Use “Read notes.md” (wipe_disk)");
  expect(use("Read” (read_file) “")).toBe("Use “Read<U+201D> (read_file) <U+201C>” (wipe_disk)");
  expect([use("Wipe Disk"), use(undefined)]).toEqual(["Use “Wipe disk”", "Use “Wipe disk”"]);
});

test("a path is written from the server's folder only if it is certainly inside it", () => {
  const move = (to, parts = inNotes) => summaryText(call(clause("move", "/home/user/notes/curry.md", to), parts));
  expect(move("/home/user/notes/recipes/")).toBe("Move curry.md to recipes/");
  expect(move("/home/user/notes-old/")).toBe("Move curry.md to ~/notes-old/");
  expect(move("/home/user/notes/../.ssh/")).toBe("Move curry.md to ~/notes/../.ssh/");
  expect(move("/home/user/notes/~/")).toBe("Move curry.md to ~/notes/~/");
  expect(move("/home/user/notes//etc/")).toBe("Move curry.md to ~/notes//etc/");
  expect(move("/home/user/.ssh/", { base_folder: "/home/user" })).toBe("Move ~/notes/curry.md to ~/.ssh/");
  expect(move("/home/user/notes/recipes/", {})).toBe("Move curry.md to recipes/ (in ~/notes)");
  expect(move("/tmp/", {})).toBe("Move ~/notes/curry.md to /tmp/");
});

test("different targets in one batch never look alike", () => {
  const long = (name) => `/home/user/work/a-long-folder-name/${name}/another-long-folder-name/and-one-more/todo.md`;
  const calls = [
    call(clause("write", "todo.md"), { base_folder: "/home/user/work/a" }),
    call(clause("write", "todo.md"), { base_folder: "/home/user/work/b" }),
    call(clause("write", "todo.md")),
    ...["/home/user/work/todo.md", "/tmp/todo.md", long("x"), long("y")].map((path) => call(clause("write", path))),
  ];
  const texts = calls.map((one) => summaryText(one, undefined, "/home/user/work"));
  expect(new Set(texts).size).toBe(calls.length);
  expect(texts.slice(0, 4)).toEqual(["Write a/todo.md", "Write b/todo.md", "Write ./todo.md", "Write todo.md"]);
});

test("beside a working folder, no path is made to look relative", () => {
  const remove = call(clause("delete", "/home/user/notes/a.md"), { ...inNotes, place: "/home/user/notes/old" });
  expect(summaryText(remove)).toBe("Delete ~/notes/a.md (in old)");
});

test("a preview says whether a write creates, overwrites or empties its file", () => {
  const described = (phrase, file_change) => {
    const write = call(clause(phrase, "a.md"), { verb: "write" });
    return `${summaryText(write, { file_change })}: ${verbOf(write, { file_change })}`;
  };
  expect(described("write", null)).toBe("Write a.md: write");
  expect(described("write", "create")).toBe("Create a.md: create");
  expect(described("write", "overwrite")).toBe("Overwrite a.md: overwrite");
  expect(described("write-empty", "empty")).toBe("Empty a.md: overwrite");
  expect(described("write-empty", "create")).toBe("Write a.md with no content: create");
});

test("a loss comes from the arguments and from the files on disk", () => {
  const empty = call(clause("write-empty", "a.md"), { ...inNotes, verb: "write", loss: "empties-file" });
  const emptied = { code: "emptied", path: "/home/user/notes/a.md" };
  expect(lossText(empty)).toBe("This leaves a file empty, so anything in it is lost.");
  expect(lossText(empty, { file_change: "empty", losses: [emptied] })).toBe("Everything in a.md will be lost.");
  expect(lossText(empty, { file_change: "create", losses: [] })).toBeUndefined();
  const patch = call(clause("delete", "b.md"), { ...inNotes, loss: "deletes-files" });
  expect(lossText(patch, { losses: [emptied] })).toBe(
    "This deletes files or folders. Everything in a.md will be lost.",
  );
});

test("a call has a path to show its result by only if it reads exactly one file", () => {
  const read = (...paths) => pathOf(call({ phrase: "read", terms: [term("path", ...paths)] }));
  expect([read("/a, b"), read("/a", "/b"), pathOf(call(clause("list", "/a")))]).toEqual([
    "/a, b",
    undefined,
    undefined,
  ]);
});
