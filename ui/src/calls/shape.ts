// Works out whether a result is a table, code or plain text.

import { isObject, parseLoosely, stringify } from "../ipc/json";

export type Shape =
  { type: "table"; rows: string[][] } | { type: "code"; text: string; language: string } | { type: "text" };

const MAX_CHARS = 200_000;
const MAX_COLUMNS = 12;
const LANGUAGES: Record<string, string> = { htm: "html", mjs: "js", cjs: "js", jsonc: "json", jsonl: "json" };
const PLAIN = ["txt", "log", "csv", "tsv"];

function ofRecords(value: unknown): string[][] | undefined {
  if (!Array.isArray(value) || value.length < 2 || !value.every(isObject)) return undefined;
  const names = [...new Set(value.flatMap(Object.keys))];
  const isFlat = value.every((row) => Object.values(row).every((cell) => typeof cell !== "object" || cell === null));
  if (!isFlat || !names.length || names.length > MAX_COLUMNS) return undefined;
  const text = (cell: unknown): string => (typeof cell === "string" ? cell : cell === undefined ? "" : stringify(cell));
  return [names, ...value.map((row) => names.map((name) => (Object.hasOwn(row, name) ? text(row[name]) : "")))];
}

function ofLines(text: string, ending?: string): string[][] | undefined {
  const lines = text.trimEnd().split(/\r?\n/);
  const isMarkdown = /^\|?(\s*:?-{3,}:?\s*\|)+\s*(:?-{3,}:?)?\s*$/.test(lines[1] ?? "");
  const cells = (line: string): string[] => {
    if (isMarkdown)
      return line
        .trim()
        .replace(/^\||\|$/g, "")
        .split(/(?<!\\)\|/)
        .map((cell) => cell.trim());
    if (ending !== "csv") return line.split("\t");
    return [...`${line},`.matchAll(/(?:"((?:[^"]|"")*)"|([^,]*)),/gy)].map(
      ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare ?? "",
    );
  };
  const rows = (isMarkdown ? lines.toSpliced(1, 1) : lines).map(cells);
  const [head = []] = rows;
  const fits =
    rows.length > 1 && head.length > 1 && head.length <= MAX_COLUMNS && head.every((name) => /\D/.test(name));
  return fits && rows.every((row) => row.length === head.length) ? rows : undefined;
}

/** `path` is the file that the call read, if it read one. */
export function shapeOf(text: string, path = ""): Shape {
  if (text.length > MAX_CHARS) return { type: "text" };
  const ending = /\.(\w{1,6})$/.exec(path)?.[1]?.toLowerCase();
  const value = /^\s*[[{]/.test(text) ? parseLoosely(text) : undefined;
  const isCode = ending !== undefined && !PLAIN.includes(ending);
  const rows = ofRecords(value) ?? (isCode ? undefined : ofLines(text, ending));
  if (rows) return { type: "table", rows };
  if (typeof value === "object") return { type: "code", text: stringify(value, 2), language: "json" };
  return isCode
    ? { type: "code", text, language: (Object.hasOwn(LANGUAGES, ending) && LANGUAGES[ending]) || ending }
    : { type: "text" };
}
