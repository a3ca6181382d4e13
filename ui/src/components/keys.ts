import { type KeyboardEvent as ReactKeyboardEvent, useEffect, useEffectEvent } from "react";

export const IS_MAC = navigator.userAgent.includes("Mac");

/** WebKit ends a composition before the Enter that confirms it, which then only shows by its key code. */
export function isComposing(event: ReactKeyboardEvent): boolean {
  return event.nativeEvent.isComposing || event.keyCode === 229;
}

export function isPlainEnter(event: ReactKeyboardEvent): boolean {
  return event.key === "Enter" && !event.shiftKey && !isComposing(event);
}

/** Keys are written like `Mod+Shift+Enter`, where `Mod` is Command on a Mac and Control elsewhere. */
export function useShortcuts(shortcuts: Record<string, ((event: KeyboardEvent) => void) | undefined>): void {
  const handle = useEffectEvent((event: KeyboardEvent) => {
    const held = [(IS_MAC ? event.metaKey : event.ctrlKey) && "Mod", event.altKey && "Alt", event.shiftKey && "Shift"];
    const action =
      shortcuts[[...held, event.key.length === 1 ? event.key.toUpperCase() : event.key].filter(Boolean).join("+")];
    // This key may itself have closed the dialog that it was pressed in.
    const isForDialog =
      document.querySelector("dialog[open]") ?? (event.target instanceof Element && event.target.closest("dialog"));
    if (!action || event.repeat || event.isComposing || isForDialog) return;
    event.preventDefault();
    action(event);
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => handle(event);
    window.addEventListener("keydown", listener);
    return () => window.removeEventListener("keydown", listener);
  }, []);
}

export function keysText(keys: string): string {
  return keys.replace("Mod", IS_MAC ? "⌘" : "Ctrl");
}
