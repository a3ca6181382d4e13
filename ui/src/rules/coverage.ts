// Says what a simple rule does and does not cover. The window tests of new rules check each claim.

import { type Key, t } from "../i18n";
import { listText } from "../i18n/words";
import type { Call, ServerView, WithRoles } from "../ipc/bindings";
import { type Home, isVeryWide } from "../policy/folders";
import { joined } from "../policy/sentence";
import type { SimpleRule } from "../policy/simple";
import { baseFolder } from "./forCall";

function coverageKeys({ action, subject, only }: SimpleRule): (Key | false)[] {
  const allows = action === "allow";
  switch (subject.type) {
    case "folder":
      if (allows)
        return only
          ? ["covers.toolInFolder", "covers.secrets"]
          : ["covers.reading", "covers.notChanges", "covers.secrets"];
      return [only ? "covers.oneTool" : "covers.folder", "covers.mayReach", "covers.notScripts"];
    case "command":
      if (allows) return ["covers.arguments", "covers.otherCommands", "covers.whatItRuns"];
      return ["covers.command", "covers.notInScripts", subject.project !== null && "covers.notOtherProjects"];
    case "host":
      if (allows) return ["covers.sending", "covers.notCurl"];
      return [only ? "covers.oneTool" : "covers.host", "covers.notCurl", "covers.notRedirects"];
    case "tool":
      return [allows ? "covers.safeguards" : "covers.oneTool"];
  }
}

export function coverage(simple: SimpleRule): string[] {
  const keys = [...coverageKeys(simple), simple.action === "ask" && ("covers.everyTime" as const)];
  return keys.flatMap((key) => (key ? t(key) : []));
}

/** Reasons why the rule may reach much further, or less far, than the user expects. */
export function surprises({ action, subject }: SimpleRule, servers: ServerView[], home: Home): string[] {
  const found: string[] = [];
  if (subject.type === "folder" && isVeryWide(subject.folder, home)) found.push(t("surprise.wideFolder", subject));
  if (subject.type !== "command") return found;
  if (action === "allow" && !/\s/.test(subject.command)) found.push(t("surprise.wholeProgram", subject));
  if (subject.project === null) return found;
  if (isVeryWide(subject.project, home)) found.push(t("surprise.wideProject", subject));
  const runsCommands = (view: ServerView): boolean => view.tools.some(({ kind }) => kind === "command");
  const names = servers.filter((view) => runsCommands(view) && !baseFolder(view)).map(({ name }) => name);
  if (names.length) {
    const key = action === "allow" ? "surprise.noProject.allow" : "surprise.noProject";
    found.push(
      t(key, {
        servers: listText(
          names.map((text) => t("sentence.quoted", { text })),
          "conjunction",
        ),
      }),
    );
  }
  return found;
}

/** How the rule differs in reach from the call that it was made for. */
export function breadthText({ action, subject, only }: SimpleRule, call: WithRoles<Call>): string {
  switch (subject.type) {
    case "folder":
      if (only) return t("breadth.folder");
      return t(action === "allow" ? "breadth.reading" : "breadth.folderAnyTool");
    case "command": {
      const reach = t(subject.project === null ? "breadth.commandAnywhere" : "breadth.command");
      return call.commands.length > 1 ? joined([reach, t("breadth.severalCommands")]) : reach;
    }
    case "host":
      return t(only ? "breadth.host" : "breadth.hostAnyTool");
    case "tool":
      return t("breadth.tool");
  }
}
