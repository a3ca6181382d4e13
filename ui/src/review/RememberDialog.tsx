import { type ReactNode, useId, useState } from "react";
import { Field, Group, NumberInput, Select } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Badge } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { scopeText } from "../i18n/words";
import type { Approval, Offer, Span } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";

const SPANS = ["minutes", "calls", "always"] as const;
const MOST = 1_000_000;

export function RememberDialog({
  approval,
  offers,
  onClose,
}: {
  approval: Approval;
  offers: Offer[];
  onClose: () => void;
}): ReactNode {
  // This covers the call, so it answers for the call as it was when this opened.
  const [{ call_id, chat_id, project, digest }] = useState(approval);
  const group = useId();
  const [chosen, setChosen] = useState(offers[0]?.scope.type);
  const own: Span["type"][] = chat_id ? ["chat"] : project === null ? [] : ["run", "project"];
  const [type, setType] = useState<Span["type"]>(own[0] ?? "minutes");
  const [counts, setCounts] = useState<Record<"minutes" | "calls", number | null>>({ minutes: 60, calls: 10 });
  const scope = offers.find((offer) => offer.scope.type === chosen)?.scope;
  const span: Span = type === "minutes" || type === "calls" ? { type, count: counts[type] ?? 0 } : { type };
  const answered = useRead(
    "also_answered",
    { call_id, scopes: offers.map((offer) => offer.scope) },
    { fleeting: true },
  ).data;
  const waiting = (at: number): number => answered?.[at]?.[type === "chat" ? "in_this_chat" : "anywhere"] ?? 0;
  return (
    <Dialog
      title={t("remember.title")}
      approves
      onClose={onClose}
      submit={{
        label: t("remember.approve"),
        disabled: !scope,
        work: async () => scope && request("remember", { call_id, scope, span, digest }),
      }}
    >
      <Group label={t("remember.what")} hint={t("remember.hint")}>
        <div className="card">
          {offers.map(({ scope, covered }, at) => (
            <label key={scope.type} className="card-row offer">
              <input type="radio" name={group} checked={scope.type === chosen} onChange={() => setChosen(scope.type)} />
              <span className="grow">
                <Visible text={scopeText(scope, approval)} inline />
              </span>
              {waiting(at) > 0 && <Badge tone="warn">{t("remember.waiting", { count: waiting(at) })}</Badge>}
              <span className="hint nowrap">{t("remember.covered", { count: covered })}</span>
            </label>
          ))}
        </div>
      </Group>
      <div className="row bottom">
        <Field label={t("remember.howLong")}>
          <Select value={type} onChange={setType} options={[...own, ...SPANS].map((one) => [one, t(`span.${one}`)])} />
        </Field>
        {"count" in span && (
          <Field label={t(`span.${span.type}.count`)}>
            <NumberInput
              required
              min={1}
              max={MOST}
              value={counts[span.type]}
              onChange={(count) => setCounts({ ...counts, [span.type]: count })}
            />
          </Field>
        )}
      </div>
    </Dialog>
  );
}
