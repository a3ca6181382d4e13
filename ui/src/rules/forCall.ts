// Proposes a rule for calls like a past one.

import type { Action, Call, Role, ServerView, SummaryPhrase, WithRoles } from "../ipc/bindings";
import { commonFolder, folderOf, fullPath, type Home, isVeryWide, withTilde } from "../policy/folders";
import type { SimpleRule, Subject } from "../policy/simple";
import { checkHost } from "../policy/typed";

/** What is needed to make sense of a call's paths. */
export interface Places {
  servers: ServerView[];
  home: Home;
}

/** The paths of a call with one of these summaries are files, even if they have no extension. */
const FILE_PHRASES: SummaryPhrase[] = ["read", "write", "write-empty", "edit"];

export function baseFolder({ server }: ServerView): string | null {
  return server.transport.type === "folder" ? server.transport.path : server.base_folder;
}

function projectOf(call: Call, servers: ServerView[]): string | null {
  const server = servers.find(({ name }) => name === call.server);
  return call.project ?? (server ? baseFolder(server) : null);
}

function valuesOf({ roles }: WithRoles<Call>, wanted: Role): string[] {
  return roles.filter(({ role }) => role === wanted).map(({ text }) => text);
}

export function foldersOf(call: WithRoles<Call>, { servers, home }: Places): string[] {
  const project = projectOf(call, servers);
  const paths = valuesOf(call, "path").flatMap((path) => fullPath(path, project, home) ?? []);
  const namesFiles = FILE_PHRASES.includes(call.summary_parts.clauses[0]?.phrase ?? "use");
  return paths.map((path) => folderOf(path, home, namesFiles));
}

export const hostsOf = (call: WithRoles<Call>): string[] =>
  valuesOf(call, "url").flatMap((url) => checkHost(url).value ?? []);

/** What a rule for the call could be about, the most telling first. Its tool is always the last. */
export function subjectsOf(call: WithRoles<Call>, places: Places): Subject[] {
  const { servers, home } = places;
  const subjects: Subject[] = [];
  if (valuesOf(call, "command").length) {
    const folder = projectOf(call, servers);
    // To the policy, a home or a root folder is no project.
    const project = folder && !isVeryWide(folder, home) ? withTilde(folder, home) : null;
    // If the line has no command that a rule could name, the user types one. Its folder would cover any command.
    subjects.push({ type: "command", command: call.commands[0] ?? "", project });
  } else {
    const [host] = hostsOf(call);
    const folder = commonFolder(foldersOf(call, places), home);
    if (host) subjects.push({ type: "host", host, subdomains: false });
    if (folder) subjects.push({ type: "folder", folder: withTilde(folder, home) });
  }
  return [...subjects, { type: "tool" }];
}

/** An allow rule gets the call's whole command. A stricter rule gets its start, or other arguments would get around it. */
function commandFor({ commands: [whole], prefix }: WithRoles<Call>, typed: string, action: Action): string {
  if (whole === undefined || ![whole, prefix].includes(typed)) return typed;
  return action === "allow" ? whole : (prefix ?? whole);
}

/** An allow rule starts with the call's own tool. A stricter rule covers all, or another tool would get around it. */
export function ruleForCall(call: WithRoles<Call>, subject: Subject, action: Action): SimpleRule {
  const base = { action, ...(call.escalated && { escalated: true }) };
  if (subject.type === "command")
    return { ...base, subject: { ...subject, command: commandFor(call, subject.command, action) } };
  const isForOneTool = subject.type === "tool" || action === "allow";
  return { ...base, subject, only: isForOneTool ? { server: call.server, tool: call.tool } : undefined };
}

/** Follows the user's own answer to the call, but never starts by allowing a tool with any arguments. */
export function likelyAction({ source, status, sent }: Call, subject: Subject): Action {
  if (status === "denied") return "deny";
  return source === "user" && sent && subject.type !== "tool" ? "allow" : "ask";
}
