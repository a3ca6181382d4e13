import { type ReactNode, useMemo, useState } from "react";
import { Button } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { codeFileName } from "../components/fileTypes";
import { LazyCode } from "../components/LazyCode";
import { SaveButton } from "../components/SaveButton";
import { useHoldsSought } from "../components/sought";
import { MAX_ROWS, rowCountText, Table, TableButtons } from "../components/Table";
import { LongText, Visible } from "../components/Visible";
import { t } from "../i18n";
import { shapeOf } from "./shape";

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
  const label = shape.type === "code" ? shape.language : rowCountText(shape.rows);
  return (
    <div className="code-block result">
      <div className="row">
        <span className="hint grow">{label}</span>
        <Button look="quiet" onClick={() => setRaw(!raw)}>
          {t(raw ? "result.formatted" : "result.raw")}
        </Button>
        {shape.type === "table" && !raw ? (
          <TableButtons rows={() => shape.rows} />
        ) : (
          <>
            <CopyButton text={text} />
            <SaveButton name={codeFileName(shape.type === "code" ? shape.language : "")} text={() => text} />
          </>
        )}
      </div>
      {raw || shape.type === "code" ? (
        <pre tabIndex={0}>{!raw && shape.type === "code" ? <LazyCode {...shape} /> : <Visible text={text} />}</pre>
      ) : (
        <Table rows={shape.rows} />
      )}
    </div>
  );
}
