import { type ReactNode, useDeferredValue, useState } from "react";
import { Field, Segmented, TextArea } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Notice, ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Approval } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { isObject, parseLoosely, stringify } from "../ipc/json";
import { Reasons } from "../calls/parts";

const MAX_ROWS = 14;

/** The arguments are kept as JSON text. Each text in them also has a field of its own. */
export function EditDialog({ approval, onClose }: { approval: Approval; onClose: () => void }): ReactNode {
  // The edit starts from the call as it was when this opened.
  const [{ call_id, digest }] = useState(approval);
  const [json, setJson] = useState(() => stringify(approval.arguments, 2));
  const values = parseLoosely(json);
  const allText =
    isObject(values) &&
    Object.keys(values).length > 0 &&
    Object.values(values).every((value) => typeof value === "string");
  const [view, setView] = useState<"fields" | "json">(allText ? "fields" : "json");
  const settled = useDeferredValue(json);
  const trial = useRead("try_edit", { call_id, arguments: settled }, { keep: true, fleeting: true });
  const shown = settled === json && !trial.isPlaceholderData && !trial.error ? trial.data : undefined;
  const unchanged = stringify(values) === stringify(approval.arguments);
  const area = (text: string): object => ({
    className: "mono",
    spellCheck: false,
    rows: Math.min(text.split("\n").length, MAX_ROWS),
  });
  return (
    <Dialog
      size="wide"
      title={t("edit.title")}
      approves
      onClose={onClose}
      submit={{
        label: t("edit.approve"),
        disabled: unchanged || !shown || shown.action === "deny",
        work: async () => shown && request("approve_edited", { call_id, arguments: json, shown, digest }),
      }}
      aside={
        allText && (
          <Segmented
            label={t("arguments")}
            value={view}
            onChange={setView}
            options={[
              ["fields", t("edit.fields")],
              ["json", "JSON"],
            ]}
          />
        )
      }
    >
      <p className="muted">{t("edit.hint")}</p>
      {view === "fields" && isObject(values) ? (
        Object.entries(values).map(([name, value]) => (
          <Field key={name} label={name}>
            <TextArea
              {...area(String(value))}
              value={String(value)}
              onChange={(text) => setJson(stringify({ ...values, [name]: text }, 2))}
            />
          </Field>
        ))
      ) : (
        <Field label={t("edit.json")}>
          <TextArea {...area(json)} value={json} onChange={setJson} />
        </Field>
      )}
      <ProblemNotice error={trial.error} />
      {!trial.error && trial.data?.action === "deny" && <Notice tone="bad" text={t("problem.edit-denied")} />}
      {!trial.error && trial.data && <Reasons decision={trial.data} />}
    </Dialog>
  );
}
