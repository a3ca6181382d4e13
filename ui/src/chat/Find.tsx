// Finds text in the chat as it is drawn. Earlier messages are brought in if they have it.

import { ChevronDown, ChevronUp, X } from "lucide-react";
import { type ReactNode, useDeferredValue, useEffect, useEffectEvent, useMemo, useRef, useState } from "react";
import { IconButton, Input } from "../components/controls";
import { isComposing } from "../components/keys";
import { t } from "../i18n";
import type { Conversation } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { focusComposer } from "../state/navigation";

const WHOLE = 1_000_000;
const MAX_FOUND = 2000;
const SETTLE_MS = 150;
const UNSEEN = ".message-tools, .katex-mathml, button, [hidden]";

function patternOf(text: string): RegExp {
  return new RegExp(text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/\s+/g, "\\s+"), "giu");
}

/** A match may run over several nodes, as where a word of it is bold. */
function rangesIn(message: Element, pattern: RegExp): Range[] {
  const walker = document.createTreeWalker(message, NodeFilter.SHOW_TEXT);
  const nodes: [start: number, node: Node][] = [];
  let text = "";
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    if (node.parentElement?.closest(UNSEEN)) continue;
    nodes.push([text.length, node]);
    text += node.textContent;
  }
  return [...text.matchAll(pattern)].slice(0, MAX_FOUND).map(({ index, 0: found }) => {
    const [first = 0, from = message] = nodes.findLast(([start]) => start <= index) ?? [];
    const [last = 0, to = message] = nodes.findLast(([start]) => start < index + found.length) ?? [];
    const range = new Range();
    range.setStart(from, index - first);
    range.setEnd(to, index + found.length - last);
    return range;
  });
}

function bringIntoView(range: Range): void {
  for (
    let fold = range.startContainer.parentElement?.closest("details");
    fold;
    fold = fold.parentElement?.closest("details")
  )
    if (!fold.querySelector("summary")?.contains(range.startContainer)) fold.open = true;
  range.startContainer.parentElement?.scrollIntoView({ block: "nearest", inline: "nearest" });
  const frame = document.querySelector(".transcript");
  const { top = 0, height = 0 } = frame?.getBoundingClientRect() ?? {};
  frame?.scrollBy(0, range.getBoundingClientRect().top - top - height / 2);
}

interface Props {
  conversation: Conversation;
  presses: number;
  /** Loads this many of the latest messages. */
  onReach: (depth: number) => void;
  onClose: () => void;
}

export default function Find({
  conversation: { chat, has_earlier, messages },
  presses,
  onReach,
  onClose,
}: Props): ReactNode {
  const box = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState("");
  const text = useDeferredValue(typed.trim());
  const pattern = useMemo(() => (text ? patternOf(text) : undefined), [text]);
  const [ranges, setRanges] = useState<Range[]>([]);
  // The current match is counted from the end, so that it keeps its place when earlier messages come in.
  const [back, setBack] = useState(0);
  const [steps, setSteps] = useState(0);
  useEffect(() => box.current?.select(), [presses]);

  const whole = useRead(
    "conversation",
    { chat_id: chat.id, limit: WHOLE },
    { enabled: has_earlier && !!text, fleeting: true },
  ).data;
  const earliest =
    pattern &&
    whole?.messages.find(({ pieces }) =>
      pieces.some((piece) => piece.type === "text" && piece.text.search(pattern) >= 0),
    )?.id;
  const firstId = messages[0]?.id ?? 0;
  const isMissing = earliest !== undefined && earliest < firstId;
  const reach = useEffectEvent(onReach);
  useEffect(() => {
    const bring = (): void =>
      void request("show_message", { chat_id: chat.id, message_id: earliest ?? 0 }).then(
        (depth) => reach(depth),
        () => undefined,
      );
    // Not for each letter on the way to a word.
    const timer = isMissing ? setTimeout(bring, 4 * SETTLE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [isMissing, earliest, chat.id, text]);

  useEffect(() => {
    let timer: number | undefined;
    const search = (): void => {
      timer = undefined;
      setRanges(
        pattern
          ? [...document.querySelectorAll(".thread .message")]
              .flatMap((message) => rangesIn(message, pattern))
              .slice(-MAX_FOUND)
          : [],
      );
    };
    search();
    setBack(0);
    setSteps((count) => count + 1);
    const observer = new MutationObserver(() => {
      timer ??= setTimeout(search, SETTLE_MS);
    });
    document
      .querySelectorAll(".thread")
      .forEach((thread) => observer.observe(thread, { childList: true, subtree: true, characterData: true }));
    return () => {
      observer.disconnect();
      clearTimeout(timer);
    };
  }, [pattern]);

  const at = Math.max(0, ranges.length - 1 - back);
  const current = ranges[at];
  useEffect(() => {
    if (!("highlights" in CSS)) return;
    CSS.highlights.set("found", new Highlight(...ranges.filter((range) => range !== current)));
    CSS.highlights.set("current", new Highlight(...(current ? [current] : [])));
    return () => CSS.highlights.clear();
  }, [ranges, current]);
  const show = useEffectEvent(() => current && bringIntoView(current));
  const hasAny = !!current;
  useEffect(() => void show(), [steps, hasAny, firstId]);

  const step = (by: number): void => {
    setBack((back + by + ranges.length) % Math.max(1, ranges.length));
    setSteps(steps + 1);
  };
  const close = (): void => {
    onClose();
    focusComposer();
  };
  return (
    <div className="row find" role="search">
      <Input
        ref={box}
        autoFocus
        className="grow"
        aria-label={t("find.label")}
        placeholder={t("find.label")}
        value={typed}
        onChange={setTyped}
        onKeyDown={(event) => {
          if (isComposing(event)) return;
          if (event.key === "Enter") step(event.shiftKey ? -1 : 1);
          if (event.key === "Escape") close();
        }}
      />
      <span className="hint nowrap" role="status">
        {text &&
          (current ? t("approvals.position", { at: at + 1, all: ranges.length }) : !isMissing && t("chat.noMatch"))}
      </span>
      <IconButton icon={ChevronUp} label={t("find.earlier")} keys="Enter" disabled={!current} onClick={() => step(1)} />
      <IconButton
        icon={ChevronDown}
        label={t("find.later")}
        keys="Shift+Enter"
        disabled={!current}
        onClick={() => step(-1)}
      />
      <IconButton icon={X} label={t("close")} keys="Esc" onClick={close} />
    </div>
  );
}
