// The line that says how many files were changed, with Review and Undo.

import { Check, FileDiff, Redo2, Undo2 } from "lucide-react";
import { type ComponentType, type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Call, Changes, FileRow, Selection } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { refresh } from "../ipc/refresh";
import { ChangesDialog, needsAttention } from "./ChangesDialog";
import { isUndo } from "./selection";
import { useUndo } from "./useUndo";
import { canUndo, gapTexts, pathIn, undoneText } from "./words";

const MAX_NAMES = 5;

/** The changed files that are there to be looked at. */
export interface FilesProps {
  selection: Selection;
  paths: string[];
  folder: string | null;
}

const isOutput = ({ change, is_folder, undone }: FileRow): boolean => change !== "deleted" && !is_folder && !undone;

export function TurnChanges({
  chatId,
  messageId,
  Files,
}: {
  chatId: string;
  messageId: number;
  Files: ComponentType<FilesProps>;
}): ReactNode {
  const { data, error } = useRead("changed_in_turn", { chat_id: chatId, message_id: messageId });
  // Someone who has switched undo off need not be told so after every turn.
  if (data?.files.length === 0 && data.obstacles.some(({ code }) => code === "switched-off")) return null;
  return data ? (
    <ChangeBar selection={{ message_id: messageId }} changes={data} Files={Files} />
  ) : (
    <ProblemNotice error={error} />
  );
}

export function CallChanges({ call }: { call: Call }): ReactNode {
  const selection = { call_ids: [call.call_id] };
  const { data, error } = useRead("changed_files", { selection }, { fleeting: true });
  if (!data) return <ProblemNotice error={error} />;
  if (data.has_snapshot && !data.files.length && !gapTexts(data).length)
    return <p className="hint">{t("undo.noChanges")}</p>;
  return <ChangeBar selection={selection} changes={data} isOfUndo={isUndo(call)} />;
}

interface Props {
  selection: Selection;
  changes: Changes;
  /** Whether the changes are those of an undo. */
  isOfUndo?: boolean;
  /** Lists the files that can be looked at, which are then left out of the line of names. */
  Files?: ComponentType<FilesProps>;
}

function ChangeBar({ selection, changes, isOfUndo, Files }: Props): ReactNode {
  const [isReviewing, setReviewing] = useState(false);
  const undoing = useUndo(selection);
  const { files, folder } = changes;
  const gaps = gapTexts(changes).map((text) => (
    <p key={text} className="hint">
      {text}
    </p>
  ));
  if (!files.length) return gaps;

  const review = (): void => {
    void refresh("changed_in_turn");
    setReviewing(true);
  };
  const undo = async (): Promise<void> => {
    const report = await undoing.undo();
    if (report?.files.some(needsAttention)) setReviewing(true);
  };
  const isUndone = files.every((file) => file.undone);
  const isReady = canUndo(changes) && !undoing.isBusy;
  const undone = undoneText(changes);
  const outputs = Files ? files.filter(isOutput).map(({ path }) => path) : [];
  const others = Files ? files.filter((file) => !isOutput(file)) : files;
  const names = others.slice(0, MAX_NAMES).map(({ path }) => pathIn(path, folder));
  return (
    <section className="changes stack tight" aria-label={t("undo.title")}>
      <div className="row">
        <FileDiff size={15} className="muted" aria-hidden />
        <b className="nowrap">{t("undo.changed", { count: files.length })}</b>
        <span role="status" className="nowrap">
          {undone && (
            <Badge tone={isUndone ? "good" : "warn"} icon={Check}>
              {undone}
            </Badge>
          )}
        </span>
        <span className="hint clip grow changes-names">
          <Visible text={[...names, ...(others.length > MAX_NAMES ? ["…"] : [])].join(", ")} inline />
        </span>
        <Button onClick={review}>{t("undo.review")}</Button>
        {/* Redo never takes the place of Undo, or a double click would leave everything as it was. */}
        <Button icon={Undo2} aria-disabled={!isReady} onClick={() => isReady && void undo()}>
          {t(isOfUndo ? "undo.undoUndo" : "undo.undo")}
        </Button>
      </div>
      {Files && outputs.length > 0 && <Files selection={selection} paths={outputs} folder={folder} />}
      {undoing.redo && !isReviewing && (
        <div className="row">
          <p className="hint grow">
            {t("chat_id" in selection || "message_id" in selection ? "undo.doneInChat" : "undo.done")}
          </p>
          <Button look="quiet" icon={Redo2} disabled={undoing.isBusy} onClick={undoing.redo}>
            {t("undo.redo")}
          </Button>
        </div>
      )}
      {undoing.last?.isRedo && undoing.last.report.files.some(needsAttention) && (
        <p className="hint">{t("undo.redoSkipped")}</p>
      )}
      {gaps}
      {!isReviewing && <ProblemNotice error={undoing.error} />}
      {isReviewing && (
        <ChangesDialog
          title={t("undo.title")}
          changes={changes}
          undoing={undoing}
          onClose={() => setReviewing(false)}
        />
      )}
    </section>
  );
}
