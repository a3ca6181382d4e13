// What the user can have remembered when approving a call.

import { fromHome, insideFolder } from "../calls/shortPath";
import { verbOf } from "../calls/summary";
import { t } from "../i18n";
import { listText, prefixesText } from "../i18n/words";
import type { Approval, Offer, Scope, Span } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import type { Row } from "./rows";

const MAX_SUGGESTIONS = 3;

export interface Suggestion {
  scope: Scope;
  span: Span;
  label: string;
}

/** Whether it is a call of a coding agent's own shell tool, which is on a server that has the agent's name. */
export function isAgentsCommand({ project, server, client, kind }: Approval): boolean {
  return project !== null && server === client && kind === "command";
}

function onlyReads(scope: Scope): boolean {
  if (scope.type === "within") return !!scope.read_only || scope.read_only_sql;
  return scope.type === "reads" || scope.type === "reads-in";
}

/** Reading is remembered for good. Anything else is remembered only for the work in hand. */
function spanFor(scope: Scope, { chat_id, project }: Approval): Span & { type: keyof typeof SPAN_LABELS } {
  if (onlyReads(scope)) return { type: "always" };
  if (chat_id) return { type: "chat" };
  if (project === null) return { type: "minutes", count: 60 };
  return scope.type === "tool" ? { type: "run" } : { type: "project" };
}

const SPAN_LABELS = {
  always: "offer.always",
  chat: "offer.chat",
  minutes: "offer.hour",
  run: "offer.run",
  project: "offer.project",
} as const;

/** What a file tool does in plain words, or else its name. */
function toolText(approval: Approval): string {
  const verb = verbOf(approval);
  return verb === "move" || verb === "write" || verb === "edit" ? t(`offer.${verb}`) : approval.tool;
}

function callsText(scope: Scope, approval: Approval): string {
  const { server, tool } = approval;
  if (scope.type === "reads-in") return t("offer.reads-in", { folder: fromHome(scope.folder) });
  if (scope.type === "commands") return prefixesText(scope.prefixes);
  if (scope.type === "exact" && isAgentsCommand(approval)) return t("offer.exactCommand");
  if (scope.type !== "within") return t(`offer.${scope.type}`, { server, tool });
  let calls = scope.folders.length ? toolText(approval) : tool;
  if (scope.commands.length) calls = t("offer.commands", { list: listText(scope.commands) });
  else if (scope.read_only_sql) calls = t("offer.sql");
  if (scope.hosts.length) calls = t("offer.hosts", { calls, list: listText(scope.hosts) });
  if (!scope.folders.length) return calls;
  const outermost = scope.folders.filter((folder) => !scope.folders.some((other) => insideFolder(folder, other)));
  return t("offer.folders", { calls, list: listText(outermost.map((folder) => fromHome(folder))) });
}

/** The few offers that are most likely to be wanted, best first. The dialog has all of them. */
export function suggestionsFor({ approval, preview, loss }: Row): Suggestion[] {
  // Destroying data without being asked should not be one click away.
  if (loss) return [];
  const scopes = preview?.offers.map(({ scope }) => scope) ?? [];
  const find = (type: Scope["type"]): Scope | undefined => scopes.find((scope) => scope.type === type);
  const bounded = find("commands") ?? find("reads-in") ?? find("within");
  // With any arguments, a tool that takes a command, a query, a path or an address could do anything.
  const wholeTool = approval.roles.length === 0 && approval.kind !== "command" ? find("tool") : undefined;
  return [bounded, find("reads"), wholeTool, find("exact")]
    .filter((scope) => scope !== undefined)
    .slice(0, MAX_SUGGESTIONS)
    .map((scope) => {
      const span = spanFor(scope, approval);
      return { scope, span, label: t(SPAN_LABELS[span.type], { calls: callsText(scope, approval) }) };
    });
}

/**
 * Gives a function that lists the other waiting calls to approve along with a remembered approval: those that it
 * covers, as far as `mayApprove` agrees. The rest keep waiting. It is undefined until that is known.
 */
export function useAlsoApproved(
  approval: Approval,
  offers: Offer[],
  mayApprove: (other: Approval) => boolean,
  enabled = true,
): ((scope: Scope, span: Span) => string[]) | undefined {
  const scopes = offers.map(({ scope }) => scope);
  const waiting = useRead("approvals", { reveal: false }).data ?? [];
  const covered = useRead("also_answered", { call_id: approval.call_id, scopes }, { enabled, fleeting: true });
  if (covered.isPending) return undefined;
  return (scope, span) => {
    const ids = covered.data?.[scopes.findIndex(({ type }) => type === scope.type)]?.call_ids ?? [];
    return waiting
      .filter((other) => ids.includes(other.call_id) && mayApprove(other))
      .filter((other) => span.type !== "chat" || other.chat_id === approval.chat_id)
      .filter((other) => span.type !== "run" || other.run_id === approval.run_id)
      .filter((other) => span.type !== "project" || other.project === approval.project)
      .map(({ call_id }) => call_id);
  };
}
