// Lets text that is normally cut short show itself when it holds what the user is looking for.

import { createContext, use, useMemo } from "react";

/** Drawing a longer text in full would freeze the window, so the user has to ask for that. */
const MAX_REVEALED_CHARS = 1_000_000;

/** What the chat's find bar is looking for, if anything. */
export const Sought = createContext<RegExp | undefined>(undefined);

export function useHoldsSought(text: string): boolean {
  const pattern = use(Sought);
  return useMemo(() => !!pattern && text.length <= MAX_REVEALED_CHARS && text.search(pattern) >= 0, [pattern, text]);
}
