// Reads a rule back in words.

import { t } from "../i18n";
import { listText, periodText } from "../i18n/words";
import type { Action, Rule, Selector } from "../ipc/bindings";
import { ESCALATED, IN_PROJECT, listOf, PROJECT, PROTECTED, ROLE_KEYS, type Row, toRows, YES_OR_NO } from "./draft";
import { leavesSandbox, simpleFormOf, type SimpleRule, type ToolName } from "./simple";

const MAX_FOLDER_NAMES = 3;
const MAX_TOOL_NAMES = 3;

export function isRegex(selector: Selector | undefined): selector is { matches: string } {
  return typeof selector === "object" && !Array.isArray(selector);
}

/** Text from the rule itself. Japanese sets it in brackets. */
const literal = (text: string): string => t("sentence.literal", { text });
const quoted = (text: string): string => t("sentence.quoted", { text });
const either = (items: string[]): string => (items.length ? listText(items) : t("sentence.nothing"));

function few(items: string[], most: number): string {
  if (items.length <= most + 2) return either(items.map(literal));
  return either([...items.slice(0, most).map(literal), t("sentence.more", { count: items.length - most })]);
}

function selectorText(selector: Selector, of: "tools" | "servers"): string {
  if (isRegex(selector)) return t(`sentence.matching.${of}`, { regex: selector.matches });
  return few(listOf(selector), MAX_TOOL_NAMES);
}

function folderText(written: string): string {
  if (written === PROTECTED) return t("sentence.protected");
  if (written.startsWith("glob:")) return literal(written.slice("glob:".length));
  const [start = "", below] = written.split("/**/");
  let place = literal(start);
  if (start === PROJECT) place = t("sentence.project");
  if (start.startsWith(`${PROJECT}/`)) place = t("sentence.projectPart", { path: start.slice(PROJECT.length + 1) });
  if (below === undefined) return place;
  const names = below.replace(/^\{|\}$/g, "").split(",");
  return t("sentence.below", { place, names: few(names, MAX_FOLDER_NAMES) });
}

/** What a condition tests. A role can have several values: an allow rule tests all of them, and other rules any. */
function conditionSubject(key: string, action: Action): string {
  const role = key === "$each_command" ? "$commands" : ROLE_KEYS.find((known) => known === key);
  if (role) return t(`sentence.${action === "allow" ? "every" : "any"}.${role}`);
  if (key === "$client") return t("sentence.client");
  if (key === IN_PROJECT) return t("sentence.project");
  return literal(key);
}

function conditionText({ key, operator, values }: Row, action: Action): string {
  const fact = YES_OR_NO.get(key);
  if (fact && operator === "equals") return t(`sentence.${values[0] === "true" ? fact[0] : fact[1]}`);
  const isEitherWay = operator === "one_of" && values.includes("true") && values.includes("false");
  if (key === ESCALATED && isEitherWay) return t("sentence.eitherWay");
  let valueText = literal;
  if (operator.endsWith("under")) valueText = folderText;
  if (operator.endsWith("matches")) valueText = (regex) => literal(`/${regex}/`);
  if (operator === "starts_with_command") valueText = quoted;
  const testsPaths = key === "$each_command" && operator.endsWith("under");
  const subject = conditionSubject(testsPaths ? "$paths" : key, action);
  return t(`sentence.${operator}`, { key: subject, value: either(values.map(valueText)) });
}

function toolsText({ tool, kind }: Rule): string {
  const kinds = either(listOf(kind).map((one) => t(`sentence.kind.${one}`)));
  if (tool === undefined) return kind ? t("sentence.kinds", { kinds }) : t("sentence.anyTool");
  const names = selectorText(tool, "tools");
  return kind ? t("sentence.namedKinds", { names, kinds }) : names;
}

const isOnlyReads = ({ key, operator, values }: Row): boolean =>
  key === "$read_only" && operator === "equals" && values[0] === "true";
const isOutsideProtected = ({ key, operator, values }: Row): boolean =>
  key === "$paths" && operator === "not_under" && values.join() === PROTECTED;
const isProjectPlace = (row: Row): row is Row & { operator: "equals" | "one_of" | "under" | "not_under" } =>
  row.key === IN_PROJECT && ["equals", "one_of", "under", "not_under"].includes(row.operator);

const isCommandStart = ({ key, operator }: Row): boolean => key === "$commands" && operator === "starts_with_command";
const isInsideFolders = ({ key, operator }: Row): boolean => key === "$paths" && operator === "under";

const serversText = ({ server }: Rule): string =>
  server === undefined ? "" : t("sentence.on", { servers: selectorText(server, "servers") });

/** For a rule that allows write tools in some folders, and has no other condition. */
function writingSentence(rule: Rule, rows: Row[]): string | undefined {
  const [row] = rows;
  const allowsWriting = rule.action === "allow" && rule.kind === "write";
  if (!allowsWriting || rows.length !== 1 || !row || !isInsideFolders(row)) return undefined;
  return t("sentence.writing", {
    tools: rule.tool === undefined ? toolsText(rule) : selectorText(rule.tool, "tools"),
    servers: serversText(rule),
    folders: either(row.values.map(folderText)),
  });
}

/** Conditions that read better as part of the main clause are taken out of the "when" clause. */
function generalSentence(rule: Rule, rows: Row[]): string {
  const { action, tool, kind } = rule;
  const object = tool === undefined && !kind ? (rows.find(isCommandStart) ?? rows.find(isOnlyReads)) : undefined;
  const place = rows.find(isProjectPlace);
  const conditions = rows.filter((row) => row !== object && row !== place).map((row) => conditionText(row, action));
  let tools = toolsText(rule);
  if (object && isOnlyReads(object)) tools = t("sentence.reads");
  else if (object) tools = t("sentence.commands", { commands: either(object.values.map(quoted)) });
  return t(`sentence.${action}`, {
    tools,
    servers: serversText(rule),
    place: place
      ? t(`sentence.place.${place.operator === "one_of" ? "equals" : place.operator}`, {
          folders: either(place.values.map(folderText)),
        })
      : "",
    when: conditions.length ? t("sentence.when", { conditions: conditions.join(t("sentence.and")) }) : "",
  });
}

export const toolText = ({ server, tool }: ToolName): string => t("sentence.toolOn", { server, tool });

export function simpleSentence(simple: SimpleRule): string {
  const main = subjectSentence(simple);
  return leavesSandbox(simple) ? joined([main, t("sentence.alsoEscalated")]) : main;
}

function subjectSentence({ action, subject, only }: SimpleRule): string {
  const tool = only ? toolText(only) : "";
  const form = only ? "Tool" : "";
  switch (subject.type) {
    case "folder":
      return t(`sentence.folder${form}.${action}`, { tool, folder: subject.folder });
    case "command": {
      const { command, project } = subject;
      const place = project === null ? t("sentence.anywhere") : t("sentence.inProject", { project });
      return t(`sentence.command${form}.${action}`, { tool, command, place });
    }
    case "host":
      return t(`sentence.host${form}.${action}`, {
        tool,
        host: subject.subdomains ? t("sentence.withSubdomains", subject) : literal(subject.host),
      });
    case "tool":
      return t(`sentence.tool.${action}`, { tool });
  }
}

/** What the rule does, and then any exception, limit or skipped safeguard, each as a sentence. */
export function sentences(rule: Rule): [main: string, ...details: string[]] {
  const { action, limit, waive } = rule;
  const all = toRows(rule.when);
  const exception = action === "allow" ? all.find(isOutsideProtected) : undefined;
  const rows = all.filter((row) => row !== exception);
  const simple = simpleFormOf(rule);
  const main = simple ? simpleSentence(simple) : (writingSentence(rule, rows) ?? generalSentence(rule, rows));
  const details = exception ? [t("sentence.exceptProtected")] : [];
  if (limit) {
    const then = limit.then === "ask" ? "ask" : "deny";
    details.push(t(`sentence.limit.${then}`, { count: limit.calls, per: periodText(limit.per) }));
  }
  if (waive?.length) {
    const safeguards = listText(waive.map(literal), "conjunction");
    details.push(t("sentence.waive", { safeguards, count: waive.length }));
  }
  return [main, ...details];
}

export const joined = (texts: string[]): string => texts.join(t("sentence.space"));
export const sentence = (rule: Rule): string => joined(sentences(rule));
