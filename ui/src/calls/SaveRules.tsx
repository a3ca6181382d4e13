// Every change to the rules is saved through here, so that its effect on past calls is seen first.

import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { create } from "zustand";
import { subject } from "./headline";
import { ActionBadge } from "./parts";
import { Dialog } from "../components/Dialog";
import { Badge } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { PolicyDocument, Replay, Replayed } from "../ipc/bindings";
import { CANCELLED, request } from "../ipc/client";
import { stringify } from "../ipc/json";

const MAX_LISTED = 100;

const useReview = create<{ open?: { replay: Replay; answer: (save: boolean) => void } }>(() => ({}));

/** Those once denied that would now run come first, then others that would run. */
function merged(newer: Replay, older: Replay): Replay {
  const rank = ({ call, after }: Replayed): number => 2 * Number(after !== "allow") + Number(call.status !== "denied");
  return {
    ...older,
    examined: newer.examined + older.examined,
    changed: newer.changed + older.changed,
    calls: [...newer.calls, ...older.calls].sort((a, b) => rank(a) - rank(b)).slice(0, MAX_LISTED),
  };
}

/** Shows what is known so far, and goes back through history until the user answers or it turns out that nothing changes. */
async function review(document: PolicyDocument, replay: Replay): Promise<boolean> {
  let open = true;
  const answered = new Promise<boolean>((answer, fail) => {
    const goOn = async (): Promise<void> => {
      while (open) {
        useReview.setState({ open: { replay, answer } });
        if (replay.next === null) return replay.changed ? undefined : answer(true);
        replay = merged(replay, await request("replay", { document, before: replay.next }));
      }
    };
    goOn().catch(fail);
  });
  return answered.finally(() => {
    open = false;
    useReview.setState({ open: undefined });
  });
}

/** Rejects with `CANCELLED` if the user thinks better of it. */
export async function saveRules(document: PolicyDocument, revision: number): Promise<void> {
  const replay = await request("replay", { document, before: null });
  if ((replay.changed || replay.next !== null) && !(await review(document, replay))) throw CANCELLED;
  await request("save_rules", { document, revision });
}

export function SaveRulesDialog(): ReactNode {
  const open = useReview((state) => state.open);
  if (!open) return null;
  const { replay, answer } = open;
  return (
    <Dialog
      size="wide"
      title={t("replay.title")}
      onClose={() => answer(false)}
      submit={{ label: t("replay.save"), work: () => Promise.resolve(answer(true)) }}
    >
      <p>{t("replay.summary", { changed: replay.changed, count: replay.examined })}</p>
      {replay.next !== null && (
        <label className="row hint">
          <progress value={replay.done} />
          {t("replay.goingOn")}
        </label>
      )}
      <ul className="card" hidden={!replay.changed}>
        {replay.calls.map(({ call, roles, before, after }) => (
          <li key={call.call_id} className="card-row replayed">
            <div className="grow">
              <b className="clip">
                <Visible text={`${call.server} ${call.tool}`} inline />
              </b>
              <code className="clip muted">
                <Visible text={subject({ ...call, roles }) || stringify(call.arguments)} inline />
              </code>
            </div>
            {call.status === "denied" && after === "allow" && <Badge tone="bad">{t("replay.onceDenied")}</Badge>}
            <ActionBadge action={before} />
            <ArrowRight size={14} role="img" aria-label={t("replay.becomes")} />
            <ActionBadge action={after} />
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
