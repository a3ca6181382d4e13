// Draws what `useChange` has worked out, inside the dialog that makes the change.

import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { ChangedCalls, RuleWarnings, wasDeniedButWouldRun } from "../calls/RuleEffects";
import { Button } from "../components/controls";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Change, Plan } from "./useChange";

export function ChangeEffects({ change }: { change: Change<Plan & { placement?: string }> }): ReactNode {
  const { effects, error, isBusy } = change;
  if (!effects) return <ProblemNotice error={error} />;
  const { plan, replay } = effects;
  return (
    <section className="rule-effects stack tight" aria-busy={isBusy}>
      <h3>{t("replay.heading")}</h3>
      <RuleWarnings warnings={plan.warnings} />
      {plan.placement && (
        <p className="muted placement">
          <Visible text={plan.placement} inline />
        </p>
      )}
      <ChangedCalls replay={replay} />
    </section>
  );
}

function Warned({ text }: { text: string }): ReactNode {
  return (
    <span className="row warning">
      <TriangleAlert size={13} aria-hidden />
      {text}
    </span>
  );
}

/** For a dialog's footer, which stays in view when the effects are scrolled out of it. */
export function ChangeCounts({ change: { effects } }: { change: Change }): ReactNode {
  if (!effects) return null;
  const warnings = effects.plan.warnings.length;
  const { changed, calls } = effects.replay;
  const show = (): void => document.querySelector(".rule-effects")?.scrollIntoView({ block: "start" });
  return (
    <>
      {warnings > 0 && (
        <Button look="quiet" onClick={show}>
          <Warned text={t("replay.warningCount", { count: warnings })} />
        </Button>
      )}
      {changed > 0 && (
        <Button look="quiet" onClick={show}>
          {calls.some(wasDeniedButWouldRun) ? (
            <Warned text={t("replay.allowsDenied")} />
          ) : (
            t("replay.changedCount", { count: changed })
          )}
        </Button>
      )}
    </>
  );
}
