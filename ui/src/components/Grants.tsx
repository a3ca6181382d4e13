// Shows what a confined server can reach, as sentences and as a form.

import type { ReactNode } from "react";
import { Check, FolderButton, Group } from "./controls";
import { Tags } from "./Tags";
import { Visible } from "./Visible";
import { t } from "../i18n";
import { confineErrorText, joinSentences, listText } from "../i18n/words";
import type { Grants } from "../ipc/bindings";
import { useRead } from "../ipc/client";

const NOTHING: Grants = { read: [], write: [], network: false };

export function grantsText(grants: Grants): string {
  const folders = (["write", "read"] as const)
    .filter((key) => grants[key].length)
    .map((key) => t(`grants.${key}`, { list: listText(grants[key], "conjunction") }));
  return joinSentences([
    ...(folders.length ? folders : [t("grants.noFolders")]),
    t(grants.network ? "grants.network" : "grants.noNetwork"),
  ]);
}

/** Whether this computer can confine a server. It is undefined until Sayso has checked. */
export function useCanConfine(): boolean | undefined {
  const { data } = useRead("cannot_confine");
  return data === undefined ? undefined : data === null;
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
  const hint = obstacle ? confineErrorText(obstacle) : t(proposed === null ? "confine.unlikely" : "confine.hint");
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
                  <FolderButton
                    onChoose={(path) => onChange({ ...value, [key]: [...new Set([...value[key], path])] })}
                  />
                </div>
              </Group>
            ))}
            <Check value={value.network} onChange={(network) => onChange({ ...value, network })}>
              {t("confine.network")}
              <span className="hint">{t("confine.networkHint")}</span>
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
      {t("confine.it")}
      <span className="hint">
        <Visible text={t("confine.proposal", { grants: grantsText(grants) })} inline />
      </span>
    </Check>
  );
}
