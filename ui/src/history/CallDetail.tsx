import { X } from "lucide-react";
import type { ReactNode } from "react";
import { ConfinementNotes } from "../calls/ConfinementNotes";
import { ArgumentsAndResult, Explanation, Images, StatusBadge } from "../calls/parts";
import { Steps } from "../calls/Steps";
import { summaryText } from "../calls/summary";
import { Button, IconButton } from "../components/controls";
import { useShortcuts } from "../components/keys";
import { ProblemNotice } from "../components/notices";
import { LongText, Visible } from "../components/Visible";
import { t } from "../i18n";
import { deciderText, durationText, timeText } from "../i18n/words";
import type { Call, WithRoles } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { stringify } from "../ipc/json";
import { go } from "../state/navigation";
import { reach } from "../state/reach";
import { CallChanges } from "../undo/ChangeBar";
import { isUndo, mayHaveChanges } from "../undo/selection";
import { CreateRule, rulesApplyTo } from "./CreateRule";
import { existingChat, originText } from "./origin";

export function CallDetail({ callId, onClose }: { callId: string; onClose: () => void }): ReactNode {
  const { data: call, error } = useRead("call", { call_id: callId });
  useShortcuts({ Escape: onClose });
  return (
    <aside className="detail" aria-label={t("history.details")}>
      <div className="header">
        <h2 className="clip grow">{t("history.details")}</h2>
        <IconButton icon={X} label={t("close")} onClick={onClose} />
      </div>
      <div className="detail-body stack" tabIndex={0}>
        <ProblemNotice error={error} />
        {call && <Body call={call} />}
      </div>
    </aside>
  );
}

function Body({ call }: { call: WithRoles<Call> }): ReactNode {
  const trace = useRead("trace", { call_id: call.call_id }).data;
  const chatId = existingChat(call);
  return (
    <>
      <div className="stack tight">
        <p className="call-sentence">
          <Visible text={summaryText(call)} inline />
        </p>
        <div className="row wrap">
          <StatusBadge status={call.status} />
          <b className="decider">
            <Visible text={deciderText(call)} inline />
          </b>
        </div>
        <Explanation call={call} />
        <ConfinementNotes call={call} />
      </div>
      {mayHaveChanges(call) && <CallChanges call={call} />}
      {rulesApplyTo(call) && (
        <div className="row wrap">
          <CreateRule call={call} />
          <Button onClick={() => go("rules", { type: "try", call })}>{t("history.try")}</Button>
          {chatId && <Button onClick={() => reach(chatId, call.message_id)}>{t("history.openChat")}</Button>}
        </div>
      )}
      <ArgumentsAndResult call={call} />
      <Images result={call.result} />
      <Facts call={call} />
      {trace && trace.steps.length > 0 && (
        <details className="fold">
          <summary>{t("history.steps")}</summary>
          <div className="card">
            <Steps steps={trace.steps} decision={call.decision} known />
          </div>
        </details>
      )}
      {call.result !== null && <FoldedText label={t("history.raw")} text={stringify(call.result, 2)} />}
      {trace?.told && <FoldedText label={t("history.told")} text={trace.told} />}
    </>
  );
}

function Facts({ call }: { call: Call }): ReactNode {
  // An agent's own tools run in the agent's sandbox, if it has one, and Sayso cannot confine them.
  const isAgentsOwn = call.project !== null && call.server === call.client;
  const confinement = [t("confinement.title"), t(`confinement.${call.confinement ?? "none"}`)] as const;
  const facts = [
    [t("history.time"), timeText(call.time, true)],
    [t("history.origin"), originText(call)],
    [t("server"), call.server],
    [t("tool"), call.tool],
    ...(isAgentsOwn || isUndo(call) ? [] : [confinement]),
    [t("history.duration"), call.duration_ms === null ? "–" : durationText(call.duration_ms)],
  ] as const;
  return (
    <dl className="facts">
      {facts.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>
            <Visible text={value} inline />
          </dd>
        </div>
      ))}
    </dl>
  );
}

function FoldedText({ label, text }: { label: string; text: string }): ReactNode {
  return (
    <details className="fold">
      <summary>{label}</summary>
      <div className="well">
        <LongText text={text} />
      </div>
    </details>
  );
}
