import { ArrowDown } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useState } from "react";
import { summaryText } from "../calls/summary";
import { Button } from "../components/controls";
import { Menu, type MenuAction } from "../components/Menu";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { request } from "../ipc/client";
import { suggestionsFor, useAlsoApproved } from "./offers";
import { RememberDialog } from "./RememberDialog";
import type { RowState } from "./ReviewRow";
import type { Review } from "./useReview";

export const APPROVE_KEYS = "Mod+Enter";

/** Enter alone never approves, whether the focus is on the button or on an item of its menu. */
function ignoreEnter(event: KeyboardEvent): void {
  const target = event.target as HTMLElement;
  const approves = target.matches(".approve") || !!target.querySelector(".approves");
  if (event.key === "Enter" && approves) event.preventDefault();
}

export function ApproveButton({ review }: { review: Review }): ReactNode {
  const { rows, ticked, hidden, selected } = review;
  const subject = selected ?? ticked.find(({ preview }) => preview?.offers.length) ?? ticked[0] ?? rows[0];
  let label = t("review.approve");
  if (hidden.length) label = rows.length > 1 ? t("review.showMore", { count: hidden.length }) : t("review.showRest");
  else if (rows.length > 1 && ticked.length) label = t("review.approveCount", { count: ticked.length });
  return (
    <div className="split" onKeyDownCapture={ignoreEnter}>
      <Button
        className="button primary approve"
        icon={hidden.length ? ArrowDown : undefined}
        title={hidden.length ? t("review.showMoreHint") : undefined}
        aria-disabled={!review.canApprove && hidden.length === 0}
        onClick={review.approve}
      >
        {label}
      </Button>
      {subject && <RememberMenu key={subject.approval.call_id} review={review} row={subject} />}
    </div>
  );
}

/** Offers to approve one call and to remember that for calls like it. */
function RememberMenu({ review, row }: { review: Review; row: RowState }): ReactNode {
  const { approval, preview } = row;
  const { call_id, digest } = approval;
  const offers = preview?.offers ?? [];
  const [showsDialog, setShowsDialog] = useState(false);
  // Finding the other calls that an offer covers judges each of them again, so it waits until the menu is about to open.
  const [isWanted, setWanted] = useState(false);
  const alsoApproved = useAlsoApproved(approval, offers, review.mayAlsoApprove, isWanted);
  const isReady = review.isReady(row);

  const suggestions = suggestionsFor(row).map(({ scope, span, label }): MenuAction => {
    const also_approve = alsoApproved?.(scope, span) ?? [];
    const now = also_approve.length ? t("offer.approvesMore", { count: also_approve.length }) : t("offer.approvesOne");
    return {
      label: (
        <span className="approves" data-key={t("review.spaceKey")}>
          <Visible text={label} inline />
        </span>
      ),
      hint: scope.type === "commands" ? t("offer.everyAgent", { now }) : now,
      disabled: !isReady,
      onSelect: () =>
        review.answer([call_id, ...also_approve], () =>
          request("remember", { call_id, scope, span, digest, also_approve }),
        ),
    };
  });
  const more = { label: t("remember.open"), disabled: !isReady, onSelect: () => setShowsDialog(true) };
  let note: string | undefined;
  if (preview && !offers.length) note = t(approval.escalated ? "prompt.notRemembered" : "remember.notOffered");
  else if (!row.isTicked) note = t("remember.tickFirst");
  else if (review.hidden.includes(row)) note = t("remember.seeFirst");
  const isBatch = review.rows.length > 1;
  return (
    <span className="split-menu" onPointerEnter={() => setWanted(true)} onFocus={() => setWanted(true)}>
      <Menu
        label={t("review.moreApprove")}
        look="quiet"
        disabled={review.isAppearing}
        actions={offers.length ? [...suggestions, more] : []}
      >
        {(isBatch || note) && (
          <p className="hint">
            {isBatch && (
              <b className="review-subject">
                <Visible text={summaryText(approval, preview)} inline />
              </b>
            )}
            {note}
          </p>
        )}
      </Menu>
      {showsDialog && (
        <RememberDialog row={row} mayAlsoApprove={review.mayAlsoApprove} onClose={() => setShowsDialog(false)} />
      )}
    </span>
  );
}
