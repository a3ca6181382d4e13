import type { ReactNode } from "react";
import { ApprovalCard } from "../calls/ApprovalCard";
import { isProxied } from "../calls/headline";
import { useRead } from "../ipc/client";

/** Another app's call has no chat to dock in, so it comes up over whichever screen is open. */
export function ProxiedCall(): ReactNode {
  const approval = useRead("approvals", { reveal: false }).data?.find(isProxied);
  return (
    approval && (
      <div className="floating">
        <ApprovalCard key={approval.call_id} approval={approval} />
      </div>
    )
  );
}
