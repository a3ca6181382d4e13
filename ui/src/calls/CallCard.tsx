import { type ReactNode, useState } from "react";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { deciderText } from "../i18n/words";
import type { Call } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { useLive } from "../state/live";
import { ConfinementNotes } from "./ConfinementNotes";
import { LiveOutput } from "./LiveOutput";
import { ArgumentsAndResult, Explanation, Images, PagesToVisit, StatusBadge } from "./parts";
import { summaryText } from "./summary";

interface Props {
  call: Call;
  startOpen?: boolean;
  /** Is given a message for the model when the user allows a host that the call was refused. */
  onAllowed?: (message: string) => void;
}

/** `call` may be abridged. The whole of it is read when the card is opened. */
export function CallCard({ call, startOpen = false, onAllowed }: Props): ReactNode {
  const [open, setOpen] = useState(startOpen);
  const whole = useRead("call", { call_id: call.call_id }, { enabled: open });
  const progress = useLive((state) => (call.status === "running" ? state.progress[call.call_id] : undefined));
  const output = call.tool === "run_command" && !progress?.total ? progress?.message : undefined;
  return (
    <div className="call" data-status={call.status} data-call-id={call.call_id}>
      <details
        open={open}
        onToggle={(event) => event.target === event.currentTarget && setOpen(event.currentTarget.open)}
      >
        <summary>
          <span className="clip grow call-sentence">
            <Visible text={summaryText(call)} inline />
          </span>
          <span className="hint clip decider">
            <Visible text={deciderText(call)} inline />
          </span>
          <StatusBadge status={call.status} />
        </summary>
        <ProblemNotice error={whole.error} />
        {open && whole.data && (
          <div className="stack tight">
            <b>
              <Visible text={deciderText(call)} inline />
            </b>
            <Explanation call={whole.data} />
            <p className="hint">
              <Visible text={t("call.tool", call)} inline />
            </p>
            <ArgumentsAndResult call={whole.data} />
          </div>
        )}
      </details>
      {output && <LiveOutput text={output} />}
      {progress && !output && (
        <label className="row progress hint">
          <progress value={progress.total ? progress.progress : undefined} max={progress.total ?? undefined} />
          <Visible text={progress.message?.slice(0, 200) ?? `${progress.progress} / ${progress.total ?? "…"}`} inline />
        </label>
      )}
      <ConfinementNotes call={call} onAllowed={onAllowed} />
      <Images result={call.result} />
      {call.status === "failed" && <PagesToVisit result={call.result} />}
    </div>
  );
}
