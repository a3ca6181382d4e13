// Puts a call's summary into the user's language. Rust decides what it says; see `crates/summary`.

import { language, t } from "../i18n";
import { joinSentences } from "../i18n/words";
import type {
  Approval,
  Call,
  Preview,
  SummaryClause,
  SummaryParts,
  SummaryPhrase,
  SummaryTerm,
  SummaryVerb,
} from "../ipc/bindings";
import { isObject } from "../ipc/json";
import { folderOfBoth, fromHome, hasRoot, insideFolder } from "./shortPath";

/** What a call does, coarsely enough to count the calls of a batch by it. */
export type Verb = SummaryVerb | "overwrite";

type Phrase = SummaryPhrase | "overwrite" | "empty";
type PathWriter = (path: string) => string;

/** A value of only these characters cannot be taken for a part of the sentence, so it needs no quotes. */
const SINGLE_WORD = /^[\p{L}\p{M}\p{N}/\\._~@:+*#=%…-]+$/u;

/** Fills `{0}` and `{1}` in one pass. */
function fill(template: string, ...values: string[]): string {
  return template.replace(/( ?){(\d)}( ?)/g, (_, before: string, index: string, after: string) => {
    const value = values[Number(index)] ?? "";
    // Japanese brackets bring their own spacing.
    return (value.startsWith("「") ? "" : before) + value + (/[」）]$/.test(value) ? "" : after);
  });
}

/** Quotation marks inside the text are spelt out, so that it cannot seem to end early. */
function quoted(text: string): string {
  const marks = language() === "ja" ? /[「」]/g : /[“”]/g;
  const spelt = text.replace(marks, (mark) => `<U+${mark.charCodeAt(0).toString(16).toUpperCase()}>`);
  return fill(t("summary.quoted"), spelt);
}

/** A lone `.` would look like the end of the sentence. */
const quotedIfNeeded = (text: string): string => (SINGLE_WORD.test(text) && !/^\.+$/.test(text) ? text : quoted(text));

/** Joins texts with commas, and with the template `last` before the last one. */
function join(texts: string[], last: "summary.items" | "summary.lastItem" | "summary.lastClause"): string {
  const [first = "", ...rest] = texts;
  return rest.reduce((start, text, at) => fill(t(at === rest.length - 1 ? last : "summary.items"), start, text), first);
}

function termText({ form, items, more }: SummaryTerm, writePath: PathWriter): string {
  if (form === "formatted") return join(items, "summary.items");
  const texts = items.map((item) => {
    if (form === "text") return quoted(item);
    return quotedIfNeeded(form === "path" ? writePath(item) : item);
  });
  if (more > 0) return fill(t("summary.moreItems"), join(texts, "summary.items"), String(more));
  return join(texts, "summary.lastItem");
}

/** A title is the server's own words, so it is quoted and the tool's name stays beside it. One that only repeats the name is left out. */
function titledName({ tool, summary_parts: { tool_title } }: Call | Approval): string | undefined {
  const letters = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  if (!tool_title || letters(tool).includes(letters(tool_title))) return undefined;
  return fill(t("summary.titled"), quoted(tool_title), quotedIfNeeded(tool));
}

/** Only the files on disk tell whether a write creates, overwrites or empties its file. */
function phraseOf({ phrase }: SummaryClause, preview?: Preview): Phrase {
  const change = preview?.file_change;
  const isWholeWrite = phrase === "write" || phrase === "write-empty";
  if (!isWholeWrite || !change || change === "edit") return phrase;
  // "Create" and "Overwrite" would no longer show that the content is empty.
  return phrase === "write-empty" && change !== "empty" ? phrase : change;
}

const fromFolder = (folder: string | undefined, path: string): string =>
  (folder && insideFolder(path, folder)) || fromHome(path);

/** The folder that holds both ends of a move or a copy. */
function folderOfTransfer({ clauses: [clause, ...others] }: SummaryParts): string | undefined {
  if (others.length > 0 || (clause?.phrase !== "move" && clause?.phrase !== "copy")) return undefined;
  const [from, to] = clause.terms.flatMap(({ items }) => items);
  return from && to ? folderOfBoth(from, to) : undefined;
}

/**
 * Chooses how the paths of a summary are written, and which place the sentence has to name for them.
 * A path loses its start only if it is inside the folder that the reader has in mind. Any other is written in full.
 */
function pathStyle(parts: SummaryParts, namedFolder?: string): { writePath: PathWriter; place?: string } {
  const { base_folder: base, place } = parts;
  // Relative paths start from this place, so no other path may look relative.
  if (place !== null) return { writePath: fromHome, place: fromFolder(base, place) };
  if (namedFolder) {
    const resolved = (path: string): string => (hasRoot(path) ? path : `${base ?? "."}/${path}`.replace("/./", "/"));
    return { writePath: (path) => fromFolder(namedFolder, resolved(path)) };
  }
  const common = base ? undefined : folderOfTransfer(parts);
  return { writePath: (path) => fromFolder(base ?? common, path), place: common && fromHome(common) };
}

/**
 * The call as one sentence, in the past tense once it has succeeded. Draw it inside `<Visible>`.
 * `namedFolder` is a folder that is named above the sentence, as in "5 changes in ~/notes".
 */
export function summaryText(call: Call | Approval, preview?: Preview, namedFolder?: string): string {
  const { clauses } = call.summary_parts;
  const style = pathStyle(call.summary_parts, namedFolder);
  const { place } = style;
  const workingFolder = call.summary_parts.place === null ? call.summary_parts.base_folder : undefined;
  const writePath: PathWriter = (path) =>
    path === "." && workingFolder ? fromHome(workingFolder) : style.writePath(path);
  const isDone = "status" in call && call.status === "succeeded";
  const isJapanese = language() === "ja";
  const texts = clauses.map((clause, at) => {
    // Japanese marks the tense only at the end of a sentence.
    const isPast = isDone && (!isJapanese || at === clauses.length - 1);
    const phrase = phraseOf(clause, preview);
    const template = t(isPast ? `summary.${phrase}.done` : `summary.${phrase}`);
    const cased = at === 0 || isJapanese ? template : template.charAt(0).toLowerCase() + template.slice(1);
    const terms = clause.terms.map((term) => termText(term, writePath));
    const namesTool = phrase === "use" || phrase === "use-with";
    return fill(cased, ...(namesTool ? [titledName(call) ?? terms[0] ?? "", ...terms.slice(1)] : terms));
  });
  const whole = join(texts, "summary.lastClause");
  return place === undefined ? whole : fill(t("summary.inPlace"), whole, quotedIfNeeded(place));
}

export function verbOf({ summary_parts: { verb } }: Call | Approval, preview?: Preview): Verb {
  const change = preview?.file_change;
  if (verb !== "write" || !change) return verb;
  return change === "empty" ? "overwrite" : change;
}

/** The arguments that the sentence does not show in full. They have to be displayed under it. */
export function otherArguments(call: Call | Approval): Record<string, unknown> {
  const entries = isObject(call.arguments) ? Object.entries(call.arguments) : [];
  return Object.fromEntries(entries.filter(([name]) => !call.summary_parts.shown.includes(name)));
}

/** Why approving the call would destroy data, as a sentence or two, or nothing if it is not known to. */
export function lossText({ summary_parts: parts }: Approval, preview?: Preview): string | undefined {
  const sentences = (preview?.losses ?? []).map(({ code, path }) =>
    fill(t(`loss.${code}`), quotedIfNeeded(fromFolder(parts.base_folder, path))),
  );
  // The preview knows whether the file has anything to lose.
  const isAnsweredByPreview = parts.loss === "empties-file" && parts.verb === "write" && !!preview?.file_change;
  if (parts.loss && !isAnsweredByPreview) sentences.unshift(t(`loss.${parts.loss}`));
  return joinSentences(sentences) || undefined;
}

/** The file whose content a call reads, if it reads exactly one. */
export function pathOf(call: Call): string | undefined {
  const [clause] = call.summary_parts.clauses;
  if (clause?.phrase === "read") {
    const paths = clause.terms.flatMap(({ items }) => items);
    return paths.length === 1 ? paths[0] : undefined;
  }
  // A tool that Sayso has no sentence for may still read a file, as GitHub's `get_file_contents` does.
  const path = isObject(call.arguments) ? call.arguments.path : undefined;
  return typeof path === "string" && /read|view|content/i.test(call.tool) ? path : undefined;
}
