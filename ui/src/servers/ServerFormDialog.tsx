// The short form that a server.json gives. It shows exactly what will run before anything does.

import { type ReactNode, useState } from "react";
import { fromHome } from "../calls/shortPath";
import { Button, Field, FolderButton, Group, Input, Select } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { GrantFields, useCanConfine } from "../components/Grants";
import { Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { FormField, Grants, ServerForm, ServerPlan } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { useCurrentProject } from "../state/projects";
import { descriptionOf, hintOf, labelOf } from "./galleryText";
import { MissingRunner } from "./MissingRunner";
import { useProjectChoice } from "./useProjectChoice";

/** With more optional fields than this, they are folded away. */
const FEW_FIELDS = 2;

interface Props {
  form: ServerForm;
  onSaved: (name: string) => void;
  onBack: () => void;
  onClose: () => void;
}

export function ServerFormDialog({ form, onSaved, onBack, onClose }: Props): ReactNode {
  const { source } = form;
  const isOfGallery = "gallery" in source;
  const folder = useCurrentProject()?.folder;
  const [name, setName] = useState(form.name);
  const [way, setWay] = useState(0);
  const [values, setValues] = useState<Record<string, string>>(
    isOfGallery && folder ? { folder: fromHome(folder) } : {},
  );
  const answers = { source, way, values };
  const { data: plan, error, isFetching } = useRead("server_plan", { answers }, { keep: true, fleeting: true });
  const canConfine = useCanConfine();
  // Until the user edits them, the grants follow the form.
  const [chosen, setChosen] = useState<Grants | null>();
  const command = plan?.transport.type === "stdio" ? plan.transport.command : undefined;
  const proposed = (canConfine && plan?.grants) || null;
  const confined = command && chosen !== undefined ? chosen : proposed;
  const [projectChoice, addToProjects] = useProjectChoice();
  const add = async (): Promise<void> => {
    await request("add_from_form", { answers, name: name.trim(), confined });
    await addToProjects(name.trim());
    onSaved(name.trim());
  };

  const fields = form.ways[way]?.fields ?? [];
  const optional = fields.filter(({ is_required }) => !is_required);
  const folded = optional.length > FEW_FIELDS ? optional : [];
  const input = (field: FormField): ReactNode => (
    <FormInput
      key={field.key}
      form={form}
      field={field}
      value={(Object.hasOwn(values, field.key) ? values[field.key] : field.default) ?? ""}
      onChange={(value) => {
        setValues({ ...values, [field.key]: value });
        // Access that was edited for the earlier folder must not stay in place of the new one's.
        if (field.is_path && chosen) setChosen(undefined);
      }}
    />
  );
  return (
    <Dialog
      title={form.title}
      onClose={onClose}
      aside={
        <Button look="quiet" onClick={onBack}>
          {t("gallery.back")}
        </Button>
      }
      submit={{ label: t("servers.add"), work: add, disabled: !plan || isFetching || canConfine === undefined }}
    >
      <p className="muted">
        <Visible text={descriptionOf(form)} />
      </p>
      <MissingRunner command={command} />
      {form.ways.length > 1 && (
        <Field label={t("gallery.way")}>
          <Select
            value={String(way)}
            options={form.ways.map(({ label }, at) => [String(at), label])}
            onChange={(at) => (setWay(Number(at)), setValues({}), setChosen(undefined))}
          />
        </Field>
      )}
      {fields.filter((field) => !folded.includes(field)).map(input)}
      {folded.length > 0 && (
        <details className="fold">
          <summary>{t("gallery.optional")}</summary>
          <div className="stack">{folded.map(input)}</div>
        </details>
      )}
      <Field label={t("name")}>
        <Input required value={name} onChange={setName} />
      </Field>
      <ProblemNotice error={error} />
      {plan && <WhatRuns plan={plan} />}
      {plan && !plan.grants && <Notice text={t(command ? "gallery.notConfined" : "gallery.remote")} />}
      {command && plan?.grants && <GrantFields value={confined} proposed={plan.grants} onChange={setChosen} />}
      {projectChoice}
      {!form.tried && <p className="hint">{t(isOfGallery ? "gallery.notTried" : "gallery.pastedHint")}</p>}
    </Dialog>
  );
}

function WhatRuns({ plan: { transport, summary, entries } }: { plan: ServerPlan }): ReactNode {
  const isLocal = transport.type === "stdio";
  const lines = entries.map(([name, value]) => `${name}${isLocal ? "=" : ": "}${value}`);
  return (
    <Group label={t(isLocal ? "gallery.runs" : "gallery.connects")}>
      <pre className="well">
        {[summary, ...lines].map((line, at) => (
          <div key={at}>
            <Visible text={line} inline />
          </div>
        ))}
      </pre>
    </Group>
  );
}

interface InputProps {
  form: ServerForm;
  field: FormField;
  value: string;
  onChange: (value: string) => void;
}

function FormInput({ form, field, value, onChange }: InputProps): ReactNode {
  const { is_required, is_secret, is_path, choices } = field;
  const label = labelOf(form, field);
  const hint = [hintOf(form, field), is_secret && t("gallery.secretHint")].filter(Boolean).join("\n");
  return (
    <Field
      label={<Visible text={is_required ? label : t("gallery.optionalField", { label })} inline />}
      hint={
        <span className="plain-text">
          <Visible text={hint} />
        </span>
      }
      beside={is_path && <FolderButton onChoose={onChange} />}
    >
      {choices.length ? (
        <Select
          required={is_required}
          value={value}
          onChange={onChange}
          options={[...new Set(["", value, ...choices])].map((choice) => [choice, choice])}
        />
      ) : (
        <Input
          required={is_required}
          type={is_secret ? "password" : "text"}
          className={is_path ? "mono" : undefined}
          value={value}
          onChange={onChange}
        />
      )}
    </Field>
  );
}
