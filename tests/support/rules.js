// Helpers for the Rules screen.

/** Waits until the open dialog shows the effects of what it now holds. */
export function effectsShown(window) {
  return window.has(".rule-effects[aria-busy=false]");
}

/** Saves the open dialog once its effects are shown, so that no second dialog has to show them. */
export async function saveRule(window, label = "Save") {
  await effectsShown(window);
  await window.click(label);
  await window.has("dialog[open]", 0);
}

/** What the stored rules do with a call, as its action and then its rule or else its source. */
export async function decision(world, call) {
  const { action, rule, source } = JSON.parse(
    (await world.run(["check"], { input: JSON.stringify({ server: "rec", ...call }) })).out,
  );
  return `${action} ${rule ?? source}`;
}
