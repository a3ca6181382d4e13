import type { ReactNode } from "react";
import { Switch } from "../components/controls";
import { t } from "../i18n";
import { request, useRead } from "../ipc/client";
import { attempt } from "../state/toasts";

export function SwitchRow({
  label,
  hint,
  value,
  onChange,
}: {
  label: string;
  hint: string;
  value: boolean;
  onChange: (on: boolean) => void;
}): ReactNode {
  return (
    <div className="card-row">
      <div className="grow">
        {label}
        <p className="hint">{hint}</p>
      </div>
      <Switch label={label} value={value} onChange={onChange} />
    </div>
  );
}

/** The settings that keep Sayso running without its window, so that other apps can still ask for approval. */
export function Presence({ inTray, onTray }: { inTray: boolean; onTray: (on: boolean) => void }): ReactNode {
  const hasTray = useRead("has_tray", undefined, { fleeting: true }).data;
  const atLogin = useRead("starts_at_login", undefined, { fleeting: true });
  return (
    <>
      <SwitchRow
        label={t("settings.tray")}
        hint={t(hasTray === false ? "settings.noTray" : "settings.trayHint")}
        value={inTray}
        onChange={onTray}
      />
      <SwitchRow
        label={t("settings.login")}
        hint={t("settings.loginHint")}
        value={!!atLogin.data}
        onChange={(on) => attempt(request("start_at_login", { on }).then(() => atLogin.refetch()))}
      />
    </>
  );
}
