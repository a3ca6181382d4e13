// Skills and servers' prompts, as slash commands, and servers' resources, as attachments. What a server
// supplies lands in the composer, so the user reads it before the model does.

import { useQueries } from "@tanstack/react-query";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { Field, Input } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Prompt, PromptText, ResourceTemplate } from "../ipc/bindings";
import { request, type Result, useRead, useWork } from "../ipc/client";

const MAX_LISTED = 200;
/** No event says that a skill's files have changed. */
const SKILLS_EVERY_MS = 2000;
type Listed = "prompts" | "resources" | "resource_templates";

function useFromServers<N extends Listed>(
  command: N,
  enabled: boolean,
): { items: Result<N>[number][]; loading: boolean } {
  const ready = useRead("servers").data?.filter((view) => enabled && view.health === "ready") ?? [];
  const lists = useQueries({
    queries: ready.map(({ name: server }) => ({
      queryKey: [command, server],
      queryFn: () => request<Listed>(command, { server }),
      gcTime: 0,
    })),
  });
  return {
    items: lists.flatMap((list) => (list.data ?? []) as Result<N>[number][]),
    loading: lists.some((list) => list.isPending),
  };
}

/** What a slash can start: one of the user's skills, or a server's prompt. */
export interface SlashCommand {
  name: string;
  description: string;
  /** Absent for a skill. */
  prompt?: Prompt;
}

/** The commands that `typed` may be the start of. Those that do start with it come first. */
export function useSlashCommands(typed: string): SlashCommand[] {
  const start = /^\/(\S*)$/.exec(typed)?.[1]?.toLowerCase();
  const { items } = useFromServers("prompts", start !== undefined);
  const skills =
    useRead("skills", undefined, {
      enabled: start !== undefined,
      everyMs: start === undefined ? undefined : SKILLS_EVERY_MS,
    }).data ?? [];
  if (start === undefined) return [];
  const all: SlashCommand[] = [
    ...skills.filter(({ state }) => state === "ready"),
    ...items.map((prompt) => ({
      name: `${prompt.server}:${prompt.name}`,
      description: prompt.description ?? "",
      prompt,
    })),
    ...skills.filter(({ state }) => state !== "ready").map(({ name }) => ({ name, description: t("skills.withheld") })),
  ];
  const position = ({ name }: SlashCommand): number => name.toLowerCase().indexOf(start);
  return all
    .filter((command) => position(command) >= 0)
    .sort((a, b) => Math.sign(position(a)) - Math.sign(position(b)));
}

/** Whether a message starts with a slash and the name of a skill. */
export function usePicksSkill(text: string): boolean {
  const name = /^\s*\/(\S+)/.exec(text)?.[1];
  return !!useRead("skills", undefined, { enabled: !!name }).data?.some((skill) => skill.name === name);
}

function Entry({
  title,
  detail,
  ...rest
}: {
  title: string;
  detail: string;
  "aria-current"?: boolean;
  onClick: () => void;
}): ReactNode {
  return (
    <button type="button" className="item" {...rest}>
      <b className="nowrap">
        <Visible text={title} inline />
      </b>
      <span className="hint clip">
        <Visible text={detail} />
      </span>
    </button>
  );
}

export function SlashMenu({
  commands,
  highlighted,
  onPick,
}: {
  commands: SlashCommand[];
  highlighted: number;
  onPick: (command: SlashCommand) => void;
}): ReactNode {
  const menu = useRef<HTMLDivElement>(null);
  useEffect(() => menu.current?.children[highlighted]?.scrollIntoView({ block: "nearest" }), [highlighted]);
  return (
    <div ref={menu} className="menu" role="group" aria-label={t("composer.commands")}>
      {commands.map((command, at) => (
        <Entry
          key={at}
          title={`/${command.name}`}
          detail={command.description}
          aria-current={at === highlighted}
          onClick={() => onPick(command)}
        />
      ))}
    </div>
  );
}

interface Props {
  onInsert: (text: PromptText) => void;
  onClose: () => void;
}

interface FormProps extends Omit<Props, "onInsert"> {
  title: string;
  description: string | null;
  fields: Prompt["arguments"];
  work: (values: Record<string, string>) => Promise<void>;
}

function FormDialog({ title, description, fields, work, onClose }: FormProps): ReactNode {
  const [given, setGiven] = useState(new Map<string, string>());
  const submit = {
    label: t("composer.insert"),
    work: () => work(Object.fromEntries([...given].filter(([, value]) => value))),
  };
  return (
    <Dialog size="small" title={title} onClose={onClose} submit={submit}>
      <p className="muted">
        <Visible text={description ?? ""} />
      </p>
      {fields.map(({ name, description: hint, required }) => (
        <Field key={name} label={name} hint={hint}>
          <Input
            required={required}
            value={given.get(name) ?? ""}
            onChange={(value) => setGiven(new Map(given).set(name, value))}
          />
        </Field>
      ))}
    </Dialog>
  );
}

export function PromptDialog({ prompt, onInsert, onClose }: Props & { prompt: Prompt }): ReactNode {
  const { server, name } = prompt;
  return (
    <FormDialog
      title={`/${server}:${name}`}
      description={prompt.description}
      fields={prompt.arguments}
      work={(values) => request("prompt_text", { server, name, arguments: values }).then(onInsert)}
      onClose={onClose}
    />
  );
}

export function ResourceDialog({ onInsert, onClose }: Props): ReactNode {
  const resources = useFromServers("resources", true);
  const templates = useFromServers("resource_templates", true);
  const [filter, setFilter] = useState("");
  const [chosen, setChosen] = useState<ResourceTemplate>();
  const read = useWork(
    (which: { server: string; uri: string }) => request("resource_text", which).then(onInsert),
    onClose,
  );
  const all = [
    ...templates.items.map((one) => ({ ...one, uri: one.template, pick: () => setChosen(one) })),
    ...resources.items.map((one) => ({ ...one, pick: () => read.mutate({ server: one.server, uri: one.uri }) })),
  ];
  const shown = all
    .filter(({ name, uri }) => `${name} ${uri}`.toLowerCase().includes(filter.toLowerCase()))
    .slice(0, MAX_LISTED);
  return (
    <Dialog title={t("composer.resource")} onClose={onClose}>
      <Input type="search" aria-label={t("name")} placeholder={t("name")} value={filter} onChange={setFilter} />
      <ProblemNotice error={read.error} />
      {!resources.loading && !templates.loading && !all.length && <p className="muted">{t("composer.noResources")}</p>}
      <div>
        {shown.map(({ server, uri, name, pick }) => (
          <Entry key={`${server} ${uri} ${name}`} title={name} detail={`${server} · ${uri}`} onClick={pick} />
        ))}
      </div>
      {chosen && (
        <FormDialog
          title={chosen.template}
          description={chosen.description}
          fields={chosen.variables.map((name) => ({
            name,
            description: null,
            required: chosen.template.includes(`{${name}}`),
          }))}
          work={(values) =>
            request("template_text", { server: chosen.server, template: chosen.template, values })
              .then(onInsert)
              .then(onClose)
          }
          onClose={() => setChosen(undefined)}
        />
      )}
    </Dialog>
  );
}
