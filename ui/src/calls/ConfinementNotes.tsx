// What confinement did to a call that has ended, with what the user can do about it.

import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Notice, ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import { joinSentences, listText, reasonText } from "../i18n/words";
import type { Call, Reason } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { refresh } from "../ipc/refresh";
import { shortPath } from "./shortPath";

const MAX_PATHS = 6;
const NOTES: Reason["code"][] = ["hosts-refused", "created-protected", "outside-grants"];

export const isConfinementNote = ({ code }: Reason): boolean => NOTES.includes(code);

interface Props {
  call: Call;
  /** Is given a message that tells the model which hosts the user has allowed. */
  onAllowed?: (message: string) => void;
}

export function ConfinementNotes({ call, onAllowed }: Props): ReactNode {
  return call.decision.cautions.filter(isConfinementNote).map((note, at) => (
    <div key={at} className="confinement-note stack tight">
      {note.code === "hosts-refused" ? (
        note.hosts.map((host, at) => <RefusedHost key={at} call={call} host={host} onAllowed={onAllowed} />)
      ) : note.code === "created-protected" ? (
        <CreatedProtected callId={call.call_id} paths={note.paths} />
      ) : (
        <Notice tone="warn" text={reasonText(note)} />
      )}
    </div>
  ));
}

function RefusedHost({ call, host, onAllowed }: Props & { host: string }): ReactNode {
  const view = useRead("servers").data?.find(({ name }) => name === call.server);
  const [isAllowedOnce, setAllowedOnce] = useState(false);
  const allow = useWork(async (once: boolean) => {
    await request("allow_hosts", { name: call.server, hosts: [host], once });
    setAllowedOnce(once);
    onAllowed?.(t("host.tryAgain", { host }));
  });
  const refused = t("host.refused", { host });
  // A proxy's server may have the name of one of Sayso's own, and its grants are in the other app's config.
  const isProxied = call.chat_id === null && call.client !== "manual";
  if (isProxied) return <Notice tone="warn" text={joinSentences([refused, t("host.proxied", { host })])} />;
  if (!view || !(view.server.commands || view.server.confined)) return <Notice text={refused} />;
  if (view.server.confined?.hosts?.includes(host)) return <Notice text={t("host.allowed", { host })} />;
  if (isAllowedOnce) return <Notice text={t("host.allowedOnce", { host })} />;
  const risk = t(view.server.commands ? "host.riskOfCommands" : "host.riskOfServer");
  return (
    <>
      <Notice tone="warn" text={joinSentences([refused, risk])}>
        <div className="row">
          <Button disabled={allow.isPending} onClick={() => allow.mutate(true)}>
            {t("host.once")}
          </Button>
          <Button disabled={allow.isPending} onClick={() => allow.mutate(false)}>
            {t("host.always")}
          </Button>
        </div>
      </Notice>
      <ProblemNotice error={allow.error} />
    </>
  );
}

function pathsText(paths: string[]): string {
  const shown = paths.slice(0, MAX_PATHS).map((path) => shortPath(path));
  if (paths.length > MAX_PATHS) shown.push(t("created.more", { count: paths.length - MAX_PATHS }));
  return listText(shown, "conjunction");
}

function CreatedProtected({ callId, paths }: { callId: string; paths: string[] }): ReactNode {
  const remaining = useRead("created_protected", { call_id: callId }).data;
  const [keptAs, setKeptAs] = useState<string[]>([]);
  const remove = useWork(async () => {
    setKeptAs(await request("remove_created", { call_id: callId }));
    await refresh("created_protected");
  });
  if (!remaining) return null;
  if (!remaining.length) {
    const kept = keptAs.length > 0 && t("created.keptAs", { paths: pathsText(keptAs) });
    // The paths are masked if a rule keeps the call's arguments out of History.
    const text = paths.every((path) => path.startsWith("/")) ? "created.gone" : "reason.created-protected";
    return <Notice text={joinSentences([t(text, { paths: pathsText(paths) }), kept])} />;
  }
  return (
    <>
      <Notice tone="warn" text={t("reason.created-protected", { paths: pathsText(remaining) })}>
        <Button disabled={remove.isPending} onClick={() => remove.mutate(undefined)}>
          {t("remove")}
        </Button>
      </Notice>
      <ProblemNotice error={remove.error} />
    </>
  );
}
