import { ListPlus } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { Button } from "../components/controls";
import { t } from "../i18n";
import type { Call } from "../ipc/bindings";
import { request } from "../ipc/client";
import { go } from "../state/navigation";
import { attempt } from "../state/toasts";

/** The list holds calls with shortened arguments, and a rule has to be made from the whole ones. */
async function createRule(callId: string): Promise<void> {
  go("rules", { type: "rule-for-call", call: await request("call", { call_id: callId }) });
}

/** Reading a resource is listed in History, but it is not a tool call. */
export const rulesApplyTo = ({ decision }: Call): boolean => !["not-gated", "undo"].includes(decision.why.code);

export function CreateRule({ call, ...rest }: { call: Call } & ComponentProps<typeof Button>): ReactNode {
  return (
    <Button
      icon={ListPlus}
      title={t("history.createRuleHint")}
      disabled={!rulesApplyTo(call)}
      onClick={() => attempt(createRule(call.call_id))}
      {...rest}
    >
      {t("history.createRule")}
    </Button>
  );
}
