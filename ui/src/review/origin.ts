import type { Approval } from "../ipc/bindings";

/** Whether another app made the call, rather than a chat or the user by hand. */
export function isFromAnotherApp({ chat_id, client }: Approval): boolean {
  return chat_id === null && client !== "manual";
}

/** Identifies the chat, the app or the agent run that a call came from. */
export function originKey({ chat_id, client, project, run_id }: Approval): string {
  return chat_id ?? JSON.stringify([client, project, run_id]);
}
