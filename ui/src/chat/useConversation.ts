// Reads the open chat. After the first time it reads only the end, because the earlier messages do not change.

import { keepPreviousData, useQuery, type UseQueryResult } from "@tanstack/react-query";
import type { Conversation, Message } from "../ipc/bindings";
import { queries, request } from "../ipc/client";

/** How many of the latest messages a chat opens with. */
export const PAGE = 60;

/** The reads whose earlier messages are up to date. */
let current = new Set<string>();

/** Makes the next read of each chat a whole one. A change to a server can alter how an old call is described. */
export function outdateConversations(): void {
  current = new Set();
}

/** How many stored messages these are. The results of a reply's calls are stored as a message of their own. */
export function storedCount(messages: Message[]): number {
  const hasResults = ({ pieces, searches }: Message): boolean =>
    searches.length > 0 || pieces.some(({ type }) => type === "call");
  return messages.length + messages.slice(0, -1).filter(hasResults).length;
}

async function read(chat_id: string, limit: number): Promise<Conversation> {
  const [key, upToDate] = [`${limit} ${chat_id}`, current];
  const known = upToDate.has(key)
    ? queries.getQueryData<Conversation>(["conversation", { chat_id, limit }])
    : undefined;
  const messages = known?.messages ?? [];
  const settled = messages.at(-1)?.speaker === "user" ? messages : messages.slice(0, -1);
  const part = await request("conversation", { chat_id, limit, after: settled.at(-1)?.id ?? null });
  upToDate.add(key);
  if (!known || !part.continues) return part;
  return { ...part, messages: [...settled, ...part.messages], has_earlier: known.has_earlier };
}

export function useConversation(chatId: string, limit: number): UseQueryResult<Conversation> {
  return useQuery({
    queryKey: ["conversation", { chat_id: chatId, limit }],
    queryFn: () => read(chatId, limit),
    placeholderData: keepPreviousData,
  });
}

/** Reads ahead of `useConversation`, which reports any failure. */
export function prefetchConversation(chatId: string): Promise<void> {
  const queryKey = ["conversation", { chat_id: chatId, limit: PAGE }];
  return queries.prefetchQuery({ queryKey, queryFn: () => read(chatId, PAGE) });
}
