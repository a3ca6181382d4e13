import { toJsxRuntime } from "hast-util-to-jsx-runtime";
import { common, createLowlight } from "lowlight";
import type { ReactNode } from "react";
import { Fragment, jsx, jsxs } from "react/jsx-runtime";
import { hasHidden, Visible } from "./Visible";

const highlighter = createLowlight(common);
const MAX_HIGHLIGHTED_CHARS = 20_000;

/** Code is copied and run, so hidden characters in it are shown rather than highlighted. */
export default function Code({ text, language }: { text: string; language: string }): ReactNode {
  return highlighter.registered(language) && text.length < MAX_HIGHLIGHTED_CHARS && !hasHidden(text) ? (
    (toJsxRuntime(highlighter.highlight(language, text), { Fragment, jsx, jsxs }) as ReactNode)
  ) : (
    <Visible text={text} />
  );
}
