import { type ReactNode, useId, useState } from "react";
import { modeName } from "../calls/hookText";
import { shortPath } from "../calls/shortPath";
import { Group } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { joinSentences } from "../i18n/words";
import type { AgentHook, HookHealth } from "../ipc/bindings";
import { request } from "../ipc/client";
import { followsOtherRules, modeSentences } from "./coverage";
import { refreshApps } from "./refreshApps";

interface Props {
  purpose: "repair" | "mode";
  hook: AgentHook;
  health: HookHealth;
  onDone: (backups: string[]) => void;
  onClose: () => void;
}

/** Writes an installed hook again, to repair it or to switch its mode. */
export function HookDialog({ purpose, hook, health, onDone, onClose }: Props): ReactNode {
  const [defers, setDefers] = useState(hook.defers);
  const { agent } = hook;
  const isRepair = purpose === "repair";
  async function rewrite(): Promise<string[]> {
    const backups: string[] = [];
    // Only a new hook is given this window's data folder.
    if (isRepair && followsOtherRules(health)) backups.push(await request("set_hook", { agent, wanted: false }));
    backups.push(await request("install_hook", { agent, defer: defers }));
    return backups;
  }
  return (
    <Dialog
      size="wide"
      title={t(`hook.${purpose}Title`, hook)}
      onClose={onClose}
      submit={{
        label: t(`hook.${purpose}Confirm`),
        disabled: !isRepair && defers === hook.defers,
        work: () => rewrite().then(onDone).finally(refreshApps),
      }}
    >
      <p className="muted">
        <Visible text={t("hook.rewriteHint", { path: shortPath(hook.path) })} inline />
      </p>
      {agent === "codex" && <Notice text={t("guard.trust")} />}
      <ModeChoice hook={hook} defers={defers} onChange={setDefers} />
    </Dialog>
  );
}

interface ModeProps {
  hook: AgentHook;
  defers: boolean;
  onChange: (defers: boolean) => void;
}

export function ModeChoice({ hook, defers, onChange }: ModeProps): ReactNode {
  const group = useId();
  return (
    <Group label={t("mode.question")}>
      <div className="card">
        {[true, false].map((option) => (
          <label key={String(option)} className="card-row offer mode">
            <input type="radio" name={group} checked={option === defers} onChange={() => onChange(option)} />
            <span className="grow">
              <b>{option ? t("mode.recommended", { mode: modeName(option) }) : modeName(option)}</b>
              <span className="hint">{joinSentences(modeSentences(hook, option))}</span>
            </span>
          </label>
        ))}
      </div>
    </Group>
  );
}
