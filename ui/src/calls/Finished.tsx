import type { ReactNode } from "react";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Call } from "../ipc/bindings";
import { CallCard } from "./CallCard";
import { isConfinementNote } from "./ConfinementNotes";
import { hasImages, StatusBadge } from "./parts";
import { pathOf, summaryText } from "./summary";

/** Whether a call may be folded away. One that did not succeed, or that has a picture or a note to show, stays in view. */
export const isFinished = ({ status, result, decision }: Call): boolean =>
  status === "succeeded" && !hasImages(result) && !decision.cautions.some(isConfinementNote);

/** Folds several finished calls of one reply into one line. */
export function Finished({ calls }: { calls: Call[] }): ReactNode {
  const count = (which: (call: Call) => boolean): number => calls.filter(which).length;
  const isFile = (call: Call): boolean => call.kind === "read" && pathOf(call) !== undefined;
  const counts = [
    ["files", count(isFile)],
    ["reads", count((call) => call.kind === "read" && !isFile(call))],
    ["changes", count(({ kind }) => kind === "write")],
    ["commands", count(({ kind }) => kind === "command")],
    ["others", count(({ kind }) => !["read", "write", "command"].includes(kind))],
  ] as const;
  const label = counts.filter(([, count]) => count > 0).map(([what, count]) => t(`finished.${what}`, { count }));
  return (
    <div className="call finished">
      <details>
        <summary>
          <b className="clip">{label.join(" · ")}</b>
          <span className="clip muted grow">
            <Visible text={calls.map((call) => summaryText(call)).join(" · ")} inline />
          </span>
          <StatusBadge status="succeeded" />
        </summary>
        <div className="stack">
          {calls.map((call) => (
            <CallCard key={call.call_id} call={call} />
          ))}
        </div>
      </details>
    </div>
  );
}
