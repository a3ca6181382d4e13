// Writes a table for a spreadsheet, and reads one from a CSV file.

import { csvFormatRows, dsvFormat, tsvFormatRows } from "d3-dsv";

const FORMULA = /^([\t\r\n]|[\s"]*[=+\-@＝＋－＠])/;
/** A signed number starts as a formula does, but cannot be one. */
const SIGNED_NUMBER = /^[+-][$€£¥]?\d[\d,.]*([eE][+-]?\d+)?%?$/;

/** A spreadsheet would run such a cell as a formula, unless it starts with an apostrophe. */
function asText(cell: string): string {
  return FORMULA.test(cell) && !SIGNED_NUMBER.test(cell.trim()) ? `'${cell}` : cell;
}

/** Where the list separator is a semicolon, a spreadsheet starts a new cell after each one in a CSV file. */
const eachPartAsText = (cell: string): string => cell.split(";").map(asText).join(";");

/** The byte-order mark tells Excel that the file is in UTF-8. */
export const toCsv = (rows: string[][]): string =>
  `\uFEFF${csvFormatRows(rows.map((row) => row.map(eachPartAsText)))}\n`;

/** Spreadsheets split pasted text at its tabs. */
export const toClipboard = (rows: string[][]): string => tsvFormatRows(rows.map((row) => row.map(asText)));

/** The separator is whichever the first line has most of. */
export function fromCsv(text: string): string[][] {
  const [head = ""] = text.replace(/"[^"]*"/g, "").split("\n", 1);
  const [separator = ","] = [",", ";", "\t"].toSorted((a, b) => head.split(b).length - head.split(a).length);
  return dsvFormat(separator).parseRows(text);
}
