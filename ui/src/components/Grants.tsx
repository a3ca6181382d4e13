// What a confined server is given: in words, and as a form.

import type { ReactNode } from "react";
import { Button, Check, FolderButton, Group } from "./controls";
import { Notice } from "./notices";
import { Tags } from "./Tags";
import { Visible } from "./Visible";
import { t } from "../i18n";
import { confineErrorText, listText } from "../i18n/words";
import type { Grant, Grants, ServerView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { attempt } from "../state/toasts";

const NOTHING: Grants = { read: [], write: [], network: false };

export function grantsText(grants: Grants): string {
  const folders = (["write", "read"] as const)
    .filter((key) => grants[key].length)
    .map((key) => t(`grants.${key}`, { list: listText(grants[key], "conjunction") }));
  return [
    ...(folders.length ? folders : [t("grants.noFolders")]),
    t(grants.network ? "grants.network" : "grants.noNetwork"),
  ].join(t("grants.and"));
}

/** Undefined until that is known. */
export function useCanConfine(): boolean | undefined {
  const { data } = useRead("cannot_confine");
  return data === undefined ? undefined : data === null;
}

interface Props {
  value: Grants | null;
  /** Null if it would not work confined. */
  proposed?: Grants | null;
  onChange: (grants: Grants | null) => void;
}

export function GrantFields({ value, proposed, onChange }: Props): ReactNode {
  const obstacle = useRead("cannot_confine").data;
  const hint = obstacle
    ? confineErrorText(obstacle)
    : proposed === null
      ? t("confine.unlikely")
      : !value && t("confine.off");
  return (
    <div className="stack tight">
      <Check
        disabled={!value && !!obstacle}
        value={!!value}
        onChange={(on) => onChange(on ? (proposed ?? NOTHING) : null)}
      >
        {t("confine.it")}
      </Check>
      {value && (
        <p className="grants">
          <Visible text={grantsText(value)} inline />
        </p>
      )}
      {hint && <p className="hint">{hint}</p>}
      {value && (
        <details className="fold">
          <summary>{t("confine.change")}</summary>
          <div className="stack">
            {(["write", "read"] as const).map((key) => (
              <Group key={key} label={t(`confine.${key}`)}>
                <div className="row">
                  <Tags
                    label={t(`confine.${key}`)}
                    placeholder="~/notes"
                    value={value[key]}
                    onChange={(paths) => onChange({ ...value, [key]: paths })}
                  />
                  <FolderButton
                    compact
                    onChoose={(path) => onChange({ ...value, [key]: [...new Set([...value[key], path])] })}
                  />
                </div>
              </Group>
            ))}
            <Check value={value.network} onChange={(network) => onChange({ ...value, network })}>
              {t("confine.network")} <span className="hint">{t("confine.networkHint")}</span>
            </Check>
          </div>
        </details>
      )}
    </div>
  );
}

/** Proposed grants, which the user accepts or declines as a whole. */
export function Proposal({
  grants,
  value,
  onChange,
}: {
  grants: Grants;
  value: boolean;
  onChange: (on: boolean) => void;
}): ReactNode {
  return (
    <Check value={value} onChange={onChange}>
      {t("confine.it")}{" "}
      <span className="hint">
        <Visible text={grantsText(grants)} inline />
      </span>
    </Check>
  );
}

function withGrant(grants: Grants, grant: Grant): Grants {
  if (grant.type === "network") return { ...grants, network: true };
  const read = grants.read.filter((path) => path !== grant.path);
  return { ...grants, read, [grant.type]: [...grants[grant.type], grant.path] };
}

export function Confinement({
  view: { name, server, refused, guarded, private_folder },
  onEdit,
}: {
  view: ServerView;
  onEdit: () => void;
}): ReactNode {
  const grants = server.confined;
  if (server.transport.type !== "stdio") return null;
  return (
    <>
      <Notice
        tone={grants ? "good" : "plain"}
        text={grants ? t("confine.is", { grants: grantsText(grants) }) : t("confine.isNot")}
      >
        {!guarded && (
          <Button title={private_folder ?? undefined} onClick={onEdit}>
            {t(grants ? "confine.edit" : "confine.start")}
          </Button>
        )}
      </Notice>
      {grants && refused && (
        <Notice tone="warn" text={`${t(`confine.refused.${refused.type}`, refused)} ${t("confine.ownWords")}`}>
          <Button onClick={() => attempt(request("confine_server", { name, grants: withGrant(grants, refused) }))}>
            {t("confine.grant")}
          </Button>
        </Notice>
      )}
    </>
  );
}
