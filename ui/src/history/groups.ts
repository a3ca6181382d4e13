// Groups History's calls by the chat, agent run or app that made them.

import type { Call, WithRoles } from "../ipc/bindings";
import { dayStart } from "./days";

/**
 * A group ends once this many calls of other groups have followed its last one. Without an end, an older page could
 * add calls to a group that the user has already scrolled past.
 */
export const MAX_CALLS_BETWEEN = 100;
/** Where Sayso does not know the run, a pause of this length separates one use of an app from the next. */
const PAUSE_MS = 30 * 60_000;

export interface Group {
  newest: WithRoles<Call>;
  oldest: WithRoles<Call>;
  /** Newest first. */
  calls: WithRoles<Call>[];
  /** False while an older page may still add to it. */
  isComplete: boolean;
}

/** A line of the list. Its key stays the same when other lines come and go. */
export type Row = { key: string; group: Group } | { key: string; call: WithRoles<Call> };

function originKey({ chat_id, run_id, client, project }: Call): string {
  return JSON.stringify(chat_id ? [chat_id] : [client, project, run_id]);
}

function isSeparateUse(newer: Call, older: Call): boolean {
  if (newer.chat_id || newer.run_id) return false;
  return Date.parse(newer.time) - Date.parse(older.time) > PAUSE_MS || dayStart(newer.time) !== dayStart(older.time);
}

/** `calls` has the newest first, and so does the result. `hasOlder` says whether History goes on after them. */
export function groupCalls(calls: WithRoles<Call>[], hasOlder: boolean): Group[] {
  const groups: Group[] = [];
  const latestByOrigin = new Map<string, { group: Group; lastAt: number }>();
  for (const [at, call] of calls.entries()) {
    const key = originKey(call);
    const latest = latestByOrigin.get(key);
    if (latest && at - latest.lastAt <= MAX_CALLS_BETWEEN && !isSeparateUse(latest.group.oldest, call)) {
      latest.group.calls.push(call);
      latest.group.oldest = call;
      latest.lastAt = at;
    } else {
      const group = { newest: call, oldest: call, calls: [call], isComplete: true };
      groups.push(group);
      latestByOrigin.set(key, { group, lastAt: at });
    }
  }
  for (const { group, lastAt } of latestByOrigin.values())
    group.isComplete = !hasOlder || calls.length - lastAt > MAX_CALLS_BETWEEN;
  return groups;
}

export function callRows(calls: WithRoles<Call>[]): Row[] {
  return calls.map((call) => ({ key: call.call_id, call }));
}

/** Each group follows its heading. The rows stop after the first incomplete group, so an older page only appends. */
export function groupRows(groups: Group[]): Row[] {
  const incomplete = groups.findIndex(({ isComplete }) => !isComplete);
  const shown = incomplete < 0 ? groups : groups.slice(0, incomplete + 1);
  const counts = new Map<string, number>();
  return shown.flatMap((group) => {
    const origin = originKey(group.newest);
    const count = (counts.get(origin) ?? 0) + 1;
    counts.set(origin, count);
    return [{ key: `${origin} ${count}`, group }, ...callRows(group.calls)];
  });
}
