// On a slow or busy machine, drawing every batch of tokens would leave no time for keys. So after each
// batch the page rests for as long as that batch took to draw, and the next one is that much larger.

import type { Event } from "../ipc/bindings";
import { follow } from "./live";

const LONGEST_REST_MS = 500;
let held: Event[] = [];
let resting = false;

function flush(): void {
  const events = held;
  held = [];
  follow(events);
}

function drawHeld(): void {
  resting = held.length > 0;
  if (!resting) return;
  const began = performance.now();
  flush();
  const rest = (): unknown => setTimeout(drawHeld, Math.min(performance.now() - began, LONGEST_REST_MS));
  // A hidden page has no frames, and catches up when it is shown or the reply ends.
  requestAnimationFrame(() => setTimeout(rest));
}

/** Only tokens are ever held back, and never past another event. */
export function followThrottled(events: Event[]): void {
  held = held.concat(events);
  if (events.some(({ type }) => type !== "text-delta" && type !== "reasoning-delta")) flush();
  else if (!resting) drawHeld();
}
