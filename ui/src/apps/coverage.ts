// Works out how much of an app Sayso guards, and what it does not.

import { shortPath } from "../calls/shortPath";
import { t } from "../i18n";
import { entryFaultText, listText, problemText } from "../i18n/words";
import type { Ailment, AppServerStatus, AppStatus, Call, HookStatus, ImportError, Problem } from "../ipc/bindings";

/**
 * `servers` is the most that an app with no hook can reach, because its built-in tools never go through Sayso.
 * `broken` means that guarding is set up, but no part of it can be relied on.
 */
export type AppState = "guarded" | "servers" | "partly" | "broken" | "unguarded" | "unreadable";

/** The state of a hook or of one server. It is `broken` if it is set up but cannot be relied on. */
export interface PartState {
  state: "guarded" | "byHook" | "broken" | "unguarded" | "unreadable";
  /** What is wrong and how to fix it. */
  gap?: string;
}

export interface Coverage {
  state: AppState;
  /** The sentences that say what goes through Sayso. */
  summary: string[];
  /** The sentences that say what does not, and why. */
  gaps: string[];
  unreadable: { path: string; cause: string }[];
  hook: PartState | null;
}

/** An app's servers, without the extensions that are built into the app. */
export function serversOf(app: AppStatus): AppServerStatus[] {
  return app.configs.flatMap((config) => config.servers).filter(({ entry }) => entry.obstacle?.code !== "built-in");
}

/** The advice for a guard that runs the wrong Sayso. A server whose own program is missing is guarded all the same. */
function ailmentGap(ailment: Ailment | null, subject: string): string | undefined {
  const code = ailment?.code;
  if (code !== "proxy-gone" && code !== "other-data" && code !== "no-data-folder") return undefined;
  return t(`gap.${code}`, { ...ailment, subject });
}

/** Codex skips a hook that the user has not trusted, and only a call through the hook shows that they have. */
function isConfirmed({ settings, changed_at }: HookStatus, lastCalls: Call[]): boolean {
  if (settings?.agent !== "codex") return true;
  return lastCalls.some((call) => call.client === "codex" && Date.parse(call.time) >= (changed_at ?? Infinity));
}

function hookState(hook: HookStatus, lastCalls: Call[]): PartState {
  const { settings } = hook;
  if (!settings) return { state: "unreadable" };
  if (!settings.present) return { state: "unguarded" };
  let gap = ailmentGap(hook.ailment, t("gap.theHook"));
  if (settings.switched_off) gap ??= t(`gap.hookOff.${settings.agent}`, { path: shortPath(hook.path) });
  if (!settings.guarded) gap ??= t("gap.incompleteHook");
  if (!isConfirmed(hook, lastCalls)) gap ??= t("gap.unconfirmedHook");
  return gap ? { state: "broken", gap } : { state: "guarded" };
}

/** A working hook also sees the agent's calls to servers that are not behind the proxy. */
export function serverState({ entry, ailment, has_own_policy }: AppServerStatus, hook: PartState | null): PartState {
  if (entry.guarded) {
    const subject = t("gap.theServer", entry);
    const gap = ailmentGap(ailment, subject) ?? (has_own_policy ? t("gap.ownPolicy", { subject }) : undefined);
    return gap ? { state: "broken", gap } : { state: "guarded" };
  }
  if (hook?.state === "guarded") return { state: "byHook" };
  const gap = entry.obstacle && t("gap.cannotGuard", { name: entry.name, cause: entryFaultText(entry.obstacle) });
  return { state: "unguarded", gap: gap ?? undefined };
}

function causeText(problem: Problem): string {
  // The usual text for this code says that nothing was imported, which does not apply here.
  if (problem.code === "import" && problem.cause)
    return t(`import.${(problem.cause as ImportError).code}`, problem.cause);
  return [problemText(problem), problem.detail].filter(Boolean).join("\n");
}

function unreadableFiles({ hook, configs }: AppStatus): Coverage["unreadable"] {
  // One file can hold both the hooks and the servers.
  const causes = new Map<string, string>();
  for (const file of [hook, ...configs]) if (file?.problem) causes.set(file.path, causeText(file.problem));
  return [...causes].map(([path, cause]) => ({ path, cause }));
}

function namesOf(servers: AppServerStatus[]): { names: string; count: number } {
  const names = [...new Set(servers.map(({ entry }) => t("coverage.name", entry)))];
  return { names: listText(names, "conjunction"), count: names.length };
}

/** `lastCalls` has the latest call under each of the app's client names. */
export function coverageOf(app: AppStatus, lastCalls: Call[]): Coverage {
  const hook = app.hook && hookState(app.hook, lastCalls);
  const servers = serversOf(app).map((server) => ({ ...server, ...serverState(server, hook) }));
  const proxied = servers.filter(({ state }) => state === "guarded");
  const open = servers.filter(({ state, gap }) => state === "unguarded" && !gap);
  const unreadable = unreadableFiles(app);
  const isSetUp = [hook, ...servers].some((part) => part?.state === "guarded" || part?.state === "broken");

  const gaps: string[] = [];
  const hookCannotRun = hook?.state === "unguarded" || app.hook?.ailment?.code === "proxy-gone";
  if (isSetUp && hookCannotRun) gaps.push(t("gap.noHook"));
  if (hook?.gap) gaps.push(hook.gap);
  if (isSetUp && open.length) gaps.push(t("gap.servers", namesOf(open)));
  gaps.push(...new Set(servers.flatMap(({ gap }) => gap ?? [])));
  const found = { gaps, unreadable, hook };

  const isComplete = !gaps.length && !unreadable.length;
  if (hook?.state === "guarded") {
    return { ...found, state: isComplete ? "guarded" : "partly", summary: [t("coverage.hook")] };
  }
  if (proxied.length) {
    const summary = [t("coverage.servers", namesOf(proxied))];
    if (!hook) summary.push(t("coverage.builtInTools"));
    return { ...found, state: isComplete ? "servers" : "partly", summary };
  }
  if (unreadable.length) return { ...found, state: "unreadable", summary: [] };
  if (isSetUp) return { ...found, state: "broken", summary: [] };
  return {
    ...found,
    state: "unguarded",
    summary: [t(hook || servers.length ? "coverage.nothing" : "coverage.noServers")],
  };
}
