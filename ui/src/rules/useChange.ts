// Works out what a dialog's change to the rules would do, while the user fills it in.

import { useEffect, useEffectEvent, useState } from "react";
import { saveRules } from "../calls/SaveRules";
import type { PolicyDocument, Replay, Warning } from "../ipc/bindings";
import { request } from "../ipc/client";
import { replays } from "../policy/change";

const TYPING_PAUSE_MS = 250;

/** A changed policy that is ready to be saved. */
export interface Plan {
  document: PolicyDocument;
  /** The revision that it replaces. */
  revision: number;
  /** The warnings that the change brings. */
  warnings: Warning[];
}

export interface Change<P extends Plan = Plan> {
  /** While `isBusy`, these are of an earlier state of the form. */
  effects?: { plan: P; replay: Replay };
  error?: unknown;
  isBusy: boolean;
  save: () => Promise<unknown>;
}

/** `key` stands for all that the plan depends on. It is undefined while the form is incomplete. */
export function useChange<P extends Plan>(key: string | undefined, makePlan: () => Promise<P>): Change<P> {
  const [known, setKnown] = useState<Pick<Change<P>, "effects" | "error"> & { key?: string }>({});
  const planNow = useEffectEvent(makePlan);
  useEffect(() => {
    if (key === undefined) return;
    let isCurrent = true;
    const workOut = async (): Promise<void> => {
      const plan = await planNow();
      for await (const replay of replays(plan.document)) {
        if (!isCurrent) return;
        setKnown({ key, effects: { plan, replay } });
      }
    };
    const fail = (error: unknown): unknown => isCurrent && setKnown({ key, error });
    const timer = setTimeout(() => void workOut().catch(fail), TYPING_PAUSE_MS);
    return () => {
      isCurrent = false;
      clearTimeout(timer);
    };
  }, [key]);

  const save = async (): Promise<unknown> => {
    const shown = known.key === key ? known.effects?.plan : undefined;
    if (shown) return request("save_rules", { document: shown.document, revision: shown.revision });
    // The user saved before the effects were drawn, so they get a dialog of their own.
    const { document, revision } = await makePlan();
    return saveRules(document, revision);
  };
  if (key === undefined) return { isBusy: false, save };
  const isBusy = known.key !== key;
  return { effects: known.effects, error: isBusy ? undefined : known.error, isBusy, save };
}
