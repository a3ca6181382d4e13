// Checks what is typed or pasted into a simple rule's fields, and puts it into the form that a rule needs.

export type Mistake =
  "relativeFolder" | "wildcardFolder" | "severalCommands" | "variable" | "openQuote" | "masked" | "notHost";

/** Text that is still empty has neither a value nor a mistake. */
export interface Checked {
  value?: string;
  mistake?: Mistake;
}

/** What History shows in the place of a secret. A rule that had it would never match. */
const MASK = "[redacted]";
const ABSOLUTE = /^(\/|~$|~[\\/]|[a-z]:[\\/]|\\\\)/i;

export const isAbsolute = (path: string): boolean => ABSOLUTE.test(path);

/** A file manager copies a folder as a `file:` address. */
function withoutFileScheme(text: string): string {
  if (!/^file:\/\/\//i.test(text)) return text;
  const path = text.slice("file://".length).replace(/^\/([a-z]:)/i, "$1");
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

export function checkFolder(typed: string): Checked {
  const text = withoutFileScheme(typed.trim().replace(/^(["'])(.*)\1$/, "$2"));
  if (!text) return {};
  if (text.includes(MASK)) return { mistake: "masked" };
  if (!isAbsolute(text)) return { mistake: "relativeFolder" };
  if (text.includes("*")) return { mistake: "wildcardFolder" };
  return { value: text.replace(/([^\\/:])[\\/]+$/, "$1") };
}

/** These start a compound command, so no rule would ever see them as a program. */
const SHELL_KEYWORD = /^(if|then|else|elif|for|while|until|do|case|select|function|[!{])\s/;
const QUOTED = /\\.|'[^']*'|"(?:\\.|[^"\\])*"/gs;

/** The line with its quoted and escaped parts blanked out. Each character keeps its place. */
const unquoted = (line: string): string => line.replace(QUOTED, (part) => "_".repeat(part.length));

export function checkCommand(typed: string): Checked {
  const text = typed.trim();
  if (!text) return {};
  const bare = unquoted(text);
  if (text.includes(MASK)) return { mistake: "masked" };
  if (/["']/.test(bare)) return { mistake: "openQuote" };
  if (/[$`]/.test(bare)) return { mistake: "variable" };
  if (/[;&|<>()\n]/.test(bare) || SHELL_KEYWORD.test(bare)) return { mistake: "severalCommands" };
  return { value: text };
}

/** Takes a host, a host with `*.` before it, or a whole address. */
export function checkHost(typed: string): Checked {
  const text = typed.trim().replace(/^\*\./, "");
  if (!text) return {};
  try {
    const host = new URL(text.includes("://") ? text : `https://${text}`).hostname.toLowerCase().replace(/\.$/, "");
    return /^([\w-]+(\.[\w-]+)*|\[[\da-f:]+\])$/.test(host) ? { value: host } : { mistake: "notHost" };
  } catch {
    return { mistake: "notHost" };
  }
}

export const isIpAddress = (host: string): boolean => /^([\d.]+|\[.*\])$/.test(host);
