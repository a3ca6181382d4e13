import { type Name, queries } from "./client";

const reading = new Map<Name, { again: boolean }>();

/** Reads again. At most one read of a kind is under way, and one more follows if anything changed meanwhile. */
export async function refresh(name: Name): Promise<void> {
  const underWay = reading.get(name);
  if (underWay) {
    underWay.again = true;
    return;
  }
  const state = { again: false };
  reading.set(name, state);
  do {
    // A read that is on its way may predate the change. It is waited for here, because
    // `invalidateQueries` returns at once for a read that nothing shows.
    const earlier = queries.getQueryCache().findAll({ queryKey: [name], fetchStatus: "fetching" });
    await Promise.allSettled(earlier.flatMap((query) => query.promise ?? []));
    state.again = queries.isFetching({ queryKey: [name] }) > 0;
    await queries.invalidateQueries({ queryKey: [name] }, { cancelRefetch: false });
  } while (state.again);
  reading.delete(name);
}
