import { Inbox, MessageSquare } from "lucide-react";
import { Fragment, type ReactNode, useEffect, useState } from "react";
import { ApprovalCard } from "../calls/ApprovalCard";
import { hasCaution } from "../review/armed";
import { QuestionCard } from "../calls/QuestionCard";
import { Button, Select } from "../components/controls";
import { Empty, Header } from "../components/layout";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { timeText } from "../i18n/words";
import type { Approval } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { go, openChat, useNavigation } from "../state/navigation";

/** A selection holds for a call as it was seen, so one that asks again for a new reason drops out of it. */
const keyOf = ({ digest }: Approval): string => digest;

function originOf({ chat_id, client, project }: Approval): string {
  return chat_id ? t("screen.chat") : [client, project].filter(Boolean).join(" · ");
}

export default function ApprovalsScreen(): ReactNode {
  const { data: all, error } = useRead("approvals", { reveal: false });
  const [wanted, setWanted] = useState("");
  const origins = [...new Set(all?.map(originOf))];
  const origin = origins.includes(wanted) ? wanted : "";
  const approvals =
    all && (origin ? [origin] : origins).flatMap((one) => all.filter((approval) => originOf(approval) === one));
  const sought = useNavigation(({ intent }) => intent?.type === "call" && intent.callId);
  const isListed = approvals?.some(({ call_id }) => call_id === sought);
  useEffect(() => {
    const card = isListed ? document.getElementById(`call-${sought}`) : null;
    card?.scrollIntoView({ block: "center" });
    card?.classList.add("sought");
    return () => card?.classList.remove("sought");
  }, [sought, isListed]);
  const questions = useRead("questions").data ?? [];
  const count = (approvals?.length ?? 0) + questions.length;
  const [keys, setKeys] = useState<string[]>([]);
  const selected = approvals?.filter((approval) => keys.includes(keyOf(approval))) ?? [];
  const plain = selected.filter((approval) => !hasCaution(approval));
  const several = approvals && approvals.length > 1;
  const answerAll = useWork(async (approve: boolean) => {
    setKeys([]);
    for (const { call_id, digest } of approve ? plain : selected)
      await (approve ? request("approve", { call_id, digest }) : request("deny", { call_id, reason: null }));
  });
  return (
    <div className="pane">
      <Header
        title={t("screen.approvals")}
        beside={count > 0 && <Badge tone="warn">{t("approvals.count", { count })}</Badge>}
      >
        {origins.length > 1 && (
          <Select
            aria-label={t("approvals.origin")}
            value={origin}
            onChange={setWanted}
            options={[["", t("approvals.anyOrigin")], ...origins.map((one) => [one, one] as const)]}
          />
        )}
        {several && (
          <>
            {plain.length < selected.length && (
              <span className="hint">{t("bulk.leftOut", { count: selected.length - plain.length })}</span>
            )}
            <Button look="quiet" onClick={() => setKeys(approvals.map(keyOf))}>
              {t("bulk.all")}
            </Button>
            <Button disabled={!selected.length} onClick={() => answerAll.mutate(false)}>
              {t("bulk.deny", { count: selected.length })}
            </Button>
            <Button
              look="primary"
              disabled={!plain.length}
              onClick={() => answerAll.mutate(true)}
              onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
            >
              {t("bulk.approve", { count: plain.length })}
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
          <Fragment key={approval.call_id}>
            {origins.length > 1 && approvals.findIndex((other) => originOf(other) === originOf(approval)) === at && (
              <h3>
                <Visible text={originOf(approval)} inline />
              </h3>
            )}
            <ApprovalCard
              approval={approval}
              place={`${questions.length} ${at} ${origins.length}`}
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
                          (target.checked
                            ? [...selected, approval]
                            : selected.filter((other) => other !== approval)
                          ).map(keyOf),
                        )
                      }
                    />
                  )}
                </div>
              }
            />
          </Fragment>
        ))}
      </div>
    </div>
  );
}
