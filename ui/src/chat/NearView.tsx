// Draws a message only while it is near the view. Further away, an empty box of its height stands in for it.

import { type ReactNode, type RefCallback, useCallback, useState } from "react";

/** How far above and below the view messages are drawn. */
const MARGIN_PX = 1600;
/** The height that a message is given until it has been drawn. */
const ESTIMATED_PX = 96;

/** One message's place in the transcript, whichever element is in it. */
interface Place {
  height?: number;
  wasEmpty?: boolean;
  onNear: (isNear: boolean, height: number) => void;
}

/** Starts watching the element that is in a place now. Returns a function that stops that. */
export type Watch = (element: HTMLElement, place: Place) => () => void;

function isSelected(element: Element): boolean {
  const selection = getSelection();
  return !!selection && !selection.isCollapsed && selection.containsNode(element, true);
}

/** Without such a message, the user would lose their place or part of what they are about to copy. */
function isInUse(element: Element): boolean {
  return isSelected(element) || element.contains(document.activeElement);
}

/** `shift` scrolls by so many pixels. WebKit does not do that by itself when something above the view changes its height. */
export function createWatch(shift: (pixels: number) => void): Watch {
  const places = new Map<Element, Place>();
  let scroller: Element | null = null;
  const onCrossing = (entries: IntersectionObserverEntry[]): void => {
    for (const { target, isIntersecting, boundingClientRect } of entries) {
      const { height } = boundingClientRect;
      if (height > 0) places.get(target)?.onNear(isIntersecting || isInUse(target), height);
    }
  };
  const onResize = (entries: ResizeObserverEntry[]): void => {
    const viewTop = scroller?.getBoundingClientRect().top ?? 0;
    const boxes = entries.map(({ target }) => ({ target, box: target.getBoundingClientRect() }));
    let grown = 0;
    for (const { target, box } of boxes.sort((a, b) => a.box.top - b.box.top)) {
      const place = places.get(target);
      if (!place) continue;
      const { height = box.height, wasEmpty } = place;
      // A message that is partly in view stays where it is. Of an empty box, nothing was to be seen.
      if (box.top - grown + (wasEmpty ? 0 : height) < viewTop) grown += box.height - height;
      place.height = box.height;
      place.wasEmpty = target.classList.contains("message-place");
    }
    if (grown !== 0) shift(grown);
  };
  let crossings: IntersectionObserver | undefined;
  let selected = new Set<Element>();
  const onSelection = (): void => {
    const now = new Set(getSelection()?.isCollapsed ? [] : [...places.keys()].filter(isSelected));
    // Observing an element anew makes the observer report on it.
    for (const element of places.keys()) {
      if (now.has(element) === selected.has(element)) continue;
      crossings?.unobserve(element);
      crossings?.observe(element);
    }
    selected = now;
  };
  const sizes = new ResizeObserver(onResize);
  return (element, place) => {
    scroller ??= element.closest(".transcript");
    crossings ??= new IntersectionObserver(onCrossing, {
      root: scroller,
      rootMargin: `${MARGIN_PX}px 0px`,
    });
    places.set(element, place);
    if (isSelected(element)) selected.add(element);
    document.addEventListener("selectionchange", onSelection);
    crossings.observe(element);
    sizes.observe(element);
    return () => {
      places.delete(element);
      if (places.size === 0) document.removeEventListener("selectionchange", onSelection);
      crossings?.unobserve(element);
      sizes.unobserve(element);
    };
  };
}

interface Props {
  watch: Watch;
  /** Whether to draw it wherever the view is. */
  always: boolean;
  children: (ref: RefCallback<HTMLElement>) => ReactNode;
}

export function NearView({ watch, always, children }: Props): ReactNode {
  const [{ isNear, height }, setState] = useState({ isNear: always, height: ESTIMATED_PX });
  const [place] = useState<Place>(() => ({
    onNear: (isNear, height) =>
      setState((old) => (old.isNear === isNear && old.height === height ? old : { isNear, height })),
  }));
  const ref = useCallback(
    (element: HTMLElement | null) => (element ? watch(element, place) : undefined),
    [watch, place],
  );
  return always || isNear ? children(ref) : <div ref={ref} className="message-place" style={{ height }} />;
}
