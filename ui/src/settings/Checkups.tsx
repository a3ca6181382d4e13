import { Check, Stethoscope, X } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Section } from "../components/layout";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { problemText, troubleText } from "../i18n/words";
import type { Ailment } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";

function ailmentText(ailment: Ailment): string {
  if (ailment.code === "problem") return `${problemText(ailment.problem)} ${ailment.problem.detail}`;
  return ailment.code === "trouble" ? troubleText(ailment.trouble) : t(`ailment.${ailment.code}`, ailment);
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
          {checks.data.map(({ subject, name, ailment }, at) => (
            <li key={at} className="card-row slim">
              <div className="grow">
                <b>{t(`subject.${subject}`)}</b>{" "}
                <span className="muted">
                  <Visible text={name} inline />
                </span>
                {ailment && (
                  <p>
                    <Visible text={ailmentText(ailment)} inline />
                  </p>
                )}
              </div>
              <Badge tone={ailment ? "bad" : "good"} icon={ailment ? X : Check}>
                {t(ailment ? "doctor.problem" : "doctor.ok")}
              </Badge>
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}
