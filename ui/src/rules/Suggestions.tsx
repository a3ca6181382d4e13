import { Lightbulb } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Check } from "../components/controls";
import { Empty, Section } from "../components/layout";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Rule, Rules } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { withRule } from "../policy/draft";
import { sentence } from "../policy/sentence";
import { attempt } from "../state/toasts";
import { saveRules } from "../calls/SaveRules";

export function Suggestions({
  rules: { document, revision },
  onEdit,
}: {
  rules: Rules;
  onEdit: (rule: Rule) => void;
}): ReactNode {
  const [changing, setChanging] = useState(false);
  const { data: suggestions, error } = useRead("suggestions", { changing }, { fleeting: true });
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
              <Button
                onClick={() => attempt(saveRules({ ...document, rules: withRule(document.rules, rule) }, revision))}
              >
                {t("suggest.accept")}
              </Button>
            </div>
          ))}
        </div>
      )}
    </Section>
  );
}
