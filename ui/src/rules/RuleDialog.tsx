// The dialogs that make or edit one rule, and the ways from one to the next.

import { ChevronRight, FolderLock, FolderSearch, Globe, SlidersHorizontal, SquareTerminal } from "lucide-react";
import type { LucideIcon } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { Dialog } from "../components/Dialog";
import { t } from "../i18n";
import type { Call, Rule, Rules, WithRoles } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { editableFormOf, type SimpleRule } from "../policy/simple";
import { likelyAction, ruleForCall, subjectsOf } from "./forCall";
import { RuleEditor } from "./RuleEditor";
import { SimpleRuleEditor } from "./SimpleRuleEditor";

/** What the dialog opens with. A `rule` that has no place `at` in the list is a new one. */
export type Opening =
  { type: "new" } | { type: "call"; call: WithRoles<Call> } | { type: "rule"; rule: Rule; at?: number };

const BLANK_RULE: Rule = { name: "", action: "ask" };
const GOALS = [
  ["denyFolder", FolderLock, { action: "deny", subject: { type: "folder", folder: "" } }],
  ["allowReading", FolderSearch, { action: "allow", subject: { type: "folder", folder: "" } }],
  ["allowCommand", SquareTerminal, { action: "allow", subject: { type: "command", command: "", project: "" } }],
  ["askHost", Globe, { action: "ask", subject: { type: "host", host: "", subdomains: true } }],
] as const satisfies [string, LucideIcon, SimpleRule][];

interface Props {
  rules: Rules;
  opening: Opening;
  onClose: () => void;
}

export function RuleDialog({ rules, opening, onClose }: Props): ReactNode {
  const given = opening.type === "rule" ? opening : undefined;
  const simple = given && editableFormOf(given.rule);
  const [goal, setGoal] = useState<(typeof GOALS)[number]>();
  const [full, setFull] = useState(simple ? undefined : given?.rule);
  const servers = useRead("servers");
  const home = useRead("home_folder");
  const original = given?.at === undefined ? undefined : { rule: given.rule, at: given.at };
  const shared = { rules, original, onClose };

  if (full) return <RuleEditor {...shared} start={full} />;
  if (simple) return <SimpleRuleEditor {...shared} start={simple} onFullEditor={setFull} />;
  if (goal) {
    const [name, , start] = goal;
    return <SimpleRuleEditor {...shared} start={start} goal={t(`goal.${name}`)} onFullEditor={setFull} />;
  }
  if (opening.type === "call") {
    if (servers.isPending || home.isPending) return null;
    const { call } = opening;
    const subjects = subjectsOf(call, { servers: servers.data ?? [], home: home.data });
    const [subject = { type: "tool" }] = subjects;
    const start = ruleForCall(call, subject, likelyAction(call, subject));
    return <SimpleRuleEditor {...shared} start={start} example={{ call, subjects }} onFullEditor={setFull} />;
  }
  return <GoalChooser onGoal={setGoal} onFullEditor={() => setFull(BLANK_RULE)} onClose={onClose} />;
}

interface ChooserProps {
  onGoal: (goal: (typeof GOALS)[number]) => void;
  onFullEditor: () => void;
  onClose: () => void;
}

function GoalChooser({ onGoal, onFullEditor, onClose }: ChooserProps): ReactNode {
  // With no field in it, the dialog would start on its Close button.
  useEffect(() => document.querySelector<HTMLElement>(".goals > button")?.focus(), []);
  return (
    <Dialog title={t("rules.new")} onClose={onClose}>
      <p className="muted">{t("goal.question")}</p>
      <div className="card goals">
        {GOALS.map((one) => {
          const [name, icon] = one;
          return <Goal key={name} name={name} icon={icon} onClick={() => onGoal(one)} />;
        })}
        <Goal name="fullEditor" icon={SlidersHorizontal} onClick={onFullEditor} />
      </div>
    </Dialog>
  );
}

interface GoalProps {
  name: (typeof GOALS)[number][0] | "fullEditor";
  icon: LucideIcon;
  onClick: () => void;
}

function Goal({ name, icon: Icon, onClick }: GoalProps): ReactNode {
  return (
    <button type="button" className="card-row" onClick={onClick}>
      <Icon size={18} strokeWidth={1.75} aria-hidden />
      <div className="grow">
        <b>{t(`goal.${name}`)}</b>
        <p className="hint">{t(`goal.${name}.hint`)}</p>
      </div>
      <ChevronRight size={15} className="muted" aria-hidden />
    </button>
  );
}
