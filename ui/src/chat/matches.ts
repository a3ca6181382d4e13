// The matches of the find bar. Text that is drawn is searched in the page. For folded calls, folded reasoning and
// messages far from the view, `find_in_chat` says how many matches there are, until they are drawn.

import type { Message, PieceMatches } from "../ipc/bindings";

/** Only the latest matches are kept. */
const MAX_MATCHES = 2000;
const NOT_SEARCHED = ".message-tools, .katex-mathml, button, [hidden]";

export interface Match {
  /** Infinity for the reply that is streaming. */
  messageId: number;
  /** The index of the piece that it was counted in. It is absent for text that was found in the page. */
  piece?: number;
  /** Its place among the matches with the same message and piece. */
  nth: number;
  /** The fold that has to be open for it to be seen. */
  fold?: HTMLDetailsElement;
  /** It is absent until the match is drawn. */
  range?: Range;
}

/** Matches `text` whatever its letter case and spacing. */
export function patternOf(text: string): RegExp {
  return new RegExp(text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/\s+/g, "\\s+"), "giu");
}

/** A match may run over several nodes, as where a word of it is bold. */
function rangesIn(message: Element, pattern: RegExp): Range[] {
  const walker = document.createTreeWalker(message, NodeFilter.SHOW_TEXT);
  const nodes: [start: number, node: Node][] = [];
  let text = "";
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    if (node.parentElement?.closest(NOT_SEARCHED)) continue;
    nodes.push([text.length, node]);
    text += node.textContent;
  }
  return [...text.matchAll(pattern)].slice(-MAX_MATCHES).map(({ index, 0: found }) => {
    const [firstStart = 0, first = message] = nodes.findLast(([start]) => start <= index) ?? [];
    const [lastStart = 0, last = message] = nodes.findLast(([start]) => start < index + found.length) ?? [];
    const range = new Range();
    range.setStart(first, index - firstStart);
    range.setEnd(last, index + found.length - lastStart);
    return range;
  });
}

/** The folds that have `node` in their body, innermost first. */
export function foldsAround(node: Node): HTMLDetailsElement[] {
  const folds: HTMLDetailsElement[] = [];
  for (let inner = node; inner.parentElement; inner = inner.parentElement) {
    if (inner.parentElement instanceof HTMLDetailsElement && inner.nodeName !== "SUMMARY")
      folds.push(inner.parentElement);
  }
  return folds;
}

function foldOf(article: Element, message: Message, index: number): HTMLDetailsElement | null {
  const piece = message.pieces[index];
  if (piece?.type === "call")
    return article.querySelector(`[data-call-id="${CSS.escape(piece.call.call_id)}"] details`);
  return article.querySelector(`details[data-piece="${index}"]`);
}

function undrawn({ message_id, piece, count }: PieceMatches, fold?: HTMLDetailsElement): Match[] {
  return Array.from({ length: Math.min(count, MAX_MATCHES) }, (_, nth) => ({
    messageId: message_id,
    piece,
    nth,
    fold,
  }));
}

/** `ranges` are those that are drawn in the fold's body. */
function matchesInFold(counted: PieceMatches, fold: HTMLDetailsElement, ranges: Range[]): Match[] {
  if (!ranges.length) return undrawn(counted, fold);
  // A closed fold within it, such as a result's structured form, mostly repeats the rest.
  const isDirect = (range: Range): boolean => {
    const folds = foldsAround(range.startContainer);
    return folds.slice(0, folds.indexOf(fold)).every((inner) => inner.open);
  };
  const wanted = ranges.filter((range, nth) => nth < counted.count || isDirect(range));
  return wanted.map((range, nth) => ({ messageId: counted.message_id, piece: counted.piece, nth, fold, range }));
}

function matchesInMessage(
  article: Element,
  message: Message | undefined,
  pattern: RegExp,
  counts: PieceMatches[],
): Match[] {
  let ranges = rangesIn(article, pattern);
  const inFolds: Match[][] = [];
  for (const counted of counts) {
    const fold = message && foldOf(article, message, counted.piece);
    if (!fold) continue;
    const isInside = (range: Range): boolean => foldsAround(range.startContainer).includes(fold);
    inFolds.push(matchesInFold(counted, fold, ranges.filter(isInside)));
    ranges = ranges.filter((range) => !isInside(range));
  }
  const groups = [
    ...ranges.map((range, nth): Match[] => [{ messageId: message?.id ?? Infinity, nth, range }]),
    ...inFolds,
  ];
  // A fold's matches come after those in its own heading.
  const startOf = ([first]: Match[]): Range => {
    if (first?.range) return first.range;
    const start = new Range();
    start.selectNodeContents(first?.fold ?? article);
    start.collapse(false);
    return start;
  };
  return groups.sort((a, b) => startOf(a).compareBoundaryPoints(Range.START_TO_START, startOf(b))).flat();
}

/** All matches in the open chat, oldest first. `messages` are those that are loaded. */
export function findMatches(pattern: RegExp, messages: Message[], counts: PieceMatches[]): Match[] {
  const undrawnCounts = new Map<number | undefined, PieceMatches[]>();
  for (const counted of counts.slice(-MAX_MATCHES))
    if (!undrawnCounts.get(counted.message_id)?.push(counted)) undrawnCounts.set(counted.message_id, [counted]);
  const byElementId = new Map(messages.map((message) => [`message-${message.id}`, message]));
  const drawn = [...document.querySelectorAll(".thread .message")].flatMap((article) => {
    const message = byElementId.get(article.id);
    const own = undrawnCounts.get(message?.id) ?? [];
    undrawnCounts.delete(message?.id);
    return matchesInMessage(article, message, pattern, own);
  });
  // The last message may be drawn as the reply that is streaming.
  const others = [...undrawnCounts.values()].flat().filter(({ message_id }) => message_id < (messages.at(-1)?.id ?? 0));
  const all = [...others.flatMap((counted) => undrawn(counted)), ...drawn];
  return all.sort((a, b) => a.messageId - b.messageId || 0).slice(-MAX_MATCHES);
}

/** Where `chosen` is in a newer list of matches. Drawing a message or a fold can change how many it has. */
export function indexOfMatch(matches: Match[], chosen: Match): number {
  for (const piece of [chosen.piece, undefined]) {
    const index = matches.findLastIndex(
      (match) => match.messageId === chosen.messageId && match.piece === piece && match.nth <= chosen.nth,
    );
    if (index >= 0) return index;
  }
  return Math.max(
    0,
    matches.findLastIndex((match) => match.messageId <= chosen.messageId),
  );
}

/** Centres `target` in each box that scrolls around it, up to the transcript and no further. */
export function scrollToMatch(target: Range | Element): void {
  const start = target instanceof Range ? target.startContainer : target;
  for (let box = start.parentElement; box?.closest(".transcript"); box = box.parentElement) {
    const { top, left, right } = target.getBoundingClientRect();
    const frame = box.getBoundingClientRect();
    const isBeside = left < frame.left || right > frame.right;
    box.scrollBy(isBeside ? left - frame.left - frame.width / 4 : 0, top - frame.top - frame.height / 2);
  }
}
