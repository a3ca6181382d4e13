import { ArrowDown, ArrowUp, ListChecks, Pencil, Trash2, TriangleAlert } from "lucide-react";
import { type ReactNode, useState } from "react";
import { ActionBadge } from "../calls/parts";
import { saveRules } from "../calls/SaveRules";
import { Button, IconButton, Segmented, Switch } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { Empty, Section } from "../components/layout";
import { Badge, Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { isNote, warningText } from "../i18n/words";
import type { PolicyDocument, Rule, Rules, Warning } from "../ipc/bindings";
import { isHiding, withRuleMoved } from "../policy/change";
import { ACTIONS } from "../policy/draft";
import { joined, sentences } from "../policy/sentence";
import { attempt } from "../state/toasts";

const PAGE = 200;

/** A row keeps its key when it moves, so that the focus moves with it. Rules may share a name. */
function rowKeys(rules: Rule[]): string[] {
  const counts = new Map<string, number>();
  return rules.map(({ name }) => {
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return `${count} ${name}`;
  });
}

interface Props {
  rules: Rules;
  onEdit: (rule: Rule, at: number) => void;
}

export function RuleList({ rules: { document, revision, warnings }, onEdit }: Props): ReactNode {
  const [shown, setShown] = useState(PAGE);
  const [deleting, setDeleting] = useState<{ name: string; work: () => Promise<unknown> }>();
  const [stuck, setStuck] = useState<Rule>();
  const list = document.rules;
  const keys = rowKeys(list);
  const save = (change: Partial<PolicyDocument>): Promise<unknown> => saveRules({ ...document, ...change }, revision);
  const move = (rule: Rule, from: number, to: number): void =>
    attempt(save({ rules: list.toSpliced(from, 1).toSpliced(to, 0, rule) }));
  const unhide = async (rule: Rule, at: number): Promise<void> => {
    const moved = await withRuleMoved(document, at, rule);
    const hasMovedUp = moved.rules.slice(0, at).some(({ name }, place) => name !== list[place]?.name);
    if (hasMovedUp) await save(moved);
    else setStuck(rule);
  };
  return (
    <Section title={t("rules.yours")} hint={t("rules.order")}>
      <div className="card">
        {!list.length && <Empty icon={ListChecks} title={t("rules.empty")} hint={t("rules.emptyHint")} />}
        <ol>
          {list.slice(0, shown).map((rule, at) => (
            <li key={keys[at]} className={`card-row rule ${rule.enabled === false ? "off" : ""}`}>
              <Switch
                label={t("rules.enabled", rule)}
                value={rule.enabled !== false}
                onChange={(enabled) => attempt(save({ rules: list.with(at, { ...rule, enabled }) }))}
              />
              <span className="rule-action">
                <ActionBadge action={rule.action} />
              </span>
              <RuleText
                rule={rule}
                warnings={warnings.filter(({ position }) => position === at)}
                isStuck={stuck === rule}
                onUnhide={() => attempt(unhide(rule, at))}
              />
              <IconButton
                icon={ArrowUp}
                label={t("rules.up")}
                disabled={at === 0}
                onClick={() => move(rule, at, at - 1)}
              />
              <IconButton
                icon={ArrowDown}
                label={t("rules.down")}
                disabled={at === list.length - 1}
                onClick={() => move(rule, at, at + 1)}
              />
              <IconButton icon={Pencil} label={t("edit")} onClick={() => onEdit(rule, at)} />
              <IconButton
                icon={Trash2}
                label={t("delete")}
                onClick={() => setDeleting({ name: rule.name, work: () => save({ rules: list.toSpliced(at, 1) }) })}
              />
            </li>
          ))}
        </ol>
        {list.length > shown && (
          <Button look="quiet" onClick={() => setShown(shown + PAGE)}>
            {t("showMore")}
          </Button>
        )}
        <div className="card-row last">
          <div className="grow">
            <b>{t("rules.default")}</b>
            <p className="hint">{t(`rules.default.${document.default_action}`)}</p>
          </div>
          <Segmented
            label={t("rules.default")}
            value={document.default_action}
            onChange={(default_action) => attempt(save({ default_action }))}
            options={ACTIONS.map((action) => [action, t(`action.${action}`)])}
          />
        </div>
      </div>
      {deleting && (
        <Confirm
          label={t("delete")}
          question={t("rules.deleteAsk", deleting)}
          work={deleting.work}
          onClose={() => setDeleting(undefined)}
        />
      )}
    </Section>
  );
}

interface TextProps {
  rule: Rule;
  warnings: Warning[];
  /** The user has tried to move it up, but that would weaken a stricter rule. */
  isStuck: boolean;
  onUnhide: () => void;
}

function RuleText({ rule, warnings, isStuck, onUnhide }: TextProps): ReactNode {
  const [main, ...details] = sentences(rule);
  const isHidden = warnings.some(isHiding);
  const isWhollyHidden = warnings.some(({ kind }) => kind.code === "shadowed");
  return (
    <div className="grow rule-text">
      <p>
        <Visible text={main} inline />
      </p>
      {details.length > 0 && (
        <p className="hint">
          <Visible text={joined(details)} inline />
        </p>
      )}
      <p className="row wrap hint">
        <span>
          <Visible text={rule.name} inline />
        </span>
        {isHidden && <Badge tone="warn">{t(isWhollyHidden ? "rules.hidden" : "rules.partlyHidden")}</Badge>}
      </p>
      {warnings.map(({ kind }, at) => (
        <p key={at} className={isNote(kind) ? "hint" : "row top warning"}>
          {!isNote(kind) && <TriangleAlert size={13} aria-hidden />}
          <span>
            <Visible text={warningText(kind)} inline />
          </span>
        </p>
      ))}
      {isHidden && rule.action !== "allow" && <Button onClick={onUnhide}>{t("rules.unhide")}</Button>}
      {isHidden && isStuck && <Notice text={t("warning.cannotMoveUp", { rule: rule.name })} />}
    </div>
  );
}
