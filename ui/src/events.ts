// Turns Sayso's events into fresh reads, streamed text and notifications.

import { Channel, invoke } from "@tauri-apps/api/core";
import { headline, isProxied } from "./calls/headline";
import { sendNext } from "./chat/useDraft";
import { t } from "./i18n";
import type { Approval, EventBatch, WithRoles } from "./ipc/bindings";
import { queries, request } from "./ipc/client";
import { refresh } from "./ipc/refresh";
import { go, openChat } from "./state/navigation";
import { followThrottled } from "./state/pace";
import { attempt } from "./state/toasts";

/** The dialog is drawn from the event, without waiting for the read that follows. */
function show(approval: WithRoles<Approval>): void {
  queries.setQueryData<WithRoles<Approval>[]>(["approvals", { reveal: false }], (waiting) =>
    waiting?.some(({ call_id }) => call_id === approval.call_id) === false ? [...waiting, approval] : waiting,
  );
}

async function notify(approval: WithRoles<Approval>): Promise<void> {
  const body = (isProxied(approval) ? `${approval.client}: ` : "") + headline(approval);
  if (!(await request("notify", { title: t("approvals.notification"), body }))) return;
  const intent = { type: "call", callId: approval.call_id } as const;
  if (approval.chat_id) openChat(approval.chat_id, intent);
  else go("approvals", intent);
}

export async function listen(): Promise<void> {
  const channel = new Channel<EventBatch>(({ events, stale, roles }) => {
    followThrottled(events);
    const requests = events
      .filter((event) => event.type === "approval-requested")
      .map((approval) => ({ ...approval, roles: roles[approval.call_id] ?? [] }));
    requests.forEach(show);
    stale.forEach((name) => void refresh(name));
    for (const { chat_id, ending } of events.filter((event) => event.type === "turn-finished")) {
      // If the model gives no title, the chat keeps its first words.
      if (ending.reason === "complete") request("title_chat", { chat_id }).catch(() => undefined);
      attempt(sendNext(chat_id, ending));
    }
    const [asked] = requests;
    if (asked) void notify(asked);
  });
  await invoke("subscribe", { events: channel });
}
