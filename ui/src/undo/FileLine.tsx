// One changed file, with its diff and its own Undo.

import { Check, ChevronDown, ChevronRight, Info, TriangleAlert } from "lucide-react";
import { type ReactNode, useId, useState } from "react";
import { Button } from "../components/controls";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { FileComparison, FileRow } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { DiffView } from "../review/Effects";
import { LineCounts } from "../review/ReviewRow";
import type { Undoing } from "./useUndo";
import { pathIn, skipText } from "./words";

interface Props {
  file: FileRow;
  folder: string | null;
  undoing: Undoing;
  startsOpen: boolean;
}

export function FileLine({ file, folder, undoing, startsOpen }: Props): ReactNode {
  const sentenceId = useId();
  const [isOpen, setOpen] = useState(startsOpen);
  const hasDetails =
    file.change !== "moved" && !(file.is_folder && file.change !== "permissions" && file.change !== "modified");
  const payload = { selection: undoing.selection, path: file.path };
  const { data, error } = useRead("compare_file", payload, { enabled: isOpen && hasDetails, fleeting: true });
  const path = pathIn(file.path, folder) + (file.is_folder ? "/" : "");
  const sentence = t(`undo.file.${file.change}`, { path, from: file.from && pathIn(file.from, folder) });
  const Chevron = isOpen ? ChevronDown : ChevronRight;
  const line = (
    <>
      <Chevron size={14} className="muted" visibility={hasDetails ? undefined : "hidden"} aria-hidden />
      <span id={sentenceId} className="grow">
        <Visible text={sentence} inline />
      </span>
      {data?.diff && <LineCounts diff={data.diff} />}
    </>
  );
  return (
    <li>
      <div className="row">
        {hasDetails ? (
          <button type="button" className="review-toggle" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
            {line}
          </button>
        ) : (
          <div className="review-toggle">{line}</div>
        )}
        {file.undone ? (
          <Badge tone="good" icon={Check}>
            {t("undo.undone")}
          </Badge>
        ) : (
          (file.undoable || file.can_force) && (
            <Button
              look="quiet"
              aria-describedby={sentenceId}
              disabled={undoing.isBusy}
              onClick={() => void undoing.undo([file.path], file.can_force)}
            >
              {t(file.can_force ? "undo.anyway" : "undo.undo")}
            </Button>
          )
        )}
      </div>
      <div className="changed-file-body">
        {file.skip && (
          <p className="review-flag warn">
            <TriangleAlert size={13} aria-hidden />
            <span>
              <Visible text={skipText(file.skip)} inline /> {file.can_force && t("undo.anywayHint")}
            </span>
          </p>
        )}
        {file.overlaps && file.skip?.code !== "seen-late" && (
          <p className="review-flag">
            <Info size={13} aria-hidden />
            <span>{t("undo.overlaps")}</span>
          </p>
        )}
        {isOpen && <ProblemNotice error={error} />}
        {isOpen && data && <Differences {...data} />}
      </div>
    </li>
  );
}

function Differences({ diff, withheld, permissions }: FileComparison): ReactNode {
  return (
    <>
      {permissions && (
        <p className="hint">{t("undo.permissions", { before: permissions[0], after: permissions[1] })}</p>
      )}
      {withheld && <p className="hint">{t(`undo.withheld.${withheld}`)}</p>}
      {diff && (diff.hunks.length ? <DiffView diff={diff} /> : <p className="hint">{t("undo.emptyFile")}</p>)}
    </>
  );
}
