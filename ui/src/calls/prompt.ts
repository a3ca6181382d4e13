// Finds, among a decision's reasons, what a coding agent asked its user about the call.

import type { Decision, Reason } from "../ipc/bindings";

export type Prompt = Extract<Reason, { code: "escalated" | "agent-asks" }>;

export const isPrompt = (reason: Reason): reason is Prompt =>
  reason.code === "escalated" || reason.code === "agent-asks";

/** A request to leave the sandbox outranks any other prompt. */
export function promptOf({ why, cautions }: Decision): Prompt | undefined {
  const prompts = [why, ...cautions].filter(isPrompt);
  return prompts.find(({ code }) => code === "escalated") ?? prompts[0];
}
