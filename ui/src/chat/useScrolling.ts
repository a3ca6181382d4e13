// Keeps the transcript at its latest message, until the user scrolls up or unfolds something to read it.

import { type ComponentProps, type RefObject, useEffect, useMemo, useRef, useState } from "react";

const AT_END_PX = 24;
const SCROLL_BAR_PX = 16;
const UPWARD_KEYS = ["ArrowUp", "PageUp", "Home"];

type Position = Pick<Element, "scrollTop" | "scrollHeight" | "clientHeight">;

function isAtEnd({ scrollTop, scrollHeight, clientHeight }: Position): boolean {
  return scrollHeight - scrollTop - clientHeight < AT_END_PX;
}

/** Whether a click on `target` makes a saved message taller, as opening a call or its whole result does. */
function unfolds(target: EventTarget): boolean {
  if (!(target instanceof Element) || target.closest(".streaming")) return false;
  return !!target.closest("details:not([open]) > summary, details button");
}

export interface ScrollControls {
  /** Goes to the end, and stays there as the chat grows. */
  follow: () => void;
  /** Follows again if the end was still in view. */
  followIfAtEnd: () => void;
  /** Leaves the view where it is as the chat grows. */
  hold: () => void;
  /** Makes up for something above the view that has grown by so many pixels. */
  shift: (pixels: number) => void;
  /** For the element that scrolls. */
  handlers: ComponentProps<"div">;
}

/** `isAway` is true while the end is out of view and is not being followed. */
export function useScrolling(
  scroller: RefObject<HTMLElement | null>,
  content: RefObject<HTMLElement | null>,
): { isAway: boolean; controls: ScrollControls } {
  const [isAway, setAway] = useState(false);
  const follows = useRef(true);
  const last = useRef<Position>({ scrollTop: 0, scrollHeight: 0, clientHeight: 0 });

  const { settle, controls } = useMemo(() => {
    const remember = ({ scrollTop, scrollHeight, clientHeight }: Position): void => {
      last.current = { scrollTop, scrollHeight, clientHeight };
      setAway(!follows.current && !isAtEnd(last.current));
    };
    const settle = (): void => {
      if (!scroller.current) return;
      if (follows.current) scroller.current.scrollTo({ top: scroller.current.scrollHeight });
      remember(scroller.current);
    };
    const hold = (): void => {
      follows.current = false;
    };
    const onScroll = (now: Position): void => {
      const before = last.current;
      // The browser also scrolls up by itself, when the content shrinks or the view grows for a moment.
      const wasResized = now.scrollHeight !== before.scrollHeight || now.clientHeight !== before.clientHeight;
      if (isAtEnd(now) && now.scrollTop > before.scrollTop) follows.current = true;
      if (!isAtEnd(now) && now.scrollTop < before.scrollTop && !wasResized) hold();
      remember(now);
    };
    const controls: ScrollControls = {
      follow: () => {
        follows.current = true;
        settle();
      },
      followIfAtEnd: () => {
        follows.current ||= isAtEnd(last.current);
      },
      hold,
      shift: (pixels) => {
        if (!follows.current) scroller.current?.scrollBy(0, pixels);
        settle();
      },
      // While a reply streams the size changes all the time, so the user's input has to be watched as well.
      handlers: {
        onScroll: (event) => onScroll(event.currentTarget),
        onWheel: (event) => event.deltaY < 0 && event.currentTarget.scrollTop > 0 && hold(),
        onKeyDown: (event) => {
          const { key, currentTarget } = event;
          if (UPWARD_KEYS.includes(key) && currentTarget.scrollTop > 0) hold();
          if (event.target !== currentTarget || event.shiftKey || (key !== "Home" && key !== "End")) return;
          // The browser would glide there. It would draw the messages on the way, and stop short because they have grown.
          event.preventDefault();
          if (key === "End") controls.follow();
          else currentTarget.scrollTo({ top: 0 });
        },
        onMouseDown: (event) =>
          event.clientX > event.currentTarget.getBoundingClientRect().right - SCROLL_BAR_PX && hold(),
        onClickCapture: (event) => unfolds(event.target) && hold(),
      },
    };
    return { settle, controls };
  }, [scroller]);

  useEffect(() => {
    const observer = new ResizeObserver(settle);
    for (const element of [scroller.current, content.current]) if (element) observer.observe(element);
    // The composer shrinks for a moment to measure its text, which scrolls the transcript without resizing it.
    document.addEventListener("input", settle);
    return () => {
      observer.disconnect();
      document.removeEventListener("input", settle);
    };
  }, [scroller, content, settle]);

  return { isAway, controls };
}
