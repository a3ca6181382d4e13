// Shows what a confined server can reach, as sentences and as a form.

import type { ReactNode } from "react";
import { Check, FolderButton, Group } from "./controls";
import { Notice } from "./notices";
import { Tags } from "./Tags";
import { Visible } from "./Visible";
import { t } from "../i18n";
import { confineErrorText, joinSentences, listText } from "../i18n/words";
import type { Grants, GrantWarning, ServerDraft } from "../ipc/bindings";
import { useRead } from "../ipc/client";

export const NOTHING: Grants = { read: [], write: [], network: false };

export function grantsText(grants: Grants): string {
  const folders = (["write", "read"] as const)
    .filter((key) => grants[key].length)
    .map((key) => t(`grants.${key}`, { list: listText(grants[key], "conjunction") }));
  return joinSentences([
    ...(folders.length ? folders : [t("grants.noFolders")]),
    grants.network || !grants.hosts?.length
      ? t(grants.network ? "grants.network" : "grants.noNetwork")
      : t("grants.hosts", { list: listText(grants.hosts, "conjunction") }),
  ]);
}

/** Whether this computer can confine a server. It is undefined until Sayso has checked. */
export function useCanConfine(): boolean | undefined {
  const { data } = useRead("cannot_confine");
  return data === undefined ? undefined : data === null;
}

/** Says why commands cannot be confined on this computer, and how to fix that, if they cannot. */
export function CannotConfineCommands(): ReactNode {
  const obstacle = useRead("cannot_confine").data;
  return obstacle && <Notice tone="warn" text={`${t("commands.cannotConfine")}\n${confineErrorText(obstacle)}`} />;
}

function warningText(warning: GrantWarning): string {
  const remedy =
    "path" in warning &&
    t("folder" in warning && warning.folder ? "grantWarning.useFolder" : "grantWarning.moveFile", warning);
  return joinSentences([t(`grantWarning.${warning.code}`, warning), remedy]);
}

/** What is likely to go wrong if the server is confined as `draft` says. With no proposal, this says why not. */
export function GrantWarnings({ draft, proposed }: { draft: ServerDraft; proposed?: Grants | null }): ReactNode {
  const enabled = !!draft.server.confined || proposed === null;
  const { data } = useRead("grant_warnings", { draft }, { enabled, keep: true, fleeting: true });
  return enabled && data?.map((warning, at) => <Notice key={at} tone="warn" text={warningText(warning)} />);
}

/** The folders and hosts that a server can reach, as a form. */
export function AccessFields({ value, onChange }: { value: Grants; onChange: (grants: Grants) => void }): ReactNode {
  return (
    <div className="stack">
      {(["write", "read"] as const).map((key) => (
        <Group key={key} label={t(`confine.${key}`)}>
          <div className="row">
            <Tags
              label={t(`confine.${key}`)}
              placeholder={t("confine.pathPlaceholder")}
              value={value[key]}
              onChange={(paths) => onChange({ ...value, [key]: paths })}
            />
            <FolderButton onChoose={(path) => onChange({ ...value, [key]: [...new Set([...value[key], path])] })} />
          </div>
        </Group>
      ))}
      {!value.network && (
        <Group label={t("confine.hosts")}>
          <Tags
            label={t("confine.hosts")}
            placeholder={t("confine.hostPlaceholder")}
            value={value.hosts ?? []}
            onChange={(hosts) => onChange({ ...value, hosts })}
          />
          <p className="hint">{t("confine.hostsHint")}</p>
        </Group>
      )}
      <Check value={value.network} onChange={(network) => onChange({ ...value, network })}>
        {t("confine.network")}
        <span className="hint">{t("confine.networkHint")}</span>
      </Check>
    </div>
  );
}

interface Props {
  value: Grants | null;
  /** The access that Sayso proposes, or null if the server would probably not work confined. */
  proposed?: Grants | null;
  /** Shows the folders and the network switch at once, instead of folded away. */
  startOpen?: boolean;
  onChange: (grants: Grants | null) => void;
}

export function GrantFields({ value, proposed, startOpen, onChange }: Props): ReactNode {
  const obstacle = useRead("cannot_confine").data;
  const hint = obstacle ? confineErrorText(obstacle) : t("confine.hint");
  return (
    <div className="stack tight">
      <Check
        disabled={!value && !!obstacle}
        value={!!value}
        onChange={(on) => onChange(on ? (proposed ?? NOTHING) : null)}
      >
        {t("confine.it")}
      </Check>
      <p className="hint">{hint}</p>
      {value && (
        <p className="grants">
          <Visible text={grantsText(value)} inline />
        </p>
      )}
      {value && (
        <details className="fold" open={startOpen}>
          <summary>{t("confine.change")}</summary>
          <AccessFields value={value} onChange={onChange} />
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
      {t("confine.it")}
      <span className="hint">
        <Visible text={t("confine.proposal", { grants: grantsText(grants) })} inline />
      </span>
    </Check>
  );
}
