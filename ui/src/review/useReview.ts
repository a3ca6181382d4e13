// The state of one review panel: what is ticked, open and seen, and so what its buttons may answer.

import { type RefObject, useState } from "react";
import type { Approval } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";
import { useArmed, useClosedPanels, usePosition } from "./armed";
import { markAnswered } from "./batches";
import type { RowState } from "./ReviewRow";
import { type Row, startsTicked, useRows, type Waiting } from "./rows";
import { scrollToRow, useSight } from "./sight";

/** In a batch of at most this many calls, the first change to an existing file starts with its diff open. */
const MAX_ROWS_WITH_OPEN_DIFF = 6;

export interface Review {
  rows: RowState[];
  /** The rows whose calls still wait. */
  waiting: RowState[];
  ticked: RowState[];
  selected?: RowState;
  /** Whether the panel has, or has had, more than one call. */
  hasTicks: boolean;
  /** The ticked rows that have yet to be scrolled into view. */
  hidden: RowState[];
  canApprove: boolean;
  canDeny: boolean;
  /** Whether a ticked row is on screen but does not count as seen yet. It never would if a menu covered it now. */
  isAppearing: boolean;
  error: unknown;
  /** Whether this row is ticked and has been seen, and nothing has changed for a moment. */
  isReady: (row: RowState) => boolean;
  /** Whether a remembered approval that covers this call may approve it at once. */
  mayAlsoApprove: (other: Approval) => boolean;
  tick: (row: RowState, ticked: boolean) => void;
  tickAll: (ticked: boolean) => void;
  toggle: (row: RowState) => void;
  /** Approves the ticked rows, or scrolls to those that are hidden. Returns whether it approved. */
  approve: () => boolean;
  deny: (rows: RowState[], reason?: string) => void;
  /** Sends any other answer for these calls. */
  answer: (callIds: string[], send: () => Promise<unknown>) => void;
}

/** A tick holds only for the version of the row that it was given to. Unticking holds for good. */
type Choice = { ticked: false } | { ticked: true; version?: string };

function isTicked(row: Row, choice?: Choice): boolean {
  if (choice?.ticked === false) return false;
  return (!!choice && choice.version === row.version) || startsTicked(row);
}

export function useReview(
  approvals: Waiting[],
  gone: readonly string[],
  panel: RefObject<HTMLElement | null>,
  list: RefObject<HTMLElement | null>,
): Review {
  const sight = useSight(list);
  const plainRows = useRows(approvals, (callId) => sight.nearby.has(callId) && !gone.includes(callId));
  const [choices, setChoices] = useState<Record<string, Choice>>({});
  const [opened, setOpened] = useState<Record<string, boolean>>({});
  const [selectedId, setSelectedId] = useState<string>();
  // What is left of a batch keeps its tick box, so that the click which approved the batch cannot go on to approve it.
  const [batchIds, setBatchIds] = useState<string[]>([]);
  const ids = idsOf(plainRows);
  const isBatch = ids.length > 1;
  if (isBatch && ids.join() !== batchIds.join()) setBatchIds(ids);
  const hasTicks = ids.some((id) => batchIds.includes(id));

  const firstDiff =
    plainRows.length <= MAX_ROWS_WITH_OPEN_DIFF
      ? plainRows.find((row) => row.preview?.diff?.is_new === false && startsTicked(row))
      : undefined;
  const rows = plainRows.map((row): RowState => {
    const { call_id } = row.approval;
    const isGone = gone.includes(call_id);
    const isOpen = !isBatch || (opened[call_id] ?? row === firstDiff);
    return {
      ...row,
      isGone,
      isOpen,
      isTicked: !isGone && (!hasTicks || isTicked(row, choices[call_id])),
      isSelected: isBatch && !isGone && call_id === selectedId,
      mustSee: row.isCut && !isOpen ? undefined : row.version,
    };
  });
  const waiting = rows.filter((row) => !row.isGone);
  const ticked = rows.filter((row) => row.isTicked);
  const isSeen = (row: RowState): boolean => row.mustSee !== undefined && sight.seen.has(row.mustSee);
  const hidden = ticked.filter((row) => !isSeen(row) && sight.hidden.has(row.approval.call_id));

  const work = useWork((send: () => Promise<unknown>) => send());
  const layout = [usePosition(panel), useClosedPanels(), ...waiting.map(({ approval }) => approval.digest)].join();
  const canDeny = useArmed(layout) && !work.isPending && waiting.length > 0;
  const isSettled = useArmed([layout, hidden.length, ...rows.map(({ version }) => version)].join()) && canDeny;
  const isReady = (row: RowState): boolean => isSettled && row.isTicked && isSeen(row);
  const canApprove = ticked.length > 0 && ticked.every(isReady);

  const choose = (some: RowState[], choice: (row: RowState) => Choice): void =>
    setChoices((before) => ({
      ...before,
      ...Object.fromEntries(some.map((row) => [row.approval.call_id, choice(row)])),
    }));
  const setOpen = (callId: string, isOpen: boolean): void => setOpened((before) => ({ ...before, [callId]: isOpen }));
  const answer: Review["answer"] = (callIds, send) => {
    // A row may be unticked because of another call. It stays unticked when that call has been answered.
    choose(
      waiting.filter((row) => !row.isTicked),
      () => ({ ticked: false }),
    );
    markAnswered(callIds);
    work.mutate(send);
  };

  return {
    rows,
    waiting,
    ticked,
    selected: rows.find((row) => row.isSelected),
    hasTicks,
    hidden,
    canApprove,
    canDeny,
    isAppearing: ticked.some((row) => !isSeen(row) && !hidden.includes(row)),
    error: work.error,
    isReady,
    answer,
    mayAlsoApprove: (other) => {
      const row = rows.find(({ approval }) => approval.digest === other.digest);
      return row ? row.isTicked && (isSeen(row) || other.read_only) : other.read_only;
    },
    tick: (row, ticked) => {
      choose([row], ({ version }) => ({ ticked, version }));
      if (ticked && row.isCut) setOpen(row.approval.call_id, true);
    },
    // Ticking all goes back to how the rows started, so a row that needs a closer look is only ever ticked by itself.
    tickAll: (ticked) => (ticked ? setChoices({}) : choose(waiting, () => ({ ticked: false }))),
    toggle: (row) => {
      const { call_id } = row.approval;
      // The first click on a row that started open selects it, and the second closes it.
      const closes = row.isOpen && row.isSelected;
      setOpen(call_id, !closes);
      setSelectedId(closes ? undefined : call_id);
      if (closes && row.isCut) choose([row], () => ({ ticked: false }));
    },
    approve: () => {
      if (hidden[0] && list.current) scrollToRow(list.current, hidden[0].approval.call_id);
      if (!canApprove) return false;
      const calls = ticked.map(({ approval: { call_id, digest } }) => ({ call_id, digest }));
      answer(idsOf(ticked), () => request("approve_all", { calls }));
      return true;
    },
    deny: (some, reason) =>
      answer(idsOf(some), () => request("deny_all", { call_ids: idsOf(some), reason: reason || null })),
  };
}

export function idsOf(rows: Row[]): string[] {
  return rows.map(({ approval }) => approval.call_id);
}
