// Cuts streaming Markdown into blocks that are finished and a short tail, so that the work for a
// token does not grow with the reply. The stored reply is drawn whole afterwards.

export interface Blocks {
  done: readonly string[];
  tail: string;
}

export const NO_BLOCKS: Blocks = { done: [], tail: "" };
/** A longer paragraph, list or code block is cut, although it has not ended. */
export const MAX_TAIL = 2000;

/** The higher limit for diagrams and formulas, because a piece of one would be drawn as if it were whole. */
const MAX_DRAWN = 24_000;

export function append({ done, tail }: Blocks, text: string): Blocks {
  tail += text;
  while (text.includes("\n") || tail.length > MAX_TAIL || tail.slice(0, -text.length).endsWith("\n")) {
    const cut = firstCut(tail);
    if (!cut) break;
    done = [...done, cut[0]];
    tail = cut[1];
  }
  return { done, tail };
}

function firstCut(text: string): [string, string] | undefined {
  let fence: { mark: string; line: string } | undefined;
  let at = 0;
  let afterBlank = false;
  const cut = (end: number): [string, string] =>
    fence
      ? [`${text.slice(0, end).replace(/\n?$/, "\n")}${fence.mark}`, `${fence.line}\n${text.slice(end)}`]
      : [text.slice(0, end), text.slice(end)];
  for (const line of text.split("\n")) {
    if (!fence && afterBlank && /^\S/.test(line)) return cut(at);
    const most = /mermaid|math\b/.test(fence?.line ?? "") ? MAX_DRAWN : MAX_TAIL;
    if (at + line.length > most) return cut(at > MAX_TAIL / 2 ? at : MAX_TAIL);
    const mark = /^ {0,3}(`{3,20}|~{3,20})/.exec(line)?.[1];
    if (mark && !fence) fence = { mark, line: line.slice(0, 60) };
    else if (mark && fence && mark.startsWith(fence.mark) && line.trim() === mark) fence = undefined;
    afterBlank = line.trim() === "";
    at += line.length + 1;
  }
  return undefined;
}
