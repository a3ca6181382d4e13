import { t } from "../i18n";
import { listText, periodText } from "../i18n/words";
import type { Action, Rule, Selector } from "../ipc/bindings";
import { IN_PROJECT, listOf, PROJECT, PROTECTED, ROLE_KEYS, type Row, toRows, YES_OR_NO } from "./draft";

export function isRegex(selector: Selector | undefined): selector is { matches: string } {
  return typeof selector === "object" && !Array.isArray(selector);
}

const either = (items: string[]): string => (items.length ? listText(items) : t("sentence.nothing"));

const MAX_NAMES = 3;
const MAX_TOOLS = 6;

function few(items: string[], most: number): string {
  return either(
    items.length > most + 1 ? [...items.slice(0, most), t("sentence.more", { count: items.length - most })] : items,
  );
}

function names(selector: Selector): string {
  return isRegex(selector) ? t("sentence.regex", { regex: selector.matches }) : few(listOf(selector), MAX_TOOLS);
}

function folder(written: string): string {
  if (written === PROTECTED) return t("sentence.protected");
  const [start = "", below] = written.split("/**/");
  const place = start === PROJECT ? t("sentence.project") : start;
  if (below === undefined) return place;
  const all = below.replace(/^\{|\}$/g, "").split(",");
  return t("sentence.below", { place, names: few(all, MAX_NAMES) });
}

/** What a condition tests. A role can have several values: an allow rule tests all of them, and other rules any. */
function conditionSubject(key: string, action: Action): string {
  const role = ROLE_KEYS.find((known) => known === key);
  if (role) return t(`sentence.${action === "allow" ? "every" : "any"}.${role}`);
  if (key === "$client") return t("sentence.client");
  if (key === IN_PROJECT) return t("sentence.project");
  return key;
}

function conditionText({ key, operator, values }: Row, action: Action): string {
  const fact = YES_OR_NO.get(key);
  if (fact && operator === "equals") return t(`sentence.${values[0] === "true" ? fact[0] : fact[1]}`);
  return t(`sentence.${operator}`, {
    key: conditionSubject(key, action),
    value: either(operator.endsWith("under") ? values.map(folder) : values),
  });
}

/** A rule, read back in words. */
export function sentence({ action, server, tool, kind, when, limit, waive }: Rule): string {
  const parts = {
    names: tool === undefined ? "" : names(tool),
    kinds: either(listOf(kind).map((one) => t(`kind.${one}`).toLowerCase())),
  };
  const form = tool === undefined ? (kind ? "kinds" : "anyTool") : kind ? "namedKinds" : "named";
  const conditions = toRows(when).map((row) => conditionText(row, action));
  const main = t(`sentence.${action}`, {
    tools: t(`sentence.${form}`, parts),
    servers: server === undefined ? "" : t("sentence.on", { servers: names(server) }),
    when: conditions.length ? t("sentence.when", { conditions: conditions.join(t("sentence.and")) }) : "",
  });
  const limited =
    limit &&
    t(`sentence.limit.${limit.then === "ask" ? "ask" : "deny"}`, { calls: limit.calls, per: periodText(limit.per) });
  const waived = waive?.length && t("sentence.waive", { safeguards: listText(waive, "conjunction") });
  return [main, limited, waived].filter(Boolean).join(" ");
}
