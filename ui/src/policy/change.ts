// What a change to the rules would do, before it is saved.

import { isNote } from "../i18n/words";
import type { PolicyDocument, Replay, Replayed, Rule, Warning } from "../ipc/bindings";
import { request } from "../ipc/client";
import { stringify } from "../ipc/json";

const MAX_LISTED = 100;

/** Whether an earlier rule takes some or all of this rule's calls, and not as a deliberate exception. */
export const isHiding = ({ kind }: Warning): boolean => kind.code === "shadowed" || kind.code === "partly-hidden";

/** The warnings about `after` that `before` does not have, without mere notes. A rule that has only moved keeps its warnings. */
export async function newWarnings(before: PolicyDocument, after: PolicyDocument): Promise<Warning[]> {
  const [old, now] = await Promise.all([
    request("rule_warnings", { document: before }),
    request("rule_warnings", { document: after }),
  ]);
  const identity = ({ rule, kind }: Warning): string => stringify([rule, kind]);
  const known = old.map(identity);
  return now.filter((warning) => {
    if (isNote(warning.kind)) return false;
    // Rules may share a name, so each old warning accounts for one new one.
    const at = known.indexOf(identity(warning));
    if (at >= 0) known.splice(at, 1);
    return at < 0;
  });
}

/** Takes the rule at `at` out, and puts `rule` where it takes effect. */
export function withRuleMoved(document: PolicyDocument, at: number, rule: Rule): Promise<PolicyDocument> {
  return request("with_rule", { document: { ...document, rules: document.rules.toSpliced(at, 1) }, rule });
}

/** Those once denied that would now run come first, then others that would run. */
function merged(newer: Replay, older: Replay): Replay {
  const rank = ({ call, after }: Replayed): number => 2 * Number(after !== "allow") + Number(call.status !== "denied");
  return {
    ...older,
    examined: newer.examined + older.examined,
    changed: newer.changed + older.changed,
    calls: [...newer.calls, ...older.calls].sort((a, b) => rank(a) - rank(b)).slice(0, MAX_LISTED),
  };
}

/** Goes back through History, and after each batch of calls gives all that is known so far. */
export async function* replays(document: PolicyDocument): AsyncGenerator<Replay> {
  let replay = await request("replay", { document, before: null });
  yield replay;
  while (replay.next !== null) {
    replay = merged(replay, await request("replay", { document, before: replay.next }));
    yield replay;
  }
}
