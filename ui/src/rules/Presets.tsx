import { Check as Tick } from "lucide-react";
import { type ReactNode, useState } from "react";
import { saveRules } from "../calls/SaveRules";
import { Button } from "../components/controls";
import { Section } from "../components/layout";
import { Badge, Notice } from "../components/notices";
import { t } from "../i18n";
import type { PolicyDocument, PresetName, Remembered, Rule, Rules } from "../ipc/bindings";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";
import { AskEveryTime, isAllowing } from "./AskEveryTime";
import { useRemembered } from "./RememberedList";

const PRESETS: PresetName[] = ["ask-every-time", "reads-run", "work-in-the-project", "relaxed"];

/** The preset whose rules are in force. "Ask every time" is only in force if nothing at all is auto-approved. */
function currentPreset({ rules, default_action }: PolicyDocument, remembered: Remembered[]): PresetName | undefined {
  const allowing = rules.filter(isAllowing).map(({ name }) => name);
  if (default_action !== "ask") return undefined;
  if (!allowing.length) return remembered.length ? undefined : "ask-every-time";
  if (!allowing.includes("preset-read")) return undefined;
  if (allowing.includes("preset-project")) return "work-in-the-project";
  return allowing.includes("preset-other") ? "relaxed" : "reads-run";
}

/** The preset whose older form these rules hold. That has a rule for each kind, or none for confined commands. */
function olderPreset(rules: Rule[]): PresetName | undefined {
  const named = (name: string): Rule | undefined => rules.find((rule) => rule.name === name);
  if (named("preset-project") && !named("preset-confined")) return "work-in-the-project";
  if (!named("preset-read")?.kind) return undefined;
  return named("preset-other")?.action === "allow" ? "relaxed" : "reads-run";
}

export function Presets({ rules }: { rules: Rules }): ReactNode {
  const { document, revision } = rules;
  const remembered = useRemembered();
  const [asking, setAsking] = useState<{ document: PolicyDocument; rules: Rules }>();
  const apply = async (preset: PresetName): Promise<void> => {
    const changed = await request("with_preset", { document, preset });
    const allowsAnyway = changed.rules.some(isAllowing) || remembered.length > 0 || document.default_action === "allow";
    if (preset === "ask-every-time" && allowsAnyway) setAsking({ document: changed, rules });
    else await saveRules(changed, revision);
  };
  const current = currentPreset(document, remembered);
  const older = olderPreset(document.rules);
  return (
    <Section title={t("rules.presets")} hint={t("rules.presetHint")}>
      {older && (
        <Notice text={t("rules.newerPreset", { preset: t(`preset.${older}`) })}>
          <Button onClick={() => attempt(apply(older))}>{t("rules.useNewer")}</Button>
        </Notice>
      )}
      <div className="presets">
        {PRESETS.map((preset) => (
          <button
            key={preset}
            className="choice"
            aria-current={preset === current}
            onClick={() => attempt(apply(preset))}
          >
            <div className="row top">
              <b className="grow">{t(`preset.${preset}`)}</b>
              {preset === current && <Badge icon={Tick}>{t("preset.current")}</Badge>}
            </div>
            <span className="hint">{t(`preset.${preset}.hint`)}</span>
          </button>
        ))}
      </div>
      {asking && (
        <AskEveryTime
          rules={asking.rules}
          withPreset={asking.document}
          remembered={remembered}
          onClose={() => setAsking(undefined)}
        />
      )}
    </Section>
  );
}
