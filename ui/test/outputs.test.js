import fs from "node:fs";
import { expect, test } from "vitest";
import { byProject } from "../src/chat/groups";
import { codeFileName, isPage } from "../src/components/fileTypes";
import { fromCsv, toClipboard, toCsv } from "../src/components/spreadsheet";
import { STRINGS } from "../src/i18n";

test("a cell that a spreadsheet would run is kept as text, and a signed number stays a number", () => {
  const formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "＝1", "-1e3+cmd|x"];
  const harmless = [
    "-5",
    "+3.5%",
    "-$1,200.50",
    "1-2",
    "a=b",
    'say; "hi"',
    "x; -1",
    'say "hi", twice',
    "two\nlines",
    "日本語",
    "",
  ];
  const saved = toCsv([formulas, harmless]);
  expect(saved[0]).toBe("\uFEFF");
  expect(fromCsv(saved.slice(1))).toEqual([formulas.map((cell) => `'${cell}`), harmless]);
  expect(toCsv([["a;=1+1"]])).toBe("\uFEFFa;'=1+1\n");
  expect(toClipboard([["a;=1", "=1"]])).toBe("a;=1\t'=1");
});

test("a CSV file is read with its own separator and line endings", () => {
  expect(fromCsv('"a,b,c";d\r\n1,5;"x\ny"\r\n')).toEqual([
    ["a,b,c", "d"],
    ["1,5", "x\ny"],
  ]);
  expect(fromCsv("a\tb\n1\t2")).toEqual([
    ["a", "b"],
    ["1", "2"],
  ]);
});

test("a block's language gives its file a name, and says whether it is a page", () => {
  expect(["Python", "rs", "", "../../x", "constructor"].map(codeFileName)).toEqual([
    "code.py",
    "code.rs",
    "code.txt",
    "code.txt",
    "code.txt",
  ]);
  expect(isPage('<?xml version="1.0"?>\n<svg viewBox="0 0 1 1"/>', "xml")).toBe(true);
  expect([isPage("<note/>", "xml"), isPage("<svg/>", "jsx")]).toEqual([false, false]);
});

test("a project lists its latest chats, and a chat whose project is gone is listed by date", () => {
  const chat = (id, project, pinned = false) => ({ id, pinned, time: new Date().toISOString(), options: { project } });
  const chats = [..."abcdef"].map((id) => chat(id, "p", id === "f")).concat(chat("g", "gone"));
  const rows = (expanded) =>
    byProject(chats, [{ id: "p" }], expanded).map((row) => row.id ?? row.hidden ?? row.project?.id ?? row);
  expect(rows([])).toEqual(["p", ..."fabcd", 1, "Today", "g"]);
  expect(rows(["p"])).toEqual(["p", ..."fabcde", "Today", "g"]);
});

test("each server of the gallery is described in both languages", () => {
  const servers = JSON.parse(fs.readFileSync(new URL("../../crates/apps/src/gallery/servers.json", import.meta.url)));
  for (const { id } of servers) expect(STRINGS[`gallery.${id}`], id).toHaveLength(2);
});
