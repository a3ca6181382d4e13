// Decides when the sidebar marks the Apps screen.

import { useEffect } from "react";
import { create } from "zustand";
import type { HookStatus } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { refreshApps } from "./refreshApps";

/** The problems that the Apps screen has shown since Sayso started. */
const useShown = create<{ problems: string[] }>(() => ({ problems: [] }));

function problemsOf(hooks: HookStatus[]): string[] {
  return hooks.flatMap(({ path, health }) => health?.problems.map(({ message }) => message) ?? [path]);
}

/**
 * A hook that does not work is marked until it does. A lesser problem may be the user's choice, such as a folder that
 * they do not trust, so it is marked only until the Apps screen has shown it.
 */
export function useAppsNeedAttention(isShowingApps: boolean): boolean {
  const hooks = useRead("hooks").data;
  const shown = useShown(({ problems }) => problems);
  useEffect(() => {
    window.addEventListener("focus", refreshApps);
    return () => window.removeEventListener("focus", refreshApps);
  }, []);
  useEffect(() => {
    if (isShowingApps && hooks) useShown.setState({ problems: problemsOf(hooks) });
  }, [isShowingApps, hooks]);
  if (!hooks) return false;
  const isUnseen = problemsOf(hooks).some((problem) => !shown.includes(problem));
  return isUnseen || hooks.some(({ health }) => health?.state === "not-working");
}
