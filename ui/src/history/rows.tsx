// The two kinds of line in History's list.

import { AppWindow, MessageSquare, ShieldOff, SquareTerminal } from "lucide-react";
import { type CSSProperties, type ReactNode, useId } from "react";
import { StatusBadge } from "../calls/parts";
import { shortPath } from "../calls/shortPath";
import { summaryText } from "../calls/summary";
import { Visible } from "../components/Visible";
import { language, t } from "../i18n";
import { deciderText, timeText } from "../i18n/words";
import type { Call, WithRoles } from "../ipc/bindings";
import { reach } from "../state/reach";
import { GroupChanges, useChangeCount } from "../undo/counts";
import { CreateRule } from "./CreateRule";
import { dayStart } from "./days";
import type { Group } from "./groups";
import { existingChat, originName, originText } from "./origin";

/** What the list tells each of its lines. */
export interface Placement {
  rowKey: string;
  style: CSSProperties;
  /** Only one line is in the tab order. The arrow keys reach the others. */
  tabIndex: 0 | -1;
  onFocus: () => void;
}

/** When the group's calls were made, such as "9:02 AM – 9:40 AM". */
function periodOf({ newest, oldest, isComplete }: Group): string {
  const [start, end] = [timeText(oldest.time), timeText(newest.time)];
  if (!isComplete || start === end) return end;
  if (dayStart(oldest.time) !== dayStart(newest.time)) return `${start} – ${end}`;
  return `${start} – ${new Date(newest.time).toLocaleTimeString(language(), { timeStyle: "short" })}`;
}

export function GroupHeading({ group, rowKey, style, tabIndex, onFocus }: { group: Group } & Placement): ReactNode {
  const { newest } = group;
  const chatId = existingChat(newest);
  const Icon = newest.chat_id ? MessageSquare : newest.project ? SquareTerminal : AppWindow;
  const name = <Visible text={originName(newest)} inline />;
  return (
    <h2 className="call-group" style={style} onFocus={onFocus}>
      <Icon size={14} aria-hidden />
      {chatId ? (
        <button
          className="clip origin"
          title={t("history.openChat")}
          data-row={rowKey}
          tabIndex={tabIndex}
          onClick={() => reach(chatId, newest.message_id)}
        >
          {name}
        </button>
      ) : (
        <span className="clip origin">{name}</span>
      )}
      {newest.project && (
        <span className="clip hint project" title={newest.project}>
          <Visible text={shortPath(newest.project)} inline />
        </span>
      )}
      <span className="grow" />
      <GroupChanges calls={group.calls} />
      <span className="hint nowrap">
        {group.isComplete && <span className="call-count">{t("history.calls", { count: group.calls.length })} · </span>}
        {periodOf(group)}
      </span>
    </h2>
  );
}

interface CallLineProps extends Placement {
  call: WithRoles<Call>;
  /** Without a heading above it, a call says where it came from. */
  showsOrigin: boolean;
  isOpen: boolean;
  onOpen: () => void;
}

export function CallLine(props: CallLineProps): ReactNode {
  const { call, showsOrigin, isOpen, onOpen, rowKey, style, tabIndex, onFocus } = props;
  const sentenceId = useId();
  const sentence = summaryText(call);
  const count = useChangeCount({ call_ids: [call.call_id] }, [call]);
  const facts = [deciderText(call), count > 0 && t("undo.changed", { count }), showsOrigin && originText(call)];
  const decider = facts.filter(Boolean).join(" · ");
  return (
    <div className={isOpen ? "call-line open" : "call-line"} style={style} onFocus={onFocus}>
      <button className="call-row" data-row={rowKey} tabIndex={tabIndex} aria-current={isOpen} onClick={onOpen}>
        <span id={sentenceId} className="clip call-sentence" title={sentence}>
          {call.escalated && (
            <span className="escalated-mark" title={t("history.escalatedHint")}>
              <ShieldOff size={12} aria-hidden />
              {t("history.escalated")}{" "}
            </span>
          )}
          <Visible text={sentence} inline />
        </span>
        <span className="clip hint decider" title={decider}>
          <Visible text={decider} inline />
        </span>
        <StatusBadge status={call.status} />
        <time className="hint" dateTime={call.time}>
          {timeText(call.time)}
        </time>
      </button>
      <CreateRule call={call} look="quiet" tabIndex={tabIndex} aria-describedby={sentenceId} />
    </div>
  );
}
