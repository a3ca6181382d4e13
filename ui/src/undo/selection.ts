// Which calls' changes belong together.

import type { Call, Selection } from "../ipc/bindings";

/** A call that only reads, or that never ran, has no snapshot. */
export const mayHaveChanges = ({ sent, kind }: Call): boolean => sent && kind !== "read";

export const isUndo = ({ decision }: Call): boolean => decision.why.code === "undo";

/** The whole chat or run that `calls` come from. For another app, it is just those calls. */
export function selectionOf(calls: Call[]): Selection {
  const [first] = calls;
  if (first?.chat_id) return { chat_id: first.chat_id };
  if (first?.run_id) return { run_id: first.run_id };
  return { call_ids: calls.filter((call) => mayHaveChanges(call) && !isUndo(call)).map(({ call_id }) => call_id) };
}
