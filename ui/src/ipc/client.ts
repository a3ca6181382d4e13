import { keepPreviousData, QueryClient, useMutation, useQuery } from "@tanstack/react-query";
import type { UseMutationResult, UseQueryResult } from "@tanstack/react-query";
import { invoke } from "@tauri-apps/api/core";
import type { Commands, Problem } from "./bindings";
import { isObject, parse, stringify } from "./json";

export type Name = keyof Commands;
export type Payload<N extends Name> = Commands[N]["payload"];
export type Result<N extends Name> = Commands[N]["result"];
type Rest<N extends Name> = Payload<N> extends undefined ? [] : [Payload<N>];

const decoder = new TextDecoder();

/** Half of a surrogate pair, which a paste can leave behind, is not text to Rust. */
const LONE_SURROGATE = /\\\\|\\ud[89a-f][0-9a-f]{2}/g;

/** Commands run side by side, but those of one queue go in turn, so that the last value stands. */
const QUEUES: Partial<Record<Name, string>> = {
  change_setting: "settings",
  zoom: "zoom",
  show_tray: "tray",
  set_chat_options: "options",
  correct_tool: "tools",
  correct_kind: "tools",
  correct_role: "tools",
};
const lastSent = new Map<string, Promise<unknown>>();

/** Rejects with a `Problem`. */
export function request<N extends Name>(command: N, ...rest: Rest<N>): Promise<Result<N>> {
  const queue = QUEUES[command];
  if (!queue) return send(command, ...rest);
  const sent = Promise.allSettled([lastSent.get(queue)]).then(() => send(command, ...rest));
  lastSent.set(queue, sent);
  return sent;
}

async function send<N extends Name>(command: N, ...[payload]: Rest<N>): Promise<Result<N>> {
  const text = stringify(payload ?? {}).replace(LONE_SURROGATE, (found) => (found === "\\\\" ? found : "\uFFFD"));
  const bytes = await invoke<ArrayBuffer>("request", { command, payload: text });
  return parse(decoder.decode(new Uint8Array(bytes))) as Result<N>;
}

/** Ends a piece of work that the user has cancelled. It is never shown. */
export const CANCELLED = new Error("cancelled");

export function asProblem(error: unknown): Problem {
  if (isObject(error) && typeof error.code === "string" && "detail" in error) return error as Problem;
  return { code: "unexpected", message: String(error), detail: String(error), cause: null };
}

// Nothing goes stale by itself: events say what to read again.
export const queries = new QueryClient({
  defaultOptions: {
    queries: { staleTime: Infinity, gcTime: 60_000, retry: false, networkMode: "always" },
    mutations: { networkMode: "always", gcTime: 0 },
  },
});

// It is read once at the start, and no component watches it.
queries.setQueryDefaults(["home_folder"], { gcTime: Infinity });

interface ReadOptions {
  enabled?: boolean;
  /** Goes on showing the last answer while a new one is fetched. */
  keep?: boolean;
  everyMs?: number;
  /** Forgets the answer as soon as nothing shows it. */
  fleeting?: boolean;
}

export function useRead<N extends Name>(
  command: N,
  payload?: Payload<N>,
  options: ReadOptions = {},
): UseQueryResult<Result<N>> {
  return useQuery<Result<N>>({
    queryKey: [command, payload],
    queryFn: () => request(command, ...([payload] as Rest<N>)),
    enabled: options.enabled,
    placeholderData: options.keep ? keepPreviousData : undefined,
    refetchInterval: options.everyMs,
    ...(options.fleeting && { gcTime: 0 }),
  });
}

/** Reads ahead of `useRead`. Gives undefined if that fails, which `useRead` then reports. */
export function prefetch<N extends Name>(command: N, ...rest: Rest<N>): Promise<Result<N> | undefined> {
  const read = queries.fetchQuery({ queryKey: [command, rest[0]], queryFn: () => request(command, ...rest) });
  return read.catch(() => undefined);
}

/** For work whose failure is shown in place. */
export function useWork<R, A = void>(
  work: (argument: A) => Promise<R>,
  onSuccess?: (result: R) => void,
): UseMutationResult<R, Error, A> {
  return useMutation({ mutationFn: work, onSuccess: (result) => onSuccess?.(result) });
}
