// The title of the review panel, and the line that counts what its calls do.

import { fromHome } from "../calls/shortPath";
import { type Verb, verbOf } from "../calls/summary";
import { t } from "../i18n";
import { joinSentences, listText } from "../i18n/words";
import type { Approval } from "../ipc/bindings";
import type { Row } from "./rows";

/** The deepest folder that holds all of these absolute paths, or is one of them. A root is too wide to name. */
export function commonFolder(paths: string[]): string | undefined {
  const [first, ...others] = paths.map((path) => path.split(/(?=[\\/])/));
  if (!first) return undefined;
  const differsAt = first.findIndex((name, at) => others.some((other) => other[at] !== name));
  const isFirstAFolder = others.some((other) => other.length > first.length);
  const shared = differsAt < 0 ? first : first.slice(0, differsAt);
  const folder = (differsAt < 0 && !isFirstAFolder ? first.slice(0, -1) : shared).join("");
  return /^([A-Za-z]:)?[\\/]./.test(folder) ? folder : undefined;
}

/** The folder that every call works in. There is none unless each of them is known to work only on files. */
export function folderOf(rows: Row[]): string | undefined {
  // Until a preview says where a call's paths lead, they are taken as they are written.
  const values = rows.map(({ approval, preview }) => preview?.effects ?? approval.roles);
  if (values.some((some) => some.length === 0 || some.some(({ role }) => role !== "path"))) return undefined;
  const folder = commonFolder(values.flat().map(({ text }) => text));
  return folder && fromHome(folder) !== "~" ? folder : undefined;
}

function sortOf(approvals: Approval[]): "reads" | "changes" | "commands" | "calls" {
  if (approvals.every(({ kind }) => kind === "read")) return "reads";
  if (approvals.every(({ kind }) => kind === "write")) return "changes";
  return approvals.every(({ kind }) => kind === "command") ? "commands" : "calls";
}

const isEscalated = ({ approval }: Row): boolean => approval.escalated;

/** For example, "5 changes in ~/notes". The folder is never shortened, because the rows' paths start from it. */
export function titleText(rows: Row[]): string {
  const calls = t(`review.title.${sortOf(rows.map(({ approval }) => approval))}`, { count: rows.length });
  if (rows.length > 0 && rows.every(isEscalated)) return t("review.title.escalated", { calls });
  // The tour's folder is a temporary one, whose long name would only puzzle a newcomer.
  const folder = rows[0]?.approval.client === "tour" ? undefined : folderOf(rows);
  return folder ? t("review.title.inFolder", { calls, folder: fromHome(folder) }) : calls;
}

/** For example, "3 moves and 2 overwrites. One leaves a file empty." */
export function overviewText(rows: Row[]): string {
  const verbs = new Map<Verb, number>();
  for (const { approval, preview } of rows) {
    const verb = verbOf(approval, preview);
    verbs.set(verb, (verbs.get(verb) ?? 0) + 1);
  }
  const counted = [...verbs].map(([verb, count]) => t(`review.count.${verb}`, { count }));
  const empties = ({ preview }: Row): boolean => preview?.file_change === "empty";
  const risks = [
    ["escalates", rows.filter(isEscalated)],
    ["empties", rows.filter(empties)],
    ["destroys", rows.filter((row) => row.loss && !empties(row))],
    ["warns", rows.filter((row) => !row.loss && row.warnings.length > 0)],
  ] as const;
  const hasUnforeseen = rows.some(({ approval, loss }) => approval.kind === "command" && !approval.read_only && !loss);
  // The title has counted a batch of nothing but commands already.
  const repeatsTitle = hasUnforeseen && verbs.size === 1 && verbs.has("command");
  return joinSentences([
    ...(repeatsTitle ? [] : [t("review.overview", { list: listText(counted, "conjunction") })]),
    ...risks.flatMap(([risk, some]) => (some.length ? [t(`review.overview.${risk}`, { count: some.length })] : [])),
    ...(hasUnforeseen ? [t("review.overview.unforeseen")] : []),
  ]);
}
