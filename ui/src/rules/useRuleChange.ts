// Puts a new or edited rule into the policy, and says where it went.

import { useState } from "react";
import { t } from "../i18n";
import type { Rule, Rules } from "../ipc/bindings";
import { request } from "../ipc/client";
import { stringify } from "../ipc/json";
import { isHiding, newWarnings, withRuleMoved } from "../policy/change";
import { joined } from "../policy/sentence";
import { type Change, type Plan, useChange } from "./useChange";

/** A stored rule that is being edited. */
export interface Original {
  rule: Rule;
  at: number;
}

export interface RulePlan extends Plan {
  /** Where the rule goes and why, as a sentence. */
  placement: string;
}

/** `after` has one rule more than `before`, under a name that was free. */
function placementText(before: Rule[], after: Rule[], rule: Rule): string {
  if (!before.length) return t("placement.only");
  const names = new Set(before.map(({ name }) => name));
  const at = after.findIndex(({ name }) => !names.has(name));
  const hasMovedOthers = after.toSpliced(at, 1).some(({ name }, place) => name !== before[place]?.name);
  const sentences = [positionText(after, at, rule), ...(hasMovedOthers ? [t("placement.othersMove")] : [])];
  return joined(sentences);
}

function positionText(rules: Rule[], at: number, rule: Rule): string {
  const isOn = ({ enabled }: Rule): boolean => enabled !== false;
  if (rule.action === "allow") {
    const stricter = rules.slice(0, at).findLast((other) => isOn(other) && other.action !== "allow");
    if (stricter) return t("placement.belowStricter", stricter);
  } else {
    const allowing = rules.slice(at + 1).find((other) => isOn(other) && other.action === "allow");
    if (allowing) return t("placement.aboveAllow", allowing);
  }
  return at > 0 ? t("placement.below", rules[at - 1]) : t("placement.top");
}

async function planNew({ document: before, revision }: Rules, rule: Rule): Promise<RulePlan> {
  const document = await request("with_rule", { document: before, rule });
  const placement = placementText(before.rules, document.rules, rule);
  return { document, revision, placement, warnings: await newWarnings(before, document) };
}

/** An edited rule keeps its place, unless the edit makes it a deny or ask rule that an earlier rule hides. */
async function planEdit({ document: stored, revision }: Rules, rule: Rule, original: Original): Promise<RulePlan> {
  const { at } = original;
  // Warnings are told apart by their rule's name, and a new name alone must not make them new.
  const before = { ...stored, rules: stored.rules.toSpliced(at, 1, { ...original.rule, name: rule.name }) };
  const inPlace = { ...stored, rules: stored.rules.toSpliced(at, 1, rule) };
  const warnings = await newWarnings(before, inPlace);
  const isHidden = warnings.some((warning) => warning.position === at && isHiding(warning));
  if (rule.action === "allow" || !isHidden)
    return { document: inPlace, revision, warnings, placement: t("placement.same") };
  const document = await withRuleMoved(stored, at, rule);
  const placement = placementText(stored.rules.toSpliced(at, 1), document.rules, rule);
  return { document, revision, placement, warnings: await newWarnings(before, document) };
}

/** The effects are worked out only while the rule `isComplete`. */
export function useRuleChange(
  rules: Rules,
  rule: Rule,
  original: Original | undefined,
  isComplete: boolean,
): Change<RulePlan> {
  const [openedWith] = useState(rules);
  // If the rule has changed elsewhere, the plan builds on the old revision, and saving it is refused.
  const hasChanged = original && stringify(rules.document.rules[original.at] ?? null) !== stringify(original.rule);
  const base = hasChanged ? openedWith : rules;
  const key = isComplete ? stringify([base.revision, rule]) : undefined;
  return useChange(key, () => (original ? planEdit(base, rule, original) : planNew(base, rule)));
}
