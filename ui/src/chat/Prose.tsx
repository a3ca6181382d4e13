import { memo, type ReactNode } from "react";
import { Boundary } from "../components/layout";
import { lazily } from "../components/lazily";

const plain = ({ text }: { text: string }): ReactNode => <p className="plain-text">{text}</p>;
const Markdown = lazily(() => import("./Markdown"), plain);
/** Longer text takes seconds to parse. */
const MAX_MARKDOWN_CHARS = 200_000;

/** Markdown, or the plain text while the renderer loads or if it fails. */
export const Prose = memo(function Prose({ text }: { text: string }): ReactNode {
  return (
    <Boundary fallback={plain({ text })}>
      {text.length > MAX_MARKDOWN_CHARS ? plain({ text }) : <Markdown text={text} />}
    </Boundary>
  );
});
