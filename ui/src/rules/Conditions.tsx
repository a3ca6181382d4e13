import { FolderGit2, Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { Button, FolderButton, Group, IconButton, Input, Select } from "../components/controls";
import { Tags } from "../components/Tags";
import { t } from "../i18n";
import {
  FACT_KEYS,
  IN_PROJECT,
  OPERANDS,
  operatorsFor,
  PROJECT,
  ROLE_KEYS,
  type Row,
  withKey,
  YES_OR_NO,
} from "../policy/draft";

const CLIENTS = ["chat", "manual"];

export function isFilledIn({ key, operator, values }: Row): boolean {
  return key.trim() !== "" && (values.length > 0 || OPERANDS[operator] === "none");
}

export function Conditions({
  rows,
  onChange,
  argumentNames,
}: {
  rows: Row[];
  onChange: (rows: Row[]) => void;
  argumentNames: string[];
}): ReactNode {
  return (
    <Group label={t("editor.conditions")} hint={rows.length > 0 && t("editor.conditionsHint")}>
      <div className="stack tight">
        {rows.map((row, at) => {
          const change = (part: Partial<Row>): void => onChange(rows.with(at, { ...row, ...part }));
          return (
            <div key={at} className="condition">
              <Input
                required
                className="mono"
                aria-label={t("editor.argument")}
                placeholder={t("editor.argument")}
                value={row.key}
                onChange={(key) => change(withKey(row, key))}
                options={[...ROLE_KEYS, ...FACT_KEYS, ...argumentNames]}
              />
              <Select
                aria-label={t("editor.operator")}
                value={row.operator}
                onChange={(operator) => change({ operator })}
                options={[...new Set([...operatorsFor(row.key), row.operator])].map((operator) => [
                  operator,
                  t(`operator.${operator}`),
                ])}
              />
              <div className="row">
                <Operand row={row} onChange={(values) => change({ values })} />
              </div>
              <IconButton
                icon={X}
                label={t("editor.removeCondition")}
                onClick={() => onChange(rows.toSpliced(at, 1))}
              />
            </div>
          );
        })}
        <div>
          <Button icon={Plus} onClick={() => onChange([...rows, { key: "", operator: "equals", values: [] }])}>
            {t("editor.addCondition")}
          </Button>
        </div>
      </div>
    </Group>
  );
}

function Operand({
  row: { key, operator, values },
  onChange,
}: {
  row: Row;
  onChange: (values: string[]) => void;
}): ReactNode {
  const takes = OPERANDS[operator];
  if (takes === "none") return null;
  const fact = YES_OR_NO.get(key);
  if (fact && operator === "equals") {
    return (
      <Select
        aria-label={t("editor.value")}
        value={values[0] ?? "true"}
        onChange={(value) => onChange([value])}
        options={[
          ["true", t(`editor.${fact[0]}`)],
          ["false", t(`editor.${fact[1]}`)],
        ]}
      />
    );
  }
  const add = (value: string): void => onChange([...new Set([...values, value])]);
  if (takes === "texts" || takes === "jsons") {
    return (
      <>
        <Tags
          label={t("editor.value")}
          placeholder={t("editor.values")}
          value={values}
          onChange={onChange}
          options={key === "$client" ? CLIENTS : undefined}
        />
        {operator.endsWith("under") && (
          <>
            {key !== IN_PROJECT && (
              <IconButton icon={FolderGit2} label={t("editor.project")} onClick={() => add(PROJECT)} />
            )}
            <FolderButton compact onChoose={add} />
          </>
        )}
      </>
    );
  }
  return (
    <>
      <Input
        required
        className="grow mono"
        type={takes === "number" ? "number" : "text"}
        step="any"
        aria-label={t("editor.value")}
        value={values[0] ?? ""}
        onChange={(value) => onChange([value])}
      />
      {key === IN_PROJECT && <FolderButton compact onChoose={(folder) => onChange([folder])} />}
    </>
  );
}
