import { type RefObject, useEffect, useLayoutEffect, useState } from "react";
import { create } from "zustand";

/** Long enough that a click or a key meant for something else has passed. */
const INERT_MS = 600;

/** Whether `shown` has stayed the same for long enough to be answered. */
export function useArmed(shown: string): boolean {
  const [armedFor, setArmedFor] = useState<string>();
  if (armedFor !== undefined && armedFor !== shown) setArmedFor(undefined);
  useEffect(() => {
    const timer = setTimeout(() => setArmedFor(shown), INERT_MS);
    return () => clearTimeout(timer);
  }, [shown]);
  return armedFor === shown;
}

const useClosedCount = create(() => 0);

/** Changes whenever a panel closes, since a key that was meant for that panel would then reach another. */
export function useClosedPanels(): number {
  useLayoutEffect(() => () => useClosedCount.setState((count) => count + 1), []);
  return useClosedCount();
}

/** Where a panel's buttons are in the page, apart from scrolling. It changes when they move under the pointer. */
export function usePosition(panel: RefObject<HTMLElement | null>): number {
  const [position, setPosition] = useState(0);
  const measure = (): void => {
    if (panel.current) setPosition(panel.current.offsetTop + panel.current.offsetHeight);
  };
  useLayoutEffect(measure);
  useEffect(() => {
    const element = panel.current;
    if (!element) return;
    const observer = new ResizeObserver(() => setPosition(element.offsetTop + element.offsetHeight));
    observer.observe(element);
    if (element.parentElement) observer.observe(element.parentElement);
    return () => observer.disconnect();
  }, [panel]);
  return position;
}
