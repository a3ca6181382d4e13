// Lists changed files with their diffs, and undoes one of them or all.

import { Redo2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { shortPath } from "../calls/shortPath";
import { Button } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Changes, UndoneFile } from "../ipc/bindings";
import { FileLine } from "./FileLine";
import type { Undoing } from "./useUndo";
import { canUndo, gapTexts, pathIn, skipText } from "./words";

const FILES_AT_FIRST = 100;
/** With no more files than this, their diffs start open. */
const FEW_FILES = 5;
const MAX_REMARKS = 10;

export const needsAttention = ({ skip, lost_hard_link }: UndoneFile): boolean => !!skip || lost_hard_link;

interface Props {
  title: string;
  changes: Changes;
  undoing: Undoing;
  onClose: () => void;
}

export function ChangesDialog({ title, changes, undoing, onClose }: Props): ReactNode {
  const [shown, setShown] = useState(FILES_AT_FIRST);
  const { files, folder } = changes;
  const submit = {
    label: t(files.length > 1 ? "undo.all" : "undo.undo"),
    work: () => undoing.undo(),
    disabled: undoing.isBusy || !canUndo(changes),
    stay: true,
  };
  const redo = undoing.redo && (
    <Button look="quiet" icon={Redo2} disabled={undoing.isBusy} onClick={undoing.redo}>
      {t("undo.redo")}
    </Button>
  );
  const heading = { count: files.length, folder: folder && shortPath(folder) };
  return (
    <Dialog size="wide" title={title} onClose={onClose} submit={submit} aside={redo}>
      <p className="muted">
        <Visible text={t(folder ? "undo.changedIn" : "undo.changed", heading)} inline />
      </p>
      <ProblemNotice error={undoing.error} />
      <Remarks files={undoing.last?.report.files ?? []} folder={folder} />
      {gapTexts(changes).map((text) => (
        <Notice key={text} tone="warn" text={text} />
      ))}
      <ul className="changed-files">
        {files.slice(0, shown).map((file) => (
          <FileLine
            key={file.path}
            file={file}
            folder={folder}
            undoing={undoing}
            startsOpen={files.length <= FEW_FILES}
          />
        ))}
      </ul>
      {files.length > shown && (
        <Button look="quiet" onClick={() => setShown(shown + 10 * FILES_AT_FIRST)}>
          {t("undo.moreFiles", { count: files.length - shown })}
        </Button>
      )}
      <LeftOutList changes={changes} />
    </Dialog>
  );
}

/** What the last undo could not do. */
function Remarks({ files, folder }: { files: UndoneFile[]; folder: string | null }): ReactNode {
  const skipped = files.flatMap(({ path, skip }) => (skip ? [`${pathIn(path, folder)}: ${skipText(skip)}`] : []));
  const unlinked = files.filter((file) => file.lost_hard_link).map(({ path, to }) => pathIn(to ?? path, folder));
  const list = (lines: string[]): string =>
    [...lines.slice(0, MAX_REMARKS), ...(lines.length > MAX_REMARKS ? ["…"] : [])].join("\n");
  return (
    <>
      {skipped.length > 0 && (
        <Notice tone="warn" text={t("undo.skipped", { count: skipped.length })} detail={list(skipped)} />
      )}
      {unlinked.length > 0 && <Notice tone="warn" text={t("undo.hardLinks")} detail={list(unlinked)} />}
    </>
  );
}

function LeftOutList({ changes: { left_out, has_more_left_out, folder } }: { changes: Changes }): ReactNode {
  if (!left_out.length) return null;
  const names = left_out.map(({ path, why, is_deleted }) =>
    t(`undo.leftOut.${is_deleted ? "deleted" : why}`, { path: pathIn(path, folder) }),
  );
  return (
    <p className="hint">
      <Visible text={t("undo.leftOut", { list: [...names, ...(has_more_left_out ? ["…"] : [])].join(", ") })} inline />
    </p>
  );
}
