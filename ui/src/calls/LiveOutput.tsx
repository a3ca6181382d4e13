import { type ReactNode, useLayoutEffect, useRef } from "react";
import { Visible } from "../components/Visible";
import { t } from "../i18n";

/** The last lines that a running command has printed. */
export function LiveOutput({ text }: { text: string }): ReactNode {
  const frame = useRef<HTMLPreElement>(null);
  useLayoutEffect(() => frame.current?.scrollTo({ top: frame.current.scrollHeight }), [text]);
  // A progress bar redraws its line after a carriage return, so only the last version is shown.
  const lines = text.replace(/\r+$/gm, "").replace(/^[^\n]*\r/gm, "");
  return (
    <pre ref={frame} className="well live-output" role="group" aria-label={t("command.output")} tabIndex={0}>
      <Visible text={lines.trimEnd()} />
    </pre>
  );
}
