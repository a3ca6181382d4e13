import { type ReactNode, useState } from "react";
import { Button, Select } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { Section } from "../components/layout";
import { t } from "../i18n";
import { sizeText } from "../i18n/words";
import type { SettingChange, UndoSettings } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { refresh } from "../ipc/refresh";
import { attempt } from "../state/toasts";
import { SwitchRow } from "./Presence";

const BUDGETS_MIB = [256, 512, 1024, 2048, 5120, 10_240, 20_480];
const DAYS = [1, 3, 7, 14, 30, 90];

const save = (change: SettingChange): void =>
  attempt(request("change_setting", { change }).then(() => refresh("disk_use")));
const budgetText = (mebibytes: number): string =>
  mebibytes % 1024 === 0 ? `${mebibytes / 1024} GiB` : `${mebibytes} MiB`;

export function UndoPreferences({ stored }: { stored: UndoSettings }): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const used = useRead("disk_use", undefined, { fleeting: true }).data?.snapshots;
  return (
    <Section title={t("undo.settings")} hint={t("undo.settingsHint")}>
      <div className="card">
        <SwitchRow
          label={t("undo.enabled")}
          hint={t("undo.enabledHint")}
          value={stored.enabled}
          onChange={(undo) => save({ undo })}
        />
        <Choice
          label={t("undo.keep")}
          value={stored.keep_days}
          choices={DAYS}
          text={(count) => t("undo.days", { count })}
          onChange={(undo_days) => save({ undo_days })}
        />
        <Choice
          label={t("undo.budget")}
          hint={t("undo.budgetHint")}
          value={stored.budget_mib}
          choices={BUDGETS_MIB}
          text={budgetText}
          onChange={(undo_budget) => save({ undo_budget })}
        />
        <div className="card-row">
          <span className="grow">{t("undo.inUse", { size: used === undefined ? "…" : sizeText(used) })}</span>
          <Button disabled={!used} onClick={() => setAsking(true)}>
            {t("undo.delete")}
          </Button>
        </div>
      </div>
      {isAsking && (
        <Confirm
          label={t("delete")}
          question={t("undo.deleteAsk")}
          work={() => request("remove_snapshots").then(() => refresh("disk_use"))}
          onClose={() => setAsking(false)}
        />
      )}
    </Section>
  );
}

interface ChoiceProps {
  label: string;
  hint?: string;
  value: number;
  choices: number[];
  text: (value: number) => string;
  onChange: (value: number) => void;
}

function Choice({ label, hint, value, choices, text, onChange }: ChoiceProps): ReactNode {
  const all = [...new Set([...choices, value])].sort((a, b) => a - b);
  return (
    <div className="card-row">
      <div className="grow">
        {label}
        {hint && <p className="hint">{hint}</p>}
      </div>
      <Select
        className="undo-choice"
        aria-label={label}
        value={String(value)}
        options={all.map((choice) => [String(choice), text(choice)])}
        onChange={(chosen) => onChange(Number(chosen))}
      />
    </div>
  );
}
