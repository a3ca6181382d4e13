// Tokens and cost: how full the model's context is now, and what the chat and each turn have used in all.

import { type ReactNode, useState } from "react";
import { Dialog } from "../components/Dialog";
import { language, t } from "../i18n";
import type { Conversation, Message, Spent } from "../ipc/bindings";

const exact = (count: number): string => count.toLocaleString(language());
const compact = (count: number): string => count.toLocaleString(language(), { notation: "compact" });

function costText({ cost, unpriced }: Spent): string | undefined {
  if (cost === null) return undefined;
  const digits = cost < 0.1 ? { maximumSignificantDigits: 2 } : {};
  const amount = cost.toLocaleString(language(), { style: "currency", currency: "USD", ...digits });
  return unpriced ? t("usage.costAtLeast", { amount }) : amount;
}

/** The total tokens and cost of one turn's replies. */
export function turnUsageText(replies: Message[]): string | undefined {
  // Replies from before costs were recorded have only `usage`.
  const each = replies.map(({ spent, usage }) => (spent.input + spent.output ? spent : { ...spent, ...usage }));
  const sum = (key: "input" | "output" | "cached" | "cost"): number =>
    each.reduce((total, reply) => total + (reply[key] ?? 0), 0);
  const total: Spent = {
    input: sum("input"),
    output: sum("output"),
    cached: sum("cached"),
    cost: each.some(({ cost }) => cost !== null) ? sum("cost") : null,
    unpriced: each.some(({ cost, unpriced }) => unpriced || cost === null),
  };
  if (total.input + total.output === 0) return undefined;
  const counts = { input: compact(total.input), output: compact(total.output), cached: compact(total.cached) };
  const tokens = t(total.cached ? "usage.turnCached" : "usage.turn", counts);
  return [tokens, costText(total)].filter(Boolean).join(" · ");
}

/** The tokens that the model held for one reply, and the most that it can hold if that is known. */
interface Context {
  used: number;
  limit: number | null;
}

function latestContext(messages: Message[]): Context | undefined {
  const reply = messages.findLast((message) => message.usage);
  return reply?.usage ? { used: reply.usage.input + reply.usage.output, limit: reply.window } : undefined;
}

function meterText(context?: Context): string {
  if (!context) return t("usage.title");
  const { used, limit } = context;
  if (!limit) return t("usage.meterNoLimit", { used: compact(used) });
  const percent = Math.round((100 * used) / limit);
  return t("usage.meter", { percent: percent < 1 ? "<1%" : `${percent}%` });
}

function Bar({ used, limit }: Context): ReactNode {
  return !!limit && <progress aria-hidden value={used} max={limit} />;
}

/** Shows how full the context is. It draws no bar and no percentage if the model's limit is unknown. */
export function ContextMeter({ conversation: { spent, messages } }: { conversation: Conversation }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const context = latestContext(messages);
  if (!context && spent.input + spent.output === 0) return null;
  return (
    <>
      <button
        type="button"
        className="button quiet context-meter"
        aria-haspopup="dialog"
        title={t("usage.title")}
        onClick={() => setOpen(true)}
      >
        {context && <Bar {...context} />}
        {meterText(context)}
      </button>
      {isOpen && (
        <Dialog size="small" title={t("usage.title")} onClose={() => setOpen(false)}>
          <ContextDetails context={context} />
          <Totals spent={spent} />
        </Dialog>
      )}
    </>
  );
}

function ContextDetails({ context }: { context?: Context }): ReactNode {
  if (!context) return <p className="hint">{t("usage.notReported")}</p>;
  const { used, limit } = context;
  return (
    <section className="stack tight usage">
      <h3>{t("usage.context")}</h3>
      <b>
        {limit
          ? t("usage.used", { used: exact(used), limit: exact(limit) })
          : t("usage.usedNoLimit", { used: exact(used) })}
      </b>
      <Bar {...context} />
      <p className="hint">{t(limit ? "usage.contextHint" : "usage.noLimitHint")}</p>
    </section>
  );
}

function Totals({ spent }: { spent: Spent }): ReactNode {
  const rows = [
    [t("usage.input"), exact(spent.input)],
    [t("usage.cached"), exact(spent.cached)],
    [t("usage.output"), exact(spent.output)],
    [t("usage.cost"), costText(spent) ?? t("usage.costUnknown")],
  ];
  return (
    <section className="stack tight usage">
      <h3>{t("usage.totals")}</h3>
      <dl>
        {rows.map(([label, value]) => (
          <div key={label} className="row">
            <dt className="grow">{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <p className="hint">{t("usage.totalsHint")}</p>
      {(spent.cost === null || spent.unpriced) && <p className="hint">{t("usage.noPriceHint")}</p>}
    </section>
  );
}
