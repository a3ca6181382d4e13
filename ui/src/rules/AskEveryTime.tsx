// The preset removes only the rules of other presets. This dialog offers to end whatever else auto-approves calls.

import { type ReactNode, useState } from "react";
import { Check } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { scopeText } from "../i18n/words";
import type { PolicyDocument, Remembered, Rule, Rules } from "../ipc/bindings";
import { request } from "../ipc/client";
import { newWarnings } from "../policy/change";
import { sentence } from "../policy/sentence";
import { ChangeCounts, ChangeEffects } from "./ChangeEffects";
import { useChange } from "./useChange";

const MAX_LISTED = 5;

export const isAllowing = ({ action, enabled }: Rule): boolean => action === "allow" && enabled !== false;

interface Props {
  rules: Rules;
  /** The policy once the preset is applied. */
  withPreset: PolicyDocument;
  remembered: Remembered[];
  onClose: () => void;
}

export function AskEveryTime({ rules, withPreset, remembered, onClose }: Props): ReactNode {
  const [turnsOff, setTurnsOff] = useState(true);
  const [revokes, setRevokes] = useState(true);
  const allowing = withPreset.rules.filter(isAllowing);
  const change = useChange(String(turnsOff), async () => {
    const list = withPreset.rules.map((rule) => (turnsOff && isAllowing(rule) ? { ...rule, enabled: false } : rule));
    const document = { ...withPreset, rules: list };
    return { document, revision: rules.revision, warnings: await newWarnings(rules.document, document) };
  });
  const save = async (): Promise<void> => {
    await change.save();
    if (revokes) for (const { id } of remembered) await request("revoke", { id });
  };
  const someStay = (allowing.length > 0 && !turnsOff) || (remembered.length > 0 && !revokes);
  return (
    <Dialog
      size="wide"
      title={t("preset.ask-every-time")}
      onClose={onClose}
      submit={{ label: t("save"), work: save }}
      aside={<ChangeCounts change={change} />}
    >
      {allowing.length + remembered.length > 0 && <p>{t("askAlways.intro")}</p>}
      {allowing.length > 0 && (
        <div>
          <Check value={turnsOff} onChange={setTurnsOff}>
            {t("askAlways.turnOff", { count: allowing.length })}
          </Check>
          <ShortList lines={allowing.map(sentence)} />
        </div>
      )}
      {remembered.length > 0 && (
        <div>
          <Check value={revokes} onChange={setRevokes}>
            {t("askAlways.revoke", { count: remembered.length })}
          </Check>
          <ShortList lines={remembered.map((one) => scopeText(one.scope, one))} />
        </div>
      )}
      {rules.document.default_action !== "ask" && (
        <p>{t("askAlways.default", { action: t(`action.${rules.document.default_action}`) })}</p>
      )}
      {someStay && <Notice tone="warn" text={t("askAlways.someStay")} />}
      <ChangeEffects change={change} />
    </Dialog>
  );
}

function ShortList({ lines }: { lines: string[] }): ReactNode {
  return (
    <ul className="short-list muted">
      {lines.slice(0, MAX_LISTED).map((line, at) => (
        <li key={at}>
          <Visible text={line} inline />
        </li>
      ))}
      {lines.length > MAX_LISTED && <li>{t("askAlways.more", { count: lines.length - MAX_LISTED })}</li>}
    </ul>
  );
}
