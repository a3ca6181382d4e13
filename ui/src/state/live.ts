// What is happening right now, and is not stored: streaming text, retries and progress.

import { create } from "zustand";
import type { CallProgress, Event } from "../ipc/bindings";
import { append, type Blocks, NO_BLOCKS } from "./blocks";

export interface Stream {
  text: Blocks;
  reasoning: Blocks;
  retry?: Extract<Event, { type: "retrying" }>;
  summarising?: boolean;
  /** Set once the reply is stored. It stays in view until the stored one has been read. */
  savedAs?: number;
}

interface Live {
  streams: Record<string, Stream | undefined>;
  /** By chat: the servers that its turn went on without. */
  absent: Record<string, string[] | undefined>;
  progress: Record<string, CallProgress | undefined>;
  /** How far an export of history is, from 0 to 1, while there is one. */
  exported?: number;
  /** The same for a check of the record. */
  verified?: number;
}

export const useLive = create<Live>(() => ({ streams: {}, absent: {}, progress: {} }));

export function follow(events: Event[]): void {
  const before = useLive.getState();
  const { streams, absent, progress } = {
    streams: { ...before.streams },
    absent: { ...before.absent },
    progress: { ...before.progress },
  };
  let { exported, verified } = before;
  for (const event of events) {
    if (event.type === "export-progress" && exported !== undefined) exported = event.done;
    if (event.type === "verify-progress") verified = event.done;
    if (event.type === "call-progress") progress[event.call_id] = event.progress;
    if (event.type === "call-updated") delete progress[event.call_id];
    if (!("chat_id" in event) || event.chat_id === null) continue;
    const chat = event.chat_id;
    const stream = streams[chat];
    if (event.type === "turn-started") [absent[chat], streams[chat]] = [undefined, undefined];
    if (event.type === "server-unavailable") absent[chat] = [...(absent[chat] ?? []), event.server];
    if (event.type === "reply-started") streams[chat] = { text: NO_BLOCKS, reasoning: NO_BLOCKS };
    if (event.type === "summarising") streams[chat] = { text: NO_BLOCKS, reasoning: NO_BLOCKS, summarising: true };
    if (event.type === "retrying") streams[chat] = { text: NO_BLOCKS, reasoning: NO_BLOCKS, retry: event };
    if (!stream) continue;
    if (event.type === "text-withdrawn") streams[chat] = { text: NO_BLOCKS, reasoning: stream.reasoning };
    if (event.type === "text-delta")
      streams[chat] = { reasoning: stream.reasoning, text: append(stream.text, event.text) };
    if (event.type === "reasoning-delta")
      streams[chat] = { text: stream.text, reasoning: append(stream.reasoning, event.text) };
    if (event.type === "reply-finished") streams[chat] = { ...stream, savedAs: event.message_id };
  }
  useLive.setState({ streams, absent, progress, exported, verified });
}
