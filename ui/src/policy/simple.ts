// The rules that can be made without the full editor, as the fields of their form and back.

import type { Action, Rule } from "../ipc/bindings";
import { ESCALATED, exactly, IN_PROJECT, listOf } from "./draft";

export interface ToolName {
  server: string;
  tool: string;
}

/** What a simple rule is about. A command with a null `project` is matched wherever it runs. */
export type Subject =
  | { type: "folder"; folder: string }
  | { type: "command"; command: string; project: string | null }
  | { type: "host"; host: string; subdomains: boolean }
  | { type: "tool" };

export interface SimpleRule {
  action: Action;
  subject: Subject;
  /** Narrows the rule to one tool. A rule about a tool always has this. */
  only?: ToolName;
  /** Makes an allow rule also cover the calls that a coding agent asks to run outside its sandbox. */
  escalated?: boolean;
}

/** Which calls the rule matches. An allow rule that names no tool is held to reading, or to network tools. */
function matching({ action, subject, only }: SimpleRule): Pick<Rule, "kind" | "when"> {
  const allowsAnyTool = action === "allow" && !only;
  switch (subject.type) {
    case "folder":
      return { when: { $paths: { under: subject.folder }, ...(allowsAnyTool && { $read_only: { equals: true } }) } };
    case "command": {
      const place = subject.project !== null && { [IN_PROJECT]: { under: subject.project } };
      return { when: { $commands: { starts_with_command: subject.command }, ...place } };
    }
    case "host": {
      const host = subject.host && subject.subdomains ? [subject.host, `*.${subject.host}`] : subject.host;
      return { ...(allowsAnyTool && { kind: "network" }), when: { $urls: { host } } };
    }
    case "tool":
      return {};
  }
}

export const leavesSandbox = ({ action, escalated }: SimpleRule): boolean => action === "allow" && !!escalated;

export function toRule(simple: SimpleRule, name: string): Rule {
  const { action, only } = simple;
  const matched = matching(simple);
  return {
    name,
    action,
    ...(only && { server: exactly(only.server), tool: exactly(only.tool) }),
    ...matched,
    ...(leavesSandbox(simple) && { when: { ...matched.when, [ESCALATED]: { one_of: [true, false] } } }),
    // Otherwise an approval that was remembered earlier would answer the new rule, and nothing would change.
    ...(action === "ask" && { remember: false }),
  };
}

function subjectOf({ when = {} }: Rule): Subject | undefined {
  const [folder] = listOf(when.$paths?.under);
  const [command] = listOf(when.$commands?.starts_with_command);
  const [host, subdomains] = listOf(when.$urls?.host);
  if (folder?.startsWith("$") === false && !folder.includes("*")) return { type: "folder", folder };
  if (command) return { type: "command", command, project: listOf(when[IN_PROJECT]?.under)[0] ?? null };
  if (host && !host.includes("*")) return { type: "host", host, subdomains: subdomains !== undefined };
  return undefined;
}

/** As text that does not depend on the order of keys. */
function canonical(value: unknown): string {
  if (typeof value !== "object" || value === null) return `${typeof value} ${String(value)}`;
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return JSON.stringify(members.map(([key, member]) => [key, canonical(member)]).sort());
}

/** The simple rule that matches the same calls as `rule`, if there is one about a folder, a command or a host. */
export function simpleFormOf(rule: Rule): SimpleRule | undefined {
  const subject = subjectOf(rule);
  if (!subject) return undefined;
  const { action, server, tool } = rule;
  const only = typeof server === "string" && typeof tool === "string" ? { server, tool } : undefined;
  const simple = { action, subject, only, ...(rule.when?.[ESCALATED] && { escalated: true }) };
  const match = ({ server, tool, kind, when }: Rule): string => canonical({ server, tool, kind, when });
  return match(toRule(simple, "")) === match(rule) ? simple : undefined;
}

/** Like `simpleFormOf`, but only if editing the rule in that form would lose none of its settings. */
export function editableFormOf(rule: Rule): SimpleRule | undefined {
  const simple = simpleFormOf(rule);
  const isWhole = simple && canonical({ ...toRule(simple, rule.name), enabled: rule.enabled }) === canonical(rule);
  return isWhole ? simple : undefined;
}

const MAX_NAME_CHARS = 48;
const NAME_WORD = /\.?[\p{L}\p{M}\p{N}_][\p{L}\p{M}\p{N}_.]*/gu;

function subjectWords({ action, subject, only }: SimpleRule): (string | undefined)[] {
  switch (subject.type) {
    case "folder":
      return [action === "allow" && !only ? "reading" : undefined, subject.folder.split(/[\\/]/).at(-1)];
    case "command":
      // Later words and assignments may be private, and a rule's name is told to the model.
      return subject.command
        .split(" ")
        .filter((word) => !word.includes("="))
        .slice(0, 2);
    case "host":
      return [subject.host];
    case "tool":
      return [];
  }
}

/** A name such as `deny-private` that none of the `taken` names has. */
export function nameFor(simple: SimpleRule, taken: string[] = []): string {
  const words = [simple.action, simple.only?.tool, ...subjectWords(simple)].join(" ").match(NAME_WORD);
  const name = [...(words ?? []).join("-")].slice(0, MAX_NAME_CHARS).join("");
  let free = name;
  for (let number = 2; taken.includes(free); number++) free = `${name}-${number}`;
  return free;
}

/** A name that Sayso made follows the rule when it is edited. One that the user chose stays. */
export function nameAfterEdit(original: Rule, edited: SimpleRule, taken: string[]): string {
  const before = simpleFormOf(original);
  if (!before || nameFor(before) === nameFor(edited)) return original.name;
  const wasMade = [original.name, original.name.replace(/-\d+$/, "")].includes(nameFor(before));
  return wasMade ? nameFor(edited, taken) : original.name;
}
