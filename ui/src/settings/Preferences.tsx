import { type ReactNode, useState } from "react";
import { Field, NumberInput, Segmented, TextArea } from "../components/controls";
import { Section } from "../components/layout";
import { PromptReplacement } from "../components/PromptReplacement";
import { t } from "../i18n";
import type { SettingChange, Settings } from "../ipc/bindings";
import { request } from "../ipc/client";
import { savingNewest } from "../state/saving";
import { attempt } from "../state/toasts";
import { Presence, SwitchRow } from "./Presence";

const MAX_STEPS = 1000;

const change = (change: SettingChange): Promise<unknown> => request("change_setting", { change });
const save = (setting: SettingChange): void => attempt(change(setting));
const saveInstructions = savingNewest((instructions: string) => change({ instructions }));
const saveReplacement = savingNewest((system_prompt: string) => change({ system_prompt }));

interface Props {
  stored: Settings;
}

export function ChatPreferences({ stored }: Props): ReactNode {
  return (
    <Section title={t("settings.chat")}>
      <div className="card">
        <Instructions stored={stored} />
        <SwitchRow
          label={t("settings.titles")}
          hint={t("settings.titlesHint")}
          value={stored.model_titles}
          onChange={(model_titles) => save({ model_titles })}
        />
        <StepLimit stored={stored} />
      </div>
    </Section>
  );
}

function Instructions({ stored }: Props): ReactNode {
  // Once the user has typed in a field, the typed text is shown, because the stored text lags behind.
  const [typedInstructions, setInstructions] = useState<string>();
  const [typedReplacement, setReplacement] = useState<string>();
  const instructions = typedInstructions ?? stored.instructions;
  const editInstructions = (text: string): void => {
    setInstructions(text);
    saveInstructions(text);
  };
  return (
    <div className="card-row">
      <div className="stack grow">
        <Field label={t("settings.instructions")} hint={t("settings.instructionsHint")}>
          <TextArea placeholder={t("settings.instructionsExample")} value={instructions} onChange={editInstructions} />
        </Field>
        <PromptReplacement
          value={typedReplacement ?? stored.system_prompt}
          instructions={instructions}
          onChange={(edited) => {
            if (edited.instructions !== undefined) editInstructions(edited.instructions);
            setReplacement(edited.replacement);
            saveReplacement(edited.replacement);
          }}
        />
      </div>
    </div>
  );
}

function StepLimit({ stored }: Props): ReactNode {
  // Null is an emptied field, and undefined is one that shows the stored limit.
  const [typed, setTyped] = useState<number | null>();
  const commit = (): void => {
    if (typeof typed !== "number") return setTyped(undefined);
    const step_limit = Math.max(1, Math.min(MAX_STEPS, Math.round(typed)));
    setTyped(step_limit);
    save({ step_limit });
  };
  return (
    <div className="card-row">
      <div className="grow">
        {t("settings.stepLimit")}
        <p className="hint">{t("settings.stepLimitHint")}</p>
      </div>
      <NumberInput
        className="step-limit"
        aria-label={t("settings.stepLimit")}
        max={MAX_STEPS}
        value={typed === undefined ? stored.step_limit : typed}
        onChange={setTyped}
        onBlur={commit}
      />
    </div>
  );
}

export function Appearance({ stored }: Props): ReactNode {
  const system = ["", t("settings.system")] as const;
  return (
    <Section title={t("settings.appearance")}>
      <div className="card">
        <div className="card-row">
          <span className="grow">{t("settings.language")}</span>
          <Segmented
            label={t("settings.language")}
            value={stored.language ?? ""}
            onChange={(language) => save({ language: language || null })}
            options={[system, ["en", t("language.en")], ["ja", t("language.ja")]]}
          />
        </div>
        <div className="card-row">
          <span className="grow">{t("settings.theme")}</span>
          <Segmented
            label={t("settings.theme")}
            value={stored.theme ?? ""}
            onChange={(theme) => save({ theme: theme || null })}
            options={[system, ["light", t("theme.light")], ["dark", t("theme.dark")]]}
          />
        </div>
      </div>
    </Section>
  );
}

export function AppPreferences({ stored }: Props): ReactNode {
  return (
    <Section title={t("settings.apps")} hint={t("settings.appsHint")}>
      <div className="card">
        <Presence inTray={stored.stay_in_tray} onTray={(stay_in_tray) => save({ stay_in_tray })} />
        <SwitchRow
          label={t("settings.askInAgent")}
          hint={t("settings.askInAgentHint")}
          value={stored.ask_in_agent}
          onChange={(ask_in_agent) => save({ ask_in_agent })}
        />
      </div>
    </Section>
  );
}
