import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { ActionBadge } from "../calls/parts";
import { Section } from "../components/layout";
import { Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { forbiddenText } from "../i18n/words";
import type { Action, ManagedView } from "../ipc/bindings";
import { sentence } from "../policy/sentence";

function Term({ action, text, lines = [] }: { action?: Action; text: string; lines?: string[] }): ReactNode {
  return (
    <li className="card-row">
      <Lock size={14} className="muted" aria-hidden />
      {action && (
        <span className="rule-action">
          <ActionBadge action={action} />
        </span>
      )}
      <div className="grow">
        <p>
          <Visible text={text} inline />
        </p>
        {lines.map((line, at) => (
          <p key={at} className="hint">
            <Visible text={line} inline />
          </p>
        ))}
      </div>
    </li>
  );
}

export function ManagedPolicy({ view }: { view: ManagedView }): ReactNode {
  const { file, broken, document } = view;
  if (broken || !document) return broken && <Notice tone="bad" text={forbiddenText(broken)} />;
  const rules = document.rules.filter(({ enabled }) => enabled !== false);
  const hasDefault = document.default_action !== "allow";
  return (
    <Section title={t("managed.title")} hint={t("managed.hint", { file })}>
      <ul className="card managed">
        {rules.map((rule, at) => (
          <Term key={at} action={rule.action} text={sentence(rule)} lines={[rule.name]} />
        ))}
        {hasDefault && <Term action={document.default_action} text={t("managed.default")} />}
        {!rules.length && !hasDefault && <Term text={t("managed.noRules")} />}
        {document.safeguards && <Term text={t("managed.safeguards")} />}
        {view.require_confinement && <Term text={t("managed.confined")} />}
        {(["servers", "providers"] as const).map(
          (list) =>
            view[list] && (
              <Term
                key={list}
                text={t(`managed.${list}`)}
                lines={view[list].length ? view[list] : [t("managed.none")]}
              />
            ),
        )}
      </ul>
    </Section>
  );
}
