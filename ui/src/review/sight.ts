// Tracks which rows have really been on screen. The browser is asked what is drawn at points all the way down a row,
// so a row does not count while it is scrolled away, cut off by the window, or covered by a dialog or another panel.

import { type RefObject, useEffect, useEffectEvent, useRef, useState } from "react";

const LOOK_EVERY_MS = 100;
/** The distance between the points that are checked, which is less than a line of text. */
const STEP_PX = 14;
const EDGE_PX = 4;
/** The points stay clear of a scroll bar that is drawn over the list. */
const SIDE_PX = 32;
/** A row this close to the window is loaded before it is scrolled to. */
const NEARBY_PX = 150;

export interface Sight {
  /** The ids of the calls whose rows are in the window or close to it. */
  nearby: ReadonlySet<string>;
  /** The versions of rows that have been on screen from top to bottom. */
  seen: ReadonlySet<string>;
  /** The ids of the calls whose rows have a part that has not been seen and is not on screen now. */
  hidden: ReadonlySet<string>;
}

/** How much of one version of a row has been seen, as the numbers of its points. */
interface Progress {
  pointCount: number;
  seen: Set<number>;
  visibleLastTime: Set<number>;
}

/** The points of `element` that are drawn on screen, and how many it has. */
function visiblePoints(element: HTMLElement, box: DOMRect): { visible: Set<number>; pointCount: number } {
  const span = Math.max(box.height - 2 * EDGE_PX, 0);
  const pointCount = Math.ceil(span / STEP_PX) + 1;
  const visible = new Set<number>();
  for (let point = 0; point < pointCount; point++) {
    const y = box.top + EDGE_PX + Math.min(point * STEP_PX, span);
    if (y < 0 || y > window.innerHeight || document.hidden) continue;
    const isDrawnAt = (x: number): boolean => element.contains(document.elementFromPoint(x, y));
    if (isDrawnAt(box.left + SIDE_PX) && isDrawnAt(box.right - SIDE_PX)) visible.add(point);
  }
  return { visible, pointCount };
}

function areEqual(some: ReadonlySet<string>, others: ReadonlySet<string>): boolean {
  return some.size === others.size && [...some].every((item) => others.has(item));
}

/**
 * Watches the elements in `list` that have `data-must-see`, whose value is a call's id. Such an element also has
 * `data-version` once its content has loaded, and has to be seen again whenever that changes.
 */
export function useSight(list: RefObject<HTMLElement | null>): Sight {
  const [sight, setSight] = useState<Sight>({ nearby: new Set(), seen: new Set(), hidden: new Set() });
  const progressByVersion = useRef(new Map<string, Progress>());

  const look = useEffectEvent(() => {
    const next = { nearby: new Set<string>(), seen: new Set<string>(), hidden: new Set<string>() };
    const unfinished = new Map<string, Progress>();
    for (const element of list.current?.querySelectorAll<HTMLElement>("[data-must-see]") ?? []) {
      const { mustSee: callId = "", version } = element.dataset;
      const box = element.getBoundingClientRect();
      if (box.bottom > -NEARBY_PX && box.top < window.innerHeight + NEARBY_PX) next.nearby.add(callId);
      if (version && sight.seen.has(version)) {
        next.seen.add(version);
        continue;
      }
      const { visible, pointCount } = visiblePoints(element, box);
      const earlier = version ? progressByVersion.current.get(version) : undefined;
      const seen = new Set<number>();
      if (earlier?.pointCount === pointCount) {
        earlier.seen.forEach((point) => seen.add(point));
        // A point has to be there twice running, so that a row which flies past does not count.
        visible.forEach((point) => earlier.visibleLastTime.has(point) && seen.add(point));
      }
      if (new Set([...seen, ...visible]).size < pointCount) next.hidden.add(callId);
      if (!version) continue;
      if (seen.size === pointCount) next.seen.add(version);
      unfinished.set(version, { pointCount, seen, visibleLastTime: visible });
    }
    progressByVersion.current = unfinished;
    const parts = ["nearby", "seen", "hidden"] as const;
    if (!parts.every((part) => areEqual(sight[part], next[part]))) setSight(next);
  });

  useEffect(() => {
    look();
    const timer = setInterval(() => look(), LOOK_EVERY_MS);
    return () => clearInterval(timer);
  }, []);
  return sight;
}

/** Scrolls towards the first part of a call's row that has not been on screen, by at most what fits in view. */
export function scrollToRow(list: HTMLElement, callId: string): void {
  const element = list.querySelector(`[data-must-see="${CSS.escape(callId)}"]`);
  if (!element) return;
  // The panel itself may be partly outside the page or the dialog that it is in.
  if (list.closest(".page, .dialog-body")) list.parentElement?.scrollIntoView({ block: "nearest" });
  const row = element.getBoundingClientRect();
  const view = list.getBoundingClientRect();
  const isBeingRead = row.height > view.height && row.top < view.top + STEP_PX && row.bottom > view.bottom;
  list.scrollTop += isBeingRead ? view.height - 2 * STEP_PX : row.top - view.top;
}
