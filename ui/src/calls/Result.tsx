import { type ReactNode, useMemo, useState } from "react";
import { Button } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { LazyCode } from "../components/LazyCode";
import { useHoldsSought } from "../components/sought";
import { LongText, Visible } from "../components/Visible";
import { t } from "../i18n";
import { shapeOf } from "./shape";

const MAX_ROWS = 500;

/** Draws a result as a table, JSON or code if it is one. The raw text is a click away. */
export function Result({ text, path }: { text: string; path?: string }): ReactNode {
  const shape = useMemo(() => shapeOf(text, path), [text, path]);
  const [raw, setRaw] = useState(false);
  // Rows past the limit are only in the raw text.
  const cutRows = useMemo(() => (shape.type === "table" ? shape.rows.slice(MAX_ROWS + 1).join("\n") : ""), [shape]);
  if (useHoldsSought(cutRows) && !raw) setRaw(true);
  if (shape.type === "text")
    return (
      <div className="well">
        <LongText text={text} />
      </div>
    );
  const [head = [], ...rows] = shape.type === "table" ? shape.rows : [];
  const label =
    shape.type === "code"
      ? shape.language
      : t(rows.length > MAX_ROWS ? "result.firstRows" : "result.rows", { count: rows.length, most: MAX_ROWS });
  return (
    <div className="code-block result">
      <div className="row">
        <span className="hint grow">{label}</span>
        <Button look="quiet" onClick={() => setRaw(!raw)}>
          {t(raw ? "result.formatted" : "result.raw")}
        </Button>
        <CopyButton text={text} />
      </div>
      {raw || shape.type === "code" ? (
        <pre tabIndex={0}>{!raw && shape.type === "code" ? <LazyCode {...shape} /> : <Visible text={text} />}</pre>
      ) : (
        <div className="table-frame prose" tabIndex={0} role="group" aria-label={t("chat.table")}>
          <table>
            <thead>
              <tr>
                {head.map((name, at) => (
                  <th key={at}>
                    <Visible text={name} />
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows.slice(0, MAX_ROWS).map((row, at) => (
                <tr key={at}>
                  {row.map((cell, at) => (
                    <td key={at}>
                      <Visible text={cell} />
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </div>
  );
}
