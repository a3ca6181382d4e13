// Works out folders to offer from the text of paths. The policy itself resolves links when it decides a call.

import { checkFolder, isAbsolute } from "./typed";

/** The user's home folder, if it is known. */
export type Home = string | null | undefined;

const partsOf = (path: string): string[] => path.split(/[\\/]/);
const joined = (parts: string[], like: string): string => parts.join(like.includes("/") ? "/" : "\\") || "/";

export function expandHome(path: string, home: Home): string {
  return home && /^~($|[\\/])/.test(path) ? home + path.slice(1) : path;
}

export function withTilde(path: string, home: Home): string {
  return home && home.length > 1 && isInside(path, home) ? `~${path.slice(home.length)}` : path;
}

function isInside(path: string, folder: string): boolean {
  const parts = partsOf(path);
  return partsOf(folder.replace(/[\\/]$/, "")).every((part, at) => part === parts[at]);
}

/** Whether it is a whole disk, the home folder, or a folder that holds the home folder. */
export function isVeryWide(folder: string, home: Home): boolean {
  return /^(~|\/|[a-z]:[\\/]?)$/i.test(folder) || (!!home && isInside(home, expandHome(folder, home)));
}

/** The full path, or nothing if it is relative and there is no `base`. It ends before its first wildcard. */
export function fullPath(path: string, base: string | null, home: Home): string | undefined {
  const isRelative = !isAbsolute(path) && !path.startsWith("file:");
  const { value } = checkFolder((isRelative && base ? `${base}/${path}` : path).replace(/[^\\/]*\*.*/s, ""));
  if (!value) return undefined;
  const whole = expandHome(value, home);
  const [root = "", ...rest] = partsOf(whole);
  const parts: string[] = [];
  for (const part of rest) {
    if (part === "..") parts.pop();
    else if (part !== ".") parts.push(part);
  }
  return joined([root, ...parts], whole);
}

/** The folder that a file is in. A path that may be a folder stands for itself, as does a file at the top of a home. */
export function folderOf(path: string, home: Home, isKnownFile: boolean): string {
  const parts = partsOf(path);
  const parent = joined(parts.slice(0, -1), path);
  const isFile = isKnownFile || /.\.\w+$/.test(parts.at(-1) ?? "");
  return isFile && !isVeryWide(parent, home) ? parent : path;
}

/** The deepest folder that holds them all, or the first of them if that would be very wide. */
export function commonFolder(folders: string[], home: Home): string | undefined {
  const [first] = folders;
  if (first === undefined) return undefined;
  const parts = partsOf(first);
  for (let depth = parts.length; depth > 0; depth--) {
    const folder = joined(parts.slice(0, depth), first);
    if (isVeryWide(folder, home)) break;
    if (folders.every((other) => isInside(other, folder))) return folder;
  }
  return first;
}
