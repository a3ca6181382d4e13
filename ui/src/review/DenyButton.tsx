import { type ReactNode, useState } from "react";
import { Button, Field, Input } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { isPlainEnter, keysText } from "../components/keys";
import { Menu } from "../components/Menu";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Approval } from "../ipc/bindings";
import { request } from "../ipc/client";
import { markAnswered } from "./batches";
import { isAgentsCommand } from "./offers";
import type { RowState } from "./ReviewRow";
import type { Waiting } from "./rows";
import { idsOf, type Review } from "./useReview";

export const DENY_KEYS = "Mod+Shift+Backspace";

/** Deny applies to the selected row, and to every row if none is selected. Ticks only say what to approve. */
export function denyTargets({ selected, waiting }: Review): RowState[] {
  return selected ? [selected] : waiting;
}

function denyLabel({ selected, waiting }: Review): string {
  if (selected) return t("review.denySelected");
  return waiting.length > 1 ? t("review.denyAll", { count: waiting.length }) : t("review.deny");
}

/** An agent's command is denied by its first words, because denying its whole shell would stop the agent from working. */
function alwaysDenyText(part: "hint" | "ask", approval: Waiting): string {
  return t(isAgentsCommand(approval) ? `alwaysDeny.${part}Command` : `alwaysDeny.${part}`, approval);
}

function canAlwaysDeny({ approval, preview }: RowState): boolean {
  return preview?.by_stored_rules !== false && (!isAgentsCommand(approval) || approval.prefix !== null);
}

export function DenyButton({ review }: { review: Review }): ReactNode {
  const { waiting, selected, canDeny } = review;
  const [reason, setReason] = useState("");
  const [toAlwaysDeny, setToAlwaysDeny] = useState<Waiting>();
  const targets = denyTargets(review);
  const subject = targets.find((row) => !row.isTicked) ?? targets[0];
  const deny = (rows: RowState[]): void => {
    review.deny(rows, reason);
    setReason("");
  };
  const denyAndStop = ({ call_id }: Approval): void =>
    review.answer(idsOf(waiting), () => request("deny_and_stop", { call_id, reason: reason || null }));
  return (
    <div className="split denying">
      <Button aria-disabled={!canDeny} onClick={() => canDeny && deny(targets)}>
        {denyLabel(review)}
      </Button>
      <span className="split-menu">
        {/* A reason is written for the calls that were there, so the menu closes if they change. */}
        <Menu
          key={idsOf(targets).join()}
          label={t("review.moreDeny")}
          look="quiet"
          disabled={!subject}
          actions={[
            selected && { label: t("review.denyAll", { count: waiting.length }), onSelect: () => deny(waiting) },
            !!subject?.approval.chat_id && {
              label: t("review.denyAndStop"),
              hint: t("review.denyAndStopHint"),
              onSelect: () => denyAndStop(subject.approval),
            },
            subject &&
              canAlwaysDeny(subject) && {
                label: t("alwaysDeny.open"),
                hint: <Visible text={alwaysDenyText("hint", subject.approval)} inline />,
                disabled: !subject.preview,
                onSelect: () => setToAlwaysDeny(subject.approval),
              },
          ]}
        >
          {(close) => {
            const submit = (): void => {
              close();
              deny(targets);
            };
            return (
              <Field
                label={t("review.reason")}
                hint={t("review.reasonHint", { keys: keysText(DENY_KEYS) })}
                beside={<Button onClick={submit}>{denyLabel(review)}</Button>}
              >
                <Input
                  value={reason}
                  onChange={setReason}
                  onKeyDown={(event) => {
                    if (!isPlainEnter(event)) return;
                    event.preventDefault();
                    // The Enter that opened the menu may still be held down.
                    if (!event.repeat) submit();
                  }}
                />
              </Field>
            );
          }}
        </Menu>
      </span>
      {toAlwaysDeny && (
        <Confirm
          label={t("alwaysDeny.title")}
          question={alwaysDenyText("ask", toAlwaysDeny)}
          work={() => {
            markAnswered([toAlwaysDeny.call_id]);
            return request("always_deny", { call_id: toAlwaysDeny.call_id });
          }}
          onClose={() => setToAlwaysDeny(undefined)}
        />
      )}
    </div>
  );
}
