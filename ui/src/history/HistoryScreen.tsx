import { useInfiniteQuery } from "@tanstack/react-query";
import { History, ListTree, SearchX, ShieldCheck } from "lucide-react";
import { type ReactNode, useDeferredValue, useMemo, useState } from "react";
import { Button, IconButton } from "../components/controls";
import { Empty, Header } from "../components/layout";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { HistoryFilter } from "../ipc/bindings";
import { request } from "../ipc/client";
import { stringify } from "../ipc/json";
import { go, openChat } from "../state/navigation";
import { CallDetail } from "./CallDetail";
import { CallList, focusRow } from "./CallList";
import { Chart } from "./Chart";
import { ExportMenu, ExportProgress } from "./Export";
import { Filters } from "./Filters";
import { callRows, groupCalls, groupRows, MAX_CALLS_BETWEEN } from "./groups";
import { RecordDialog } from "./RecordDialog";

/** A page reaches far enough to tell where the groups in its first half end. */
const PAGE = 2 * MAX_CALLS_BETWEEN;

export default function HistoryScreen(): ReactNode {
  const [chosen, setChosen] = useState<HistoryFilter>({});
  const [isGrouped, setGrouped] = useState(true);
  const [openId, setOpenId] = useState<string>();
  const [showsRecord, setShowsRecord] = useState(false);
  const filter = useDeferredValue(chosen);
  const history = useInfiniteQuery({
    queryKey: ["history", filter],
    queryFn: ({ pageParam }) => request("history", { filter, before: pageParam, limit: PAGE }),
    initialPageParam: null as number | null,
    getNextPageParam: (page) => page[PAGE - 1]?.seq,
    placeholderData: (before) => before,
    // Otherwise coming back to the screen would read every page again that was once scrolled through.
    gcTime: 0,
  });
  const calls = useMemo(() => history.data?.pages.flat() ?? [], [history.data]);
  const hasOlder = history.data?.pages.at(-1)?.length === PAGE;
  const rows = useMemo(
    () => (isGrouped ? groupRows(groupCalls(calls, hasOlder)) : callRows(calls)),
    [calls, hasOlder, isGrouped],
  );
  const isFiltered = Object.values(filter).some((value) => value !== undefined);
  // The last search's lack of hits says nothing about whether History is empty.
  const isEmpty = history.isSuccess && rows.length === 0 && (isFiltered || !history.isPlaceholderData);
  const canLoadMore = history.hasNextPage && !history.isFetching && !history.isError;
  const closeDetail = (): void => {
    if (openId) focusRow(openId);
    setOpenId(undefined);
  };
  return (
    <>
      <div className="pane">
        <Header title={t("screen.history")}>
          <Button look="quiet" icon={ShieldCheck} onClick={() => setShowsRecord(true)}>
            {t("record.title")}
          </Button>
          <ExportMenu filter={filter} />
        </Header>
        <ExportProgress />
        <Filters filter={chosen} onChange={setChosen} calls={calls}>
          <IconButton
            icon={ListTree}
            label={t("history.group")}
            aria-pressed={isGrouped}
            onClick={() => setGrouped(!isGrouped)}
          />
        </Filters>
        <ProblemNotice error={history.error}>
          <Button onClick={() => void history.refetch()}>{t("tryAgain")}</Button>
        </ProblemNotice>
        {rows.length > 0 && (
          <>
            <Chart filter={filter} />
            <CallList
              key={stringify(filter)}
              rows={rows}
              isGrouped={isGrouped}
              openId={openId}
              onOpen={setOpenId}
              loadMore={canLoadMore ? history.fetchNextPage : undefined}
            />
          </>
        )}
        {isEmpty && <NoCalls isFiltered={isFiltered} onClear={() => setChosen({})} />}
      </div>
      {showsRecord && <RecordDialog onClose={() => setShowsRecord(false)} />}
      {openId && <CallDetail key={openId} callId={openId} onClose={closeDetail} />}
    </>
  );
}

function NoCalls({ isFiltered, onClear }: { isFiltered: boolean; onClear: () => void }): ReactNode {
  if (isFiltered)
    return (
      <Empty icon={SearchX} title={t("history.noMatch")} hint={t("history.noMatchHint")}>
        <Button onClick={onClear}>{t("history.showAll")}</Button>
      </Empty>
    );
  return (
    <Empty icon={History} title={t("history.empty")} hint={t("history.emptyHint")}>
      <Button onClick={() => openChat(null)}>{t("history.startChat")}</Button>
      <Button onClick={() => go("apps")}>{t("history.guardApp")}</Button>
    </Empty>
  );
}
