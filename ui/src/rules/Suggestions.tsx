import { Lightbulb } from "lucide-react";
import { type ReactNode, useState } from "react";
import { saveRules } from "../calls/SaveRules";
import { Button, Check } from "../components/controls";
import { Empty, Section } from "../components/layout";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Rule, Rules } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { sentence } from "../policy/sentence";
import { attempt } from "../state/toasts";

export function Suggestions({
  rules: { document, revision },
  onEdit,
}: {
  rules: Rules;
  onEdit: (rule: Rule) => void;
}): ReactNode {
  const [changing, setChanging] = useState(false);
  const { data: suggestions, error } = useRead("suggestions", { changing }, { fleeting: true });
  const add = async (rule: Rule): Promise<void> => saveRules(await request("with_rule", { document, rule }), revision);
  return (
    <Section title={t("rules.suggestions")} hint={t("suggest.hint")}>
      <Check value={changing} onChange={setChanging}>
        {t("suggest.changing")}
      </Check>
      <ProblemNotice error={error} />
      {suggestions && (
        <div className="card">
          {!suggestions.length && <Empty icon={Lightbulb} title={t("suggest.empty")} hint={t("suggest.emptyHint")} />}
          {suggestions.map(({ rule, covers }) => (
            <div key={rule.name} className="card-row suggestion">
              <div className="grow">
                <Visible text={sentence(rule)} inline />
                <p className="hint">{t("suggest.covers", { count: covers })}</p>
              </div>
              <Button look="quiet" onClick={() => onEdit(rule)}>
                {t("edit")}
              </Button>
              <Button onClick={() => attempt(add(rule))}>{t("suggest.accept")}</Button>
            </div>
          ))}
        </div>
      )}
    </Section>
  );
}
