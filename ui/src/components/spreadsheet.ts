// Writes a table for a spreadsheet, and reads one from a CSV file.

import { csvFormatRows, dsvFormat, tsvFormatRows } from "d3-dsv";

const FORMULA = /^([\t\r\n]|\s*[=+\-@＝＋－＠])/;
/** A signed number starts as a formula does, but cannot be one. */
const SIGNED_NUMBER = /^[+-][$€£¥]?\d[\d,.]*([eE][+-]?\d+)?%?$/;
/** Where the list separator is a semicolon, a spreadsheet splits an unquoted cell at one. */
const FORMULA_AFTER_SEPARATOR = /([;\t]\s*)(?=[=+\-@＝＋－＠"])/g;

/** A spreadsheet would run such a cell as a formula, unless it starts with an apostrophe. */
function asText(cell: string): string {
  const text = cell.replace(FORMULA_AFTER_SEPARATOR, "$1'");
  return FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${text}` : text;
}

const guarded = (rows: string[][]): string[][] => rows.map((row) => row.map(asText));

/** The byte-order mark tells Excel that the file is in UTF-8. */
export const toCsv = (rows: string[][]): string => `\uFEFF${csvFormatRows(guarded(rows))}\n`;

/** Spreadsheets split pasted text at its tabs. */
export const toClipboard = (rows: string[][]): string => tsvFormatRows(guarded(rows));

/** The separator is whichever the first line has most of. */
export function fromCsv(text: string): string[][] {
  const [head = ""] = text.replace(/"[^"]*"/g, "").split("\n", 1);
  const [separator = ","] = [",", ";", "\t"].toSorted((a, b) => head.split(b).length - head.split(a).length);
  return dsvFormat(separator).parseRows(text);
}
