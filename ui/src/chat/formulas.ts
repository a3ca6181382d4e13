// Tells formulas, in the several ways that models mark them, from prices and shell variables.

import { fromMarkdown } from "mdast-util-from-markdown";
import { visit } from "unist-util-visit";

/** A formula that starts with this stands on a line of its own. */
export const DISPLAY = "\\displaystyle ";

const WITHIN_PARAGRAPH = String.raw`(?:(?!\n\s*\n)[^]){1,2000}?`;
const MARKED = new RegExp(
  [
    String.raw`https?://\S+|\\[\\$]`,
    String.raw`\$\$(?<display>(?!\$)[^]{1,4000}?)\$\$`,
    String.raw`\\\[(?<bracketed>[^]{1,4000}?)(?<!\\)\\\]`,
    String.raw`(?<bare>\\begin\{(?<name>(?:align|equation|gather)\*?)\}[^]{1,4000}?\\end\{\k<name>\})`,
    String.raw`\\\((?<inline>${WITHIN_PARAGRAPH})\\\)`,
    // This follows Pandoc's rule, so that "$5 or $10" and "$HOME/$USER" stay text.
    String.raw`(?<![A-Za-z0-9$])\$(?<dollars>(?:\\.|[^$\\\n]){1,400}?)\$(?=th\b|(?![A-Za-z0-9{$]))`,
    String.raw`\$`,
  ].join("|"),
  "g",
);

type Marked = Record<string, string | undefined>;

function isFormula({ display, bracketed, dollars }: Marked): boolean {
  // Brackets are also escaped in plain Markdown, as in \[1\].
  if (bracketed !== undefined) return /[\\^=+<>\n]|^\s|\w_\w\b|_\{|\b[a-z]\(|\b\d+[a-z] /.test(bracketed);
  // "$$" is also a price class.
  if (display !== undefined)
    return /^\s*\n[^]*\n[\s>]*$/.test(display) || !(/\n\s*\n/.test(display) || isProse(display));
  if (dollars === undefined) return true;
  if (/^\s|\s$/.test(dollars)) return /^ .*([\\^]|_\{).* $/.test(dollars) && !isProse(dollars);
  return !/^[)）]|[(（/]$|^[^\\]*[、。][^\\]*$/.test(dollars);
}

function isProse(text: string): boolean {
  return !/[\\^=_]/.test(text) && /\p{L}{3}[^]*\s|\s[^]*\p{L}{3}|\n/u.test(text);
}

/** `line` is what stands before it on its line. Gives nothing for what is not a formula. */
function plain(marked: Marked, line: string): string | undefined {
  const block = marked.display ?? marked.bracketed ?? marked.bare;
  let tex = block ?? marked.inline ?? marked.dollars;
  if (tex === undefined || !isFormula(marked)) return undefined;
  if (/^[\s>]*\|/.test(line)) {
    if (/\n| \| /.test(tex)) return undefined;
    tex = tex.replace(/(?<!\\)\|/g, "\\vert ");
  }
  const depth = (/^[\s>]*/.exec(line)?.[0] ?? "").split(">").length - 1;
  const joined = tex.replace(/(?<!\\)%.*\n/g, "\n").replace(new RegExp(`\\s*\\n(\\s*>){0,${depth}}\\s*`, "g"), " ");
  return `$$ ${block ? DISPLAY : ""}${joined.trim()} $$`;
}

function normaliseFormulas(whole: string, start: number, end: number): string {
  const text = whole.slice(start, end);
  let result = "";
  let at = 0;
  for (let found; (MARKED.lastIndex = at), (found = MARKED.exec(text));) {
    const place = start + found.index;
    const formula = plain(found.groups ?? {}, whole.slice(whole.lastIndexOf("\n", place) + 1, place));
    // If this is not a formula, only its opening mark is skipped, because its closing mark may open a real one.
    const taken = formula ? found[0] : (/^\$\$?|^\\./.exec(found[0])?.[0] ?? found[0]);
    result += text.slice(at, found.index) + (formula ?? (taken.startsWith("$") ? taken.replaceAll("$", "\\$") : taken));
    at = found.index + taken.length;
  }
  return result + text.slice(at);
}

/** Writes every formula outside code as `$$ … $$` on one line. One that is not closed yet stays text. */
export function withPlainFormulas(text: string): string {
  if (!/\$|\\[([]|\\begin/.test(text)) return text;
  let result = "";
  let at = 0;
  const upTo = (end: number): string => normaliseFormulas(text, at, end);
  visit(fromMarkdown(text), (node) => {
    const start = node.position?.start.offset;
    const end = node.position?.end.offset;
    if ((node.type !== "code" && node.type !== "inlineCode") || start === undefined || end === undefined) return;
    // A formula's own lines may be indented.
    const isIndented = node.type === "code" && !/^\s*(```|~~~)/.test(text.slice(start, end));
    if (isIndented && /(\$\$|\\\[)\s*$/.test(text.slice(at, start))) return;
    result += upTo(start) + text.slice(start, end);
    at = end;
  });
  return result + upTo(text.length);
}
