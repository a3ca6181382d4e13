import { ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Section } from "../components/layout";
import { Badge, Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { entryFaultText } from "../i18n/words";
import type { AppServer, ConfigFile, Grants } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { toLine } from "../components/commandLine";
import { grantsText, Proposal, useCanConfine } from "../components/Grants";
import { Hooks } from "./Hooks";
import { NotKept } from "../components/NotKept";

export function GuardDialog({ onClose }: { onClose: () => void }): ReactNode {
  const found = useRead("config_files", undefined, { fleeting: true }).data;
  const [picked, setPicked] = useState<ConfigFile[]>([]);
  const files = [...picked, ...(found ?? [])];
  const pick = useWork(
    () => request("choose_config"),
    (path) =>
      path && !files.some((file) => file.path === path) && setPicked([{ app: t("guard.picked"), path }, ...picked]),
  );
  return (
    <Dialog size="wide" title={t("guard.title")} onClose={onClose}>
      <div className="row top">
        <p className="muted grow">{t("guard.hint")}</p>
        <Button onClick={() => pick.mutate()}>{t("importing.file")}</Button>
      </div>
      {found && !files.length && <Notice text={t("guard.noApps")} />}
      <Hooks />
      {files.map((file) => (
        <App key={file.path} file={file} />
      ))}
    </Dialog>
  );
}

function App({ file: { app, path } }: { file: ConfigFile }): ReactNode {
  const servers = useRead("app_servers", { path }, { fleeting: true });
  const [chosen, setChosen] = useState<AppServer[]>();
  const [backup, setBackup] = useState<string>();
  const [confined, setConfined] = useState<Record<string, Grants>>({});
  const canConfine = useCanConfine();
  const apply = (ids: string[]): Promise<void> =>
    request("toggle_guards", { path, ids, confined })
      .then(setBackup)
      .finally(() => void servers.refetch());
  const open = servers.data?.filter((server) => !server.guarded && !server.obstacle) ?? [];
  return (
    <Section
      title={app}
      hint={path}
      beside={open.length > 1 && <Button onClick={() => setChosen(open)}>{t("guard.all")}</Button>}
    >
      <ProblemNotice error={servers.error} />
      {backup && <Notice tone="good" text={t("guard.backup", { backup })} />}
      {servers.data && (
        <ul className="card">
          {servers.data.length === 0 && <li className="card-row muted">{t("guard.noServers")}</li>}
          {servers.data.map((server, at) => (
            <li key={at} className="card-row slim">
              <div className="grow">
                <b>
                  <Visible text={server.name} inline />
                </b>{" "}
                <span className="hint">
                  <Visible text={server.project ?? ""} inline />
                </span>
                {server.guarded && server.grants && (
                  <p className="hint">
                    <Visible text={grantsText(server.grants)} inline />
                  </p>
                )}
                {server.obstacle && (
                  <p className="hint">
                    <Visible text={entryFaultText(server.obstacle)} inline />
                  </p>
                )}
              </div>
              {server.guarded ? (
                <Badge tone="good" icon={ShieldCheck}>
                  {t(server.grants ? "guard.confined" : "guard.guarded")}
                </Badge>
              ) : (
                <Badge>{t("guard.notGuarded")}</Badge>
              )}
              <Button disabled={!!server.obstacle} onClick={() => setChosen([server])}>
                {t(server.guarded ? "guard.off" : "guard.on")}
              </Button>
            </li>
          ))}
        </ul>
      )}
      {chosen && (
        <Dialog
          title={`${app}: ${chosen.map(({ name }) => name).join(", ")}`}
          onClose={() => setChosen(undefined)}
          submit={{ label: t("guard.confirm"), work: () => apply(chosen.map(({ id }) => id)) }}
        >
          {(["before", "after"] as const).map((side) => (
            <div key={side} className="stack tight">
              <h3>{t(`guard.${side}`)}</h3>
              {chosen.map((server) => (
                <pre key={server.id} className="well">
                  <Visible
                    text={toLine((side === "after" && confined[server.id] && server.after_confined) || server[side])}
                  />
                </pre>
              ))}
            </div>
          ))}
          {chosen.map(
            ({ id, name, guarded, grants }) =>
              canConfine &&
              !guarded &&
              grants && (
                <div key={id} className="row">
                  {chosen.length > 1 && (
                    <b>
                      <Visible text={name} inline />
                    </b>
                  )}
                  <Proposal
                    grants={grants}
                    value={id in confined}
                    onChange={(on) =>
                      setConfined(
                        on
                          ? { ...confined, [id]: grants }
                          : Object.fromEntries(Object.entries(confined).filter(([other]) => other !== id)),
                      )
                    }
                  />
                </div>
              ),
          )}
          <NotKept keys={chosen.flatMap(({ name, not_kept }) => not_kept.map((key) => `${name}: ${key}`))} />
          {chosen.some(({ remote, guarded }) => remote && !guarded) && <Notice text={t("guard.signIn")} />}
        </Dialog>
      )}
    </Section>
  );
}
