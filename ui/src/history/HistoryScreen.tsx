import { useInfiniteQuery } from "@tanstack/react-query";
import { useVirtualizer } from "@tanstack/react-virtual";
import { Group, History, SearchX, ShieldCheck } from "lucide-react";
import { type ReactNode, useDeferredValue, useEffect, useRef, useState } from "react";
import { subject } from "../calls/headline";
import { StatusBadge } from "../calls/parts";
import { Button, IconButton } from "../components/controls";
import { Empty, Header } from "../components/layout";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { deciderText, durationText, timeText } from "../i18n/words";
import type { Call, HistoryFilter, WithRoles } from "../ipc/bindings";
import { request } from "../ipc/client";
import { stringify } from "../ipc/json";
import { go } from "../state/navigation";
import { CallDetail, originText } from "./CallDetail";
import { Chart } from "./Chart";
import { Export } from "./Export";
import { Filters } from "./Filters";
import { RecordDialog } from "./RecordDialog";

const PAGE = 100;
const ROW_HEIGHT = 50;

export default function HistoryScreen(): ReactNode {
  const [chosen, setChosen] = useState<HistoryFilter>({});
  const [open, setOpen] = useState<string>();
  const filter = useDeferredValue(chosen);
  const history = useInfiniteQuery({
    queryKey: ["history", filter],
    queryFn: ({ pageParam }) => request("history", { filter, before: pageParam, limit: PAGE }),
    initialPageParam: null as number | null,
    getNextPageParam: (page) => page[PAGE - 1]?.seq,
    placeholderData: (before) => before,
  });
  const calls = history.data?.pages.flat();
  const [grouped, setGrouped] = useState(false);
  const [showRecord, setShowRecord] = useState(false);
  return (
    <>
      <div className="pane">
        <Header title={t("screen.history")}>
          <IconButton
            icon={Group}
            label={t("history.group")}
            aria-pressed={grouped}
            onClick={() => setGrouped(!grouped)}
          />
          <Button look="quiet" icon={ShieldCheck} onClick={() => setShowRecord(true)}>
            {t("record.open")}
          </Button>
          <Export filter={filter} />
        </Header>
        <Filters filter={chosen} onChange={setChosen} calls={calls ?? []} />
        {calls && calls.length > 0 && <Chart filter={filter} />}
        <ProblemNotice error={history.error} />
        {calls?.length ? (
          <Rows
            rows={grouped ? inGroups(calls) : calls}
            open={open}
            onOpen={setOpen}
            more={history.hasNextPage && !history.isFetching ? history.fetchNextPage : undefined}
          />
        ) : calls && Object.values(filter).some(Boolean) ? (
          <Empty icon={SearchX} title={t("history.noMatch")} hint={t("history.noMatchHint")} />
        ) : (
          calls && (
            <Empty icon={History} title={t("history.empty")} hint={t("history.emptyHint")}>
              <Button onClick={() => go("chat")}>{t("screen.chat")}</Button>
            </Empty>
          )
        )}
      </div>
      {showRecord && <RecordDialog onClose={() => setShowRecord(false)} />}
      {open && <CallDetail key={open} callId={open} onClose={() => setOpen(undefined)} />}
    </>
  );
}

/** Each group follows its heading, and the one with the latest call comes first. */
function inGroups(calls: WithRoles<Call>[]): (WithRoles<Call> | string)[] {
  const heading = ({ chat_id, client, project }: WithRoles<Call>): string =>
    chat_id
      ? t("screen.chat")
      : [client === "manual" ? t("history.byHand") : client, project].filter(Boolean).join(" · ");
  const groups = new Map(calls.map((call) => [heading(call), [] as WithRoles<Call>[]]));
  for (const call of calls) groups.get(heading(call))?.push(call);
  return [...groups].flat(2);
}

interface RowsProps {
  rows: (WithRoles<Call> | string)[];
  open?: string;
  onOpen: (callId: string) => void;
  more?: () => unknown;
}

function Rows({ rows, open, onOpen, more }: RowsProps): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 10,
  });
  const items = list.getVirtualItems();
  const nearEnd = (items.at(-1)?.index ?? 0) >= rows.length - 10;
  useEffect(() => {
    if (nearEnd) more?.();
  }, [nearEnd, more]);
  return (
    <div className="calls" ref={scroller}>
      <div className="call-row head" aria-hidden>
        <span>{t("history.time")}</span>
        <span>{t("history.call")}</span>
        <span className="roomy">{t("history.origin")}</span>
        <span>{t("history.decided")}</span>
        <span>{t("history.outcome")}</span>
        <span className="roomy end">{t("history.duration")}</span>
      </div>
      <div className="virtual" style={{ height: list.getTotalSize() }}>
        {items.map(({ index, start }) => {
          const call = rows[index];
          if (typeof call === "string")
            return (
              <h3 key={call} className="call-group clip" style={{ top: start, height: ROW_HEIGHT }}>
                <Visible text={call} inline />
              </h3>
            );
          return (
            call && (
              <button
                key={call.call_id}
                className="call-row"
                style={{ top: start, height: ROW_HEIGHT }}
                aria-current={call.call_id === open}
                onClick={() => onOpen(call.call_id)}
              >
                <span className="muted clip">{timeText(call.time)}</span>
                <span>
                  <span className="clip">
                    <span className="muted">
                      <Visible text={call.server} inline />
                    </span>{" "}
                    <b>
                      <Visible text={call.tool} inline />
                    </b>
                  </span>
                  <code className="clip muted">
                    <Visible text={subject(call) || stringify(call.arguments)} inline />
                  </code>
                </span>
                <span className="roomy muted clip">
                  <Visible text={originText(call)} inline />
                </span>
                <span className="clip">{deciderText(call)}</span>
                <span>
                  <StatusBadge status={call.status} />
                </span>
                <span className="roomy muted end">{call.duration_ms !== null && durationText(call.duration_ms)}</span>
              </button>
            )
          );
        })}
      </div>
    </div>
  );
}
