import { Box, Eye, EyeOff, Hand } from "lucide-react";
import { type ReactNode, type Ref, useId, useImperativeHandle, useState } from "react";
import { Button, Input } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Approval, WithRoles } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { stringify } from "../ipc/json";
import { useArmed } from "../review/armed";
import { EditDialog } from "../review/EditDialog";
import { Effects } from "../review/Effects";
import { headline, isProxied } from "./headline";
import { Reasons } from "./parts";
import { RememberDialog } from "../review/RememberDialog";
import { TimeLeft } from "../review/TimeLeft";

export interface Answers {
  /** Returns false while Approve is inert. */
  approve: () => boolean;
  deny: (reason?: string) => void;
}

interface Props {
  approval: WithRoles<Approval>;
  /** Changes whenever the card may have moved under the pointer. */
  place?: string;
  beside?: ReactNode;
  ref?: Ref<Answers>;
}

/** It never takes the focus, and Enter alone never approves. */
export function ApprovalCard({ approval, place, beside, ref }: Props): ReactNode {
  const { call_id, digest, tool, kind, decision, masked } = approval;
  const titleId = useId();
  const [reason, setReason] = useState("");
  const [reveal, setReveal] = useState(false);
  const revealed = useRead("approvals", { reveal: true }, { enabled: reveal, fleeting: true }).data?.find(
    (other) => other.digest === digest,
  );

  const inView = reveal && revealed ? revealed : approval;
  const preview = useRead("preview", { call_id, reveal }, { fleeting: true }).data;
  const [dialog, setDialog] = useState<"edit" | "remember" | "always-deny">();
  const close = (): void => setDialog(undefined);

  const isSettled = useArmed(stringify([digest, place, preview?.effects, preview?.diff]));
  const answer = useWork((send: () => Promise<unknown>) => send());
  const armed = isSettled && !answer.isPending;
  const approve = (): boolean => {
    if (armed) answer.mutate(() => request("approve", { call_id, digest }));
    return armed;
  };
  const deny = (command: "deny" | "deny_and_stop", given?: string): void =>
    answer.mutate(() => request(command, { call_id, reason: given || reason }));
  useImperativeHandle(ref, () => ({ approve, deny: (given) => deny("deny", given) }));

  return (
    <section className="approval" id={`call-${call_id}`} role="dialog" aria-labelledby={titleId}>
      <div className="row top">
        <Hand size={17} className="approval-icon" aria-hidden />
        <h2 id={titleId} className="grow">
          <Visible text={headline(approval)} inline />
        </h2>
        {beside}
      </div>
      <div className="approval-body stack tight" tabIndex={0}>
        <Reasons decision={decision} />
        <div className="row wrap">
          <code>
            <Visible text={tool} inline />
          </code>
          <Badge>{t(`kind.${kind}`)}</Badge>
          {approval.confinement && (
            <Badge tone="good" icon={Box}>
              {t(`confinement.${approval.confinement}`)}
            </Badge>
          )}
          {isProxied(approval) && (
            <Badge tone="warn">
              <Visible text={t("approvals.from", approval)} inline />
            </Badge>
          )}
          {approval.project && (
            <code className="muted clip" title={approval.project}>
              <Visible text={approval.project} inline />
            </code>
          )}
          {approval.answer_by && <TimeLeft until={approval.answer_by} />}
          <span className="grow" />
          {masked && (
            <Button look="quiet" icon={reveal ? EyeOff : Eye} onClick={() => setReveal(!reveal)}>
              {t(reveal ? "approvals.hide" : "approvals.reveal")}
            </Button>
          )}
          {approval.chat_id && (
            <Button look="quiet" onClick={() => setDialog("edit")}>
              {t("edit.open")}
            </Button>
          )}
          {/* Its place is kept while the preview is on its way, or it would arrive where Edit was. */}
          {preview?.by_stored_rules !== false && (
            <Button
              look="quiet"
              style={{ visibility: preview ? "visible" : "hidden" }}
              onClick={() => setDialog("always-deny")}
            >
              {t("alwaysDeny.open")}
            </Button>
          )}
        </div>
        <Effects preview={preview} values={inView.arguments} />
      </div>
      <ProblemNotice error={answer.error} />
      <div className="row">
        <Input
          className="grow"
          aria-label={t("approvals.reason")}
          placeholder={t("approvals.reason")}
          value={reason}
          onChange={setReason}
        />
        {approval.chat_id && (
          <Button look="quiet" disabled={answer.isPending} onClick={() => deny("deny_and_stop")}>
            {t("approvals.denyAndStop")}
          </Button>
        )}
        <Button disabled={answer.isPending} onClick={() => deny("deny")}>
          {t("approvals.deny")}
        </Button>
        {/* Its place is kept, so that the buttons do not move under the pointer when the offers arrive. */}
        <Button
          style={{ visibility: preview?.offers.length ? "visible" : "hidden" }}
          onClick={() => setDialog("remember")}
        >
          {t("remember.open")}
        </Button>
        <Button
          look="primary"
          aria-disabled={!armed}
          onClick={approve}
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        >
          {t("approvals.approve")}
        </Button>
      </div>
      {dialog === "edit" && <EditDialog approval={inView} onClose={close} />}
      {dialog === "remember" && <RememberDialog approval={approval} offers={preview?.offers ?? []} onClose={close} />}
      {dialog === "always-deny" && (
        <Confirm
          label={t("alwaysDeny.title")}
          question={t("alwaysDeny.ask", approval)}
          work={() => request("always_deny", { call_id })}
          onClose={close}
        />
      )}
    </section>
  );
}
