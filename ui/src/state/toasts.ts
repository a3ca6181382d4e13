import { create } from "zustand";
import type { Problem } from "../ipc/bindings";
import { asProblem, CANCELLED } from "../ipc/client";

export const useToast = create<{ problem: Problem | null }>(() => ({ problem: null }));

/** For work that has no place of its own to show a failure. */
export function attempt(work: Promise<unknown>): void {
  work.catch((error: unknown) => error !== CANCELLED && useToast.setState({ problem: asProblem(error) }));
}
