import { type ReactNode, useState } from "react";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { deciderText } from "../i18n/words";
import type { Call, WithRoles } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { useLive } from "../state/live";
import { subject } from "./headline";
import { CallFacts, Images, PagesToVisit, StatusBadge } from "./parts";

/** `call` may be abridged. The whole of it is read when the card is opened. */
export function CallCard({ call, startOpen = false }: { call: WithRoles<Call>; startOpen?: boolean }): ReactNode {
  const [open, setOpen] = useState(startOpen);
  const whole = useRead("call", { call_id: call.call_id }, { enabled: open });
  const progress = useLive((state) => state.progress[call.call_id]);
  return (
    <div className="call" data-status={call.status}>
      <details
        open={open}
        onToggle={(event) => event.target === event.currentTarget && setOpen(event.currentTarget.open)}
      >
        <summary>
          <span className="muted nowrap">
            <Visible text={call.server} inline />
          </span>
          <b className="clip tool-name">
            <Visible text={call.tool} inline />
          </b>
          <code className="clip muted grow">
            <Visible text={subject(call)} inline />
          </code>
          {call.status !== "pending" && <span className="hint clip decider">{deciderText(call)}</span>}
          <StatusBadge status={call.status} />
        </summary>
        <ProblemNotice error={whole.error} />
        {open && whole.data && <CallFacts call={whole.data} />}
      </details>
      {progress && call.status === "running" && (
        <label className="row progress hint">
          <progress value={progress.total ? progress.progress : undefined} max={progress.total ?? undefined} />
          <Visible text={progress.message?.slice(0, 200) ?? `${progress.progress} / ${progress.total ?? "…"}`} inline />
        </label>
      )}
      <Images result={call.result} />
      {call.status === "failed" && <PagesToVisit result={call.result} />}
    </div>
  );
}
