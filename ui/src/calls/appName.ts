// The names by which people know the coding agents.

import type { Agent } from "../ipc/bindings";

export const AGENT_NAMES: Record<Agent, string> = {
  "claude-code": "Claude Code",
  codex: "Codex",
  gemini: "Gemini CLI",
};

/** A coding agent's usual name. Any other app keeps the name that it gave. */
export function appName(client: string): string {
  return Object.hasOwn(AGENT_NAMES, client) ? AGENT_NAMES[client as Agent] : client;
}
