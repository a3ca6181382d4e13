import { type Name, queries } from "./client";

const reading = new Map<string, { again: boolean }>();

/**
 * Reads again. At most one read of a kind is under way, and one more follows if anything changed meanwhile.
 * With `chatId`, only the results for that chat are read again.
 */
export async function refresh(name: Name, chatId?: string): Promise<void> {
  const queryKey = chatId ? [name, { chat_id: chatId }] : [name];
  const kind = JSON.stringify(queryKey);
  const underWay = reading.get(kind);
  if (underWay) {
    underWay.again = true;
    return;
  }
  const state = { again: false };
  reading.set(kind, state);
  do {
    // A read that is on its way may predate the change. It is waited for here, because
    // `invalidateQueries` returns at once for a read that nothing shows.
    const earlier = queries.getQueryCache().findAll({ queryKey, fetchStatus: "fetching" });
    await Promise.allSettled(earlier.flatMap((query) => query.promise ?? []));
    state.again = queries.isFetching({ queryKey }) > 0;
    await queries.invalidateQueries({ queryKey }, { cancelRefetch: false });
  } while (state.again);
  reading.delete(kind);
}
