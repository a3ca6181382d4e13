import type { ReactNode } from "react";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { reasonTextIn } from "../i18n/words";
import type { Decision, Step } from "../ipc/bindings";
import { ActionBadge } from "./parts";
import { promptOf } from "./prompt";

/** The steps of a decision, in order. `known` says whether the tool's definition was at hand. */
export function Steps({ steps, decision, known }: { steps: Step[]; decision: Decision; known: boolean }): ReactNode {
  const deniedAt = steps.findIndex((step) => step.action === "deny");
  const sentences = ({ name, ran, reasons }: Step, at: number): string[] => {
    if (reasons.length) return reasons.map((reason) => reasonTextIn(decision, reason));
    if (name === "validation" && !known) return [t("step.unknownTool")];
    if (!ran && deniedAt >= 0 && at > deniedAt) return [t("step.notReached")];
    if (name === "remembered" && promptOf(decision)?.code === "escalated") return [t("step.remembered.escalated")];
    return [t(ran ? `step.${name}.passed` : `step.${name}.skipped`)];
  };
  return (
    <ol>
      {steps.map((step, at) => (
        <li key={step.name} className={`card-row slim step ${step.ran ? "" : "off"}`}>
          <span className="muted">{at + 1}</span>
          <div className="grow">
            <b>{t(`step.${step.name}`)}</b>
            {sentences(step, at).map((text, index) => (
              <p key={index} className="muted">
                <Visible text={text} />
              </p>
            ))}
          </div>
          {step.action && <ActionBadge action={step.action} />}
        </li>
      ))}
    </ol>
  );
}
