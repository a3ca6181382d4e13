import { Pencil, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { startTour } from "../state/tour";
import { Button, Field, IconButton, NumberInput, Segmented, TextArea } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { Confirm } from "../components/Dialog";
import { keysText } from "../components/keys";
import { Header, Section } from "../components/layout";
import { Badge } from "../components/notices";
import { type Key, t } from "../i18n";
import type { ProviderView, SettingChange, Settings } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { go, openChat, useNavigation } from "../state/navigation";
import { savingNewest } from "../state/saving";
import { attempt } from "../state/toasts";
import { Checkups } from "./Checkups";
import { Presence, SwitchRow } from "./Presence";
import { ProviderDialog } from "./ProviderDialog";

const SHORTCUTS: [Key, string][] = [
  ["shortcut.screens", "Mod+1 … 6"],
  ["chat.new", "Mod+N"],
  ["chat.search", "Mod+K"],
  ["find.label", "Mod+F"],
  ["picker.title", "Mod+Shift+M"],
  ["shortcut.zoom", "Mod++ / − / 0"],
  ["shortcut.otherChat", "Alt+↑ / ↓"],
  ["shortcut.send", "Enter"],
  ["shortcut.newLine", "Shift+Enter"],
  ["shortcut.approve", "Mod+Shift+Enter"],
  ["shortcut.deny", "Mod+Shift+Backspace"],
  ["shortcut.stop", "Mod+."],
];

export default function SettingsScreen(): ReactNode {
  const settings = useRead("settings").data;
  const folder = useRead("data_folder").data ?? "";
  return (
    <div className="pane">
      <Header title={t("screen.settings")}>
        <Button look="quiet" onClick={startTour}>
          {t("welcome.tour")}
        </Button>
      </Header>
      <div className="page stack loose">
        <Providers />
        {settings && <Preferences stored={settings} />}
        <Section title={t("settings.shortcuts")}>
          <ul className="card">
            {SHORTCUTS.map(([label, keys]) => (
              <li key={label} className="card-row slim">
                <span className="grow">{t(label)}</span>
                <kbd>{keysText(keys)}</kbd>
              </li>
            ))}
          </ul>
        </Section>
        <Checkups />
        <Section title={t("settings.data")}>
          <div className="row well">
            <pre className="grow">{folder}</pre>
            <CopyButton text={folder} />
          </div>
        </Section>
      </div>
    </div>
  );
}

function keyText({ key_env, key_home }: ProviderView): string {
  return key_env ? t("providers.key.env", { name: key_env }) : t(`providers.key.${key_home ?? "none"}`);
}

function Providers(): ReactNode {
  const providers = useRead("providers").data;
  const invited = useNavigation((state) => state.intent?.type === "add-provider");
  const [dialog, setDialog] = useState<{ type: "edit" | "remove"; view?: ProviderView } | undefined>(
    invited ? { type: "edit" } : undefined,
  );
  const close = (): void => {
    setDialog(undefined);
    if (useNavigation.getState().screen === "settings") go("settings");
  };
  const name = dialog?.view?.name ?? "";
  return (
    <Section
      title={t("providers.title")}
      beside={
        <Button icon={Plus} onClick={() => setDialog({ type: "edit" })}>
          {t("welcome.connect")}
        </Button>
      }
    >
      <ul className="card">
        {providers?.length === 0 && <li className="card-row muted">{t("providers.empty")}</li>}
        {providers?.map((view) => (
          <li key={view.name} className="card-row">
            <div className="grow">
              <b>{view.name}</b> <code className="muted">{view.model}</code>
              <p className="hint">{`${view.type} · ${keyText(view)}`}</p>
            </div>
            {view.default ? (
              <Badge>{t("providers.default")}</Badge>
            ) : (
              <Button look="quiet" onClick={() => attempt(request("set_default_provider", { name: view.name }))}>
                {t("providers.makeDefault")}
              </Button>
            )}
            <IconButton icon={Pencil} label={t("edit")} onClick={() => setDialog({ type: "edit", view })} />
            <IconButton icon={Trash2} label={t("remove")} onClick={() => setDialog({ type: "remove", view })} />
          </li>
        ))}
      </ul>
      {dialog?.type === "edit" && (
        <ProviderDialog view={dialog.view} onSaved={invited ? () => openChat(null) : undefined} onClose={close} />
      )}
      {dialog?.type === "remove" && (
        <Confirm
          label={t("remove")}
          question={t("providers.removeAsk", { name })}
          work={() => request("remove_provider", { name })}
          onClose={close}
        />
      )}
    </Section>
  );
}

const savePrompt = savingNewest((system_prompt: string) => request("change_setting", { change: { system_prompt } }));

function Preferences({ stored }: { stored: Settings }): ReactNode {
  // Once the user has typed in a field, its local value is shown, because the stored one lags behind.
  const [prompt, setPrompt] = useState<string>();
  const [steps, setSteps] = useState<number | null>();
  const save = (change: SettingChange): void => attempt(request("change_setting", { change }));
  const builtIn = useRead("built_in_prompt").data;
  const system = ["", t("settings.system")] as const;
  return (
    <>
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
      <Section title={t("settings.agents")}>
        <div className="card">
          <SwitchRow
            label={t("settings.askInAgent")}
            hint={t("settings.askInAgentHint")}
            value={stored.ask_in_agent}
            onChange={(ask_in_agent) => save({ ask_in_agent })}
          />
          <Presence inTray={stored.stay_in_tray} onTray={(stay_in_tray) => save({ stay_in_tray })} />
        </div>
      </Section>
      <Section title={t("settings.chat")}>
        <div className="card">
          <SwitchRow
            label={t("settings.titles")}
            hint={t("settings.titlesHint")}
            value={stored.model_titles}
            onChange={(model_titles) => save({ model_titles })}
          />
        </div>
        <Field label={t("settings.systemPrompt")} hint={t("settings.systemPromptHint")}>
          <TextArea
            rows={4}
            placeholder={builtIn}
            value={prompt ?? stored.system_prompt}
            onChange={(system_prompt) => {
              setPrompt(system_prompt);
              savePrompt(system_prompt);
            }}
          />
        </Field>
        <Field label={t("settings.stepLimit")} hint={t("settings.stepLimitHint")}>
          <NumberInput
            className="narrow"
            max={1000}
            value={steps === undefined ? stored.step_limit : steps}
            onChange={setSteps}
            onBlur={() => {
              const step_limit = typeof steps === "number" ? Math.max(1, Math.min(1000, Math.round(steps))) : undefined;
              setSteps(step_limit);
              if (step_limit) save({ step_limit });
            }}
          />
        </Field>
      </Section>
    </>
  );
}
