// Rows of text as a table, and the buttons that copy and save any table.

import type { ReactNode } from "react";
import { t } from "../i18n";
import { CopyButton } from "./CopyButton";
import { SaveButton } from "./SaveButton";
import { toClipboard, toCsv } from "./spreadsheet";
import { Visible } from "./Visible";

export const MAX_ROWS = 500;
const MAX_COLUMNS = 100;

export function rowCountText(rows: string[][]): string {
  const count = Math.max(0, rows.length - 1);
  return t(count > MAX_ROWS ? "result.firstRows" : "result.rows", { count, most: MAX_ROWS });
}

/** The first of `rows` is the heading. */
export function Table({ rows: [head = [], ...rows] }: { rows: string[][] }): ReactNode {
  const cells = (Cell: "th" | "td", row: string[]): ReactNode =>
    row.slice(0, MAX_COLUMNS + 1).map((cell, at) => (
      <Cell key={at}>
        <Visible text={at < MAX_COLUMNS ? cell : "…"} />
      </Cell>
    ));
  return (
    <div className="table-frame prose" tabIndex={0} role="group" aria-label={t("chat.table")}>
      <table>
        <thead>
          <tr>{cells("th", head)}</tr>
        </thead>
        <tbody>
          {rows.slice(0, MAX_ROWS).map((row, at) => (
            <tr key={at}>{cells("td", row)}</tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function TableButtons({ rows }: { rows: () => string[][] }): ReactNode {
  return (
    <>
      <CopyButton label={t("output.copyTable")} write={() => navigator.clipboard.writeText(toClipboard(rows()))} />
      <SaveButton label={t("output.saveTable")} name="table.csv" text={() => toCsv(rows())} />
    </>
  );
}
