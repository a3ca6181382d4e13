import { Inbox, MessageSquare } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Empty, Header } from "../components/layout";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { timeText } from "../i18n/words";
import { useRead } from "../ipc/client";
import { go, openChat } from "../state/navigation";
import { ApprovalCard } from "./ApprovalCard";
import { QuestionCard } from "./QuestionCard";

export default function ApprovalsScreen(): ReactNode {
  const { data: approvals, error } = useRead("approvals", { reveal: false });
  const questions = useRead("questions").data ?? [];
  const count = (approvals?.length ?? 0) + questions.length;
  return (
    <div className="pane">
      <Header
        title={t("screen.approvals")}
        beside={count > 0 && <Badge tone="warn">{t("approvals.count", { count })}</Badge>}
      />
      <div className="page stack">
        <ProblemNotice error={error} />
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
              </div>
            }
          />
        ))}
      </div>
    </div>
  );
}
