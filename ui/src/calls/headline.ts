// Names a call in a few words. Which arguments are paths, URLs, commands or SQL is decided in Rust.

import type { Call, Role, RoleValue, WithRoles } from "../ipc/bindings";
import { isObject } from "../ipc/json";
import { shortPath } from "./shortPath";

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
