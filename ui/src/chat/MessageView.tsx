import { ChevronLeft, ChevronRight, FileText, Pencil, RefreshCw } from "lucide-react";
import { memo, type ReactNode, useState } from "react";
import { CallCard } from "../calls/CallCard";
import { Finished, isFinished } from "../calls/Finished";
import { Button, IconButton, TextArea } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { isComposing } from "../components/keys";
import { Notice, ProblemNotice } from "../components/notices";
import { Tag } from "../components/Tags";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { timeText } from "../i18n/words";
import type { Attachment, Call, Message, Piece, WithRoles } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";
import { attempt } from "../state/toasts";
import { Prose } from "./Prose";

interface Props {
  chatId: string;
  message: Message;
  /** Whether the chat can be edited now. */
  idle: boolean;
  marked: boolean;
  /** Whether to say how much of the chat this reply did not see. */
  leftOut: boolean;
  /** The tokens and cost of its turn, up to this message. */
  spent?: string;
}

export const MessageView = memo(function MessageView({
  chatId,
  message,
  idle,
  marked,
  leftOut,
  spent,
}: Props): ReactNode {
  const [editing, setEditing] = useState(false);
  const { id, speaker, pieces, finish } = message;
  const mine = speaker === "user";
  const text = pieces.flatMap((piece) => (piece.type === "text" ? [piece.text] : [])).join("\n\n");
  const target = { chat_id: chatId, message_id: id };
  if (editing) return <Editor target={target} pieces={pieces} original={text} onClose={() => setEditing(false)} />;
  const isStep = message.searches.length > 0 || pieces.some((piece) => piece.type === "call");
  const finished = pieces.flatMap((piece) => (piece.type === "call" && isFinished(piece.call) ? [piece.call] : []));
  const folded = finished.length > 1 ? finished : [];
  return (
    <article
      id={`message-${id}`}
      className={`message ${speaker} ${marked ? "marked" : ""}`}
      aria-label={mine ? t("chat.you") : (message.model ?? undefined)}
    >
      {leftOut && <Notice text={t("chat.leftOut", { count: message.left_out })} />}
      {message.summary && (
        <details className="fold reasoning">
          <summary>{t("chat.summarised", { messages: message.summary.messages })}</summary>
          <p className="hint">{t("chat.summaryHint")}</p>
          <div className="prose">
            <Prose text={message.summary.text} />
          </div>
        </details>
      )}
      {pieces.map((piece, at) =>
        piece.type !== "call" || !folded.includes(piece.call) ? (
          <PieceView key={at} piece={piece} mine={mine} roles={message.roles} />
        ) : (
          piece.call === folded[0] && (
            <Finished key="finished" calls={folded.map((call) => withRoles(call, message.roles))} />
          )
        ),
      )}
      {message.searches.map(({ call_id, query, found }) => (
        <details key={call_id} className="fold">
          <summary>
            {t("chat.searched", { found: found.length })} <Visible text={query} inline />
          </summary>
          <p className="hint">
            <Visible text={found.map(({ server, tool }) => `${server} ${tool}`).join(", ")} inline />
          </p>
        </details>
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
      {(!isStep || message.versions.length > 1) && (
        <div className="row message-tools">
          <Versions chatId={chatId} message={message} idle={idle} />
          <span className="row on-hover">
            {text && <CopyButton text={text} />}
            {idle && mine && <IconButton icon={Pencil} label={t("edit")} onClick={() => setEditing(true)} />}
            {idle && !mine && (
              <IconButton
                icon={RefreshCw}
                label={t("chat.regenerate")}
                onClick={() => attempt(request("regenerate", target))}
              />
            )}
            <span className="hint">{[timeText(message.time), message.model, spent].filter(Boolean).join(" · ")}</span>
          </span>
        </div>
      )}
    </article>
  );
});

function withRoles(call: Call, roles: Message["roles"]): WithRoles<Call> {
  return { ...call, roles: roles[call.call_id] ?? [] };
}

function PieceView({ piece, mine, roles }: { piece: Piece; mine: boolean; roles: Message["roles"] }): ReactNode {
  switch (piece.type) {
    case "text":
      return mine ? (
        <p className="bubble">{piece.text}</p>
      ) : (
        <div className="prose">
          <Prose text={piece.text} />
        </div>
      );
    case "reasoning":
      return (
        <Reasoning>
          <Prose text={piece.text} />
        </Reasoning>
      );
    case "call":
      return <CallCard call={withRoles(piece.call, roles)} />;
    case "attachment": {
      const { attachment } = piece;
      return attachment.type === "image" ? (
        <img className="picture" src={imageSource(attachment)} alt={attachment.name} />
      ) : (
        <AttachmentTag attachment={attachment} />
      );
    }
  }
}

function imageSource({ media_type, data }: Extract<Attachment, { type: "image" }>): string {
  return `data:${media_type};base64,${data}`;
}

export function AttachmentTag({ attachment, onRemove }: { attachment: Attachment; onRemove?: () => void }): ReactNode {
  return (
    <Tag text={attachment.name} onRemove={onRemove}>
      {attachment.type === "image" && attachment.media_type.startsWith("image/") ? (
        <img src={imageSource(attachment)} alt="" />
      ) : (
        <FileText size={13} aria-hidden />
      )}
    </Tag>
  );
}

export function Reasoning({ children }: { children: ReactNode }): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <details className="fold reasoning" onToggle={(event) => setOpen(event.currentTarget.open)}>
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
