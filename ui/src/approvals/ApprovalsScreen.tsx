import { Inbox, MessageSquare } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Empty, Header } from "../components/layout";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { timeText } from "../i18n/words";
import type { Approval } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { stringify } from "../ipc/json";
import { go, openChat } from "../state/navigation";
import { ApprovalCard } from "./ApprovalCard";
import { QuestionCard } from "./QuestionCard";

/** A selection holds for a call as it was seen, so one that asks again for a new reason drops out of it. */
const keyOf = ({ call_id, decision }: Approval): string => stringify([call_id, decision]);

export default function ApprovalsScreen(): ReactNode {
  const { data: approvals, error } = useRead("approvals", { reveal: false });
  const questions = useRead("questions").data ?? [];
  const count = (approvals?.length ?? 0) + questions.length;
  const [keys, setKeys] = useState<string[]>([]);
  const selected = approvals?.filter((approval) => keys.includes(keyOf(approval))) ?? [];
  const several = approvals && approvals.length > 1;
  const answerAll = useWork(async (approve: boolean) => {
    setKeys([]);
    for (const { call_id } of selected)
      await (approve ? request("approve", { call_id }) : request("deny", { call_id, reason: null }));
  });
  return (
    <div className="pane">
      <Header
        title={t("screen.approvals")}
        beside={count > 0 && <Badge tone="warn">{t("approvals.count", { count })}</Badge>}
      >
        {several && (
          <>
            <Button look="quiet" onClick={() => setKeys(approvals.map(keyOf))}>
              {t("bulk.all")}
            </Button>
            <Button disabled={!selected.length} onClick={() => answerAll.mutate(false)}>
              {t("bulk.deny", { count: selected.length })}
            </Button>
            <Button
              look="primary"
              disabled={!selected.length}
              onClick={() => answerAll.mutate(true)}
              onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
            >
              {t("bulk.approve", { count: selected.length })}
            </Button>
          </>
        )}
      </Header>
      <div className="page stack">
        <ProblemNotice error={error ?? answerAll.error} />
        {approvals && !count && (
          <Empty icon={Inbox} title={t("approvals.empty")} hint={t("approvals.emptyHint")}>
            <Button onClick={() => go("rules")}>{t("screen.rules")}</Button>
          </Empty>
        )}
        {questions.map((question) => (
          <QuestionCard key={question.id} question={question} />
        ))}
        {approvals?.map((approval, at) => (
          <ApprovalCard
            key={approval.call_id}
            approval={approval}
            place={`${questions.length} ${at}`}
            beside={
              <div className="row origin">
                <span className="hint">{timeText(approval.time)}</span>
                {approval.chat_id && (
                  <Button look="quiet" icon={MessageSquare} onClick={() => openChat(approval.chat_id)}>
                    <span className="clip">
                      <Visible text={approval.chat_title || t("chat.new")} inline />
                    </span>
                  </Button>
                )}
                {several && (
                  <input
                    type="checkbox"
                    aria-label={t("bulk.select")}
                    checked={selected.includes(approval)}
                    onChange={({ target }) =>
                      setKeys(
                        (target.checked ? [...selected, approval] : selected.filter((other) => other !== approval)).map(
                          keyOf,
                        ),
                      )
                    }
                  />
                )}
              </div>
            }
          />
        ))}
      </div>
    </div>
  );
}
