import { create } from "zustand";
import type { Call, WithRoles } from "../ipc/bindings";

export const SCREENS = ["chat", "approvals", "rules", "history", "servers", "skills", "apps", "settings"] as const;
export type Screen = (typeof SCREENS)[number];

/** What a screen should do as it opens, when another screen navigates to it. */
export type Intent =
  | { type: "add-provider" }
  | { type: "add-server" }
  | { type: "call"; callId: string }
  | { type: "rule-for-call"; call: WithRoles<Call> }
  | { type: "try"; call: Call }
  | { type: "reach"; messageId: number; limit: number };

interface Navigation {
  screen: Screen;
  /** Null for a chat that has not begun. */
  chatId: string | null;
  /** The project that such a chat is to begin in. */
  projectId?: string;
  intent: Intent | null;
}

export const useNavigation = create<Navigation>(() => ({ screen: "chat", chatId: null, intent: null }));

export function go(screen: Screen, intent: Intent | null = null): void {
  useNavigation.setState({ screen, intent });
}

export function openChat(chatId: string | null, intent: Intent | null = null): void {
  // Another chat's composer takes the focus as it is drawn.
  if (chatId === useNavigation.getState().chatId) focusComposer();
  useNavigation.setState({ screen: "chat", chatId, projectId: undefined, intent });
}

/** Opens a new chat in a project. */
export function openProject(projectId: string): void {
  openChat(null);
  useNavigation.setState({ projectId });
}

export function focusComposer(): void {
  document.querySelector<HTMLElement>(".composer textarea")?.focus();
}
