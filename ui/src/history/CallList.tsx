// History's virtual list, with its keyboard navigation.

import { useVirtualizer } from "@tanstack/react-virtual";
import { type KeyboardEvent, type ReactNode, useEffect, useLayoutEffect, useMemo, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { t } from "../i18n";
import type { Row } from "./groups";
import { existingChat } from "./origin";
import { CallLine, GroupHeading, type Placement } from "./rows";

const ROW_HEIGHT = 44;
const OVERSCAN = 10;
const PINNED = { position: "sticky", top: 0, zIndex: 1 } as const;

interface Props {
  rows: Row[];
  isGrouped: boolean;
  /** The call whose details are open. */
  openId?: string;
  onOpen: (callId: string) => void;
  /** Loads older calls. It is absent while that is under way, and when there are none. */
  loadMore?: () => unknown;
}

/** Of the headings, only one that opens a chat takes the focus. */
const isFocusable = (row: Row): boolean => "call" in row || existingChat(row.group.newest) !== null;

/** The row that a key moves the focus to from the row at `from`. */
function rowAfterKey(rows: Row[], from: number, key: string, rowsPerPage: number): Row | undefined {
  const firstFrom = (start: number): Row | undefined => rows.find((row, at) => at >= start && isFocusable(row));
  const lastUpTo = (end: number): Row | undefined => rows.findLast((row, at) => at <= end && isFocusable(row));
  switch (key) {
    case "ArrowDown":
      return firstFrom(from + 1);
    case "ArrowUp":
      return lastUpTo(from - 1);
    case "PageDown":
      return lastUpTo(from + rowsPerPage);
    case "PageUp":
      return firstFrom(from - rowsPerPage);
    case "Home":
      return firstFrom(0);
    case "End":
      return rows.at(-1);
    default:
      return undefined;
  }
}

export function focusRow(key: string): void {
  document.querySelector<HTMLElement>(`.calls [data-row="${CSS.escape(key)}"]`)?.focus();
}

export function CallList({ rows, isGrouped, openId, onOpen, loadMore }: Props): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const [focusedKey, setFocusedKey] = useState<string>();
  const positions = useMemo(() => new Map(rows.map(({ key }, at) => [key, at])), [rows]);
  const current = positions.get(focusedKey ?? "") ?? rows.findIndex((row) => "call" in row);
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: OVERSCAN,
  });
  const visible = list.getVirtualItems().map(({ index }) => index);
  // The heading of the topmost call stays at the top of the list.
  const topmost = list.range?.startIndex ?? 0;
  const pinned = isGrouped ? rows.findLastIndex((row, at) => at <= topmost && "group" in row) : -1;
  // The current row stays in the page when it is scrolled away, so that it keeps the focus.
  const drawn = [...new Set([...visible, current, pinned])].sort((a, b) => a - b);

  const isNearEnd = (visible.at(-1) ?? 0) >= rows.length - OVERSCAN;
  useEffect(() => {
    if (isNearEnd) loadMore?.();
  }, [isNearEnd, loadMore, rows]);

  // New calls arrive above. Unless the list is at its top, what the user is reading stays where it is.
  const earlierRows = useRef(rows);
  useLayoutEffect(() => {
    const element = scroller.current;
    if (element && element.scrollTop > 0) {
      const before = Math.floor(element.scrollTop / ROW_HEIGHT);
      const after = positions.get(earlierRows.current[before]?.key ?? "") ?? before;
      if (after !== before) element.scrollTop += (after - before) * ROW_HEIGHT;
    }
    earlierRows.current = rows;
  }, [rows, positions]);

  const onKeyDown = (event: KeyboardEvent<HTMLElement>): void => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const rowsPerPage = Math.max(2, Math.floor(event.currentTarget.clientHeight / ROW_HEIGHT));
    const row = rowAfterKey(rows, current, event.key, rowsPerPage);
    if (!row) return;
    event.preventDefault();
    flushSync(() => setFocusedKey(row.key));
    focusRow(row.key);
    if (event.key === "Home") event.currentTarget.scrollTop = 0;
    if (openId && "call" in row) onOpen(row.call.call_id);
  };

  return (
    <div
      ref={scroller}
      className={isGrouped ? "calls" : "calls ungrouped"}
      style={{ scrollPaddingTop: isGrouped ? ROW_HEIGHT : 0 }}
      role="region"
      aria-label={t("history.list")}
      onKeyDown={onKeyDown}
    >
      <div className="virtual" style={{ height: rows.length * ROW_HEIGHT }}>
        {drawn.map((at) => {
          const row = rows[at];
          if (!row) return null;
          const placement: Placement = {
            rowKey: row.key,
            style: { height: ROW_HEIGHT, ...(at === pinned ? PINNED : { top: at * ROW_HEIGHT }) },
            tabIndex: at === current ? 0 : -1,
            onFocus: () => setFocusedKey(row.key),
          };
          if ("group" in row) return <GroupHeading key={row.key} group={row.group} {...placement} />;
          return (
            <CallLine
              key={row.key}
              call={row.call}
              showsOrigin={!isGrouped}
              isOpen={row.call.call_id === openId}
              onOpen={() => {
                // Not every system gives a button the focus when it is clicked.
                focusRow(row.key);
                onOpen(row.call.call_id);
              }}
              {...placement}
            />
          );
        })}
      </div>
    </div>
  );
}
