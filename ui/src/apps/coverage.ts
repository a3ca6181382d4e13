// Works out how much of an app Sayso guards, and what it does not.

import { hookProblemText } from "../calls/hookText";
import { t } from "../i18n";
import { entryFaultText, listText, problemText } from "../i18n/words";
import type {
  AgentHook,
  Ailment,
  AppServerStatus,
  AppStatus,
  HookHealth,
  HookStatus,
  ImportError,
  Problem,
} from "../ipc/bindings";

/** Only a coding agent has a hook. */
export type App = AppStatus & { hook: HookStatus | null };

/** A card lists no more of a hook's problems than this, because every project can have one. */
const MAX_PROBLEMS = 5;

/**
 * `servers` is the most that an app with no hook can reach, because its built-in tools never go through Sayso.
 * `broken` means that guarding is set up, but the hook, or every server of an app without one, cannot be relied on.
 */
export type AppState = "guarded" | "servers" | "partly" | "broken" | "unguarded" | "unreadable";

/** The state of a hook or of one server. It is `broken` if it is set up but cannot be relied on. */
export interface PartState {
  state: "guarded" | "byHook" | "partly" | "broken" | "unguarded" | "unreadable";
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

const HOOK_STATES = {
  guarded: "guarded",
  "partly-guarded": "partly",
  "not-working": "broken",
  "not-installed": "unguarded",
} as const;

function hookState({ health }: HookStatus): PartState {
  return { state: health ? HOOK_STATES[health.state] : "unreadable" };
}

export function isRunning(hook: PartState | null): boolean {
  return hook?.state === "guarded" || hook?.state === "partly";
}

export function followsOtherRules({ problems }: HookHealth): boolean {
  return problems.some(({ cause }) => cause.code === "other-data" || cause.code === "no-data-folder");
}

/** Sayso repairs only its own hook. It leaves the agent's trust and switches to the user. */
export function canRepair({ settings, health }: HookStatus): boolean {
  return !!settings?.defects.length || (!!health && followsOtherRules(health));
}

/** Says what a mode means for this agent. */
export function modeSentences({ agent, app }: AgentHook, defers: boolean): string[] {
  const mode = defers ? "defer" : "decide";
  return [t(`mode.${mode}Hint`, { app }), t(`mode.${mode}.${agent}`)];
}

function hookGaps({ app, health }: HookStatus): string[] {
  const texts = health?.problems.map((problem) => hookProblemText(problem, app)) ?? [];
  if (texts.length <= MAX_PROBLEMS) return texts;
  return [...texts.slice(0, MAX_PROBLEMS - 1), t("gap.more", { count: texts.length - MAX_PROBLEMS + 1 })];
}

/** A working hook also sees the agent's calls to servers that are not behind the proxy. */
export function serverState({ entry, ailment, has_own_policy }: AppServerStatus, hook: PartState | null): PartState {
  if (entry.guarded) {
    const subject = t("gap.theServer", entry);
    const gap = ailmentGap(ailment, subject) ?? (has_own_policy ? t("gap.ownPolicy", { subject }) : undefined);
    return gap ? { state: "broken", gap } : { state: "guarded" };
  }
  if (isRunning(hook)) return { state: "byHook" };
  const gap = entry.obstacle && t("gap.cannotGuard", { name: entry.name, cause: entryFaultText(entry.obstacle) });
  return { state: "unguarded", gap: gap ?? undefined };
}

function causeText(problem: Problem): string {
  // The usual text for this code says that nothing was imported, which does not apply here.
  if (problem.code === "import" && problem.cause)
    return t(`import.${(problem.cause as ImportError).code}`, problem.cause);
  return [problemText(problem), problem.detail].filter(Boolean).join("\n");
}

function unreadableFiles({ hook, configs }: App): Coverage["unreadable"] {
  // One file can hold both the hooks and the servers.
  const causes = new Map<string, string>();
  for (const file of [hook, ...configs]) if (file?.problem) causes.set(file.path, causeText(file.problem));
  return [...causes].map(([path, cause]) => ({ path, cause }));
}

function namesOf(servers: AppServerStatus[]): { names: string; count: number } {
  const names = [...new Set(servers.map(({ entry }) => t("coverage.name", entry)))];
  return { names: listText(names, "conjunction"), count: names.length };
}

export function coverageOf(app: App): Coverage {
  const hook = app.hook && hookState(app.hook);
  const servers = serversOf(app).map((server) => ({ ...server, ...serverState(server, hook) }));
  const proxied = servers.filter(({ state }) => state === "guarded");
  const open = servers.filter(({ state, gap }) => state === "unguarded" && !gap);
  const unreadable = unreadableFiles(app);
  const isSetUp =
    isRunning(hook) || [hook, ...servers].some((part) => part?.state === "guarded" || part?.state === "broken");

  const gaps: string[] = [];
  if (isSetUp && hook?.state === "unguarded") gaps.push(t("gap.noHook"));
  if (isSetUp && open.length) gaps.push(t("gap.servers", namesOf(open)));
  gaps.push(...new Set(servers.flatMap(({ gap }) => gap ?? [])));
  // An outdated hook is worth a warning, but it still guards.
  const isComplete = !gaps.length && !unreadable.length && hook?.state !== "partly";
  const found = { gaps: [...(app.hook ? hookGaps(app.hook) : []), ...gaps], unreadable, hook };

  if (app.hook?.health && isRunning(hook)) {
    const summary = [t("coverage.hook"), t(`coverage.limit.${app.hook.health.agent}`)];
    return { ...found, state: isComplete ? "guarded" : "partly", summary };
  }
  if (proxied.length) {
    const summary = [t("coverage.servers", namesOf(proxied))];
    if (!hook) summary.push(t("coverage.builtInTools"));
    if (hook?.state === "broken") return { ...found, state: "broken", summary };
    return { ...found, state: isComplete ? "servers" : "partly", summary };
  }
  if (unreadable.length) return { ...found, state: "unreadable", summary: [] };
  if (isSetUp) return { ...found, state: "broken", summary: [] };
  const summary = [t(hook || servers.length ? "coverage.nothing" : "coverage.noServers")];
  if (!hook) summary.push(t("coverage.onlyServers"));
  return { ...found, state: "unguarded", summary };
}
