import { type ReactNode, useState } from "react";
import { language, t } from "../i18n";
import { Button } from "./controls";
import { useHoldsSought } from "./sought";

/** Control, zero-width and direction-changing characters. The selector that colours an emoji is left alone. */
const HIDDEN = /((?!\n|\t|\uFE0F)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}])/u;
const HIDDEN_IN_A_LINE = new RegExp(`(\\n|${HIDDEN.source.slice(1)}`, "u");

export const hasHidden = (text: string): boolean => HIDDEN.test(text);

/** Text from a model, a server or a tool, with nothing in it hidden. `inline` also spells out line breaks. */
export function Visible({ text, inline }: { text: string; inline?: boolean }): ReactNode {
  return text.split(inline ? HIDDEN_IN_A_LINE : HIDDEN).map((piece, at) =>
    at % 2 ? (
      <span key={at} className="hidden-character">
        {`U+${(piece.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`}
      </span>
    ) : (
      piece
    ),
  );
}

const SHORT_LINES = 8;
const SHORT_CHARS = 900;

/** Long text starts short, and says how much more there is. */
export function LongText({ text }: { text: string }): ReactNode {
  const [whole, setWhole] = useState(false);
  const start = text.slice(0, SHORT_CHARS).split("\n").slice(0, SHORT_LINES).join("\n");
  const holdsSought = useHoldsSought(text);
  if (holdsSought && !whole) setWhole(true);
  const cut = !whole && start.length < text.trimEnd().length;
  return (
    <div className="long-text">
      <pre>
        <Visible text={cut ? start : text} />
      </pre>
      {cut && (
        <Button look="quiet" onClick={() => setWhole(true)}>
          {t("showAll", { size: text.length.toLocaleString(language()) })}
        </Button>
      )}
    </div>
  );
}
