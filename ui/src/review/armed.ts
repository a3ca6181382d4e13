import { type RefObject, useEffect, useLayoutEffect, useState } from "react";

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
