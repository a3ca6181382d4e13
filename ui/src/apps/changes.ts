// Lists and makes the changes to an app's settings that guard it or stop guarding it.

import type { AgentHook, AppServer, Grants } from "../ipc/bindings";
import { request } from "../ipc/client";
import type { App } from "./coverage";

export type Direction = "start" | "stop";

export type Change = { id: string; path: string } & (
  { hook: AgentHook; server?: undefined } | { server: AppServer; hook?: undefined }
);

export function changesFor(app: App, direction: Direction): Change[] {
  const changes: Change[] = [];
  const hook = app.hook?.settings;
  if (hook && hook.present === (direction === "stop")) changes.push({ id: "hook", path: hook.path, hook });
  for (const { path, servers } of app.configs) {
    for (const { entry } of servers) {
      if (entry.obstacle || entry.guarded !== (direction === "stop")) continue;
      changes.push({ id: `${entry.id} ${path}`, path, server: entry });
    }
  }
  return changes;
}

export interface Choices {
  /** The ids of the changes that also confine. */
  confined: string[];
  /** Whether a new hook keeps the agent's own permissions. */
  defer: boolean;
}

/** Makes the changes, and returns the paths of the backups. */
export async function applyChanges(
  changes: Change[],
  direction: Direction,
  { confined, defer }: Choices,
): Promise<string[]> {
  const steps: (() => Promise<string>)[] = [];
  for (const path of new Set(changes.filter(({ server }) => server).map((change) => change.path))) {
    const ids: string[] = [];
    const grants: Record<string, Grants> = {};
    for (const change of changes) {
      if (!change.server || change.path !== path) continue;
      ids.push(change.server.id);
      if (change.server.grants && confined.includes(change.id)) grants[change.server.id] = change.server.grants;
    }
    steps.push(() => request("toggle_guards", { path, ids, confined: grants }));
  }
  const hook = changes.find((change) => change.hook)?.hook;
  if (hook && direction === "start") steps.push(() => request("install_hook", { agent: hook.agent, defer }));
  if (hook && direction === "stop") steps.push(() => request("set_hook", { agent: hook.agent, wanted: false }));
  // One file can hold both servers and hooks. To restore it byte for byte, undoing has to go in the reverse order.
  if (direction === "stop") steps.reverse();
  const backups: string[] = [];
  for (const step of steps) backups.push(await step());
  return backups;
}
