import { useEffect } from "react";
import { create } from "zustand";
import type { Draft } from "../ipc/bindings";
import { request } from "../ipc/client";

const SAVE_AFTER_MS = 300;
const EMPTY: Draft = { text: "", attachments: [] };

/** By chat; a chat that has not begun is `""`. The text is also stored, so that it outlives the window. */
const useDrafts = create<Record<string, Draft | undefined>>(() => ({}));
const saving = new Set<string>();

export function useDraft(chatId: string | null): [Draft, (change: (draft: Draft) => Partial<Draft>) => void] {
  const key = chatId ?? "";
  useEffect(() => {
    const restore = (text: string): void =>
      useDrafts.setState((drafts) => ({ [key]: drafts[key] ?? { ...EMPTY, text } }));
    request("draft", { chat_id: chatId }).then(restore, () => undefined);
  }, [chatId, key]);

  const update = (change: (draft: Draft) => Partial<Draft>): void => {
    useDrafts.setState(({ [key]: draft = EMPTY }) => ({ [key]: { ...draft, ...change(draft) } }));
    if (saving.has(key)) return;
    saving.add(key);
    setTimeout(() => {
      saving.delete(key);
      // If this fails the text is still on screen, and sending it says what is wrong.
      request("save_draft", { chat_id: chatId, text: useDrafts.getState()[key]?.text ?? "" }).catch(() => undefined);
    }, SAVE_AFTER_MS);
  };
  return [useDrafts((drafts) => drafts[key]) ?? EMPTY, update];
}
