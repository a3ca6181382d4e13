// The folders, projects, commands and hosts that a simple rule's fields offer.

import { useMemo } from "react";
import type { Call, ServerView, WithRoles } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { fullPath, type Home, isVeryWide, withTilde } from "../policy/folders";
import { baseFolder, foldersOf, hostsOf } from "./forCall";

const RECENT_CALLS = 200;

export type Candidates = Record<"folders" | "projects" | "commands" | "hosts", string[]>;

/** The folders that a server was given. An argument with an extension is more likely its program or a file. */
function serverFolders(view: ServerView, home: Home): string[] {
  const { transport, confined } = view.server;
  const words = transport.type === "stdio" ? transport.args.filter((word) => !/\.\w+$/.test(word)) : [];
  const paths = [baseFolder(view) ?? [], words, confined?.write ?? []].flat();
  return paths.flatMap((path) => fullPath(path, null, home) ?? []);
}

/** Without repeats, the most frequent first. */
function byFrequency(values: string[]): string[] {
  const counts = new Map<string, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([value]) => value);
}

/** What `call` has is offered first. */
export function useCandidates(call?: WithRoles<Call>): Candidates {
  const servers = useRead("servers").data;
  const home = useRead("home_folder").data;
  const recent = useRead("history", { filter: {}, before: null, limit: RECENT_CALLS }, { fleeting: true }).data;
  return useMemo(() => {
    const places = { servers: servers ?? [], home };
    const gather = (valuesOf: (call: WithRoles<Call>) => string[]): string[] => [
      ...new Set([...(call ? valuesOf(call) : []), ...byFrequency((recent ?? []).flatMap(valuesOf))]),
    ];
    const tidied = (folders: string[]): string[] => [
      ...new Set(folders.filter((folder) => !isVeryWide(folder, home)).map((folder) => withTilde(folder, home))),
    ];
    const projects = gather(({ project }) => (project ? [project] : []));
    const given = places.servers.flatMap((view) => serverFolders(view, home));
    return {
      folders: tidied([...gather((one) => foldersOf(one, places)), ...given, ...projects]),
      projects: tidied([...projects, ...places.servers.flatMap((view) => baseFolder(view) ?? [])]),
      commands: gather(({ commands }) => commands),
      hosts: gather(hostsOf),
    };
  }, [call, servers, home, recent]);
}
