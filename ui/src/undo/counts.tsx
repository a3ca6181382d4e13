// How many files were changed, for the lines of History.

import { useQuery } from "@tanstack/react-query";
import { FileDiff } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Call, Selection } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { ChangesDialog } from "./ChangesDialog";
import { mayHaveChanges, selectionOf } from "./selection";
import { useUndo } from "./useUndo";

/** The count is read again only when another of `calls` has ended, because what a call has changed stays the same. */
export function useChangeCount(selection: Selection, calls: Call[]): number {
  const ended = calls.filter((call) => mayHaveChanges(call) && call.status !== "running").length;
  const { data } = useQuery({
    queryKey: ["changed_file_count", selection, ended],
    queryFn: () => request("changed_file_count", { selection }),
    enabled: ended > 0,
    placeholderData: (before) => before,
    gcTime: 0,
  });
  return data ?? 0;
}

/** A button for the changes of the chat, run or app that made `calls`. */
export function GroupChanges({ calls }: { calls: Call[] }): ReactNode {
  const selection = selectionOf(calls);
  const count = useChangeCount(selection, calls);
  // Calls that arrive while the dialog is open do not join an app's selection.
  const [reviewed, setReviewed] = useState<Selection>();
  return (
    // React passes a dialog's keys up to the list, which would move the focus.
    <span className="group-changes" onKeyDown={(event) => reviewed && event.stopPropagation()}>
      {count > 0 && (
        <Button icon={FileDiff} title={t("undo.reviewHint")} onClick={() => setReviewed(selection)}>
          {t("undo.changed", { count })}
        </Button>
      )}
      {reviewed && <GroupDialog selection={reviewed} onClose={() => setReviewed(undefined)} />}
    </span>
  );
}

function GroupDialog({ selection, onClose }: { selection: Selection; onClose: () => void }): ReactNode {
  const { data, error } = useRead("changed_files", { selection }, { fleeting: true });
  const undoing = useUndo(selection);
  const title = t("chat_id" in selection ? "undo.titleChat" : "run_id" in selection ? "undo.titleRun" : "undo.title");
  if (data) return <ChangesDialog title={title} changes={data} undoing={undoing} onClose={onClose} />;
  return (
    error && (
      <Dialog title={title} onClose={onClose}>
        <ProblemNotice error={error} />
      </Dialog>
    )
  );
}
