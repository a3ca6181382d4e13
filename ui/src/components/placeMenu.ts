interface Size {
  width: number;
  height: number;
}

interface Edges {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** The space between a menu and its button, in pixels. */
const GAP = 4;
/** The space between a menu and the edge of the window, in pixels. */
const MARGIN = 8;

/** Puts a menu below its button if it fits there, and otherwise on the side with more room, where it may scroll. */
export function placeMenu(
  button: Edges,
  menu: Size,
  viewport: Size,
  align: "start" | "end",
): { left: number; top: number; maxHeight: number } {
  const wantedLeft = align === "start" ? button.left : button.right - menu.width;
  const left = Math.max(MARGIN, Math.min(wantedLeft, viewport.width - MARGIN - menu.width));
  const below = viewport.height - button.bottom - GAP - MARGIN;
  const above = button.top - GAP - MARGIN;
  if (menu.height <= below || below >= above) return { left, top: button.bottom + GAP, maxHeight: below };
  return { left, top: button.top - GAP - Math.min(menu.height, above), maxHeight: above };
}
