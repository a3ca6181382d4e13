// The foot of a chat: whatever waits for the user, above the composer.

import { Clock, Undo2 } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";
import { QuestionCard } from "../calls/QuestionCard";
import { Button, IconButton } from "../components/controls";
import { useShortcuts } from "../components/keys";
import { t } from "../i18n";
import type { Conversation, Draft } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { type PanelControls, ReviewPanel } from "../review/ReviewPanel";
import { focusComposer, go } from "../state/navigation";
import { attempt } from "../state/toasts";
import { Composer, type Stays } from "./Composer";
import { isPlainYes, opensWithYes } from "./plainYes";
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
  const showsPanel = waiting.length > 0 && !question;
  // A click on an answer leaves the focus nowhere once the panel has gone.
  const asks = showsPanel || !!question;
  useEffect(() => {
    if (!asks && document.activeElement === document.body) focusComposer();
  }, [asks]);
  const queue = useQueue(chat.id);
  const panel = useRef<PanelControls>(null);
  const stop = chat.turn === "idle" ? undefined : (): void => attempt(request("stop", { chat_id: chat.id }));
  useShortcuts({ "Mod+.": stop });

  // `/approve` and `/deny` do what the panel's buttons do.
  const send = async (draft: Draft, denies: boolean): Promise<Stays | void> => {
    const [, command, reason] = /^\/(approve$|deny(?=\s|$))(.*)/s.exec(draft.text.trim()) ?? [];
    if (panel.current && command === "approve") return panel.current.approve() ? "attachments" : "all";
    if (panel.current && command === "deny") {
      panel.current.deny(reason);
      return "attachments";
    }
    if (panel.current && isPlainYes(draft.text)) {
      panel.current.pointToApprove("review.typedYes");
      return "attachments";
    }
    if (panel.current && denies && opensWithYes(draft.text) && !panel.current.hasPointed("review.typedYesAndMore")) {
      panel.current.pointToApprove("review.typedYesAndMore");
      return "all";
    }
    if (command && stop) return "all";
    if (stop && !denies) enqueue(chat.id, draft);
    else await request("send", { chat_id: chat.id, draft });
  };

  return (
    <div className="dock">
      {question && <QuestionCard key={question.id} question={question} />}
      {showsPanel && <ReviewPanel ref={panel} approvals={waiting} isMain />}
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
      {!chat.tour && <Composer chatId={chat.id} waiting={showsPanel} onStop={stop} onSend={send} />}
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
