// Writes paths briefly, without changing where they seem to lead.

import { queries } from "../ipc/client";
import { type Home, withTilde } from "../policy/folders";

const MAX_CHARS = 64;
const START_CHARS = 23;
const END_CHARS = 40;

const homeFolder = (): Home => queries.getQueryData<string | null>(["home_folder", undefined]);

/** A way back up changes where a path leads, so no part of such a path may be left out. */
export const goesUp = (path: string): boolean => /(^|[\\/])\.\.([\\/]|$)/.test(path);

/** With `~` for the home folder. */
export const fromHome = (path: string, home = homeFolder()): string => withTilde(path, home);

/** With `~` for the home folder, and an ellipsis for whole folders in its middle. */
export function shortPath(path: string, home = homeFolder()): string {
  const text = fromHome(path, home);
  if (text.length <= MAX_CHARS || goesUp(path)) return text;
  // A hidden folder such as `.git` or `.ssh` is never left out.
  const shortened = text.replace(/([^\\/]+)([\\/])/g, (folder, name: string, end: string, at: number) =>
    at + name.length <= START_CHARS || text.length - at <= END_CHARS || name.startsWith(".") ? folder : `…${end}`,
  );
  return shortened.replace(/(…[\\/])\1+/g, "$1");
}

/** Unlike a folder that a rule may name, this includes `\dir` and `C:dir`, which on Windows also ignore a base folder. */
export const hasRoot = (path: string): boolean => /^([\\/]|~([\\/]|$)|[A-Za-z]:)/.test(path);

/** The rest of `path` after `folder`, if it is certainly inside it. The rest never looks like an absolute path. */
export function insideFolder(path: string, folder: string): string | undefined {
  const start = fromHome(folder).replace(/[\\/]+$/, "");
  const whole = fromHome(path);
  // From a root or from the home folder, a path would look like a file of the project.
  const isTooWide = !/[\\/]/.test(start);
  if (isTooWide || goesUp(path) || !whole.startsWith(start) || !/[\\/]/.test(whole.charAt(start.length)))
    return undefined;
  const rest = whole.slice(start.length + 1);
  return rest === "" || hasRoot(rest) ? undefined : rest;
}

/** The deepest folder that both paths are inside, in the sense of `insideFolder`. */
export function folderOfBoth(first: string, second: string): string | undefined {
  if (!hasRoot(first)) return undefined;
  const folders = [...first.matchAll(/[\\/]/g)].map(({ index }) => first.slice(0, index));
  return folders.reverse().find((folder) => insideFolder(first, folder) && insideFolder(second, folder));
}
