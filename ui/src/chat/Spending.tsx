import type { ReactNode } from "react";
import { language, t } from "../i18n";
import type { Conversation, Message, Spent } from "../ipc/bindings";

const short = (count: number): string => count.toLocaleString(language(), { notation: "compact" });

function costText({ cost, unpriced }: Spent): string | undefined {
  if (cost === null) return undefined;
  const digits = cost < 0.1 ? { maximumSignificantDigits: 2 } : {};
  const amount = cost.toLocaleString(language(), { style: "currency", currency: "USD", ...digits });
  return unpriced ? t("chat.costAtLeast", { amount }) : amount;
}

function tokensText({ input, output, cached }: Spent): string {
  const counts = { input: short(input), output: short(output), cached: short(cached) };
  return t(cached ? "chat.tokensCached" : "chat.tokens", counts);
}

/** The total tokens and cost of one turn's replies. */
export function spentText(replies: Message[]): string | undefined {
  const each = replies.map(({ spent, usage }) => (spent.input + spent.output ? spent : { ...spent, ...usage }));
  const sum = (key: "input" | "output" | "cached" | "cost"): number =>
    each.reduce((all, one) => all + (one[key] ?? 0), 0);
  const all = {
    input: sum("input"),
    output: sum("output"),
    cached: sum("cached"),
    cost: each.some(({ cost }) => cost !== null) ? sum("cost") : null,
    unpriced: each.some(({ cost, unpriced }) => unpriced || cost === null),
  };
  return all.input + all.output ? [tokensText(all), costText(all)].filter(Boolean).join(" · ") : undefined;
}

/** The tokens and cost of the whole chat, and how much of the context window its last reply filled. */
export function Spending({ conversation: { spent, messages } }: { conversation: Conversation }): ReactNode {
  if (!spent.input && !spent.output) return null;
  const { usage, window } = messages.findLast((message) => message.usage) ?? {};
  const used = usage && window ? Math.min(usage.input + usage.output, window) : 0;
  const cost = costText(spent);
  const fullness = used > 0 && window && t("chat.windowUse", { used: short(used), window: short(window) });
  const title = [`${t("chat.tokenUse")}: ${tokensText(spent)}`, cost && `${t("chat.cost")}: ${cost}`, fullness];
  return (
    <span className="row hint nowrap spending" title={title.filter(Boolean).join("\n")}>
      <span className="tokens">{tokensText(spent)}</span>
      {cost && <b className="cost">{cost}</b>}
      {fullness && (
        <>
          <progress aria-label={t("chat.window")} value={used} max={window} />
          {(used / window).toLocaleString(language(), { style: "percent" })}
        </>
      )}
    </span>
  );
}
