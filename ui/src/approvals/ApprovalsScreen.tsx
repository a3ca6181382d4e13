import { Inbox, MessageSquare } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { appName } from "../calls/appName";
import { QuestionCard } from "../calls/QuestionCard";
import { Button, Select } from "../components/controls";
import { Empty, Header } from "../components/layout";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { timeText } from "../i18n/words";
import type { Approval } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { type Batch, useBatches } from "../review/batches";
import { ReviewPanel } from "../review/ReviewPanel";
import type { Waiting } from "../review/rows";
import { go, openChat } from "../state/navigation";

const NONE: Waiting[] = [];

function sourceText({ chat_id, client, project }: Approval): string {
  return chat_id ? t("screen.chat") : [appName(client), project].filter(Boolean).join(" · ");
}

/** The same keys in the order in which they first appeared, so that whatever is new goes at the end. */
function useArrivalOrder(keys: string[]): string[] {
  const [known, setKnown] = useState(keys);
  const ordered = [...new Set([...known.filter((key) => keys.includes(key)), ...keys])];
  if (ordered.join() !== known.join()) setKnown(ordered);
  return ordered;
}

export default function ApprovalsScreen(): ReactNode {
  const { data: approvals, error } = useRead("approvals", { reveal: false });
  const questions = useRead("questions").data ?? [];
  const count = (approvals?.length ?? 0) + questions.length;
  const page = useRef<HTMLDivElement>(null);
  const { batches } = useBatches(approvals ?? NONE, page);

  const [wanted, setWanted] = useState("");
  const sources = [...new Set(approvals?.map(sourceText))];
  const source = sources.includes(wanted) ? wanted : "";
  const shown = batches.filter((batch) => !source || batch.approvals.some((one) => sourceText(one) === source));
  const cards = new Map<string, ReactNode>([
    ...questions.map((question) => [question.id, <QuestionCard key={question.id} question={question} />] as const),
    ...shown.map((batch, at) => [batch.key, <BatchPanel key={batch.key} batch={batch} isMain={at === 0} />] as const),
  ]);
  const order = useArrivalOrder([...questions.map(({ id }) => id), ...batches.map(({ key }) => key)]);
  return (
    <div className="pane">
      <Header
        title={t("screen.approvals")}
        beside={count > 0 && <Badge tone="warn">{t("approvals.count", { count })}</Badge>}
      >
        {sources.length > 1 && (
          <Select
            aria-label={t("approvals.origin")}
            value={source}
            onChange={setWanted}
            options={[["", t("approvals.anyOrigin")], ...sources.map((one) => [one, one] as const)]}
          />
        )}
      </Header>
      <div className="page stack approvals" ref={page}>
        <ProblemNotice error={error} />
        {approvals && !count && (
          <Empty icon={Inbox} title={t("approvals.empty")} hint={t("approvals.emptyHint")}>
            <Button onClick={() => go("rules")}>{t("approvals.openRules")}</Button>
          </Empty>
        )}
        {order.map((key) => cards.get(key))}
      </div>
    </div>
  );
}

function BatchPanel({ batch, isMain }: { batch: Batch; isMain: boolean }): ReactNode {
  const [first] = batch.approvals;
  const origin = first && (
    <>
      {first.chat_id && (
        <span className="grow">
          <Button look="quiet" icon={MessageSquare} onClick={() => openChat(first.chat_id)}>
            <span className="clip">
              <Visible text={first.chat_title || t("chat.new")} inline />
            </span>
          </Button>
        </span>
      )}
      <span className="hint nowrap">{timeText(first.time)}</span>
    </>
  );
  return <ReviewPanel approvals={batch.approvals} gone={batch.gone} isMain={isMain} origin={origin} />;
}
