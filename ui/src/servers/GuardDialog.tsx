import { ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Section } from "../components/layout";
import { Badge, Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { ConfigFile, GuardChange } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { toLine } from "./commandLine";

export function GuardDialog({ onClose }: { onClose: () => void }): ReactNode {
  const files = useRead("config_files", undefined, { fleeting: true }).data;
  return (
    <Dialog size="wide" title={t("guard.title")} onClose={onClose}>
      <p className="muted">{t("guard.hint")}</p>
      {files?.length === 0 && <Notice text={t("guard.noApps")} />}
      {files?.map((file) => (
        <App key={file.path} file={file} />
      ))}
    </Dialog>
  );
}

function App({ file: { app, path } }: { file: ConfigFile }): ReactNode {
  const changes = useRead("guard_changes", { path }, { fleeting: true });
  const [chosen, setChosen] = useState<GuardChange>();
  const [backup, setBackup] = useState<string>();
  const apply = ({ name, before }: GuardChange): Promise<void> =>
    request("apply_guard_change", { path, name, before })
      .then(setBackup)
      .finally(() => void changes.refetch());
  return (
    <Section title={app} hint={path}>
      <ProblemNotice error={changes.error} />
      {backup && <Notice tone="good" text={t("guard.backup", { backup })} />}
      <ul className="card">
        {changes.data?.length === 0 && <li className="card-row muted">{t("guard.noServers")}</li>}
        {changes.data?.map((change, at) => (
          <li key={at} className="card-row slim">
            <b className="grow">{change.name}</b>
            {change.guarded && (
              <Badge tone="good" icon={ShieldCheck}>
                {t("guard.guarded")}
              </Badge>
            )}
            <Button onClick={() => setChosen(change)}>{t(change.guarded ? "guard.off" : "guard.on")}</Button>
          </li>
        ))}
      </ul>
      {chosen && (
        <Dialog
          title={`${app}: ${chosen.name}`}
          onClose={() => setChosen(undefined)}
          submit={{ label: t("guard.confirm"), work: () => apply(chosen) }}
        >
          {(["before", "after"] as const).map((side) => (
            <div key={side} className="stack tight">
              <h3>{t(`guard.${side}`)}</h3>
              <pre className="well">
                <Visible text={toLine(chosen[side])} />
              </pre>
            </div>
          ))}
        </Dialog>
      )}
    </Section>
  );
}
