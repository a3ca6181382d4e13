import { lazy, type ReactNode, Suspense } from "react";
import { Visible } from "./Visible";

const Code = lazy(() => import("./Code"));

/** Plain until the highlighter, which is large, has loaded. */
export function LazyCode({ text, language }: { text: string; language: string }): ReactNode {
  return (
    <Suspense fallback={<Visible text={text} />}>
      <Code text={text} language={language} />
    </Suspense>
  );
}
