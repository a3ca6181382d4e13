import { ArrowDown } from "lucide-react";
import { type ReactNode, type Ref, use, useEffect, useImperativeHandle, useLayoutEffect, useMemo, useRef } from "react";
import { Button } from "../components/controls";
import { Notice, ProblemNotice } from "../components/notices";
import { Sought } from "../components/sought";
import { t } from "../i18n";
import type { Chat, Conversation, Message } from "../ipc/bindings";
import { request } from "../ipc/client";
import { useLive } from "../state/live";
import { go } from "../state/navigation";
import { attempt } from "../state/toasts";
import { mayHaveChanges } from "../undo/selection";
import { callsOf, denialNotes, MessageView } from "./MessageView";
import { createWatch, NearView } from "./NearView";
import { Streaming } from "./Streaming";
import { turnUsageText } from "./Usage";
import { PAGE } from "./useConversation";
import { type ScrollControls, useScrolling } from "./useScrolling";

/** So many messages on each side of one that is scrolled to are drawn first, so that it stays where it is put. */
const NEIGHBOURS = 8;

interface Props {
  ref: Ref<ScrollControls>;
  conversation: Conversation;
  /** A message to scroll to. */
  target?: number;
  /** The message with the find bar's current match. */
  found?: number;
  onEarlier: () => void;
}

export function Transcript({
  ref,
  conversation: { chat, messages, has_earlier },
  target,
  found,
  onEarlier,
}: Props): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const content = useRef<HTMLDivElement>(null);
  const { isAway, controls } = useScrolling(scroller, content);
  useImperativeHandle(ref, () => controls, [controls]);
  const watch = useMemo(() => createWatch(controls.shift), [controls]);

  // Earlier messages are added above, and those in view stay where they are.
  const distanceFromEnd = useRef<number>(undefined);
  const showEarlier = (): void => {
    if (scroller.current) distanceFromEnd.current = scroller.current.scrollHeight - scroller.current.scrollTop;
    controls.hold();
    onEarlier();
  };
  const firstId = messages[0]?.id;
  useLayoutEffect(() => {
    const distance = distanceFromEnd.current;
    if (distance !== undefined) scroller.current?.scrollTo({ top: scroller.current.scrollHeight - distance });
    distanceFromEnd.current = undefined;
  }, [firstId]);

  const hasTarget = messages.some((message) => message.id === target);
  useEffect(() => {
    if (!hasTarget) return;
    controls.hold();
    document.getElementById(`message-${target}`)?.scrollIntoView({ block: "center" });
  }, [hasTarget, target, controls]);

  // Sending a message goes to the end. So does one that denies a waiting call, which is stored with that call.
  const lastSent =
    messages.findLast((message) => message.speaker === "user" || denialNotes(message).length > 0)?.id ?? 0;
  const previouslySent = useRef(lastSent);
  useEffect(() => {
    if (lastSent > previouslySent.current) controls.follow();
    previouslySent.current = lastSent;
  }, [lastSent, controls]);

  const last = messages.at(-1);
  const isRunning = chat.turn === "running" && !chat.ending;
  const isStreaming = useLive(({ streams }) => {
    const stream = streams[chat.id];
    const isSaved = last?.whole && last.id >= (stream?.savedAs ?? Infinity);
    return isRunning && !!stream && !isSaved;
  });
  useLayoutEffect(() => controls.followIfAtEnd(), [last?.id, isStreaming, controls]);

  const isFinding = !!use(Sought);
  const shown = isStreaming && last && !last.whole ? messages.slice(0, -1) : messages;
  const wanted = [target, found].map((id) => shown.findIndex((message) => message.id === id)).filter((at) => at >= 0);
  const isAlwaysDrawn = (at: number): boolean =>
    at >= shown.length - PAGE || wanted.some((other) => Math.abs(at - other) <= NEIGHBOURS);
  const endsTurn = (at: number): boolean =>
    at === shown.length - 1 ? chat.turn === "idle" : shown[at + 1]?.speaker === "user";
  return (
    <div className="transcript-frame">
      <div
        className="transcript"
        ref={scroller}
        role="region"
        aria-label={t("chat.messages")}
        tabIndex={0}
        {...controls.handlers}
      >
        <div className="thread" ref={content}>
          {has_earlier && (
            <Button look="quiet" onClick={showEarlier}>
              {t("chat.earlier")}
            </Button>
          )}
          {chat.tour && <Notice text={t("tour.banner")} />}
          {shown.map((message, at) => (
            <NearView key={message.id} watch={watch} always={isAlwaysDrawn(at)}>
              {(ref) => (
                <MessageView
                  ref={ref}
                  chatId={chat.id}
                  message={message}
                  idle={chat.turn === "idle" && !chat.tour}
                  marked={message.id === target}
                  usage={turnUsageText(repliesOfTurn(shown, at))}
                  leftOut={hasNewLeftOut(shown, at)}
                  showsWaitingCalls={isFinding}
                  showsChanges={endsTurn(at) && mayChangeFiles(shown, at)}
                />
              )}
            </NearView>
          ))}
          {isStreaming && <Streaming chatId={chat.id} />}
          {!isStreaming && isRunning && last?.speaker === "user" && <p className="pulse muted">{t("chat.thinking")}</p>}
          <Ending chat={chat} />
        </div>
      </div>
      {isAway && (
        <button type="button" className="to-end" onClick={controls.follow}>
          <ArrowDown size={13} aria-hidden />
          {t("chat.toEnd")}
        </button>
      )}
    </div>
  );
}

/** The replies since the user's last message, up to and including the message at `at`. */
function repliesOfTurn(messages: Message[], at: number): Message[] {
  let request = at;
  while (request >= 0 && messages[request]?.speaker !== "user") request--;
  return messages.slice(request + 1, at + 1);
}

/** Whether the turn up to `at` has sent a call that does not only read, or began before the first of `messages`. */
function mayChangeFiles(messages: Message[], at: number): boolean {
  const replies = repliesOfTurn(messages, at);
  return replies.length > at || replies.flatMap(callsOf).some(mayHaveChanges);
}

/** Whether the reply at `at` left out a different number of old messages than the reply before it. */
function hasNewLeftOut(messages: Message[], at: number): boolean {
  const leftOut = messages[at]?.left_out;
  if (!leftOut) return false;
  return messages.findLast((message, index) => index < at && message.speaker === "assistant")?.left_out !== leftOut;
}

function Ending({ chat: { id, ending } }: { chat: Chat }): ReactNode {
  const absent = useLive((state) => state.absent[id]);
  const resume = (): void => attempt(request("resume", { chat_id: id }));
  return (
    <>
      {absent && (
        <Notice tone="warn" text={t("chat.absent", { servers: absent.join(", "), count: absent.length })}>
          <Button onClick={() => go("servers")}>{t("chat.openServers")}</Button>
        </Notice>
      )}
      {ending?.reason === "failed" && (
        <ProblemNotice error={ending.problem}>
          <Button onClick={resume}>{t("tryAgain")}</Button>
        </ProblemNotice>
      )}
      {ending && ending.reason !== "failed" && ending.reason !== "complete" && (
        <Notice text={t(`ending.${ending.reason}`, ending)}>
          <Button onClick={resume}>{t("chat.continue")}</Button>
        </Notice>
      )}
    </>
  );
}
