// Names a call in a few words. Which arguments are paths, URLs, commands or SQL is decided in Rust.

import { t } from "../i18n";
import type { Approval, Call, Kind, Role, RoleValue, WithRoles } from "../ipc/bindings";
import { isObject } from "../ipc/json";
import { shortPath } from "./shortPath";

const MAX_CHARS = 90;

/** The role of what a tool of each kind works on, where that is not a path. */
const OBJECT_ROLES: Partial<Record<Kind, Role>> = { command: "command", network: "url" };

/** The values that have `role`. Destinations are left out unless there is nothing else, so a move names what it moves. */
function valuesOf(roles: RoleValue[], role: Role): string[] {
  const all = roles.filter((value) => value.role === role);
  const sources = all.filter((value) => !value.is_destination);
  return (sources.length ? sources : all).map(({ text }) => (role === "path" ? shortPath(text) : text));
}

/** The argument that says most about a call. What a search looks for says more than where it looks. */
export function subject({ roles, arguments: values }: WithRoles<Call>): string {
  const given = isObject(values) ? values : {};
  const texts = (value: unknown): string[] => [value].flat().filter((item) => typeof item === "string");
  const candidates = [
    valuesOf(roles, "command"),
    valuesOf(roles, "url"),
    valuesOf(roles, "sql"),
    texts(given.query),
    valuesOf(roles, "path"),
    texts(Object.values(given)[0]),
  ];
  return candidates.find((found) => found.length > 0)?.join(", ") ?? "";
}

/** The file whose content a call reads, if it reads exactly one. */
export function pathOf({ tool, roles }: WithRoles<Call>): string | undefined {
  const paths = valuesOf(roles, "path");
  return paths.length === 1 && /read|view|cat|content/i.test(tool) ? paths[0] : undefined;
}

/** What a tool that changes something does, as far as its name says. */
function verbOf(tool: string): "delete" | "move" | "edit" | "write" | undefined {
  const words = tool.split(/[-_]|(?=[A-Z])/).map((word) => word.toLowerCase());
  if (words.includes("delete") || words.includes("remove")) return "delete";
  return (["move", "edit", "write"] as const).find((verb) => words.includes(verb));
}

/** What will happen, in plain words. Where the tool's name and kind leave that open, it only names the tool. */
export function headline({ server, tool, kind, roles }: WithRoles<Approval>): string {
  const wants = kind === "write" ? verbOf(tool) : kind;
  const whole = valuesOf(roles, OBJECT_ROLES[kind] ?? "path").join(", ");
  if (!wants || (!whole && kind !== "database")) return t("wants.other", { server, tool });
  const shown = whole.length > MAX_CHARS ? `${whole.slice(0, MAX_CHARS / 2)}…${whole.slice(-MAX_CHARS / 2)}` : whole;
  return t(`wants.${wants}`, { server, tool, subject: shown });
}

/** Whether another app made the call. */
export function isProxied({ chat_id, client }: Approval): boolean {
  return chat_id === null && client !== "manual";
}
