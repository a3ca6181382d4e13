// A rule's conditions as the rows of a form, and back.

import type { Action, Condition, Kind, OneOrMany, Rule } from "../ipc/bindings";
import { parseLoosely, showLoosely } from "../ipc/json";

export const ACTIONS: Action[] = ["allow", "ask", "deny"];
export const KINDS: Kind[] = ["read", "write", "command", "database", "network", "other"];
export const ROLE_KEYS = ["$paths", "$urls", "$commands", "$sql"] as const;
/** The fact that holds a call's project folder. */
export const IN_PROJECT = "$in_project";
/** The fact that a coding agent asks to run the call outside its sandbox. */
export const ESCALATED = "$escalated";
export const FACT_KEYS = [
  "$read_only",
  "$confined",
  "$confined_command",
  "$undoable",
  ESCALATED,
  "$client",
  IN_PROJECT,
] as const;
type Fact = "readOnly" | "confined" | "confinedCommand" | "undoable" | "escalated";
/** The facts that are true or false, with the names of the strings for each. */
export const YES_OR_NO = new Map<string, [yes: Fact, no: `not${Capitalize<Fact>}`]>([
  ["$read_only", ["readOnly", "notReadOnly"]],
  ["$confined", ["confined", "notConfined"]],
  ["$confined_command", ["confinedCommand", "notConfinedCommand"]],
  ["$undoable", ["undoable", "notUndoable"]],
  [ESCALATED, ["escalated", "notEscalated"]],
]);
/** Stands for the project folder where a condition takes a folder. */
export const PROJECT = "$project";
export const PROTECTED = "$protected";

export type Operator = keyof Condition;
/** What each operator takes. */
export const OPERANDS: Record<Operator, "json" | "jsons" | "text" | "texts" | "number" | "none"> = {
  equals: "json",
  one_of: "jsons",
  matches: "text",
  not_matches: "text",
  gt: "number",
  gte: "number",
  lt: "number",
  lte: "number",
  under: "texts",
  not_under: "texts",
  host: "texts",
  not_host: "texts",
  starts_with_command: "texts",
  sql: "none",
};

export interface Row {
  key: string;
  operator: Operator;
  values: string[];
}

const USUAL_OPERATORS = new Map<string, Operator>([
  ["$paths", "under"],
  ["$urls", "host"],
  ["$commands", "starts_with_command"],
  ["$sql", "sql"],
  ["$client", "one_of"],
  [IN_PROJECT, "under"],
]);

/** The operators that the editor offers for a key. */
export function operatorsFor(key: string): Operator[] {
  return key === IN_PROJECT ? ["equals", "under"] : (Object.keys(OPERANDS) as Operator[]);
}

/** The row with another key. It gets that key's usual operator, unless its own has values and still applies. */
export function withKey(row: Row, key: string): Row {
  if (YES_OR_NO.has(key)) return { key, operator: "equals", values: ["true"] };
  if (row.values.length > 0 && operatorsFor(key).includes(row.operator)) return { ...row, key };
  return { ...row, key, operator: USUAL_OPERATORS.get(key) ?? row.operator };
}

export function listOf<T>(value: OneOrMany<T> | undefined): T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}

export function oneOrMany<T>(values: T[]): OneOrMany<T> {
  return values.length === 1 ? (values[0] as T) : values;
}

/** A name as a selector that matches nothing else. */
export function exactly(name: string): string {
  return name.replace(/[*?[\]{}\\]/g, "\\$&");
}

export function toRows(when: Rule["when"]): Row[] {
  return Object.entries(when ?? {}).flatMap(([key, condition]) =>
    (Object.entries(condition) as [Operator, unknown][]).map(([operator, operand]) => {
      const takes = OPERANDS[operator];
      const operands = takes === "json" ? [operand] : listOf(operand);
      const values = operands.map(takes.startsWith("json") ? showLoosely : String);
      return { key, operator, values: takes === "texts" ? values.filter(Boolean) : values };
    }),
  );
}

export function fromRows(rows: Row[]): Rule["when"] {
  const when = new Map<string, Condition>();
  for (const { key, operator, values } of rows) {
    const first = values[0] ?? "";
    const operand = {
      json: parseLoosely(first),
      jsons: values.map(parseLoosely),
      text: first,
      texts: oneOrMany(values),
      number: /^-?\d{16,}$/.test(first) ? parseLoosely(first) : Number(first),
      none: "read_only",
    }[OPERANDS[operator]];
    when.set(key.trim(), { ...when.get(key.trim()), [operator]: operand });
  }
  return when.size ? Object.fromEntries(when) : undefined;
}

/** A key that has one operator twice. Saving would keep only the last, and so widen the rule. */
export function doubledKey(rows: Row[]): string | undefined {
  return rows.find(
    (row, at) => rows.findIndex((other) => other.key.trim() === row.key.trim() && other.operator === row.operator) < at,
  )?.key;
}
