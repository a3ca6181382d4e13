// The find bar. It loads the message and opens the fold that hold the current match, and no others.

import { ChevronDown, ChevronUp, X } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useMemo, useRef, useState } from "react";
import { IconButton, Input } from "../components/controls";
import { isComposing } from "../components/keys";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Conversation, Message, PieceMatches } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { focusComposer } from "../state/navigation";
import { attempt } from "../state/toasts";
import { findMatches, foldsAround, indexOfMatch, type Match, patternOf, scrollToMatch } from "./matches";

/** The pause in typing after which the search starts. */
const TYPING_MS = 200;
/** A chat that keeps changing is searched again this often. */
const REFRESH_MS = 100;

interface Props {
  conversation: Conversation;
  /** How often the shortcut has been pressed. Each press puts the focus back in the bar. */
  presses: number;
  onPattern: (pattern?: RegExp) => void;
  /** Is called before the transcript is moved to a match. */
  onJump: () => void;
  /** Loads `depth` of the latest messages, and draws this one. */
  onLoad: (messageId: number, depth: number) => void;
  onClose: () => void;
}

export default function Find({ conversation, presses, onPattern, onJump, onLoad, onClose }: Props): ReactNode {
  const { chat, messages } = conversation;
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.select(), [presses]);

  const [typed, setTyped] = useState("");
  const [text, setText] = useState("");
  useEffect(() => {
    const timer = setTimeout(() => setText(typed.trim()), TYPING_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const pattern = useMemo(() => (text ? patternOf(text) : undefined), [text]);
  useEffect(() => {
    onPattern(pattern);
    return () => onPattern(undefined);
  }, [pattern, onPattern]);

  const counts = useRead("find_in_chat", { chat_id: chat.id, text }, { enabled: !!text, fleeting: true });
  const matches = useMatches(pattern, messages, counts.data);

  // A search starts at the latest match.
  const [choice, setChoice] = useState<{ pattern?: RegExp; match: Match }>();
  const chosen = choice?.pattern === pattern ? choice?.match : undefined;
  const latest = matches?.at(-1);
  if (!chosen && latest) setChoice({ pattern, match: latest });
  const at = matches && chosen ? indexOfMatch(matches, chosen) : 0;
  const current = chosen && matches?.[at];
  useHighlights(matches, current);

  const load = (message_id: number): void =>
    attempt(request("show_message", { chat_id: chat.id, message_id }).then((depth) => onLoad(message_id, depth)));
  useReveal({ pattern, choice, current, onJump, load });

  // Until the pause in typing has passed, the matches are those of an earlier text.
  const isTyping = typed.trim() !== text;
  const step = (by: number): void => {
    if (isTyping) return setText(typed.trim());
    const match = matches?.[(at + by + matches.length) % matches.length];
    if (match) setChoice({ pattern, match });
  };
  const close = (): void => {
    onClose();
    focusComposer();
  };
  return (
    <div className="stack tight find" role="search">
      <div className="row">
        <Input
          ref={input}
          autoFocus
          className="grow"
          aria-label={t("find.label")}
          placeholder={t("find.label")}
          value={typed}
          onChange={setTyped}
          onKeyDown={(event) => {
            if (isComposing(event)) return;
            if (event.key === "Enter") step(event.shiftKey ? 1 : -1);
            if (event.key === "Escape") close();
          }}
        />
        <span className="hint nowrap" role="status">
          {matches &&
            !isTyping &&
            (matches.length ? t("find.position", { at: at + 1, all: matches.length }) : t("find.none"))}
        </span>
        <IconButton
          icon={ChevronUp}
          label={t("find.earlier")}
          keys="Enter"
          disabled={!current}
          onClick={() => step(-1)}
        />
        <IconButton
          icon={ChevronDown}
          label={t("find.later")}
          keys="Shift+Enter"
          disabled={!current}
          onClick={() => step(1)}
        />
        <IconButton icon={X} label={t("close")} keys="Esc" onClick={close} />
      </div>
      <ProblemNotice error={counts.error} />
    </div>
  );
}

/** The matches, kept up to date as the transcript changes. They are undefined until the search has an answer. */
function useMatches(pattern: RegExp | undefined, messages: Message[], counts?: PieceMatches[]): Match[] | undefined {
  const [found, setFound] = useState<{ pattern: RegExp; matches: Match[] }>();
  useEffect(() => {
    if (!pattern || !counts) return;
    let timer: number | undefined;
    const search = (): void => {
      timer = undefined;
      setFound({ pattern, matches: findMatches(pattern, messages, counts) });
    };
    search();
    const observer = new MutationObserver(() => {
      timer ??= setTimeout(search, REFRESH_MS);
    });
    const thread = document.querySelector(".thread");
    if (thread) observer.observe(thread, { childList: true, subtree: true, characterData: true });
    return () => {
      observer.disconnect();
      clearTimeout(timer);
    };
  }, [pattern, messages, counts]);
  return found?.pattern === pattern ? found?.matches : undefined;
}

function useHighlights(matches: Match[] | undefined, current: Match | undefined): void {
  useEffect(() => {
    if (!("highlights" in CSS)) return;
    const others = matches?.flatMap((match) => (match.range && match !== current ? [match.range] : [])) ?? [];
    CSS.highlights.set("found", new Highlight(...others));
    CSS.highlights.set("current", new Highlight(...(current?.range ? [current.range] : [])));
    return () => CSS.highlights.clear();
  }, [matches, current]);
}

interface Reveal {
  pattern?: RegExp;
  /** A new value for each time that the user chooses a match. */
  choice?: object;
  current?: Match;
  onJump: () => void;
  load: (messageId: number) => void;
}

/** Brings the current match into view in up to three stages: its message is loaded, its fold opens, and it is drawn. */
function useReveal({ pattern, choice, current, onJump, load }: Reveal): void {
  const opened = useRef<HTMLDetailsElement[]>([]);
  // What was opened for the last search, such as the first letters of a word, is folded again.
  useEffect(() => {
    for (const fold of opened.current.splice(0)) fold.open = false;
  }, [pattern]);

  const reveal = useEffectEvent((): void => {
    if (!current) return;
    const { messageId, fold, range } = current;
    onJump();
    const target = range ?? fold;
    if (!target) return load(messageId);
    const folds = target instanceof Range ? foldsAround(target.startContainer) : [target, ...foldsAround(target)];
    for (const closed of folds.filter(({ open }) => !open)) {
      closed.open = true;
      opened.current.push(closed);
    }
    scrollToMatch(target);
  });
  const hasMatch = !!current;
  const hasFold = !!current?.fold;
  const isDrawn = !!current?.range;
  // Each choice is shown only once, so that a call which the user then folds stays folded.
  const shown = useRef<object>(undefined);
  useEffect(() => {
    if (shown.current === choice) return;
    reveal();
    if (isDrawn) shown.current = choice;
  }, [choice, hasMatch, hasFold, isDrawn]);
}
