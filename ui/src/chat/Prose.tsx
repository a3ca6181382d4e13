import { lazy, memo, type ReactNode, Suspense } from "react";
import { Boundary } from "../components/layout";

const Markdown = lazy(() => import("./Markdown"));
/** Longer text takes seconds to parse. */
const MAX_MARKDOWN_CHARS = 200_000;

/** Markdown, or the plain text while the renderer loads or if it fails. */
export const Prose = memo(function Prose({ text }: { text: string }): ReactNode {
  const plain = <p className="plain-text">{text}</p>;
  return (
    <Boundary fallback={plain}>
      <Suspense fallback={plain}>{text.length > MAX_MARKDOWN_CHARS ? plain : <Markdown text={text} />}</Suspense>
    </Boundary>
  );
});
