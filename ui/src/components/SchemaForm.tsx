// Fields for the properties of a JSON Schema. What has no field of its own is entered as JSON.

import type { ReactNode } from "react";
import { t } from "../i18n";
import { isObject, parseLoosely, showLoosely, stringify } from "../ipc/json";
import { Checks, Field, Group, Input, type Options, Select, TextArea } from "./controls";
import { Visible } from "./Visible";

type Schema = Record<string, unknown>;
/** By property: what was typed or, for a choice, its JSON. Empty text leaves the property out. */
export type Entered = Record<string, string | undefined>;

const schemaOf = (value: unknown): Schema => (isObject(value) ? value : {});
const textOf = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

function properties(schema: unknown): [string, Schema][] {
  return Object.entries(schemaOf(schemaOf(schema).properties)).map(([name, property]) => [name, schemaOf(property)]);
}

function choices(schema: Schema): Options<string> | undefined {
  if (schema.type === "boolean")
    return [
      ["true", t("yes")],
      ["false", t("no")],
    ];
  const titled = listOf(schema.oneOf ?? schema.anyOf).map(schemaOf);
  if (titled.length && titled.every((choice) => "const" in choice)) {
    return titled.map((choice) => [stringify(choice.const), textOf(choice.title) ?? showLoosely(choice.const)]);
  }
  if (!Array.isArray(schema.enum)) return undefined;
  return listOf(schema.enum).map((value, at) => [
    stringify(value),
    textOf(listOf(schema.enumNames)[at]) ?? showLoosely(value),
  ]);
}

const isText = (schema: Schema): boolean => [schema.type].flat().includes("string") && !choices(schema);

export function defaults(schema: unknown): Entered {
  const given = properties(schema).filter(
    ([, property]) => property.default !== undefined && property.default !== null,
  );
  return Object.fromEntries(
    given.map(([name, property]) => [
      name,
      isText(property) ? showLoosely(property.default) : stringify(property.default),
    ]),
  );
}

const typedIn = (entered: Entered, name: string): string => (Object.hasOwn(entered, name) ? (entered[name] ?? "") : "");

export function values(schema: unknown, entered: Entered): Record<string, unknown> {
  const given = properties(schema).filter(([name]) => typedIn(entered, name));
  return Object.fromEntries(
    given.map(([name, property]) => [name, isText(property) ? entered[name] : parseLoosely(typedIn(entered, name))]),
  );
}

export function SchemaForm({
  schema,
  value,
  onChange,
}: {
  schema: unknown;
  value: Entered;
  onChange: (value: Entered) => void;
}): ReactNode {
  return properties(schema).map(([name, property]) => {
    const required = listOf(schemaOf(schema).required).includes(name);
    const control = {
      value: typedIn(value, name),
      onChange: (text: string): void => onChange({ ...value, [name]: text }),
      required,
    };
    const labels = {
      label: <Visible text={(textOf(property.title) ?? name) + (required ? " *" : "")} inline />,
      hint: <Visible text={textOf(property.description) ?? ""} />,
    };
    const one = choices(property);
    const several = property.type === "array" ? choices(schemaOf(property.items)) : undefined;
    if (several) {
      const chosen = listOf(parseLoosely(control.value)).map((item) => stringify(item));
      return (
        <Group key={name} {...labels}>
          <Checks options={several} value={chosen} onChange={(items) => control.onChange(`[${items.join()}]`)} />
        </Group>
      );
    }
    const isLong = ["array", "object"].includes(String(property.type)) || /content|text|body/.test(name);
    return (
      <Field key={name} {...labels}>
        {one ? (
          <Select {...control} options={[["", t("notSet")], ...one]} />
        ) : isLong ? (
          <TextArea
            {...control}
            placeholder={isText(property) ? undefined : property.type === "array" ? "[…]" : "{…}"}
          />
        ) : (
          <Input {...control} inputMode={isText(property) ? "text" : "decimal"} />
        )}
      </Field>
    );
  });
}
