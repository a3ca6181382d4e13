import { Box, Hand } from "lucide-react";
import {
  type KeyboardEvent,
  type ReactNode,
  type Ref,
  useEffect,
  useEffectEvent,
  useId,
  useImperativeHandle,
  useRef,
  useState,
} from "react";
import { appName } from "../calls/appName";
import { shortPath } from "../calls/shortPath";
import { keysText, useShortcuts } from "../components/keys";
import { Badge, Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { useNavigation } from "../state/navigation";
import { APPROVE_KEYS, ApproveButton } from "./ApproveButton";
import { useArmed } from "./armed";
import { DENY_KEYS, DenyButton, denyTargets } from "./DenyButton";
import { folderOf, overviewText, titleText } from "./heading";
import { isFromAnotherApp } from "./origin";
import { ReviewRow, UndoFlag, undoText } from "./ReviewRow";
import type { Waiting } from "./rows";
import { scrollToRow } from "./sight";
import { TimeLeft } from "./TimeLeft";
import { type Review, useReview } from "./useReview";

type ApproveHint = "review.typedYes" | "review.typedYesAndMore";

/** Lets the composer answer for the panel. */
export interface PanelControls {
  /** Returns false if nothing can be approved yet. */
  approve: () => boolean;
  deny: (reason?: string) => void;
  /** Tells the user how to approve. */
  pointToApprove: (hint: ApproveHint) => void;
  /** Whether the panel shows this hint, and has done so for longer than a double click takes. */
  hasPointed: (hint: ApproveHint) => boolean;
}

interface Props {
  /** At least one call. All of them come from the same chat or app. */
  approvals: Waiting[];
  /** The ids of those that have stopped waiting. */
  gone?: readonly string[];
  /** Whether the shortcuts answer this panel while the focus is in no panel. */
  isMain?: boolean;
  /** Goes in the line that says where the calls came from. */
  origin?: ReactNode;
  ref?: Ref<PanelControls>;
}

/** Shows waiting calls and takes the user's answer. It never takes the focus, and Enter alone never approves. */
export function ReviewPanel({ approvals, gone = [], isMain = false, origin, ref }: Props): ReactNode {
  const titleId = useId();
  const panel = useRef<HTMLElement>(null);
  const list = useRef<HTMLUListElement>(null);
  const review = useReview(approvals, gone, panel, list);
  const { rows, waiting, ticked, hasTicks } = review;
  const isBatch = rows.length > 1;
  const folder = folderOf(rows);
  const hasSeveralServers = new Set(approvals.map(({ server }) => server)).size > 1;

  const digests = approvals.map(({ digest }) => digest).join();
  const [pointed, setPointed] = useState<{ digests: string; hint: ApproveHint }>();
  const shownHint = pointed?.digests === digests ? pointed.hint : undefined;
  const isHintRead = useArmed(shownHint ?? "");
  useImperativeHandle(ref, () => ({
    approve: review.approve,
    deny: (reason) => review.deny(denyTargets(review), reason),
    pointToApprove: (hint) => setPointed({ digests, hint }),
    hasPointed: (hint) => shownHint === hint && isHintRead,
  }));

  const isAddressed = (): boolean => {
    const focused = document.activeElement?.closest(".approval");
    // While another app's panel floats over the screen, the keys could be meant for either panel.
    const isMeant = focused ? focused === panel.current : isMain && !document.querySelector(".floating");
    return isMeant && isInWindow(panel.current);
  };
  useShortcuts({
    [APPROVE_KEYS]: ({ target }) => !keepsEnter(target) && isAddressed() && review.approve(),
    "Mod+Shift+Enter": () => isAddressed() && review.approve(),
    [DENY_KEYS]: () => isAddressed() && review.canDeny && review.deny(denyTargets(review)),
  });

  const soughtId = useNavigation(({ intent }) => (intent?.type === "call" ? intent.callId : undefined));
  const isSought = approvals.some(({ call_id }) => call_id === soughtId);
  const showRow = useEffectEvent((callId: string) => {
    if (list.current) scrollToRow(list.current, callId);
  });
  useEffect(() => {
    if (isSought && soughtId) showRow(soughtId);
  }, [isSought, soughtId]);

  const classes = [
    "approval review",
    hasTicks && "with-ticks",
    isBatch && "batch",
    isSought && "sought",
    ticked.some(({ loss }) => loss) && "destructive",
    shownHint && "pointed-at",
  ];
  return (
    <section ref={panel} className={classes.filter(Boolean).join(" ")} role="dialog" aria-labelledby={titleId}>
      <Heading review={review} titleId={titleId} origin={origin} />
      <ul ref={list} className="review-rows" tabIndex={0} aria-labelledby={titleId} onKeyDown={moveBetweenRows}>
        {rows.map((row) => (
          <ReviewRow
            key={row.approval.call_id}
            row={row}
            onTick={hasTicks ? (isTicked) => review.tick(row, isTicked) : undefined}
            folder={folder}
            canDeny={review.canDeny}
            showsServer={hasSeveralServers}
            showsUndo={!sharesUndo(approvals)}
            onToggle={isBatch ? () => review.toggle(row) : undefined}
            onDeny={isBatch ? () => review.deny([row]) : undefined}
          />
        ))}
      </ul>
      <ProblemNotice error={review.error} />
      {shownHint && <Notice text={t(shownHint, { keys: keysText(APPROVE_KEYS) })} />}
      <div className="review-foot">
        <p className="hint grow">
          {waiting.length > 0 && ticked.length === 0 && t("review.nothingTicked")}
          {ticked.length > 0 && (
            <span className={isMain ? "review-keys main" : "review-keys"}>
              <kbd>{keysText(APPROVE_KEYS)}</kbd> {t(review.hidden.length ? "review.keysShow" : "review.keysApprove")}
            </span>
          )}
        </p>
        <DenyButton review={review} />
        <ApproveButton review={review} />
      </div>
    </section>
  );
}

/** Whether there are several calls, and the same is to be said about undoing each. */
function sharesUndo(approvals: Waiting[]): boolean {
  return approvals.length > 1 && new Set(approvals.map(undoText)).size === 1;
}

/** Whether a panel's middle is in the window, rather than scrolled away with the page. */
function isInWindow(panel: HTMLElement | null): boolean {
  if (!panel) return false;
  const { top, height } = panel.getBoundingClientRect();
  const middle = top + height / 2;
  return middle > 0 && middle < window.innerHeight;
}

/**
 * Whether Ctrl+Enter belongs to the field that it was pressed in, where many people use it to submit. What the field
 * holds is no guide, since it may have been cleared already. The composer lets the keys through only while it is empty.
 */
function keepsEnter(target: EventTarget | null): boolean {
  const isText =
    target instanceof HTMLTextAreaElement || (target instanceof HTMLInputElement && target.type !== "checkbox");
  return isText && !target.closest(".composer");
}

/** The arrow keys move the focus to the same control in the next or previous row. */
function moveBetweenRows(event: KeyboardEvent<HTMLElement>): void {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const target = event.target as HTMLElement;
  const selector = [".review-line > input", "button.review-toggle"].find((one) => target.matches(one));
  if (!step || !selector) return;
  const controls = [...event.currentTarget.querySelectorAll<HTMLElement>(selector)];
  controls[controls.indexOf(target) + step]?.focus();
  event.preventDefault();
}

function Heading({ review, titleId, origin }: { review: Review; titleId: string; origin: ReactNode }): ReactNode {
  const { rows, waiting, ticked } = review;
  const approvals = rows.map(({ approval }) => approval);
  const [first] = approvals;
  if (!first) return null;
  // A coding agent's own tools have the agent as their server, and the line below names it.
  const servers = [...new Set(approvals.map(({ server }) => server))].filter((server) => server !== first.client);
  const confinement = approvals.every((other) => other.confinement === first.confinement) && first.confinement;
  const undo = sharesUndo(approvals) && <UndoFlag approval={first} />;
  // "Can be undone" fits beside the title, and so takes no room from the rows.
  const isBrief = first.undo?.extent === "fully";
  const [deadline] = approvals.flatMap(({ answer_by }) => answer_by ?? []).sort();
  return (
    <div className="review-head">
      <div className="row top">
        <Hand size={15} className="approval-icon" aria-hidden />
        <h2 id={titleId} className="grow">
          <Visible text={titleText(rows)} inline />
        </h2>
        {isBrief && undo}
        <span className="muted review-servers">
          <Visible text={servers.join(", ")} inline />
        </span>
        {confinement && (
          <Badge tone="good" icon={Box}>
            {t(`confinement.${confinement}`)}
          </Badge>
        )}
      </div>
      {(isFromAnotherApp(first) || origin) && (
        <div className="row review-origin">
          {isFromAnotherApp(first) && (
            <p className="grow">
              <b>
                <Visible text={t("approvals.from", { client: appName(first.client) })} inline />
              </b>{" "}
              {first.project && (
                <code className="muted" title={first.project}>
                  <Visible text={shortPath(first.project)} inline />
                </code>
              )}
            </p>
          )}
          {origin}
          {deadline && <TimeLeft until={deadline} />}
        </div>
      )}
      {rows.length > 1 && (
        <div className="row top review-overview">
          <input
            type="checkbox"
            aria-label={t(ticked.length ? "review.untickAll" : "review.tickAll")}
            title={t(ticked.length ? "review.untickAll" : "review.tickAll")}
            checked={ticked.length > 0}
            ref={(box) => {
              if (box) box.indeterminate = ticked.length > 0 && ticked.length < waiting.length;
            }}
            onChange={() => review.tickAll(ticked.length === 0)}
          />
          <p className="muted grow">{overviewText(rows)}</p>
        </div>
      )}
      {!isBrief && undo}
    </div>
  );
}
