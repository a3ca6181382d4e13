import { type ReactNode, useId, useState } from "react";
import { fromHome } from "../calls/shortPath";
import { summaryText } from "../calls/summary";
import { Field, Group, NumberInput, Select } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Badge, Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { scopeText } from "../i18n/words";
import type { Approval, Scope, Span } from "../ipc/bindings";
import { request } from "../ipc/client";
import { markAnswered } from "./batches";
import { useAlsoApproved } from "./offers";
import type { Row } from "./rows";

const SPANS = ["minutes", "calls", "always"] as const;
const MAX_COUNT = 1_000_000;

interface Props {
  row: Row;
  /** Whether another waiting call may be approved along with this one. */
  mayAlsoApprove: (other: Approval) => boolean;
  onClose: () => void;
}

export function RememberDialog({ row, mayAlsoApprove, onClose }: Props): ReactNode {
  // The dialog covers the call, so it answers for the call as it was when the dialog opened.
  const [{ approval, preview, loss }] = useState(row);
  const { call_id, chat_id, project, digest } = approval;
  const offers = preview?.offers ?? [];
  const group = useId();
  const hasPrefix = offers.some(({ scope }) => scope.type === "commands");
  const [chosen, setChosen] = useState(hasPrefix ? "commands" : offers[0]?.scope.type);
  const agentSpans: Span["type"][] = project === null ? [] : ["run", "project"];
  const chatSpans: Span["type"][] = preview?.is_in_project ? ["chat", "project"] : ["chat"];
  const own: Span["type"][] = chat_id ? chatSpans : agentSpans;
  // A prefix never holds outside its project, so "Always" would only repeat "In this project".
  const spans = [...own, ...SPANS].filter((one) => one !== "always" || chosen !== "commands");
  const [picked, setType] = useState<Span["type"]>(own[0] ?? "minutes");
  const type = spans.includes(picked) ? picked : "project";
  const [counts, setCounts] = useState<Record<"minutes" | "calls", number | null>>({ minutes: 60, calls: 10 });
  const scope = offers.find((offer) => offer.scope.type === chosen)?.scope;
  const span: Span = type === "minutes" || type === "calls" ? { type, count: counts[type] ?? 0 } : { type };
  const alsoApproved = useAlsoApproved(approval, offers, mayAlsoApprove);
  const othersFor = (offered: Scope): string[] => alsoApproved?.(offered, span) ?? [];
  const remember = async (): Promise<void> => {
    if (!scope) return;
    const also_approve = othersFor(scope);
    markAnswered([call_id, ...also_approve]);
    await request("remember", { call_id, scope, span, digest, also_approve });
  };
  return (
    <Dialog
      title={t("remember.title")}
      approves
      onClose={onClose}
      submit={{
        label: t("remember.approve"),
        disabled: !scope || !alsoApproved,
        work: remember,
      }}
    >
      <p>
        <b>
          <Visible text={summaryText(approval, preview)} inline />
        </b>
      </p>
      {loss && <Notice tone="warn" text={loss} />}
      <Group label={t("remember.what")} hint={t("remember.hint")}>
        <div className="card">
          {offers.map(({ scope, covered }) => (
            <label key={scope.type} className="card-row offer">
              <input type="radio" name={group} checked={scope.type === chosen} onChange={() => setChosen(scope.type)} />
              <span className="grow">
                <Visible text={scopeText(scope, approval, fromHome)} inline />
              </span>
              {othersFor(scope).length > 0 && (
                <Badge tone="warn">{t("remember.waiting", { count: othersFor(scope).length })}</Badge>
              )}
              {covered > 0 && <span className="hint nowrap">{t("remember.covered", { count: covered })}</span>}
            </label>
          ))}
        </div>
      </Group>
      <div className="row bottom">
        <Field label={t("remember.howLong")}>
          <Select value={type} onChange={setType} options={spans.map((one) => [one, t(`span.${one}`)])} />
        </Field>
        {"count" in span && (
          <Field label={t(`span.${span.type}.count`)}>
            <NumberInput
              required
              min={1}
              max={MAX_COUNT}
              value={counts[span.type]}
              onChange={(count) => setCounts({ ...counts, [span.type]: count })}
            />
          </Field>
        )}
      </div>
    </Dialog>
  );
}
