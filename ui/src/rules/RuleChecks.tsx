// What each rule made of the call that is tried in the tester.

import { Check, CircleHelp, type LucideIcon, Minus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { ActionBadge } from "../calls/parts";
import { Button } from "../components/controls";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { conditionText, listText } from "../i18n/words";
import type { Rule, RuleCheck, RuleOutcome } from "../ipc/bindings";
import { sentence } from "../policy/sentence";

/** With more rules than this, those for other servers and tools are left out at first. */
const FEW = 10;
const PAGE = 50;

function unmetText(key: string, values: string[]): string {
  const isTrue = values[0] === "true";
  if (key === "$read_only") return t(isTrue ? "check.onlyReads" : "check.mayChange");
  if (key === "$confined") return t(isTrue ? "check.confined" : "check.notConfined");
  if (key === "$confined_command") return t(isTrue ? "check.confinedCommand" : "check.notConfinedCommand");
  if (key === "$undoable") return t(isTrue ? "check.undoable" : "check.notUndoable");
  if (key === "$escalated") return t(isTrue ? "check.isEscalated" : "check.notEscalated");
  const subject = conditionText(key);
  if (!values.length) return t("check.missing", { subject });
  const quoted = values.map((value) => t("check.value", { value }));
  const text = key === "$in_project" ? "check.unmetProject" : "check.unmet";
  return t(text, { subject, values: listText(quoted) });
}

function outcomeText(outcome: RuleOutcome): string {
  switch (outcome.code) {
    case "other-kind":
      return t("check.other-kind", { kind: t(`kind.${outcome.kind}`) });
    case "unmet":
      return unmetText(outcome.key, outcome.values);
    case "undecidable":
      return t("check.undecidable", { subject: conditionText(outcome.key), doubt: t(`doubt.${outcome.doubt}`) });
    default:
      return t(`check.${outcome.code}`, outcome);
  }
}

const applies = ({ code }: RuleOutcome): boolean => code === "matched" || code === "matched-command";
const isForOthers = ({ code }: RuleOutcome): boolean => code === "other-server" || code === "other-tool";

function iconOf(outcome: RuleOutcome): LucideIcon {
  if (applies(outcome)) return Check;
  return outcome.code === "undecidable" ? CircleHelp : Minus;
}

/** `checks` has one entry for each of `rules`, unless the rules have just changed. */
export function RuleChecks({ checks, rules }: { checks: RuleCheck[]; rules: Rule[] }): ReactNode {
  const [pages, setPages] = useState(0);
  const all = checks.map((check, position) => ({ ...check, position }));
  const candidates = pages === 0 && all.length > FEW ? all.filter(({ outcome }) => !isForOthers(outcome)) : all;
  const most = PAGE * Math.max(pages, 1);
  const shown = candidates.filter(({ outcome }, at) => at < most || applies(outcome));
  return (
    <div className="card">
      <ol>
        {shown.map(({ rule, action, outcome, position }) => {
          const Icon = iconOf(outcome);
          const written = rules[position];
          return (
            <li key={position} className={`card-row slim rule-check ${applies(outcome) ? "applies" : ""}`}>
              <Icon size={14} aria-hidden />
              <div className="grow">
                <p>
                  <b>
                    <Visible text={rule} />
                  </b>{" "}
                  <span className="muted">{written?.name === rule && <Visible text={sentence(written)} />}</span>
                </p>
                <p>
                  <Visible text={outcomeText(outcome)} />
                </p>
              </div>
              {applies(outcome) && <ActionBadge action={action} />}
            </li>
          );
        })}
      </ol>
      {shown.length < all.length && (
        <div className={`card-row slim ${shown.length ? "last" : ""}`}>
          <p className="muted grow">{t("check.notShown", { shown: shown.length, total: all.length })}</p>
          <Button onClick={() => setPages(pages + 1)}>{t("check.showMore")}</Button>
        </div>
      )}
    </div>
  );
}
