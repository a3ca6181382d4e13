import { ArrowDown, ArrowUp, ListChecks, Pencil, Trash2, TriangleAlert } from "lucide-react";
import { type ReactNode, useState } from "react";
import { ActionBadge } from "../calls/parts";
import { Button, IconButton, Segmented, Switch } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { Empty, Section } from "../components/layout";
import { Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { warningText } from "../i18n/words";
import type { PolicyDocument, PresetName, Rule, Rules } from "../ipc/bindings";
import { request } from "../ipc/client";
import { ACTIONS } from "../policy/draft";
import { sentence } from "../policy/sentence";
import { attempt } from "../state/toasts";
import { RememberedList } from "./RememberedList";
import { saveRules } from "../calls/SaveRules";

const PAGE = 200;
const PRESETS: PresetName[] = ["ask-every-time", "reads-run", "work-in-the-project", "relaxed"];

/** The preset whose older form, with a rule for each kind, these rules hold. */
function olderPreset(rules: Rule[]): PresetName | undefined {
  const named = (name: string): Rule | undefined => rules.find((rule) => rule.name === name);
  if (!named("preset-read")?.kind) return undefined;
  return named("preset-other")?.action === "allow" ? "relaxed" : "reads-run";
}

export function RuleList({
  rules: { document, revision, warnings, safeguards },
  onEdit,
}: {
  rules: Rules;
  onEdit: (rule: Rule, at: number) => void;
}): ReactNode {
  const [shown, setShown] = useState(PAGE);
  const [deleting, setDeleting] = useState<{ name: string; work: () => Promise<unknown> }>();
  const list = document.rules;
  const save = (change: Partial<PolicyDocument>): Promise<unknown> => saveRules({ ...document, ...change }, revision);
  const move = (rule: Rule, from: number, to: number): void =>
    attempt(save({ rules: list.toSpliced(from, 1).toSpliced(to, 0, rule) }));
  const apply = (preset: PresetName): void => attempt(request("with_preset", { document, preset }).then(save));
  const older = olderPreset(list);
  // A row keeps its key when it moves, so that the focus moves with it.
  const seen = new Map<string, number>();
  const keyOf = ({ name }: Rule): string => `${seen.set(name, (seen.get(name) ?? 0) + 1).get(name)} ${name}`;
  return (
    <>
      <div className="stack tight">
        {older && (
          <Notice text={t("rules.newerPreset", { preset: t(`preset.${older}`) })}>
            <Button onClick={() => apply(older)}>{t("rules.useNewer")}</Button>
          </Notice>
        )}
        {list.length > 0 && <p className="hint">{t("rules.order")}</p>}
        <div className="card">
          {!list.length && <Empty icon={ListChecks} title={t("rules.empty")} hint={t("rules.emptyHint")} />}
          <ol>
            {list.slice(0, shown).map((rule, at) => (
              <li key={keyOf(rule)} className={`card-row rule ${rule.enabled === false ? "off" : ""}`}>
                <Switch
                  label={t("rules.enabled", rule)}
                  value={rule.enabled !== false}
                  onChange={(enabled) => attempt(save({ rules: list.with(at, { ...rule, enabled }) }))}
                />
                <span className="rule-action">
                  <ActionBadge action={rule.action} />
                </span>
                <div className="grow">
                  <b>
                    <Visible text={rule.name} inline />
                  </b>
                  <p className="muted">
                    <Visible text={sentence(rule)} inline />
                  </p>
                  {warnings
                    .filter(({ position }) => position === at)
                    .map(({ kind }) => (
                      <p key={kind.code} className="row warning">
                        <TriangleAlert size={13} aria-hidden /> {warningText(kind)}
                      </p>
                    ))}
                </div>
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
            <b className="grow">{t("rules.default")}</b>
            <Segmented
              label={t("rules.default")}
              value={document.default_action}
              onChange={(default_action) => attempt(save({ default_action }))}
              options={ACTIONS.map((action) => [action, t(`action.${action}`)])}
            />
          </div>
        </div>
      </div>
      <RememberedList />
      <Section title={t("rules.presets")} hint={t("rules.presetHint")}>
        <div className="choices">
          {PRESETS.map((preset) => (
            <button key={preset} className="choice" onClick={() => apply(preset)}>
              <b>{t(`preset.${preset}`)}</b>
              <span className="hint">{t(`preset.${preset}.hint`)}</span>
            </button>
          ))}
        </div>
      </Section>
      <Section
        title={t("rules.safeguards")}
        hint={t("rules.safeguardsHint")}
        beside={
          <Switch
            label={t("rules.safeguards")}
            value={document.safeguards}
            onChange={(on) => attempt(save({ safeguards: on }))}
          />
        }
      >
        <ul className="card">
          {safeguards.map(({ name, action, mandatory }) => (
            <li key={name} className={`card-row slim ${document.safeguards || mandatory ? "" : "off"}`}>
              <span className="rule-action">
                <ActionBadge action={action} />
              </span>
              <span className="grow">{t(`safeguard.${name}`)}</span>
              <code className="muted">{name}</code>
            </li>
          ))}
        </ul>
      </Section>
      {deleting && (
        <Confirm
          label={t("delete")}
          question={t("rules.deleteAsk", deleting)}
          work={deleting.work}
          onClose={() => setDeleting(undefined)}
        />
      )}
    </>
  );
}
