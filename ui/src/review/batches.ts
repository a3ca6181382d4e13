// Sorts the waiting calls into panels, in such a way that nothing moves while the user is about to answer one.

import { type RefObject, useEffect, useState } from "react";
import { originKey } from "./origin";
import type { Waiting } from "./rows";

/** An app's calls share a panel if they arrive this close together, which is before the panel can be answered. */
const JOIN_WITHIN_MS = 600;

/** The calls of one panel. */
export interface Batch {
  key: string;
  origin: string;
  approvals: Waiting[];
  /** The ids of those that have stopped waiting, and are still drawn so that nothing moves. */
  gone: string[];
  /** When the last call joined. */
  joinedAt: number;
}

const answeredHere = new Set<string>();

/** Notes that the user is answering these calls, and so expects them to go away. */
export function markAnswered(callIds: string[]): void {
  callIds.forEach((callId) => answeredHere.add(callId));
}

/** Batches keep their order. With `holdStill`, a call that went away by itself keeps its place. */
export function rebatch(before: Batch[], waiting: Waiting[], holdStill: boolean, now: number): Batch[] {
  const unplaced = new Map(waiting.map((approval) => [approval.call_id, approval]));
  const batches: Batch[] = [];
  for (const batch of before) {
    const next: Batch = { ...batch, approvals: [], gone: [] };
    for (const old of batch.approvals) {
      const current = unplaced.get(old.call_id);
      unplaced.delete(old.call_id);
      if (current) {
        next.approvals.push(current);
      } else if (holdStill && waiting.length > 0 && !answeredHere.has(old.call_id)) {
        next.approvals.push(old);
        next.gone.push(old.call_id);
      }
    }
    if (next.approvals.length) batches.push(next);
  }
  for (const approval of unplaced.values()) {
    const origin = originKey(approval);
    const last = batches.findLast((batch) => batch.origin === origin && batch.gone.length === 0);
    // A chat's waiting calls all belong to one reply.
    if (last && (approval.chat_id || now - last.joinedAt < JOIN_WITHIN_MS)) {
      last.approvals.push(approval);
      last.joinedAt = now;
    } else {
      batches.push({ key: `${approval.call_id} ${now}`, origin, approvals: [approval], gone: [], joinedAt: now });
    }
  }
  return batches;
}

/** Whether the pointer is over an element. `pointerleave` would not do, as it is lost when a child is removed. */
function usePointerOver(element: RefObject<HTMLElement | null>): boolean {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const listeners = new AbortController();
    const options = { signal: listeners.signal };
    const onMove = ({ target }: PointerEvent): void => {
      // A menu or a dialog that a panel has opened is drawn outside the element.
      if (target instanceof Element && !target.closest(".popup, dialog")) setOver(!!element.current?.contains(target));
    };
    document.addEventListener("pointermove", onMove, options);
    document.documentElement.addEventListener("pointerleave", () => setOver(false), options);
    return () => listeners.abort();
  }, [element]);
  return isOver;
}

/**
 * `waiting` has to keep its identity for as long as it is unchanged. `holder` is the element that the panels are in.
 * `removeGone` removes the calls that have stopped waiting, which also happens when the pointer leaves the holder.
 */
export function useBatches(
  waiting: Waiting[],
  holder: RefObject<HTMLElement | null>,
): { batches: Batch[]; removeGone: () => void } {
  const isPointerOver = usePointerOver(holder);
  const [state, setState] = useState(() => ({ waiting, batches: rebatch([], waiting, false, Date.now()) }));
  const update = (holdStill: boolean): void =>
    setState({ waiting, batches: rebatch(state.batches, waiting, holdStill, Date.now()) });
  const hasGone = state.batches.some(({ gone }) => gone.length > 0);
  if (state.waiting !== waiting || (hasGone && !isPointerOver)) update(isPointerOver);
  return { batches: state.batches, removeGone: () => update(false) };
}
