import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Notice } from "../components/notices";
import { LongText } from "../components/Visible";
import { t } from "../i18n";
import type { ServerView } from "../ipc/bindings";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";

/** Shows a server's instructions to the model, and any change to them that the user has not accepted yet. */
export function Instructions({
  view: { name, instructions, changed_instructions: shown },
}: {
  view: ServerView;
}): ReactNode {
  const text = (words: string): ReactNode => (
    <div className="well">
      <LongText text={words} />
    </div>
  );
  if (shown === null) {
    return (
      instructions && (
        <details className="fold">
          <summary>{t("servers.instructions")}</summary>
          {text(instructions)}
        </details>
      )
    );
  }
  return (
    <>
      <Notice tone="warn" text={t("servers.instructionsChanged")}>
        <Button onClick={() => attempt(request("accept_instructions", { name, shown }))}>{t("tool.accept")}</Button>
      </Notice>
      <div className="sides">
        {(
          [
            ["tool.before", instructions],
            ["tool.after", shown],
          ] as const
        ).map(([title, words]) => (
          <div key={title} className="stack tight">
            <h3>{t(title)}</h3>
            {text(words)}
          </div>
        ))}
      </div>
    </>
  );
}
