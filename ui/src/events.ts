// Turns Sayso's events into fresh reads, streamed text and notifications.

import { Channel, invoke } from "@tauri-apps/api/core";
import { appName } from "./calls/appName";
import { lossText, summaryText } from "./calls/summary";
import { outdateConversations } from "./chat/useConversation";
import { sendNext } from "./chat/useDraft";
import { hasHidden } from "./components/Visible";
import { t } from "./i18n";
import type { Approval, EventBatch, WithRoles } from "./ipc/bindings";
import { queries, request } from "./ipc/client";
import { refresh } from "./ipc/refresh";
import { isFromAnotherApp } from "./review/origin";
import { go, openChat } from "./state/navigation";
import { followThrottled } from "./state/pace";
import { attempt } from "./state/toasts";

/** The review panel is drawn from the event, without waiting for the read that follows. */
function show(approval: WithRoles<Approval>): void {
  queries.setQueryData<WithRoles<Approval>[]>(["approvals", { reveal: false }], (waiting) =>
    waiting?.some(({ call_id }) => call_id === approval.call_id) === false ? [...waiting, approval] : waiting,
  );
}

/** A notification cannot draw `<Visible>`, so hidden characters and line breaks are spelt out in its text. */
function visibleLine(text: string): string {
  const spelt = (char: string): string =>
    `<U+${(char.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}>`;
  return text.replace(/[^ -~]/gu, (char) => (char === "\n" || hasHidden(char) ? spelt(char) : char));
}

/** Names the first of the calls that have just begun to wait. A click on the notification opens it. */
async function notify(approval: WithRoles<Approval>, others: number): Promise<void> {
  const body = [
    isFromAnotherApp(approval) ? `${appName(approval.client)}: ${summaryText(approval)}` : summaryText(approval),
    approval.escalated && t("prompt.access.now"),
    lossText(approval),
    others > 0 && t("notification.more", { count: others }),
  ].flatMap((line) => (line ? [visibleLine(line)] : []));
  const agent = appName(approval.client);
  const title = approval.escalated ? visibleLine(t("notification.escalated", { agent })) : t("notification.title");
  if (!(await request("notify", { title, body: body.join("\n") }))) return;
  const intent = { type: "call", callId: approval.call_id } as const;
  if (approval.chat_id) openChat(approval.chat_id, intent);
  else go("approvals", intent);
}

export async function listen(): Promise<void> {
  const channel = new Channel<EventBatch>(({ events, stale, stale_in_chats, chats, roles }) => {
    followThrottled(events);
    const requests = events
      .filter((event) => event.type === "approval-requested")
      .map((approval) => ({ ...approval, roles: roles[approval.call_id] ?? [], commands: [], prefix: null }));
    requests.forEach(show);
    if (stale.includes("conversation")) outdateConversations();
    stale.forEach((name) => void refresh(name));
    for (const chatId of chats) stale_in_chats.forEach((name) => void refresh(name, chatId));
    for (const { chat_id, ending } of events.filter((event) => event.type === "turn-finished")) {
      // If the model gives no title, the chat keeps its first words.
      if (ending.reason === "complete") request("title_chat", { chat_id }).catch(() => undefined);
      attempt(sendNext(chat_id, ending));
    }
    const [asked] = requests;
    if (asked) void notify(asked, requests.length - 1);
  });
  await invoke("subscribe", { events: channel });
}
