import { Ban, ChevronDown, ChevronRight, Eye, EyeOff, Info, TriangleAlert, Undo2 } from "lucide-react";
import { type ReactNode, useId, useState } from "react";
import { AgentPrompt } from "../calls/AgentPrompt";
import { isPrompt, promptOf } from "../calls/prompt";
import { summaryText } from "../calls/summary";
import { Button, IconButton } from "../components/controls";
import { LazyCode } from "../components/LazyCode";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { joinSentences, reasonText, reasonTextIn, undoableText } from "../i18n/words";
import type { Diff } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { isObject, stringify } from "../ipc/json";
import { EditDialog } from "./EditDialog";
import { ArgumentList, DiffView, languageOf, Places } from "./Effects";
import { argumentsToShow, type Row, type Waiting } from "./rows";

/** A row with what the user has done to it. */
export interface RowState extends Row {
  isTicked: boolean;
  isOpen: boolean;
  isSelected: boolean;
  /** Whether the call has stopped waiting, and is drawn only so that nothing moves. */
  isGone: boolean;
  /** What has to be on screen before the call can be approved. It is undefined while something is missing from it. */
  mustSee?: string;
}

interface Props {
  row: RowState;
  /** The folder that the panel's title names. Paths inside it are written from there. */
  folder?: string;
  showsServer: boolean;
  /** False if the panel says once for all its rows whether they can be undone. */
  showsUndo: boolean;
  canDeny: boolean;
  /** These three are absent when the panel has only this call. */
  onTick?: (ticked: boolean) => void;
  onToggle?: () => void;
  onDeny?: () => void;
}

export function ReviewRow({
  row,
  folder,
  showsServer,
  showsUndo,
  canDeny,
  onTick,
  onToggle,
  onDeny,
}: Props): ReactNode {
  const { call_id, digest } = row.approval;
  const sentenceId = useId();
  const [reveal, setReveal] = useState(false);
  const [showsAll, setShowsAll] = useState(false);
  const options = { enabled: reveal, fleeting: true };
  const revealed = useRead("approvals", { reveal: true }, options).data?.find((other) => other.digest === digest);
  const revealedPreview = useRead("preview", { call_id, reveal: true }, options).data;
  const approval = (reveal && revealed) || row.approval;
  const preview = (reveal && revealedPreview) || row.preview;

  const prompt = promptOf(approval.decision);
  const entries = argumentsToShow(approval, preview);
  // The end of a command or a query matters as much as its start, so an open row never shortens one.
  const hasCode = entries.some(([, value]) => languageOf(approval, value));
  const isWhole = row.isOpen && (!!onToggle || showsAll || hasCode);
  const Chevron = row.isOpen ? ChevronDown : ChevronRight;
  const line = (
    <>
      {onToggle && <Chevron size={14} className="muted" aria-hidden />}
      <span id={sentenceId} className="review-sentence grow">
        <Visible text={summaryText(approval, preview, folder)} inline />
      </span>
      {showsServer && (
        <span className="muted review-servers">
          <Visible text={approval.server} inline />
        </span>
      )}
      {preview?.diff && <LineCounts diff={preview.diff} />}
    </>
  );
  return (
    <li
      className="review-row"
      id={`call-${call_id}`}
      aria-current={row.isSelected}
      data-gone={row.isGone || undefined}
      inert={row.isGone}
    >
      <div data-must-see={call_id} data-version={row.mustSee}>
        <div className="review-line">
          {onTick && (
            <input
              type="checkbox"
              aria-labelledby={sentenceId}
              checked={row.isTicked}
              onChange={(event) => onTick(event.target.checked)}
            />
          )}
          {onToggle ? (
            <button type="button" className="review-toggle" aria-expanded={row.isOpen} onClick={onToggle}>
              {line}
            </button>
          ) : (
            <div className="review-toggle">{line}</div>
          )}
          {onDeny && (
            <IconButton
              icon={Ban}
              label={t("review.denyRow")}
              aria-describedby={sentenceId}
              aria-disabled={!canDeny}
              onClick={() => canDeny && onDeny()}
            />
          )}
        </div>
        <div className="review-facts">
          {prompt && <AgentPrompt prompt={prompt} client={approval.client} isWaiting />}
          {row.loss && <Flag tone="bad" text={row.loss} />}
          {row.warnings.map((warning, at) => (
            <Flag key={at} tone="warn" text={reasonText(warning)} />
          ))}
          {showsUndo && <UndoFlag approval={approval} />}
          {onToggle && row.isCut && !row.isOpen && <Flag tone="plain" text={t("review.tooLong")} />}
          {!!row.error && <Flag tone="warn" text={t("review.noPreview")} />}
          <Places approval={approval} effects={preview?.effects ?? []} />
          <ArgumentList
            approval={approval}
            entries={entries}
            whole={isWhole}
            onShowAll={onToggle ?? (() => setShowsAll(true))}
          />
        </div>
      </div>
      {row.isOpen && <RowBody row={{ ...row, approval, preview }} reveal={reveal} onReveal={setReveal} />}
      {row.isGone && <span className="badge review-gone">{t("review.gone")}</span>}
    </li>
  );
}

function Flag({ tone, text }: { tone: "plain" | "warn" | "bad"; text: string }): ReactNode {
  const Icon = tone === "plain" ? Info : TriangleAlert;
  return (
    <p className={`review-flag ${tone}`}>
      <Icon size={13} aria-hidden />
      <span>
        <Visible text={text} />
      </span>
    </p>
  );
}

/** Says whether a call can be undone, unless one of its warnings has said so. */
export function UndoFlag({ approval }: { approval: Waiting }): ReactNode {
  const text = undoText(approval);
  if (!text) return null;
  const Icon = approval.undo?.extent === "no" ? Info : Undo2;
  return (
    <p className="review-undo">
      <Icon size={13} aria-hidden />
      <span>{text}</span>
    </p>
  );
}

export function undoText({ undo, decision }: Waiting): string | undefined {
  const isWarned = [decision.why, ...decision.cautions].some(({ code }) => code === "not-undoable");
  return undo && !isWarned ? undoableText(undo) : undefined;
}

export function LineCounts({ diff: { added, removed } }: { diff: Diff }): ReactNode {
  return (
    <span className="review-counts" title={t("review.lineCounts", { added, removed })}>
      {added > 0 && <span className="added">+{added}</span>}{" "}
      {removed > 0 && <span className="removed">−{removed}</span>}
    </span>
  );
}

/** The commands and queries that only the sentence has shown so far. */
function codeInSentence(approval: Waiting, { preview }: Row): { text: string; language: string }[] {
  if (preview?.diff || !isObject(approval.arguments)) return [];
  const listed = argumentsToShow(approval, preview).map(([name]) => name);
  return Object.entries(approval.arguments).flatMap(([name, value]) => {
    const language = languageOf(approval, value);
    return language && typeof value === "string" && !listed.includes(name) ? [{ text: value, language }] : [];
  });
}

interface BodyProps {
  row: Row;
  reveal: boolean;
  onReveal: (reveal: boolean) => void;
}

function RowBody({ row, reveal, onReveal }: BodyProps): ReactNode {
  const { approval, preview, warnings } = row;
  const [showsDetails, setShowsDetails] = useState(false);
  const [isEditing, setEditing] = useState(false);
  const warned = warnings.map(reasonText);
  const reasons = [approval.decision.why, ...approval.decision.cautions]
    .filter((reason) => !isPrompt(reason))
    .map((reason) => reasonTextIn(approval.decision, reason));
  return (
    <div className="review-body">
      <ProblemNotice error={row.error} />
      {codeInSentence(approval, row).map(({ text, language }, at) => (
        <pre key={at} className="well">
          <LazyCode text={text} language={language} />
        </pre>
      ))}
      {preview?.diff && <DiffView diff={preview.diff} />}
      <div className="row review-tools">
        <p className="hint grow">
          <Visible text={joinSentences(reasons.filter((reason) => !warned.includes(reason)))} />
        </p>
        {approval.chat_id && (
          <Button look="quiet" onClick={() => setEditing(true)}>
            {t("edit.open")}
          </Button>
        )}
        <Button look="quiet" aria-expanded={showsDetails} onClick={() => setShowsDetails(!showsDetails)}>
          {t("review.details")}
        </Button>
      </div>
      {showsDetails && (
        <div className="well review-details">
          <div className="row review-tools">
            <p className="grow">
              <Visible text={t("review.tool", { ...approval, kind: t(`kind.${approval.kind}`) })} inline />
            </p>
            {(approval.masked || reveal) && (
              <Button look="quiet" icon={reveal ? EyeOff : Eye} onClick={() => onReveal(!reveal)}>
                {t(reveal ? "review.hideSecrets" : "review.revealSecrets")}
              </Button>
            )}
          </div>
          <Places approval={approval} effects={preview?.effects.filter(({ role }) => role === "path") ?? []} all />
          <pre>
            <Visible text={stringify(approval.arguments, 2)} />
          </pre>
        </div>
      )}
      {isEditing && <EditDialog approval={approval} onClose={() => setEditing(false)} />}
    </div>
  );
}
