// Works out what each row of the review panel says, and whether it starts ticked.

import { replaceEqualDeep, useQueries } from "@tanstack/react-query";
import { isPrompt, promptOf } from "../calls/prompt";
import { lossText, otherArguments } from "../calls/summary";
import type { Approval, Preview, Reason, WithRoles } from "../ipc/bindings";
import { request } from "../ipc/client";
import { stringify } from "../ipc/json";

export type Waiting = WithRoles<Approval>;

export interface Row {
  approval: Waiting;
  preview?: Preview;
  /** Why the preview could not be loaded. */
  error?: unknown;
  /** Identifies what the row shows. It is undefined until the preview has loaded or failed. */
  version?: string;
  /** The sentence that says what approving would destroy. */
  loss?: string;
  warnings: Reason[];
  /** Whether an argument is too long to be shown in full while the row is closed. */
  isCut: boolean;
}

const MAX_CLOSED_LINES = 6;
const MAX_CLOSED_CHARS = 500;
/** The arguments from which Sayso works out a file's diff. */
const DIFF_ARGUMENTS = /^(contents?|text|edits|(old|new)(_text|Text|_string|_str))$/;

/** The reasons for asking that say something about this very call. */
export function warningsOf({ decision }: Approval): Reason[] {
  const isWarning = decision.source === "caution" || decision.source === "safeguard";
  const reasons = isWarning ? [decision.why, ...decision.cautions] : decision.cautions;
  // "ask-everything" is an option of the chat, and an agent's prompt is drawn by itself.
  return reasons.filter((reason) => reason.code !== "ask-everything" && !isPrompt(reason));
}

/** The arguments that neither the sentence, the diff nor the agent's quoted reason shows. */
export function argumentsToShow(approval: Waiting, preview?: Preview): [name: string, value: unknown][] {
  const isInDiff = (name: string): boolean =>
    !!preview?.diff && (approval.tool === "apply_patch" ? name === "command" : DIFF_ARGUMENTS.test(name));
  const quoted = promptOf(approval.decision)?.reason;
  const isQuoted = (name: string, value: unknown): boolean => name === "description" && !!quoted && value === quoted;
  return Object.entries(otherArguments(approval)).filter(([name, value]) => !isInDiff(name) && !isQuoted(name, value));
}

/** Text needs quotes only where it would otherwise be invisible. */
export function argumentText(value: unknown): string {
  if (typeof value === "string" && value.trim() !== "") return value;
  const oneLine = stringify(value);
  return oneLine.length > 80 ? stringify(value, 2) : oneLine;
}

/** As much of an argument as a closed row shows. */
export function startOf(text: string): string {
  return text.slice(0, MAX_CLOSED_CHARS).split("\n").slice(0, MAX_CLOSED_LINES).join("\n");
}

export const isTooLong = (text: string): boolean => startOf(text).length < text.trimEnd().length;

export function startsTicked({ approval, loss, warnings, isCut, error }: Row): boolean {
  return !approval.escalated && !loss && warnings.length === 0 && !isCut && !error;
}

const serialNumbers = new WeakMap<object, number>();
let lastSerialNumber = 0;

/** A new read keeps each part of the last one that is unchanged, so a part's identity stands for its content. */
function serialNumber(part: object | null | undefined): number {
  if (!part) return 0;
  if (!serialNumbers.has(part)) serialNumbers.set(part, ++lastSerialNumber);
  return serialNumbers.get(part) ?? 0;
}

export function toRow(approval: Waiting, preview?: Preview, error?: unknown): Row {
  const loss = lossText(approval, preview);
  const parts = [approval.digest, serialNumber(preview?.effects), serialNumber(preview?.diff), !!error, loss];
  return {
    approval,
    preview,
    error,
    version: preview || error ? parts.join(" ") : undefined,
    loss,
    warnings: warningsOf(approval),
    isCut: argumentsToShow(approval, preview).some(([, value]) => isTooLong(argumentText(value))),
  };
}

/** A call that has stopped waiting has a blank preview. Its row keeps the last one, so that it keeps its size. */
function keepUnlessBlank(before: unknown, after: unknown): unknown {
  const { effects, diff, offers, by_stored_rules } = after as Preview;
  const isBlank = effects.length === 0 && !diff && offers.length === 0 && !by_stored_rules;
  return before && isBlank ? before : replaceEqualDeep(before, after);
}

/** A preview reads files and past calls, so it is fetched only for the calls that `isWanted` picks. */
export function useRows(approvals: Waiting[], isWanted: (callId: string) => boolean): Row[] {
  const previews = useQueries({
    queries: approvals.map(({ call_id, digest }) => ({
      queryKey: ["preview", { call_id, reveal: false }, digest],
      queryFn: () => request("preview", { call_id, reveal: false }),
      enabled: isWanted(call_id),
      structuralSharing: keepUnlessBlank,
      gcTime: 0,
    })),
  });
  return approvals.map((approval, at) => toRow(approval, previews[at]?.data, previews[at]?.error ?? undefined));
}
