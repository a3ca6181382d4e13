import { useEffect, useEffectEvent, useState } from "react";
import { flushSync } from "react-dom";
import { IS_MAC } from "./components/keys";
import type { Settings } from "./ipc/bindings";
import { request } from "./ipc/client";
import { attempt } from "./state/toasts";

const STEPS = [67, 75, 90, 100, 110, 125, 150, 175, 200];

/** The zoom after a shortcut. It goes by the character and not the physical key, since + needs Shift on some keyboards. */
function zoomAfter(key: string, zoom: number): number | undefined {
  if (["+", "=", ";"].includes(key)) return STEPS.find((step) => step > zoom) ?? zoom;
  if (key === "-") return STEPS.findLast((step) => step < zoom) ?? zoom;
  return key === "0" ? 100 : undefined;
}

export function useZoom(settings?: Settings): void {
  // After a key press the local value is used, because the stored one lags behind quick presses.
  const [pressed, setPressed] = useState<number>();
  const percent = pressed ?? settings?.zoom;
  useEffect(() => {
    if (percent) attempt(request("zoom", { percent }));
  }, [percent]);
  const handle = useEffectEvent((event: KeyboardEvent) => {
    const hasModifier = IS_MAC ? event.metaKey : event.ctrlKey;
    if (!percent || !hasModifier || event.altKey) return;
    const zoom = zoomAfter(event.key, percent);
    if (!zoom) return;
    event.preventDefault();
    // The state is updated synchronously, because the next key press starts from it.
    flushSync(() => setPressed(zoom));
    if (zoom !== percent) attempt(request("change_setting", { change: { zoom } }));
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => handle(event);
    window.addEventListener("keydown", listener);
    return () => window.removeEventListener("keydown", listener);
  }, []);
}
