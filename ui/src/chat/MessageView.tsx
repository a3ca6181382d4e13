import { ChevronLeft, ChevronRight, Pencil, RefreshCw } from "lucide-react";
import { memo, type ReactNode, type Ref, useState } from "react";
import { CallCard } from "../calls/CallCard";
import { Finished, isFinished } from "../calls/Finished";
import { Button, IconButton, TextArea } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { isComposing } from "../components/keys";
import { Notice, ProblemNotice } from "../components/notices";
import { Picture } from "../components/Picture";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { timeText } from "../i18n/words";
import type { Call, Message, Piece } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";
import { attempt } from "../state/toasts";
import { TurnChanges } from "../undo/ChangeBar";
import { AttachmentTag, imageSource } from "./AttachmentTag";
import { OutputFiles } from "./OutputFiles";
import { Prose } from "./Prose";
import { enqueue } from "./useDraft";

interface Props {
  ref: Ref<HTMLElement>;
  chatId: string;
  message: Message;
  /** Whether the chat can be edited now. */
  idle: boolean;
  marked: boolean;
  /** Whether to say how much of the chat this reply did not see. */
  leftOut: boolean;
  /** The tokens and cost of its turn, up to this message. */
  usage?: string;
  /** Calls that wait for approval are shown in the review panel. They are drawn here too only so that they can be found. */
  showsWaitingCalls: boolean;
  /** Whether it ends a turn whose calls may have changed files. */
  showsChanges: boolean;
}

export const MessageView = memo(function MessageView({
  ref,
  chatId,
  message,
  idle,
  marked,
  leftOut,
  usage,
  showsWaitingCalls,
  showsChanges,
}: Props): ReactNode {
  const [editing, setEditing] = useState(false);
  const { id, speaker, pieces, finish } = message;
  const fromUser = speaker === "user";
  const text = pieces.flatMap((piece) => (piece.type === "text" ? [piece.text] : [])).join("\n\n");
  const target = { chat_id: chatId, message_id: id };
  if (editing) return <Editor target={target} pieces={pieces} original={text} onClose={() => setEditing(false)} />;
  const isStep = message.searches.length > 0 || pieces.some((piece) => piece.type === "call");
  return (
    <article
      ref={ref}
      id={`message-${id}`}
      className={`message ${speaker} ${marked ? "marked" : ""}`}
      aria-label={fromUser ? t("chat.you") : (message.model ?? undefined)}
    >
      {leftOut && <Notice text={t("chat.leftOut", { count: message.left_out })} />}
      {message.summary && (
        <details className="fold reasoning">
          <summary>{t("chat.summarised", { count: message.summary.messages })}</summary>
          <p className="hint">{t("chat.summaryHint")}</p>
          <div className="prose">
            <Prose text={message.summary.text} />
          </div>
        </details>
      )}
      <Pieces message={message} showsWaitingCalls={showsWaitingCalls} />
      {message.searches.map(({ call_id, query, found, skills = [] }) => (
        <details key={call_id} className="fold">
          <summary>
            {t("chat.searched", { count: found.length + skills.length })} <Visible text={query} inline />
          </summary>
          <p className="hint">
            <Visible
              text={[
                ...found.map(({ server, tool }) => `${server} ${tool}`),
                ...skills.map(({ name }) => `/${name}`),
              ].join(", ")}
              inline
            />
          </p>
        </details>
      ))}
      {denialNotes(message).map((note) => (
        <p key={note} className="bubble">
          {note}
        </p>
      ))}
      {!message.whole && idle && <p className="hint">{t("chat.cutOff")}</p>}
      {finish !== "complete" && <Notice tone="warn" text={t(`chat.finish.${finish}`)} />}
      {message.notices.map((notice) => (
        <Notice
          key={notice.type}
          tone="warn"
          text={t(`chat.notice.${notice.type}`)}
          detail={"tools" in notice ? notice.tools.join(", ") : undefined}
        />
      ))}
      {showsChanges && <TurnChanges chatId={chatId} messageId={id} Files={OutputFiles} />}
      {(!isStep || message.versions.length > 1) && (
        <div className="row message-tools">
          <Versions chatId={chatId} message={message} idle={idle} />
          <span className="row on-hover">
            {text && <CopyButton text={text} />}
            {idle && fromUser && <IconButton icon={Pencil} label={t("edit")} onClick={() => setEditing(true)} />}
            {idle && !fromUser && (
              <IconButton
                icon={RefreshCw}
                label={t("chat.regenerate")}
                onClick={() => attempt(request("regenerate", target))}
              />
            )}
            <span className="hint">{[timeText(message.time), message.model, usage].filter(Boolean).join(" · ")}</span>
          </span>
        </div>
      )}
    </article>
  );
});

export function callsOf({ pieces }: Message): Call[] {
  return pieces.flatMap((piece) => (piece.type === "call" ? [piece.call] : []));
}

/** What the user wrote when denying this reply's calls. One message may have denied several. */
export function denialNotes(message: Message): string[] {
  const denied = callsOf(message).filter(({ status, source }) => status === "denied" && source === "user");
  return [...new Set(denied.flatMap(({ note }) => (note ? [note] : [])))];
}

function tellModel({ chat_id }: Call, text: string): void {
  if (chat_id) enqueue(chat_id, { text, attachments: [] });
}

/** A message's text, attachments and calls. Several finished calls are folded into one line, where the first was. */
function Pieces({ message, showsWaitingCalls }: Pick<Props, "message" | "showsWaitingCalls">): ReactNode {
  const finished = callsOf(message).filter(isFinished);
  const folded = finished.length > 1 ? finished : [];
  return message.pieces.map((piece, at) => {
    switch (piece.type) {
      case "text":
        return message.speaker === "user" ? (
          <p key={at} className="bubble">
            {piece.text}
          </p>
        ) : (
          <div key={at} className="prose">
            <Prose text={piece.text} />
          </div>
        );
      case "reasoning":
        return (
          <Reasoning key={at} piece={at}>
            <Prose text={piece.text} />
          </Reasoning>
        );
      case "attachment":
        return piece.attachment.type === "image" ? (
          <Picture key={at} source={imageSource(piece.attachment)} alt={piece.attachment.name} />
        ) : (
          <AttachmentTag key={at} attachment={piece.attachment} />
        );
      case "call":
        if (piece.call === folded[0]) return <Finished key="finished" calls={folded} />;
        if (folded.includes(piece.call)) return null;
        if (piece.call.status === "pending" && !showsWaitingCalls) return null;
        return <CallCard key={at} call={piece.call} onAllowed={(text) => tellModel(piece.call, text)} />;
    }
  });
}

/** Its text is drawn only while it is open. `piece` is its index in a saved message, by which Find opens it. */
export function Reasoning({ piece, children }: { piece?: number; children: ReactNode }): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <details className="fold reasoning" data-piece={piece} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{t("chat.reasoning")}</summary>
      <div className="prose">{open && children}</div>
    </details>
  );
}

function Versions({ chatId, message: { id, versions }, idle }: Pick<Props, "chatId" | "message" | "idle">): ReactNode {
  if (versions.length < 2) return null;
  const at = versions.indexOf(id);
  const to = (other?: number): { disabled: boolean; onClick: () => void } => ({
    disabled: !idle || other === undefined,
    onClick: () => attempt(request("show_message", { chat_id: chatId, message_id: other ?? id })),
  });
  return (
    <span className="row pager">
      <IconButton icon={ChevronLeft} label={t("chat.previousVersion")} {...to(versions[at - 1])} />
      {`${at + 1} / ${versions.length}`}
      <IconButton icon={ChevronRight} label={t("chat.nextVersion")} {...to(versions[at + 1])} />
    </span>
  );
}

interface EditorProps {
  target: { chat_id: string; message_id: number };
  pieces: Piece[];
  original: string;
  onClose: () => void;
}

function Editor({ target, pieces, original, onClose }: EditorProps): ReactNode {
  const [text, setText] = useState(original);
  const attachments = pieces.flatMap((piece) => (piece.type === "attachment" ? [piece.attachment] : []));
  const send = useWork(() => request("edit", { ...target, draft: { text, attachments } }), onClose);
  return (
    <div className="stack tight editing">
      <TextArea
        autoFocus
        aria-label={t("edit")}
        value={text}
        onChange={setText}
        onKeyDown={(event) => event.key === "Escape" && !isComposing(event) && onClose()}
      />
      <ProblemNotice error={send.error} />
      <div className="row">
        <p className="hint grow">{t("chat.editHint")}</p>
        <Button onClick={onClose}>{t("cancel")}</Button>
        <Button look="primary" disabled={send.isPending} onClick={() => send.mutate()}>
          {t("composer.send")}
        </Button>
      </div>
    </div>
  );
}
