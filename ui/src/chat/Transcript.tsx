import { ArrowDown } from "lucide-react";
import { type ReactNode, useEffect, useLayoutEffect, useRef, useState } from "react";
import { Button, IconButton } from "../components/controls";
import { Notice, ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Chat, Conversation } from "../ipc/bindings";
import { request } from "../ipc/client";
import { useLive } from "../state/live";
import { go } from "../state/navigation";
import { attempt } from "../state/toasts";
import { MessageView } from "./MessageView";
import { spentText } from "./Spending";
import { Streaming } from "./Streaming";

const AT_END_PX = 24;

/** Notes where it went, because the event for this scroll may be merged with the user's next one. */
function toEnd(element: HTMLElement | null, scroll: { top: number }): void {
  element?.scrollTo({ top: element.scrollHeight });
  scroll.top = element?.scrollTop ?? 0;
}

interface Props {
  conversation: Conversation;
  /** A message to scroll to. */
  target?: number;
  onEarlier: () => void;
}

export function Transcript({ conversation: { chat, messages, has_earlier }, target, onEarlier }: Props): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const content = useRef<HTMLDivElement>(null);
  const [away, setAway] = useState(false);
  const scroll = useRef({ follows: true, top: 0, fromEnd: undefined as number | undefined });
  const follow = (follows: boolean): void => {
    scroll.current.follows = follows;
    setAway(!follows);
    if (follows) toEnd(scroller.current, scroll.current);
  };

  useEffect(() => {
    const observer = new ResizeObserver(() => scroll.current.follows && toEnd(scroller.current, scroll.current));
    [scroller.current, content.current].forEach((element) => element && observer.observe(element));
    return () => observer.disconnect();
  }, [scroller, content]);

  // Earlier messages come in above; the ones in view stay where they are.
  const firstId = messages[0]?.id;
  useLayoutEffect(() => {
    const { fromEnd } = scroll.current;
    if (fromEnd !== undefined) scroller.current?.scrollTo({ top: scroller.current.scrollHeight - fromEnd });
    scroll.current.fromEnd = undefined;
  }, [firstId, scroller]);

  const found = messages.some((message) => message.id === target);
  useEffect(() => {
    if (!found) return;
    scroll.current.follows = false;
    document.getElementById(`message-${target}`)?.scrollIntoView({ block: "center" });
  }, [found, target]);

  const lastRequest = messages.findLast((message) => message.speaker === "user")?.id;
  const seenRequest = useRef(lastRequest);
  useEffect(() => {
    if ((lastRequest ?? 0) > (seenRequest.current ?? 0)) scroll.current.follows = true;
    seenRequest.current = lastRequest;
  }, [lastRequest]);

  const last = messages.at(-1);
  const streams = useLive(({ streams }) => {
    const stream = streams[chat.id];
    return (
      chat.turn === "running" && !chat.ending && !!stream && !(last?.whole && last.id >= (stream.savedAs ?? Infinity))
    );
  });
  const shown = streams && last && !last.whole ? messages.slice(0, -1) : messages;
  return (
    <div className="transcript-frame">
      <div
        className="transcript"
        ref={scroller}
        role="region"
        aria-label={t("chat.messages")}
        tabIndex={0}
        onWheel={(event) => event.deltaY < 0 && event.currentTarget.scrollTop > 0 && follow(false)}
        onScroll={({ currentTarget: { scrollTop, scrollHeight, clientHeight } }) => {
          const atEnd = scrollHeight - scrollTop - clientHeight < AT_END_PX;
          if (atEnd ? scrollTop > scroll.current.top : scrollTop < scroll.current.top) follow(atEnd);
          scroll.current.top = scrollTop;
        }}
      >
        <div className="thread" ref={content}>
          {has_earlier && (
            <Button
              look="quiet"
              onClick={() => {
                scroll.current.fromEnd = (scroller.current?.scrollHeight ?? 0) - scroll.current.top;
                onEarlier();
              }}
            >
              {t("chat.earlier")}
            </Button>
          )}
          {chat.tour && <Notice text={t("tour.banner")} />}
          {shown.map((message, at) => (
            <MessageView
              key={message.id}
              chatId={chat.id}
              message={message}
              idle={chat.turn === "idle" && !chat.tour}
              marked={message.id === target}
              spent={spentText(
                shown.slice(
                  shown.findLastIndex((other, before) => before <= at && other.speaker === "user") + 1,
                  at + 1,
                ),
              )}
              leftOut={
                message.left_out > 0 &&
                shown.findLast((other, before) => before < at && other.speaker === "assistant")?.left_out !==
                  message.left_out
              }
            />
          ))}
          {streams ? (
            <Streaming chatId={chat.id} />
          ) : (
            chat.turn === "running" &&
            !chat.ending &&
            last?.speaker === "user" && <p className="pulse muted">{t("chat.thinking")}</p>
          )}
          <Ending chat={chat} />
        </div>
      </div>
      {away && (
        <span className="to-end">
          <IconButton icon={ArrowDown} label={t("chat.toEnd")} onClick={() => follow(true)} />
        </span>
      )}
    </div>
  );
}

function Ending({ chat: { id, ending } }: { chat: Chat }): ReactNode {
  const absent = useLive((state) => state.absent[id]);
  const resume = (): void => attempt(request("resume", { chat_id: id }));
  return (
    <>
      {absent && (
        <Notice tone="warn" text={t("chat.absent", { servers: absent.join(", ") })}>
          <Button onClick={() => go("servers")}>{t("screen.servers")}</Button>
        </Notice>
      )}
      {ending?.reason === "failed" ? (
        <ProblemNotice error={ending.problem}>
          <Button onClick={resume}>{t("tryAgain")}</Button>
        </ProblemNotice>
      ) : (
        ending &&
        ending.reason !== "complete" && (
          <Notice text={t(`ending.${ending.reason}`, ending)}>
            <Button onClick={resume}>{t("chat.continue")}</Button>
          </Notice>
        )
      )}
    </>
  );
}
