import { type ReactNode, useMemo, useRef, useState } from "react";
import { Button } from "../components/controls";
import { t } from "../i18n";
import { useRead } from "../ipc/client";
import { useBatches } from "../review/batches";
import { isFromAnotherApp } from "../review/origin";
import { ReviewPanel } from "../review/ReviewPanel";
import { go } from "../state/navigation";

/** Another app's calls have no chat to appear in, so they come up over whichever screen is open, one panel at a time. */
export function ProxiedCall(): ReactNode {
  const all = useRead("approvals", { reveal: false }).data;
  const [putOff, setPutOff] = useState<string[]>([]);
  const waiting = useMemo(
    () => all?.filter((approval) => isFromAnotherApp(approval) && !putOff.includes(approval.call_id)) ?? [],
    [all, putOff],
  );
  const holder = useRef<HTMLDivElement>(null);
  const { batches, removeGone } = useBatches(waiting, holder);
  const [batch] = batches;
  if (!batch) return null;
  const stillWaiting = batch.approvals.length - batch.gone.length;
  const others = waiting.length - stillWaiting;
  const openLabel = others ? t("approvals.more", { count: others }) : t("approvals.open");
  const putAllOff = (): void => setPutOff(all?.map(({ call_id }) => call_id) ?? []);
  return (
    <div className="floating" ref={holder}>
      <ReviewPanel key={batch.key} approvals={batch.approvals} gone={batch.gone} />
      <div className="row floating-foot">
        <Button look="quiet" title={t("approvals.laterHint")} onClick={putAllOff}>
          {t("approvals.later")}
        </Button>
        <span className="grow" />
        <Button look="quiet" onClick={stillWaiting ? () => go("approvals") : removeGone}>
          {stillWaiting ? openLabel : t("approvals.showNext")}
        </Button>
      </div>
    </div>
  );
}
