import type { ReactNode } from "react";
import { shortPath } from "../calls/shortPath";
import { Button } from "../components/controls";
import { grantsText } from "../components/Grants";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { entryFaultText, troubleText } from "../i18n/words";
import type { AppServerStatus } from "../ipc/bindings";
import { type Change, changesFor } from "./changes";
import { type App, type PartState, serverState } from "./coverage";
import type { GuardRequest } from "./GuardDialog";
import { StateBadge } from "./StateBadge";

interface Props {
  app: App;
  hook: PartState | null;
  onRequest: (request: GuardRequest) => void;
}

/** Lists an app's hook and each of its servers, so that they can be guarded one at a time. */
export function AppDetails({ app, hook, onRequest }: Props): ReactNode {
  const offers = (["start", "stop"] as const).flatMap((direction) =>
    changesFor(app, direction).map((change) => ({ direction, change })),
  );
  const buttonFor = (matches: (change: Change) => boolean): ReactNode => {
    const offer = offers.find(({ change }) => matches(change));
    return (
      offer && (
        <Button look="quiet" onClick={() => onRequest({ direction: offer.direction, only: offer.change.id })}>
          {t(`guard.${offer.direction}`)}
        </Button>
      )
    );
  };
  return (
    <div className="stack tight">
      {app.hook && hook && (
        <File path={app.hook.path}>
          <Part name={t("apps.hook")} notes={[t("apps.hookHint")]} state={hook.state}>
            {buttonFor((change) => !!change.hook)}
          </Part>
        </File>
      )}
      {app.configs.map(({ path, servers, problem }) => (
        <File key={path} path={path}>
          {!servers.length && (
            <li className="app-part muted">{t(problem ? "appState.unreadable" : "apps.noServersInFile")}</li>
          )}
          {servers.map((server, at) => (
            <Part key={at} name={server.entry.name} notes={notesOn(server)} state={serverState(server, hook).state}>
              {buttonFor((change) => change.server === server.entry)}
            </Part>
          ))}
        </File>
      ))}
    </div>
  );
}

function notesOn({ entry, ailment }: AppServerStatus): string[] {
  const notes: string[] = [];
  if (entry.project) notes.push(t("apps.inProject", { project: shortPath(entry.project) }));
  if (entry.guarded && entry.grants) notes.push(t("confine.is", { grants: grantsText(entry.grants) }));
  if (entry.obstacle) notes.push(entryFaultText(entry.obstacle));
  if (ailment?.code === "trouble") notes.push(troubleText(ailment.trouble));
  return notes;
}

function File({ path, children }: { path: string; children: ReactNode }): ReactNode {
  return (
    <div className="well">
      <p className="hint mono" title={path}>
        <Visible text={shortPath(path)} inline />
      </p>
      <ul>{children}</ul>
    </div>
  );
}

interface PartProps {
  name: string;
  notes: string[];
  state: PartState["state"];
  children: ReactNode;
}

function Part({ name, notes, state, children }: PartProps): ReactNode {
  return (
    <li className="app-part row">
      <div className="grow">
        <div className="row wrap">
          <b>
            <Visible text={name} inline />
          </b>
          <StateBadge state={state} />
        </div>
        {notes.map((note) => (
          <p key={note} className="hint">
            <Visible text={note} inline />
          </p>
        ))}
      </div>
      {children}
    </li>
  );
}
