// Puts a call's summary into the user's language.

import type { Approval, Call, Preview, WithRoles } from "../ipc/bindings";
import { isObject } from "../ipc/json";
import { subject } from "./headline";

/** What a call does, coarsely enough to count the calls of a batch by it. */
export type Verb =
  "read" | "create" | "overwrite" | "write" | "edit" | "move" | "delete" | "command" | "query" | "request" | "other";

/** The call as one sentence. A preview tells whether a write creates, overwrites or empties its file. */
export function summaryText(call: WithRoles<Call | Approval>, preview?: Preview): string {
  return [call.tool, subject(call as WithRoles<Call>), preview?.diff?.is_new && "(new)"].filter(Boolean).join(" ");
}

export function verbOf(call: WithRoles<Call | Approval>, preview?: Preview): Verb {
  return call.kind === "read" ? "read" : preview?.diff ? "overwrite" : "other";
}

/** The arguments that the sentence does not show in full. They have to be displayed under it. */
export function otherArguments(call: WithRoles<Call | Approval>): Record<string, unknown> {
  return isObject(call.arguments) ? call.arguments : {};
}

/** Why approving the call would destroy data, as a sentence, or nothing if it is not known to. */
export function lossText(approval: WithRoles<Approval>, preview?: Preview): string | undefined {
  return /delete/.test(approval.tool) && !preview?.diff ? "This deletes data." : undefined;
}
