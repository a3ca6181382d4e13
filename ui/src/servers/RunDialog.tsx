import { type ReactNode, useState } from "react";
import { CallCard } from "../calls/CallCard";
import { QuestionCard } from "../calls/QuestionCard";
import { Button } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { defaults, SchemaForm, values } from "../components/SchemaForm";
import { t } from "../i18n";
import type { ToolView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { stringify } from "../ipc/json";
import { ReviewPanel } from "../review/ReviewPanel";
import { attempt } from "../state/toasts";

export function RunDialog({
  server,
  tool,
  onClose,
}: {
  server: string;
  tool: ToolView;
  onClose: () => void;
}): ReactNode {
  const [entered, setEntered] = useState(() => defaults(tool.schema));
  const [callId, setCallId] = useState("");
  const call = useRead("call", { call_id: callId }, { enabled: callId !== "" }).data;
  const approval = useRead("approvals", { reveal: false }).data?.find((one) => one.call_id === callId);
  const question = useRead("questions").data?.find((one) => one.call_id === callId);
  const busy = !!call && ["pending", "approved", "running"].includes(call.status);
  const run = (): Promise<void> =>
    request("run_tool", { server, tool: tool.name, arguments: stringify(values(tool.schema, entered)) }).then(
      setCallId,
    );
  return (
    <Dialog
      size="wide"
      title={t("tool.runTitle", { tool: tool.name })}
      onClose={onClose}
      submit={{ label: t("tool.runNow"), work: run, stay: true, disabled: busy }}
      aside={
        busy ? (
          <Button onClick={() => attempt(request("stop_call", { call_id: callId }))}>{t("composer.stop")}</Button>
        ) : (
          <p className="hint">{t("tool.runHint")}</p>
        )
      }
    >
      {!busy && <SchemaForm schema={tool.schema} value={entered} onChange={setEntered} />}
      {approval ? (
        <ReviewPanel approvals={[approval]} />
      ) : question ? (
        <QuestionCard key={question.id} question={question} />
      ) : (
        call && <CallCard key={callId} call={call} startOpen />
      )}
    </Dialog>
  );
}
