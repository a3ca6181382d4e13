// History as a whole: whether it is intact, how long it is kept, and the changes to what is permitted.

import { type ReactNode, useEffect, useState } from "react";
import { Field, Select } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { Confirm, Dialog } from "../components/Dialog";
import { Section } from "../components/layout";
import { Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { periodText, scopeText, timeText } from "../i18n/words";
import type { Action, Change, Rule, Scope } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { sentence } from "../policy/sentence";
import { useLive } from "../state/live";
import { attempt } from "../state/toasts";
import { Collectors } from "./Collectors";

const KEEP_DAYS = [7, 30, 90, 365];
const CHANGES = 200;
const MAX_LINES = 12;

interface RulesDetails extends Record<"added" | "changed" | "removed", Rule[]> {
  reordered: boolean;
  default_action: Action | null;
  safeguards: boolean | null;
}

function changeLines({ event, details }: Change): string[] {
  if (event === "pruned") return [t("change.pruned", details as object)];
  if (event !== "rules") {
    const approval = details as { scope: Scope; server: string; tool: string | null };
    return [
      t(event === "revoked" ? "change.revoked" : "change.remembered", { scope: scopeText(approval.scope, approval) }),
    ];
  }
  const rules = details as unknown as RulesDetails;
  const lines = [
    ...(["added", "changed", "removed"] as const).flatMap((how) =>
      rules[how].map((rule) =>
        t(`change.${how}`, { name: rule.name, sentence: rule.enabled === false ? t("change.off") : sentence(rule) }),
      ),
    ),
    rules.reordered && t("change.reordered"),
    rules.default_action && t("change.default", { action: t(`action.${rules.default_action}`) }),
    rules.safeguards !== null && t(rules.safeguards ? "change.safeguardsOn" : "change.safeguardsOff"),
  ].filter((line) => typeof line === "string");
  return lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), "…"] : lines.length ? lines : [t("change.saved")];
}

export function RecordDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { data: found, error } = useRead("verify", undefined, { fleeting: true });
  const changes = useRead("changes", { limit: CHANGES }, { fleeting: true }).data ?? [];
  const settings = useRead("settings").data;
  const verified = useLive((state) => state.verified);
  useEffect(() => () => useLive.setState({ verified: undefined }), []);
  const [asking, setAsking] = useState<number>();
  const keep = (keep_days: number | null): Promise<unknown> => request("change_setting", { change: { keep_days } });
  const periods = [...new Set([...KEEP_DAYS, settings?.keep_days ?? 7])].map(
    (days) => [String(days), periodText(`${days}d`)] as const,
  );
  return (
    <Dialog size="wide" title={t("record.title")} onClose={onClose}>
      <ProblemNotice error={error} />
      {!found && !error && (
        <Notice text={t("record.checking")}>
          <progress aria-label={t("record.checking")} value={verified} />
        </Notice>
      )}
      {found?.flaws.length === 0 && (
        <Notice tone="good" text={t("record.verifies", { count: found.entries })} detail={found.head}>
          {found.head && <CopyButton text={found.head} />}
        </Notice>
      )}
      {found?.flaws.length === 0 && found.head && <p className="hint">{t("record.headHint")}</p>}
      {found && found.flaws.length > 0 && (
        <Notice
          tone="bad"
          text={t("record.broken")}
          detail={found.flaws.map((flaw) => t(`flaw.${flaw.code}`, flaw)).join("\n")}
        />
      )}
      <Field label={t("record.keep")} hint={t("record.keepHint")}>
        <Select
          value={String(settings?.keep_days ?? "")}
          onChange={(days) => (days ? setAsking(Number(days)) : attempt(keep(null)))}
          options={[["", t("record.forEver")], ...periods]}
        />
      </Field>
      <Collectors />
      <Section title={t("record.changes")} hint={changes.length ? undefined : t("record.noChanges")}>
        {changes.length > 0 && (
          <ul className="card">
            {changes.map((change) => (
              <li key={change.position} className="card-row change">
                <span className="muted">{timeText(change.time)}</span>
                <div className="grow">
                  {changeLines(change).map((line, at) => (
                    <p key={at}>
                      <Visible text={line} inline />
                    </p>
                  ))}
                </div>
              </li>
            ))}
          </ul>
        )}
      </Section>
      {asking && (
        <Confirm
          label={t("delete")}
          question={t("record.pruneAsk", { period: periodText(`${asking}d`) })}
          work={() => keep(asking)}
          onClose={() => setAsking(undefined)}
        />
      )}
    </Dialog>
  );
}
