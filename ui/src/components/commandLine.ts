import { join, split } from "shlex";

/** On Windows a backslash is part of a path, not an escape. Undefined if a quote is left open. */
export function toWords(line: string, windows = navigator.userAgent.includes("Windows")): string[] | undefined {
  try {
    return split(windows ? line.replace(/'[^']*'|\\/g, (found) => (found === "\\" ? "\\\\" : found)) : line);
  } catch {
    return undefined;
  }
}

export const toLine = (words: string[]): string => join(words);
