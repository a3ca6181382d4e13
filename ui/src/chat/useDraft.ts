// What the user has written and not sent: the composer's draft, and messages that wait for a turn to end.

import { useEffect } from "react";
import { create } from "zustand";
import type { Attachment, Draft, Ending } from "../ipc/bindings";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";

const SAVE_AFTER_MS = 300;
const RETRY_AFTER_MS = 2000;
const EMPTY: Draft = { text: "", attachments: [] };
const NONE: Draft[] = [];

/** By chat; a chat that has not begun is `""`. Both are also stored, so that they outlive the window. */
const useDrafts = create<Record<string, Draft | undefined>>(() => ({}));
const useQueues = create<Record<string, Draft[] | undefined>>(() => ({}));
const saving = new Set<string>();
const sending = new Set<string>();
const due = new Set<string>();
const stored = new Map<string, Promise<Draft>>();

function joined(drafts: Draft[]): Draft {
  return {
    text: drafts
      .map(({ text }) => text)
      .filter(Boolean)
      .join("\n\n"),
    attachments: drafts.flatMap(({ attachments }) => attachments),
  };
}

function areSame(some: Attachment[], others: Attachment[]): boolean {
  return some.length === others.length && some.every((file, at) => file === others[at]);
}

/** What is stored. The first time, that goes into the composer, before whatever was typed meanwhile. */
function restored(key: string): Promise<Draft> {
  const read = async (): Promise<Draft> => {
    const chat = { chat_id: key || null };
    const [text, attachments] = await Promise.all([
      request("draft", chat).catch(() => ""),
      request("draft_files", chat).catch(() => []),
    ]);
    useDrafts.setState(({ [key]: typed = EMPTY }) => ({ [key]: joined([{ text, attachments }, typed]) }));
    return { text, attachments };
  };
  const draft = stored.get(key) ?? read();
  stored.set(key, draft);
  return draft;
}

/** Writes the parts that differ, one write at a time, until the store has what is on screen. */
async function save(key: string): Promise<void> {
  if (saving.has(key)) return;
  saving.add(key);
  try {
    const kept = await restored(key);
    for (;;) {
      const { text, attachments } = joined([...(useQueues.getState()[key] ?? []), useDrafts.getState()[key] ?? EMPTY]);
      if (text === kept.text && areSame(attachments, kept.attachments)) return;
      if (text !== kept.text) await request("save_draft", { chat_id: key || null, text });
      kept.text = text;
      if (!areSame(attachments, kept.attachments))
        await request("save_draft_files", { chat_id: key || null, files: attachments });
      kept.attachments = attachments;
    }
  } catch {
    // The draft is still on screen, and sending it says what is wrong.
    saveAfter(key, RETRY_AFTER_MS);
  } finally {
    saving.delete(key);
  }
}

function saveAfter(key: string, ms: number): void {
  if (due.has(key)) return;
  due.add(key);
  setTimeout(() => {
    due.delete(key);
    void save(key);
  }, ms);
}

function update(key: string, change: (draft: Draft) => Partial<Draft>): void {
  const before = useDrafts.getState()[key] ?? EMPTY;
  const draft = { ...before, ...change(before) };
  useDrafts.setState({ [key]: draft });
  // Only typing is saved after a delay. What was sent or removed is saved at once, so that it is gone after a quit.
  if (draft.text && areSame(draft.attachments, before.attachments)) saveAfter(key, SAVE_AFTER_MS);
  else void save(key);
}

export function useDraft(chatId: string | null): [Draft, (change: (draft: Draft) => Partial<Draft>) => void] {
  const key = chatId ?? "";
  useEffect(() => void restored(key), [key]);
  return [useDrafts((drafts) => drafts[key]) ?? EMPTY, (change) => update(key, change)];
}

export function useQueue(chatId: string): Draft[] {
  return useQueues((queues) => queues[chatId]) ?? NONE;
}

function changeQueue(chatId: string, change: (queue: Draft[]) => Draft[]): void {
  useQueues.setState((queues) => ({ [chatId]: change(queues[chatId] ?? []) }));
  void save(chatId);
}

export function enqueue(chatId: string, draft: Draft): void {
  changeQueue(chatId, (queue) => [...queue, draft]);
  // The turn may have ended just now.
  attempt(sendNext(chatId));
}

/** Moves queued messages back into the composer. */
export function takeBack(chatId: string, drafts: Draft[]): void {
  changeQueue(chatId, (queue) => queue.filter((draft) => !drafts.includes(draft)));
  update(chatId, (now) => joined([...drafts, now]));
}

/** Sends the first queued message if the turn is over. One that did not end well leaves that to the user. */
export async function sendNext(chatId: string, ending?: Ending): Promise<void> {
  const queue = (): Draft[] => useQueues.getState()[chatId] ?? [];
  if (!queue().length || sending.has(chatId)) return;
  if (!ending) {
    const { chat } = await request("conversation", { chat_id: chatId, limit: 0, after: null });
    return chat.turn === "idle" ? sendNext(chatId, chat.ending ?? { reason: "complete" }) : undefined;
  }
  const [draft] = queue();
  if (!draft || ending.reason !== "complete") return takeBack(chatId, queue());
  sending.add(chatId);
  try {
    await request("send", { chat_id: chatId, draft });
    changeQueue(chatId, (rest) => rest.filter((other) => other !== draft));
  } catch (error) {
    takeBack(chatId, queue());
    throw error;
  } finally {
    sending.delete(chatId);
  }
  await sendNext(chatId);
}
