// Reads a rule back in words.

import { t } from "../i18n";
import { listText, periodText } from "../i18n/words";
import type { Action, Rule, Selector } from "../ipc/bindings";
import { IN_PROJECT, listOf, PROJECT, PROTECTED, ROLE_KEYS, type Row, toRows, YES_OR_NO } from "./draft";
import { simpleFormOf, type SimpleRule, type ToolName } from "./simple";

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
  const role = ROLE_KEYS.find((known) => known === key);
  if (role) return t(`sentence.${action === "allow" ? "every" : "any"}.${role}`);
  if (key === "$client") return t("sentence.client");
  if (key === IN_PROJECT) return t("sentence.project");
  return literal(key);
}

function conditionText({ key, operator, values }: Row, action: Action): string {
  const fact = YES_OR_NO.get(key);
  if (fact && operator === "equals") return t(`sentence.${values[0] === "true" ? fact[0] : fact[1]}`);
  let valueText = literal;
  if (operator.endsWith("under")) valueText = folderText;
  if (operator.endsWith("matches")) valueText = (regex) => literal(`/${regex}/`);
  if (operator === "starts_with_command") valueText = quoted;
  return t(`sentence.${operator}`, { key: conditionSubject(key, action), value: either(values.map(valueText)) });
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

/** Conditions that read better as part of the main clause, or as an exception, are taken out of the "when" clause. */
function generalSentences(rule: Rule): string[] {
  const { action, server, tool, kind } = rule;
  const rows = toRows(rule.when);
  const reads = tool === undefined && !kind ? rows.find(isOnlyReads) : undefined;
  const place = rows.find(isProjectPlace);
  const exception = action === "allow" ? rows.find(isOutsideProtected) : undefined;
  const conditions = rows
    .filter((row) => row !== reads && row !== place && row !== exception)
    .map((row) => conditionText(row, action));
  const main = t(`sentence.${action}`, {
    tools: reads ? t("sentence.reads") : toolsText(rule),
    servers: server === undefined ? "" : t("sentence.on", { servers: selectorText(server, "servers") }),
    place: place
      ? t(`sentence.place.${place.operator === "one_of" ? "equals" : place.operator}`, {
          folders: either(place.values.map(folderText)),
        })
      : "",
    when: conditions.length ? t("sentence.when", { conditions: conditions.join(t("sentence.and")) }) : "",
  });
  return exception ? [main, t("sentence.exceptProtected")] : [main];
}

export const toolText = ({ server, tool }: ToolName): string => t("sentence.toolOn", { server, tool });

export function simpleSentence({ action, subject, only }: SimpleRule): string {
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

export function sentence(rule: Rule): string {
  const { limit, waive } = rule;
  const simple = simpleFormOf(rule);
  const sentences = simple ? [simpleSentence(simple)] : generalSentences(rule);
  if (limit) {
    const then = limit.then === "ask" ? "ask" : "deny";
    sentences.push(t(`sentence.limit.${then}`, { count: limit.calls, per: periodText(limit.per) }));
  }
  if (waive?.length) {
    const safeguards = listText(waive.map(literal), "conjunction");
    sentences.push(t("sentence.waive", { safeguards, count: waive.length }));
  }
  return sentences.join(t("sentence.space"));
}
