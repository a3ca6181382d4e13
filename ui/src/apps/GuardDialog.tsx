import { type ReactNode, useState } from "react";
import { shortPath } from "../calls/shortPath";
import { toLine } from "../components/commandLine";
import { Check } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Proposal, useCanConfine } from "../components/Grants";
import { Notice } from "../components/notices";
import { NotKept } from "../components/NotKept";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { listText } from "../i18n/words";
import type { AgentHook, AppServer } from "../ipc/bindings";
import { applyChanges, type Change, changesFor, type Direction } from "./changes";
import type { App } from "./coverage";
import { ModeChoice } from "./HookDialog";
import { refreshApps } from "./refreshApps";

export interface GuardRequest {
  direction: Direction;
  /** The id of the one change to offer. Without it, all changes are offered. */
  only?: string;
}

interface Props extends GuardRequest {
  app: App;
  onDone: (backups: string[]) => void;
  onClose: () => void;
}

/** Shows each change to an app's settings, and makes those that are ticked. */
export function GuardDialog({ app, direction, only, onDone, onClose }: Props): ReactNode {
  const [ticked, setTicked] = useState<Record<string, boolean>>({});
  const [confined, setConfined] = useState<string[]>([]);
  const [defer, setDefer] = useState(true);
  const isStart = direction === "start";
  const changes = changesFor(app, direction).filter(({ id }) => !only || id === only);
  // A project's config is often committed, and guarding writes this computer's paths into it.
  const isOptional = ({ server }: Change): boolean => isStart && !only && !!app.hook?.settings && !!server?.project;
  const chosen = changes.filter((change) => ticked[change.id] ?? !isOptional(change));
  const newHook = isStart ? chosen.find(({ hook }) => hook)?.hook : undefined;
  const work = (): Promise<void> =>
    applyChanges(chosen, direction, { confined, defer }).then(onDone).finally(refreshApps);
  return (
    <Dialog
      size="wide"
      title={t(`guard.${direction}Title`, { app: app.name })}
      onClose={onClose}
      submit={{
        label: t(isStart ? "guard.confirmStart" : "guard.confirmStop"),
        danger: !isStart,
        disabled: !chosen.length,
        work,
      }}
    >
      <p className="muted">{t(`guard.${direction}Hint`)}</p>
      {newHook?.agent === "codex" && <Notice text={t("guard.trust")} />}
      {newHook && <ModeChoice hook={newHook} defers={defer} onChange={setDefer} />}
      {isStart && !app.hook && <p className="muted">{t("coverage.builtInTools")}</p>}
      {changes.map((change) => (
        <div key={change.id} className="guard-change stack tight">
          <Check value={chosen.includes(change)} onChange={(on) => setTicked({ ...ticked, [change.id]: on })}>
            <b>
              <Visible text={titleOf(change, direction)} inline />
            </b>
            <span className="hint">
              <Visible text={placeOf(change)} inline />
            </span>
          </Check>
          {isOptional(change) && <p className="hint">{t("guard.projectServer")}</p>}
          {chosen.includes(change) &&
            (change.hook ? (
              <HookChange hook={change.hook} direction={direction} defer={defer} />
            ) : (
              <ServerChange
                server={change.server}
                confined={confined.includes(change.id)}
                onConfine={(on) =>
                  setConfined(on ? [...confined, change.id] : confined.filter((id) => id !== change.id))
                }
              />
            ))}
        </div>
      ))}
    </Dialog>
  );
}

function titleOf({ server }: Change, direction: Direction): string {
  if (server) return t(direction === "start" ? "guard.addProxy" : "guard.removeProxy", server);
  return t(direction === "start" ? "guard.addHook" : "guard.removeHook");
}

function placeOf({ path, server }: Change): string {
  const project = server?.project && t("apps.inProject", { project: shortPath(server.project) });
  return [shortPath(path), project].filter(Boolean).join(" · ");
}

function HookChange({ hook, direction, defer }: { hook: AgentHook; direction: Direction; defer: boolean }): ReactNode {
  // The command of an incomplete hook is the one that would replace it, so it is not shown as the one to remove.
  const showsCommand = direction === "start" || hook.guarded;
  const newCommand = defer ? hook.deferring_command : hook.deciding_command;
  return (
    <>
      {showsCommand && (
        <pre className="well">
          <Visible text={direction === "start" ? newCommand : hook.command} />
        </pre>
      )}
      <p className="hint">
        {direction === "start"
          ? t("guard.hookEvents", { events: listText(hook.events, "conjunction") })
          : t("guard.otherHooks")}
      </p>
    </>
  );
}

interface ServerProps {
  server: AppServer;
  confined: boolean;
  onConfine: (on: boolean) => void;
}

function ServerChange({ server, confined, onConfine }: ServerProps): ReactNode {
  const canConfine = useCanConfine();
  const after = (confined && server.after_confined) || server.after;
  return (
    <>
      <dl className="well before-after">
        <dt>{t("guard.before")}</dt>
        <dd className="mono plain-text">
          <Visible text={toLine(server.before)} />
        </dd>
        <dt>{t("guard.after")}</dt>
        <dd className="mono plain-text">
          <Visible text={toLine(after)} />
        </dd>
      </dl>
      <NotKept keys={server.not_kept} />
      {server.remote && !server.guarded && <p className="hint">{t("guard.signIn")}</p>}
      {canConfine && !server.guarded && server.grants && (
        <Proposal grants={server.grants} value={confined} onChange={onConfine} />
      )}
    </>
  );
}
