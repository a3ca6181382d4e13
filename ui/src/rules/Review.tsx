// Every change to the rules is saved through here, so that its effect on past calls is seen first.

import { ArrowRight } from "lucide-react";
import type { ReactNode } from "react";
import { create } from "zustand";
import { subject } from "../approvals/headline";
import { Dialog } from "../components/Dialog";
import { Badge } from "../components/notices";
import { Visible } from "../components/Visible";
import { ActionBadge } from "../history/parts";
import { t } from "../i18n";
import type { PolicyDocument, Replay } from "../ipc/bindings";
import { CALLED_OFF, request } from "../ipc/client";
import { stringify } from "../ipc/json";

const useReview = create<{ open?: { replay: Replay; answer: (save: boolean) => void } }>(() => ({}));

/** Rejects with `CALLED_OFF` if the user thinks better of it. */
export async function saveRules(document: PolicyDocument, revision: number): Promise<void> {
  const replay = await request("replay", { document });
  if (replay.changed) {
    const save = await new Promise<boolean>((answer) => useReview.setState({ open: { replay, answer } }));
    useReview.setState({ open: undefined });
    if (!save) throw CALLED_OFF;
  }
  await request("save_rules", { document, revision });
}

export function Review(): ReactNode {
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
      <p>{t("replay.summary", replay)}</p>
      <ul className="card">
        {replay.calls.map(({ call, before, after }) => (
          <li key={call.call_id} className="card-row replayed">
            <div className="grow">
              <b className="clip">
                <Visible text={`${call.server} ${call.tool}`} inline />
              </b>
              <code className="clip muted">
                <Visible text={subject(call) || stringify(call.arguments)} inline />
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
