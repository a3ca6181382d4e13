// Makes or edits a rule about one folder, command, host or tool.

import { type ReactNode, useEffect, useState } from "react";
import { summaryText } from "../calls/summary";
import { Button, Check, Group, Segmented } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Action, Call, Rule, Rules, WithRoles } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { ACTIONS } from "../policy/draft";
import { simpleSentence, toolText } from "../policy/sentence";
import { nameAfterEdit, nameFor, type SimpleRule, type Subject, toRule } from "../policy/simple";
import { ChangeCounts, ChangeEffects } from "./ChangeEffects";
import { breadthText, coverage, surprises } from "./coverage";
import { ruleForCall } from "./forCall";
import { checkedSubject, SubjectFields } from "./SubjectFields";
import { useCandidates } from "./useCandidates";
import { type Original, useRuleChange } from "./useRuleChange";

/** The past call that a new rule is made for, and what that rule could be about. */
export interface Example {
  call: WithRoles<Call>;
  subjects: Subject[];
}

interface Props {
  rules: Rules;
  start: SimpleRule;
  /** The goal that the user chose. It is the title for as long as the rule has that goal's action. */
  goal?: string;
  original?: Original;
  example?: Example;
  onFullEditor: (rule: Rule) => void;
  onClose: () => void;
}

export function SimpleRuleEditor({ rules, start, goal, original, example, onFullEditor, onClose }: Props): ReactNode {
  const [typed, setTyped] = useState(start);
  const servers = useRead("servers").data ?? [];
  const home = useRead("home_folder").data;
  const candidates = useCandidates(example?.call);
  // The dialog would start on its first control, which is the action.
  useEffect(() => document.querySelector<HTMLElement>(".rule-field input")?.focus(), []);

  const ruleOf = (simple: SimpleRule): Rule => {
    const taken = rules.document.rules.map(({ name }) => name);
    if (!original) return toRule(simple, nameFor(simple, taken));
    return { ...toRule(simple, nameAfterEdit(original.rule, simple, taken)), enabled: original.rule.enabled };
  };
  const subject = checkedSubject(typed.subject);
  const simple = subject && { ...typed, subject };
  const rule = ruleOf(simple ?? typed);
  const change = useRuleChange(rules, rule, original, simple !== undefined);

  const choose = (chosen: Subject, action: Action): void =>
    setTyped(example ? ruleForCall(example.call, chosen, action) : { ...typed, action });
  const tool = example ? { server: example.call.server, tool: example.call.tool } : start.only;
  const canNarrow = typed.subject.type !== "tool" && (typed.subject.type !== "command" || !example);

  return (
    <Dialog
      size="wide"
      title={goal && typed.action === start.action ? goal : t(original ? "rules.edit" : "rules.new")}
      onClose={onClose}
      submit={{ label: t("save"), work: change.save, disabled: !simple }}
      aside={
        <>
          <Button look="quiet" onClick={() => onFullEditor(rule)}>
            {t("simple.fullEditor")}
          </Button>
          <ChangeCounts change={change} />
        </>
      }
    >
      {example && (
        <p className="muted">
          <Visible text={t("simple.example", { summary: summaryText(example.call) })} inline />
        </p>
      )}
      <div className="row wrap bottom rule-choices">
        <Group label={t("editor.action")}>
          <Segmented
            label={t("editor.action")}
            value={typed.action}
            onChange={(action) => choose(typed.subject, action)}
            options={ACTIONS.map((action) => [action, t(`action.${action}`)])}
          />
        </Group>
        {example && example.subjects.length > 1 && (
          <Group label={t("simple.subject")}>
            <Segmented
              label={t("simple.subject")}
              value={typed.subject.type}
              onChange={(type) =>
                choose(example.subjects.find((one) => one.type === type) ?? start.subject, typed.action)
              }
              options={example.subjects.map(({ type }) => [type, t(`simple.subject.${type}`)])}
            />
          </Group>
        )}
        {tool && canNarrow && (
          <Check value={!!typed.only} onChange={(on) => setTyped({ ...typed, only: on ? tool : undefined })}>
            <Visible text={t("simple.only", { tool: toolText(tool) })} inline />
          </Check>
        )}
      </div>
      <SubjectFields
        subject={typed.subject}
        onChange={(changed) => setTyped({ ...typed, subject: changed })}
        candidates={candidates}
      />
      <div className="well rule-sentence" aria-live="polite">
        {simple ? (
          <b>
            <Visible text={simpleSentence(simple)} inline />
          </b>
        ) : (
          <span className="muted">{t("simple.incomplete")}</span>
        )}
        {simple && example && (
          <p className="muted">
            <Visible text={breadthText(simple, example.call)} inline />
          </p>
        )}
      </div>
      {simple && surprises(simple, servers, home).map((text) => <Notice key={text} tone="warn" text={text} />)}
      <section className="coverage">
        <h3>{t("covers.heading")}</h3>
        <ul>
          {coverage(typed).map((text) => (
            <li key={text}>{text}</li>
          ))}
        </ul>
      </section>
      <ChangeEffects change={change} />
    </Dialog>
  );
}
