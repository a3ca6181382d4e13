import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Notice } from "../components/notices";
import { t } from "../i18n";
import { differenceText, isNote, warningText } from "../i18n/words";
import type { Imported, PolicyDocument, Warning } from "../ipc/bindings";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";

const MAX_SHOWN = 20;

interface Props {
  imported: Imported;
  /** Receives the policy after the user has moved a rule up. Without it, that is not offered. */
  onChange?: (document: PolicyDocument) => void;
}

/** What is worth knowing about a policy file before it is saved. Likely mistakes come before notes. */
export function Findings({ imported: { document, differences, warnings }, onChange }: Props): ReactNode {
  const [stuck, setStuck] = useState<string>();
  const sorted = [...warnings].sort((a, b) => Number(isNote(a.kind)) - Number(isNote(b.kind)));
  const canMoveUp = ({ position, kind }: Warning): boolean =>
    (kind.code === "partly-hidden" || kind.code === "shadowed") && document.rules[position]?.action !== "allow";
  const moveUp = async ({ position, rule: name }: Warning): Promise<void> => {
    const rule = document.rules[position];
    if (!rule) return;
    const others = document.rules.filter((other) => other !== rule);
    const moved = await request("with_rule", { document: { ...document, rules: others }, rule });
    if (moved.rules[position]?.name === name) setStuck(name);
    else onChange?.(moved);
  };
  return (
    <>
      {differences.length > 0 && (
        <Notice text={[t("rules.upgraded"), ...differences.map((one) => `• ${differenceText(one)}`)].join("\n")} />
      )}
      {sorted.slice(0, MAX_SHOWN).map((warning, at) => (
        <Notice
          key={at}
          tone={isNote(warning.kind) ? "plain" : "warn"}
          text={t("warning.aboutRule", { rule: warning.rule, text: warningText(warning.kind) })}
        >
          {onChange && canMoveUp(warning) && (
            <Button onClick={() => attempt(moveUp(warning))}>{t("warning.moveUp")}</Button>
          )}
        </Notice>
      ))}
      {stuck !== undefined && warnings.some(({ rule }) => rule === stuck) && (
        <Notice text={t("warning.cannotMoveUp", { rule: stuck })} />
      )}
      {warnings.length > MAX_SHOWN && <p className="hint">{t("warning.onlyFirst", { shown: MAX_SHOWN })}</p>}
    </>
  );
}
