// The foot of a chat: whatever waits for the user, above the composer.

import { ChevronLeft, ChevronRight, Clock, Undo2 } from "lucide-react";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { type Answers, ApprovalCard } from "../calls/ApprovalCard";
import { Batch } from "../calls/Batch";
import { QuestionCard } from "../calls/QuestionCard";
import { Button, IconButton } from "../components/controls";
import { useShortcuts } from "../components/keys";
import { t } from "../i18n";
import type { Conversation, Draft } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { focusComposer, go, useNavigation } from "../state/navigation";
import { attempt } from "../state/toasts";
import { Composer, type Stays } from "./Composer";
import { enqueue, takeBack, useQueue } from "./useDraft";

export function Dock({ conversation: { chat, messages } }: { conversation: Conversation }): ReactNode {
  const waiting =
    useRead("approvals", { reveal: false }).data?.filter((approval) => approval.chat_id === chat.id) ?? [];
  const running =
    messages
      .at(-1)
      ?.pieces.flatMap((piece) => (piece.type === "call" && piece.call.status === "running" ? [piece.call] : [])) ?? [];
  const question = useRead("questions").data?.find(({ call_id, server }) =>
    running.some((call) => (call_id ? call.call_id === call_id : call.server === server)),
  );
  const [chosen, setChosen] = useState<string>();
  const sought = useNavigation(({ intent }) => intent?.type === "call" && intent.callId);
  const at = Math.max(
    0,
    waiting.findIndex((approval) => approval.call_id === (chosen ?? sought)),
  );
  const approval = question ? undefined : waiting[at];
  // A click on an answer leaves the focus nowhere once the dialog has gone.
  const asks = !!(approval ?? question);
  useEffect(() => {
    if (!asks && document.activeElement === document.body) focusComposer();
  }, [asks]);
  const queue = useQueue(chat.id);
  const card = useRef<Answers>(null);
  const stop = chat.turn === "idle" ? undefined : (): void => attempt(request("stop", { chat_id: chat.id }));
  useShortcuts({
    "Mod+Shift+Enter": () => card.current?.approve(),
    "Mod+Shift+Backspace": () => card.current?.deny(),
    "Mod+.": stop,
  });

  // `/approve` and `/deny` answer the call in view. `/approve` works only once the call has been there for a moment.
  const send = async (draft: Draft, answers: boolean): Promise<Stays | void> => {
    const [, command, reason] = /^\/(approve$|deny(?=\s|$))(.*)/s.exec(draft.text.trim()) ?? [];
    if (command && card.current) {
      if (command === "approve") return card.current.approve() ? "attachments" : "all";
      card.current.deny(reason);
      return "attachments";
    }
    if (command && stop) return "all";
    if (stop && !answers) enqueue(chat.id, draft);
    else await request("send", { chat_id: chat.id, draft });
  };

  const pager = waiting.length > 1 && (
    <span className="row pager">
      <IconButton
        icon={ChevronLeft}
        label={t("approvals.previous")}
        disabled={at === 0}
        onClick={() => setChosen(waiting[at - 1]?.call_id)}
      />
      {t("approvals.position", { at: at + 1, all: waiting.length })}
      <IconButton
        icon={ChevronRight}
        label={t("approvals.next")}
        disabled={!waiting[at + 1]}
        onClick={() => setChosen(waiting[at + 1]?.call_id)}
      />
    </span>
  );
  return (
    <div className="dock">
      {question && <QuestionCard key={question.id} question={question} />}
      {approval && waiting.length > 1 && <Batch waiting={waiting} current={approval.call_id} onChoose={setChosen} />}
      {approval && <ApprovalCard key={approval.call_id} ref={card} approval={approval} beside={pager} />}
      {queue.length > 0 && (
        <div className="stack tight queue">
          {queue.map((draft, at) => (
            <div key={at} className="row queued">
              <Clock size={13} className="muted" aria-hidden />
              <span className="hint nowrap">{t("composer.queued")}</span>
              <span className="clip grow">
                {[...draft.attachments.map(({ name }) => name), draft.text].filter(Boolean).join(" · ")}
              </span>
              <IconButton icon={Undo2} label={t("composer.takeBack")} onClick={() => takeBack(chat.id, [draft])} />
            </div>
          ))}
        </div>
      )}
      {!chat.tour && <Composer chatId={chat.id} waiting={!!approval} onStop={stop} onSend={send} />}
      {chat.tour && chat.ending?.reason === "complete" && (
        <div className="row centre">
          <Button onClick={() => go("history")}>{t("screen.history")}</Button>
          <Button look="primary" onClick={() => go("settings", { type: "add-provider" })}>
            {t("welcome.connect")}
          </Button>
        </div>
      )}
    </div>
  );
}
