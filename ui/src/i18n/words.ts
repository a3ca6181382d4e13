// Puts Sayso's coded reasons and problems into the user's language.

import type {
  Call,
  Cause,
  ConfineError,
  Decision,
  Difference,
  EntryFault,
  Forbidden,
  ImportError,
  Obstacle,
  PolicyError,
  Problem,
  Reason,
  Scope,
  SkillError,
  Source,
  Trouble,
  Undoable,
  WarningKind,
} from "../ipc/bindings";
import { type Key, language, t } from ".";

export const forbiddenText = (cause: Forbidden): string => t(`forbidden.${cause.code}`, cause);

/** What a condition tests, for the keys that stand for all the arguments with one role. */
const ROLES = new Map<string, Key>([
  ["$paths", "check.paths"],
  ["$urls", "check.urls"],
  ["$commands", "check.commands"],
  ["$each_command", "check.commands"],
  ["$sql", "check.sql"],
]);

export function conditionText(key: string): string {
  if (key === "$in_project") return t("check.project");
  if (key === "$client") return t("check.client");
  const role = ROLES.get(key);
  return role ? t(role) : t("check.argument", { key });
}

export function reasonText(reason: Reason): string {
  switch (reason.code) {
    case "safeguard":
      return t("reason.safeguard", { ...reason.finding, hazard: t(`hazard.${reason.finding.hazard}`) });
    case "rule":
      return [t(`reason.rule.${reason.action}`, reason), reason.message].filter(Boolean).join(" ");
    case "managed":
      return t("reason.managed", { reason: reasonText(reason.reason) });
    case "forbidden":
      return forbiddenText(reason.cause);
    case "default":
      return t(`reason.default.${reason.action}`);
    case "undecidable":
      return t("reason.undecidable", { ...reason, key: conditionText(reason.key), doubt: t(`doubt.${reason.doubt}`) });
    case "remembered":
      return t("reason.remembered", { scope: scopeText(reason.scope) });
    case "combined": {
      const sources = reason.rules.map((rule) => t("reason.combined.rule", { rule }));
      if (reason.remembered) sources.push(t("reason.combined.remembered"));
      return t("reason.combined", {
        sources: new Intl.ListFormat(language(), { type: "disjunction" }).format(sources),
      });
    }
    case "agent-asks":
    case "escalated":
      return t(`reason.${reason.code}`);
    case "not-undoable":
      return t("reason.not-undoable", { why: obstacleText(reason.obstacle) });
    case "unconfined":
      return joinSentences([t("reason.unconfined"), reason.obstacle && t("reason.unconfined.why")]);
    case "reached":
    case "hosts-refused":
      return t(`reason.${reason.code}`, { hosts: listText(reason.hosts, "conjunction") });
    case "created-protected":
    case "outside-grants":
      return t(`reason.${reason.code}`, { paths: listText(reason.paths, "conjunction") });
    case "schema":
      return t("reason.schema", { problems: reason.problems.join("; ") });
    case "limit":
      return t("reason.limit", { ...reason, per: periodText(reason.per) });
    default:
      return t(`reason.${reason.code}`, reason);
  }
}

/** Why files cannot be saved, as a clause. */
export const obstacleText = (obstacle: Obstacle): string => t(`obstacle.${obstacle.code}`, obstacle);

/** How much of a call can be undone, as a sentence. */
export const undoableText = (undo: Undoable): string =>
  t(`undoable.${undo.extent}`, undo.extent === "no" ? { why: obstacleText(undo.obstacle) } : {});

/** The first words of commands, each in quotes. */
export function prefixesText(prefixes: string[]): string {
  const quoted = prefixes.map((prefix) => t("scope.prefix", { prefix }));
  return listText(quoted, "conjunction");
}

/** The calls that a remembered approval answers. `shorten` writes a project's path. */
export function scopeText(
  scope: Scope,
  of?: { server: string; tool: string | null },
  shorten = (path: string) => path,
): string {
  const names = { server: of?.server ?? t("scope.thisServer"), tool: of?.tool ?? t("scope.thisTool") };
  if (scope.type === "commands")
    return t("scope.prefixes", { list: prefixesText(scope.prefixes), project: shorten(scope.project) });
  if (scope.type !== "within") return t(`scope.${scope.type}`, { ...names, ...scope });
  const lists = (["folders", "hosts", "commands"] as const).filter((key) => scope[key].length);
  const bounds = lists.map((key) => t(`scope.${key}`, { list: listText(scope[key]) }));
  return t("scope.within", {
    ...names,
    bounds: listText(
      [...bounds, ...(scope.read_only_sql ? [t("scope.sql")] : []), ...(scope.read_only ? [t("scope.readOnly")] : [])],
      "conjunction",
    ),
  });
}

/** Whether a warning describes something that is probably meant, rather than a mistake. */
export const isNote = (kind: WarningKind): boolean => kind.code === "exception";

export function warningText(kind: WarningKind): string {
  return t(
    `warning.${kind.code}`,
    kind.code === "odd-character" ? { ...kind, character: t(`oddity.${kind.character}`) } : kind,
  );
}

/** Whether Sayso gave no answer, so that a coding agent's own permissions decided. */
export const isLeftToAgent = ({ cautions }: Decision): boolean => cautions.some(({ code }) => code === "left-to-agent");

/** One of a decision's reasons. If the call has a warning, or was left to its agent, the default is not what decided it. */
export const reasonTextIn = (decision: Decision, reason: Reason): string =>
  reason.code === "default" && (isLeftToAgent(decision) || (reason.action === "ask" && decision.cautions.length > 0))
    ? t("reason.noRule")
    : reasonText(reason);

/** Who allowed or denied a call, or why nobody has. */
export function deciderText(call: Call): string {
  const { source, status, decision } = call;
  if (decision.why.code === "undo") return t("decider.undo");
  if (status === "pending") return t("decider.waiting");
  if (decision.cautions.some(({ code }) => code === "refused-by-agent")) return t("decider.refused-by-agent");
  if (isLeftToAgent(decision)) {
    const hasPrompted = [decision.why, ...decision.cautions].some(
      ({ code }) => code === "escalated" || code === "agent-asks",
    );
    if (source === "user") return t("decider.user.thenLeft");
    return t(hasPrompted ? "decider.left-to-prompt" : "decider.left-to-agent");
  }
  if (source === "user") {
    if (status === "denied") return t("decider.user.deny");
    return t(call.proposed === null ? "decider.user.allow" : "decider.user.edited");
  }
  if (decision.action !== "ask" && source !== "caution") return automaticDeciderText(decision, decision.action, source);
  // The call needed approval, and ended without an answer.
  if (status === "denied") return t("decider.unreachable");
  return t(status === "cancelled" || status === "expired" ? `decider.${status}` : "decider.failed");
}

function automaticDeciderText(
  { rule, why }: Decision,
  action: "allow" | "deny",
  source: Exclude<Source, "caution">,
): string {
  if (why.code === "managed" || why.code === "forbidden") return t("decider.managed");
  if (why.code === "accepted-skill") return t("decider.not-gated");
  if (why.code === "not-gated" || why.code === "broken-policy") return t(`decider.${why.code}`);
  const names = why.code === "combined" ? why.rules : [rule];
  const rules = listText(
    names.map((name) => t("decider.ruleName", { rule: name })),
    "conjunction",
  );
  const key =
    source === "rule" || source === "default"
      ? (`decider.${source}.${action}` as const)
      : (`decider.${source}` as const);
  return t(key, { rules, count: names.length });
}

export function policyErrorText({ line, fault }: PolicyError): string {
  let text: string;
  if (fault.code === "unknown-key" || fault.code === "unknown-value") {
    const advice = fault.suggestion
      ? t("fault.suggestion", fault)
      : t("fault.known", { known: fault.known.join(", ") });
    text = `${t(`fault.${fault.code}`, fault)} ${advice}`;
  } else {
    text = fault.code === "wrong-type" ? t(`expected.${fault.expected}`) : t(`fault.${fault.code}`, fault);
  }
  return line === null ? text : t("fault.atLine", { line, text });
}

export const entryFaultText = (fault: EntryFault): string =>
  fault.code === "grant" ? confineErrorText(fault.cause) : t(`entry.${fault.code}`, fault);
export const skillErrorText = (error: SkillError): string => t(`skillError.${error.code}`, error);
export const differenceText = (difference: Difference): string => t(`difference.${difference.code}`, difference);
export const confineErrorText = (error: ConfineError): string => t(`cannotConfine.${error.code}`, error);
export const troubleText = (trouble: Trouble): string =>
  trouble.code === "forbidden"
    ? forbiddenText(trouble.cause)
    : [t(`trouble.${trouble.code}`, trouble), trouble.code === "cannot-confine" && confineErrorText(trouble.cause)]
        .filter(Boolean)
        .join(" ");

const BY_CAUSE: Partial<Record<Problem["code"], (cause: Cause) => string>> = {
  policy: (cause) => policyErrorText(cause as PolicyError),
  import: (cause) => t(`import.${(cause as ImportError).code}`, cause),
  entry: (cause) => entryFaultText(cause as EntryFault),
  skill: (cause) => skillErrorText(cause as SkillError),
  forbidden: (cause) => forbiddenText(cause as Forbidden),
};

export function problemText({ code, cause }: Problem): string {
  return [t(`problem.${code}`), cause && BY_CAUSE[code]?.(cause)].filter(Boolean).join(" ");
}

const UNITS: Record<string, string> = { s: "second", m: "minute", h: "hour", d: "day" };

export function periodText(period: string): string {
  const [, count, letter = ""] = /^(\d+)([smhd])$/.exec(period) ?? [];
  const unit = UNITS[letter];
  return unit ? Number(count).toLocaleString(language(), { style: "unit", unit, unitDisplay: "long" }) : period;
}

export function durationText(millis: number): string {
  const [value, unit] = millis < 1000 ? [millis, "millisecond"] : [millis / 1000, "second"];
  return value.toLocaleString(language(), { style: "unit", unit, maximumFractionDigits: 1 });
}

/** Making a format is slow, and a chat shows a time for each message. */
const timeFormats = new Map<string, Intl.DateTimeFormat>();
const TIME_STYLES = {
  full: { dateStyle: "medium", timeStyle: "medium" },
  today: { hour: "numeric", minute: "2-digit" },
  earlier: { hour: "numeric", minute: "2-digit", month: "short", day: "numeric" },
} as const;

export function sizeText(bytes: number): string {
  const [unit, size] = bytes >= 1e9 ? ["gigabyte", 1e9] : bytes >= 1e6 ? ["megabyte", 1e6] : ["kilobyte", 1e3];
  const maximumFractionDigits = unit === "kilobyte" ? 0 : 1;
  return new Intl.NumberFormat(language(), { style: "unit", unit, maximumFractionDigits }).format(bytes / size);
}

export function timeText(time: string, full = false): string {
  const date = new Date(time);
  const style = full ? "full" : date.toDateString() === new Date().toDateString() ? "today" : "earlier";
  // A format keeps the time zone that it was made in.
  const key = `${language()} ${style} ${date.getTimezoneOffset()}`;
  const format = timeFormats.get(key) ?? new Intl.DateTimeFormat(language(), TIME_STYLES[style]);
  timeFormats.set(key, format);
  return format.format(date);
}

/** Japanese has no space between sentences. */
export function joinSentences(sentences: (string | false | null | undefined)[]): string {
  return sentences.filter(Boolean).join(language() === "ja" ? "" : " ");
}

export function listText(items: string[], type: "conjunction" | "disjunction" = "disjunction"): string {
  return new Intl.ListFormat(language(), { type }).format(items);
}
