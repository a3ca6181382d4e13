import { Check, ShieldOff, Stethoscope, X } from "lucide-react";
import type { ReactNode } from "react";
import { hookProblemText, lastEventText, modeName } from "../calls/hookText";
import { Button } from "../components/controls";
import { Section } from "../components/layout";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { joinSentences, problemText, troubleText } from "../i18n/words";
import type { Ailment, Checkup } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";

function ailmentText(ailment: Ailment): string {
  if (ailment.code === "problem") return `${problemText(ailment.problem)} ${ailment.problem.detail}`;
  return ailment.code === "trouble" ? troubleText(ailment.trouble) : t(`ailment.${ailment.code}`, ailment);
}

function detailsOf({ name, ailment, hook }: Checkup): string[] {
  if (!hook) return ailment ? [ailmentText(ailment)] : [];
  if (hook.state === "not-installed") return [t("hook.notInstalled")];
  const app = name.replace(/: hook$/, "");
  const problems = hook.problems.map((problem) => hookProblemText(problem, app));
  return [...problems, joinSentences([t("mode.isSentence", { mode: modeName(hook.defers) }), lastEventText(hook)])];
}

function Verdict({ subject, ailment }: Checkup): ReactNode {
  if (subject === "unguarded-agent") return <Badge icon={ShieldOff}>{t("appState.unguarded")}</Badge>;
  return (
    <Badge tone={ailment ? "bad" : "good"} icon={ailment ? X : Check}>
      {t(ailment ? "doctor.problem" : "doctor.ok")}
    </Badge>
  );
}

export function Checkups(): ReactNode {
  const checks = useWork(() => request("check_up"));
  return (
    <Section
      title={t("doctor.title")}
      hint={t("doctor.hint")}
      beside={
        <Button icon={Stethoscope} disabled={checks.isPending} onClick={() => checks.mutate()}>
          {t("doctor.run")}
        </Button>
      }
    >
      <ProblemNotice error={checks.error} />
      {checks.data && (
        <ul className="card">
          {checks.data.map((checkup, at) => (
            <li key={at} className="card-row slim">
              <div className="grow">
                <b>{t(`subject.${checkup.subject}`)}</b>{" "}
                <span className="muted">
                  <Visible text={checkup.name} inline />
                </span>
                {detailsOf(checkup).map((text) => (
                  <p key={text}>
                    <Visible text={text} inline />
                  </p>
                ))}
              </div>
              <Verdict {...checkup} />
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}
