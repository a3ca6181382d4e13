import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { ActionBadge } from "../calls/parts";
import { saveRules } from "../calls/SaveRules";
import { Switch } from "../components/controls";
import { Section } from "../components/layout";
import { Badge, Notice } from "../components/notices";
import { t } from "../i18n";
import type { Rules } from "../ipc/bindings";
import { attempt } from "../state/toasts";

export function Safeguards({ rules: { document, revision, safeguards, managed } }: { rules: Rules }): ReactNode {
  const areEnforced = managed.some((view) => view.document?.safeguards);
  const areOn = document.safeguards || areEnforced;
  return (
    <Section
      title={t("rules.safeguards")}
      hint={t("rules.safeguardsHint")}
      beside={
        <Switch
          label={t("rules.safeguards")}
          value={document.safeguards}
          onChange={(on) => attempt(saveRules({ ...document, safeguards: on }, revision))}
        />
      }
    >
      {!areOn && <Notice tone="warn" text={t("rules.safeguardsOff")} />}
      {!document.safeguards && areEnforced && <Notice text={t("rules.safeguardsEnforced")} />}
      <ul className="card">
        {safeguards.map(({ name, action, mandatory }) => (
          <li key={name} className={`card-row slim ${areOn || mandatory ? "" : "off"}`}>
            <span className="rule-action">
              {areOn || mandatory ? <ActionBadge action={action} /> : <Badge>{t("rules.off")}</Badge>}
            </span>
            <span className="grow">{t(`safeguard.${name}`)}</span>
            {mandatory && <Badge icon={Lock}>{t("rules.alwaysOn")}</Badge>}
            <code className="muted">{name}</code>
          </li>
        ))}
      </ul>
    </Section>
  );
}
