import { type ReactNode, useState } from "react";
import { Advanced, Check, Checks, Field, Group, Input, NumberInput, Segmented, Select } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Notice } from "../components/notices";
import { Tags } from "../components/Tags";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Limit, Rule, Rules, Selector } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { ACTIONS, doubledKey, exactly, fromRows, KINDS, listOf, oneOrMany, toRows } from "../policy/draft";
import { isRegex, sentence } from "../policy/sentence";
import { ChangeCounts, ChangeEffects } from "./ChangeEffects";
import { Conditions, isFilledIn } from "./Conditions";
import { type Original, useRuleChange } from "./useRuleChange";

const FLAGS = [
  ["validate", "editor.validate"],
  ["log_arguments", "editor.logArguments"],
  ["remember", "editor.remember"],
] as const;

interface Props {
  rules: Rules;
  start: Rule;
  /** Absent for a new rule. */
  original?: Original;
  onClose: () => void;
}

/** Those of `items` that the selector names outright, or all of them if it names none. */
function narrowed<T extends { name: string }>(items: T[], selector: Selector | undefined): T[] {
  const named = isRegex(selector) ? [] : items.filter((item) => listOf(selector).includes(exactly(item.name)));
  return named.length ? named : items;
}

export function RuleEditor({ rules, start, original, onClose }: Props): ReactNode {
  const [draft, setDraft] = useState(start);
  const [rows, setRows] = useState(() => toRows(start.when));
  const change = (part: Partial<Rule>): void => setDraft((now) => ({ ...now, ...part }));
  const servers = useRead("servers").data ?? [];
  const tools = narrowed(servers, draft.server).flatMap((view) => view.tools);
  const argumentNames = narrowed(tools, draft.tool).flatMap((tool) => tool.arguments.map(({ path }) => path));
  const rule = { ...draft, when: fromRows(rows) };
  const doubled = doubledKey(rows);
  const isComplete = draft.name.trim() !== "" && doubled === undefined && rows.every(isFilledIn);
  const pending = useRuleChange(rules, rule, original, isComplete);

  return (
    <Dialog
      size="wide"
      title={t(original ? "rules.edit" : "rules.new")}
      onClose={onClose}
      submit={{ label: t("save"), work: pending.save, disabled: doubled !== undefined }}
      aside={
        <div className="editor-aside">
          <p className="sentence">
            <Visible text={sentence(rule)} inline />
          </p>
          <div className="row">
            <ChangeCounts change={pending} />
          </div>
        </div>
      }
    >
      <div className="row bottom">
        <Field label={t("name")}>
          <Input
            required
            placeholder={t("editor.nameExample")}
            value={draft.name}
            onChange={(name) => change({ name })}
          />
        </Field>
        <Segmented
          label={t("editor.action")}
          value={draft.action}
          onChange={(action) => change({ action })}
          options={ACTIONS.map((action) => [action, t(`action.${action}`)])}
        />
      </div>
      <SelectorField
        label={t("editor.servers")}
        value={draft.server}
        onChange={(server) => change({ server })}
        known={servers}
      />
      <SelectorField label={t("editor.tools")} value={draft.tool} onChange={(tool) => change({ tool })} known={tools} />
      <Group label={t("editor.kinds")}>
        <Checks
          value={listOf(draft.kind)}
          onChange={(kinds) => change({ kind: kinds.length ? oneOrMany(kinds) : undefined })}
          options={KINDS.map((kind) => [kind, t(`kind.${kind}`)])}
        />
      </Group>
      <Conditions rows={rows} onChange={setRows} argumentNames={argumentNames} />
      {doubled !== undefined && <Notice tone="bad" text={t("editor.twice", { key: doubled })} />}
      <Field label={t("editor.message")} hint={t("editor.messageHint")}>
        <Input value={draft.message ?? ""} onChange={(message) => change({ message: message || undefined })} />
      </Field>
      <LimitFields limit={draft.limit} onChange={(limit) => change({ limit })} />
      <Advanced>
        <Group label={t("editor.sensitive")}>
          <Tags
            label={t("editor.sensitive")}
            value={draft.sensitive ?? []}
            onChange={(sensitive) => change({ sensitive })}
            options={argumentNames}
          />
        </Group>
        <div className="stack tight">
          {FLAGS.map(([flag, label]) => (
            <Check key={flag} value={draft[flag] !== false} onChange={(on) => change({ [flag]: on })}>
              {t(label)}
            </Check>
          ))}
        </div>
        <Group label={t("editor.waive")} hint={t("editor.waiveHint")}>
          <Checks
            value={draft.waive ?? []}
            onChange={(waive) => change({ waive })}
            options={rules.safeguards
              .filter(({ mandatory }) => !mandatory)
              .map(({ name }) => [name, t(`safeguard.${name}`)])}
          />
        </Group>
      </Advanced>
      <ChangeEffects change={pending} />
    </Dialog>
  );
}

interface SelectorProps {
  label: string;
  value: Selector | undefined;
  onChange: (value: Selector | undefined) => void;
  known: { name: string }[];
}

function SelectorField({ label, value, onChange, known }: SelectorProps): ReactNode {
  return (
    <Group label={label}>
      <div className="row">
        {isRegex(value) ? (
          <Input
            className="grow mono"
            required
            aria-label={label}
            value={value.matches}
            onChange={(matches) => onChange({ matches })}
          />
        ) : (
          <Tags
            label={label}
            placeholder={t("editor.any")}
            value={listOf(value)}
            onChange={(names) => onChange(names.length ? oneOrMany(names) : undefined)}
            options={known.map(({ name }) => exactly(name))}
          />
        )}
        <Check value={isRegex(value)} onChange={(regex) => onChange(regex ? { matches: "" } : undefined)}>
          {t("editor.regex")}
        </Check>
      </div>
    </Group>
  );
}

function LimitFields({ limit, onChange }: { limit?: Limit; onChange: (limit?: Limit) => void }): ReactNode {
  return (
    <div className="stack tight">
      <Check value={!!limit} onChange={(on) => onChange(on ? { calls: 10, per: "1m" } : undefined)}>
        {t("editor.limit")}
      </Check>
      {limit && (
        <div className="row">
          <Field label={t("editor.calls")}>
            <NumberInput
              required
              min={0}
              value={Number.isNaN(limit.calls) ? null : limit.calls}
              onChange={(calls) => onChange({ ...limit, calls: calls ?? NaN })}
            />
          </Field>
          <Field label={t("editor.per")}>
            <Input
              required
              pattern="[1-9][0-9]*[smhd]"
              value={limit.per}
              onChange={(per) => onChange({ ...limit, per })}
            />
          </Field>
          <Field label={t("editor.then")}>
            <Select
              value={limit.then ?? "deny"}
              onChange={(then) => onChange({ ...limit, then })}
              options={[
                ["deny", t("action.deny")],
                ["ask", t("action.ask")],
              ]}
            />
          </Field>
        </div>
      )}
    </div>
  );
}
