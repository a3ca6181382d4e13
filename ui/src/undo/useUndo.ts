import { useState } from "react";
import type { Selection, UndoReport } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";
import { refresh } from "../ipc/refresh";

interface Request {
  selection: Selection;
  paths?: string[];
  force?: boolean;
  isRedo?: boolean;
}

export interface Undoing {
  selection: Selection;
  /** Undoes everything, or only `paths`. Resolves to nothing if that failed. */
  undo: (paths?: string[], force?: boolean) => Promise<UndoReport | undefined>;
  /** Takes back the last undo that was made here. It is absent if there is none. */
  redo?: () => void;
  /** What the last undo or redo did. */
  last?: { report: UndoReport; isRedo: boolean };
  isBusy: boolean;
  error: unknown;
}

export function useUndo(selection: Selection): Undoing {
  const [last, setLast] = useState<Undoing["last"]>();
  const work = useWork(async ({ selection, paths = [], force = false, isRedo = false }: Request) => {
    const report = await request("undo", { selection, paths, force });
    // An undo that touches no file causes no event, although it may have found that files have changed.
    await Promise.all([refresh("changed_files"), refresh("changed_in_turn")]);
    setLast({ report, isRedo });
    return report;
  });
  const undoId = !last?.isRedo && last?.report.call_id;
  return {
    selection,
    undo: (paths, force) => work.mutateAsync({ selection, paths, force }).catch(() => undefined),
    redo: undoId ? () => work.mutate({ selection: { call_ids: [undoId] }, isRedo: true }) : undefined,
    last,
    isBusy: work.isPending,
    error: work.error,
  };
}
