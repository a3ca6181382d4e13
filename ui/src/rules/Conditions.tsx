import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { Button, FolderButton, Group, IconButton, Input, Select } from "../components/controls";
import { Tags } from "../components/Tags";
import { t } from "../i18n";
import { OPERANDS, type Operator, ROLE_KEYS, type Row } from "./draft";

const USUAL = new Map<string, Operator>([
  ["$paths", "under"],
  ["$urls", "host"],
  ["$commands", "starts_with_command"],
  ["$sql", "sql"],
]);
const OPERATORS = Object.keys(OPERANDS) as Operator[];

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
    <Group label={t("editor.conditions")}>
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
                onChange={(key) => change({ key, operator: (!row.values.length && USUAL.get(key)) || row.operator })}
                options={[...ROLE_KEYS, ...argumentNames]}
              />
              <Select
                aria-label={t("editor.operator")}
                value={row.operator}
                onChange={(operator) => change({ operator })}
                options={OPERATORS.map((operator) => [operator, t(`operator.${operator}`)])}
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
  row: { operator, values },
  onChange,
}: {
  row: Row;
  onChange: (values: string[]) => void;
}): ReactNode {
  const takes = OPERANDS[operator];
  if (takes === "none") return null;
  if (takes === "texts" || takes === "jsons") {
    return (
      <>
        <Tags label={t("editor.value")} placeholder={t("editor.values")} value={values} onChange={onChange} />
        {operator.endsWith("under") && (
          <FolderButton compact onChoose={(path) => onChange([...new Set([...values, path])])} />
        )}
      </>
    );
  }
  return (
    <Input
      required
      className="grow mono"
      type={takes === "number" ? "number" : "text"}
      step="any"
      aria-label={t("editor.value")}
      value={values[0] ?? ""}
      onChange={(value) => onChange([value])}
    />
  );
}
