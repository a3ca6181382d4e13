// Words for changed files and for what became of them.

import { fromHome, insideFolder } from "../calls/shortPath";
import { t } from "../i18n";
import { obstacleText } from "../i18n/words";
import type { Changes, Skip } from "../ipc/bindings";

/** A path from the folder that the list names, or else from the home folder. */
export const pathIn = (path: string, folder: string | null): string =>
  (folder && insideFolder(path, folder)) || fromHome(path);

export const skipText = (skip: Skip): string => t(`undo.skip.${skip.code}`, skip);

/** Why the list of files may not be complete. */
export function gapTexts({ obstacles, misses_new_files, running, is_partly_expired }: Changes): string[] {
  return [
    ...obstacles.map((obstacle) => t("undo.notSaved", { why: obstacleText(obstacle) })),
    ...(is_partly_expired ? [t("undo.expired")] : []),
    ...(misses_new_files ? [t("undo.missesNew")] : []),
    ...(running > 0 ? [t("undo.running")] : []),
  ];
}

/** Whether any file can still be put back. */
export const canUndo = ({ files }: Changes): boolean =>
  files.some((file) => !file.undone && (file.undoable || file.can_force));

/** "Undone", "1 of 3 undone", or nothing if no file is back. */
export function undoneText({ files }: Changes): string | undefined {
  const undone = files.filter((file) => file.undone).length;
  if (undone === 0) return undefined;
  return undone === files.length ? t("undo.undone") : t("undo.partlyUndone", { undone, total: files.length });
}
