import { t } from "../i18n";
import { listText, periodText } from "../i18n/words";
import type { Rule, Selector } from "../ipc/bindings";
import { listOf, ROLE_KEYS, toRows } from "./draft";

export function isRegex(selector: Selector | undefined): selector is { matches: string } {
  return typeof selector === "object" && !Array.isArray(selector);
}

const either = (items: string[]): string => (items.length ? listText(items) : t("sentence.nothing"));

function names(selector: Selector): string {
  return isRegex(selector) ? t("sentence.regex", { regex: selector.matches }) : either(listOf(selector));
}

/** A rule, read back in words. */
export function sentence({ action, server, tool, kind, when, limit, waive }: Rule): string {
  const parts = {
    names: tool === undefined ? "" : names(tool),
    kinds: either(listOf(kind).map((one) => t(`kind.${one}`).toLowerCase())),
  };
  const form = tool === undefined ? (kind ? "kinds" : "anyTool") : kind ? "namedKinds" : "named";
  const conditions = toRows(when).map(({ key, operator, values }) => {
    const role = ROLE_KEYS.find((known) => known === key);
    const subject = role ? t(`sentence.${action === "allow" ? "every" : "any"}.${role}`) : key;
    return t(`sentence.${operator}`, { key: subject, value: either(values) });
  });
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
