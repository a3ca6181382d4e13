// What the user sees before a change to the rules is saved.

import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { Badge, Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { warningText } from "../i18n/words";
import type { Replay, Replayed, Warning } from "../ipc/bindings";
import { ActionBadge } from "./parts";
import { summaryText } from "./summary";

const MAX_WARNINGS = 20;

export function RuleWarnings({ warnings }: { warnings: Warning[] }): ReactNode {
  return (
    <>
      {warnings.slice(0, MAX_WARNINGS).map(({ rule, kind }, at) => (
        <Notice key={at} tone="warn" text={t("warning.aboutRule", { rule, text: warningText(kind) })} />
      ))}
      {warnings.length > MAX_WARNINGS && <p className="hint">{t("warning.onlyFirst", { shown: MAX_WARNINGS })}</p>}
    </>
  );
}

export function wasDeniedButWouldRun({ call, after }: Pick<Replayed, "call" | "after">): boolean {
  return call.status === "denied" && after === "allow";
}

function replayText({ examined, changed }: Replay): string {
  if (examined === 0) return t("replay.noHistory");
  return t(changed ? "replay.summary" : "replay.unchanged", { changed, count: examined });
}

/** The past calls that would have been decided differently. */
export function ChangedCalls({ replay }: { replay: Replay }): ReactNode {
  return (
    <>
      <p className={replay.changed ? undefined : "muted"}>{replayText(replay)}</p>
      {replay.next !== null && (
        <label className="row hint">
          <progress value={replay.done} />
          {t("replay.goingOn")}
        </label>
      )}
      <ul className="card" hidden={!replay.changed}>
        {replay.calls.map(({ call, before, after }) => (
          <li key={call.call_id} className="card-row slim replayed">
            <span className="grow">
              <Visible text={summaryText(call)} inline />{" "}
              <span className="hint">
                <Visible text={call.server} inline />
              </span>
            </span>
            {wasDeniedButWouldRun({ call, after }) && <Badge tone="bad">{t("replay.onceDenied")}</Badge>}
            <ActionBadge action={before} />
            <ArrowRight size={14} role="img" aria-label={t("replay.becomes")} />
            <ActionBadge action={after} />
          </li>
        ))}
      </ul>
      {replay.changed > replay.calls.length && (
        <p className="hint">{t("replay.more", { count: replay.changed - replay.calls.length })}</p>
      )}
    </>
  );
}
