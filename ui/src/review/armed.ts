import { useEffect, useState } from "react";
import type { Approval } from "../ipc/bindings";

/** Long enough that a click or a key meant for something else has passed. */
const INERT_MS = 600;

/** Whether `shown` has been in view, unchanged, for long enough to be approved. */
export function useArmed(shown: string): boolean {
  const [armedFor, setArmedFor] = useState("");
  useEffect(() => {
    const timer = setTimeout(() => setArmedFor(shown), INERT_MS);
    return () => clearTimeout(timer);
  }, [shown]);
  return armedFor === shown;
}

/** Whether a call has a caution. Such a call cannot be approved as part of a batch. */
export function hasCaution({ decision }: Approval): boolean {
  const cautions = decision.source === "caution" ? [decision.why, ...decision.cautions] : decision.cautions;
  // "ask-everything" is an option of the chat, and says nothing about this call.
  return cautions.some(({ code }) => code !== "ask-everything");
}
