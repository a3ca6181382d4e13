import { X } from "lucide-react";
import type { ReactNode } from "react";
import { CallFacts, Images, StatusBadge } from "../calls/parts";
import { Steps } from "../calls/Steps";
import { Button, IconButton } from "../components/controls";
import { useShortcuts } from "../components/keys";
import { ProblemNotice } from "../components/notices";
import { LongText, Visible } from "../components/Visible";
import { t } from "../i18n";
import { deciderText, durationText, timeText } from "../i18n/words";
import type { Call, WithRoles } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { stringify } from "../ipc/json";
import { exactly } from "../policy/draft";
import { go } from "../state/navigation";
import { reach } from "../state/reach";

export function originText({ client, chat_id, chat_title, project }: Call): string {
  if (project) return `${client} · ${project.split(/[\\/]/).at(-1)}`;
  if (chat_id) return chat_title ?? t("history.deletedChat");
  return client === "manual" ? t("history.byHand") : client;
}

export function CallDetail({ callId, onClose }: { callId: string; onClose: () => void }): ReactNode {
  const { data: call, error } = useRead("call", { call_id: callId });
  useShortcuts({ Escape: onClose });
  return (
    <aside className="detail" aria-label={t("history.details")}>
      <div className="header">
        <h2 className="clip grow">{call && <Visible text={call.tool} inline />}</h2>
        {call && <StatusBadge status={call.status} />}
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
  const { server, tool, chat_id } = call;
  const trace = useRead("trace", { call_id: call.call_id }).data;
  const texts = [
    [t("history.raw"), call.result !== null && stringify(call.result, 2)],
    [t("history.told"), trace?.told],
  ] as const;
  const facts = [
    [t("history.time"), timeText(call.time, true)],
    [t("history.origin"), originText(call)],
    [t("server"), server],
    [t("confinement.title"), t(`confinement.${call.confinement ?? "none"}`)],
    [t("history.decided"), deciderText(call)],
    [t("history.duration"), call.duration_ms === null ? "–" : durationText(call.duration_ms)],
  ] as const;
  return (
    <>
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
      <CallFacts call={call} />
      <Images result={call.result} />
      {trace && trace.steps.length > 0 && (
        <details className="fold">
          <summary>{t("history.steps")}</summary>
          <div className="card">
            <Steps steps={trace.steps} known />
          </div>
        </details>
      )}
      {texts.map(
        ([label, text]) =>
          text && (
            <details key={label} className="fold">
              <summary>{label}</summary>
              <div className="well">
                <LongText text={text} />
              </div>
            </details>
          ),
      )}
      <div className="row wrap">
        {chat_id && call.chat_title !== null && (
          <Button onClick={() => reach(chat_id, call.message_id)}>{t("history.openChat")}</Button>
        )}
        <Button
          onClick={() =>
            go("rules", {
              type: "new-rule",
              rule: { name: tool, server: exactly(server), tool: exactly(tool), action: "ask" },
            })
          }
        >
          {t("history.makeRule")}
        </Button>
        <Button onClick={() => go("rules", { type: "try", call })}>{t("history.try")}</Button>
      </div>
    </>
  );
}
