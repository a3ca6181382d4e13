// Servers' prompts, as slash commands, and their resources, as attachments. Both land in the
// composer, so the user reads them before the model does.

import { useQueries } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Field, Input } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Prompt, PromptText } from "../ipc/bindings";
import { request, type Result, useRead, useWork } from "../ipc/client";

const MAX_LISTED = 200;

function useFromServers<N extends "prompts" | "resources">(
  command: N,
  enabled: boolean,
): { items: Result<N>[number][]; loading: boolean } {
  const ready = useRead("servers").data?.filter((view) => enabled && view.health === "ready") ?? [];
  const lists = useQueries({
    queries: ready.map(({ name: server }) => ({
      queryKey: [command, server],
      queryFn: () => request<"prompts" | "resources">(command, { server }),
      gcTime: 0,
    })),
  });
  return {
    items: lists.flatMap((list) => (list.data ?? []) as Result<N>[number][]),
    loading: lists.some((list) => list.isPending),
  };
}

/** The prompts that `typed` may be the start of. */
export function usePrompts(typed: string): Prompt[] {
  const start = /^\/(\S*)$/.exec(typed)?.[1]?.toLowerCase();
  const { items } = useFromServers("prompts", start !== undefined);
  return items.filter((prompt) => `${prompt.server}:${prompt.name}`.toLowerCase().includes(start ?? "")).slice(0, 8);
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

export function PromptMenu({
  prompts,
  highlighted,
  onPick,
}: {
  prompts: Prompt[];
  highlighted: number;
  onPick: (prompt: Prompt) => void;
}): ReactNode {
  return (
    <div className="menu" role="group" aria-label={t("composer.commands")}>
      {prompts.map((prompt, at) => (
        <Entry
          key={at}
          title={`/${prompt.server}:${prompt.name}`}
          detail={prompt.description ?? ""}
          aria-current={at === highlighted}
          onClick={() => onPick(prompt)}
        />
      ))}
    </div>
  );
}

interface Props {
  onInsert: (text: PromptText) => void;
  onClose: () => void;
}

export function PromptDialog({ prompt, onInsert, onClose }: Props & { prompt: Prompt }): ReactNode {
  const [given, setGiven] = useState(new Map<string, string>());
  const { server, name } = prompt;
  const work = (): Promise<void> =>
    request("prompt_text", {
      server,
      name,
      arguments: Object.fromEntries([...given].filter(([, value]) => value)),
    }).then(onInsert);
  return (
    <Dialog size="small" title={`/${server}:${name}`} onClose={onClose} submit={{ label: t("composer.insert"), work }}>
      <p className="muted">
        <Visible text={prompt.description ?? ""} />
      </p>
      {prompt.arguments.map((argument) => (
        <Field key={argument.name} label={argument.name} hint={argument.description}>
          <Input
            required={argument.required}
            value={given.get(argument.name) ?? ""}
            onChange={(value) => setGiven(new Map(given).set(argument.name, value))}
          />
        </Field>
      ))}
    </Dialog>
  );
}

export function ResourceDialog({ onInsert, onClose }: Props): ReactNode {
  const { items, loading } = useFromServers("resources", true);
  const [filter, setFilter] = useState("");
  const read = useWork(
    (which: { server: string; uri: string }) => request("resource_text", which).then(onInsert),
    onClose,
  );
  const shown = items
    .filter(({ name, uri }) => `${name} ${uri}`.toLowerCase().includes(filter.toLowerCase()))
    .slice(0, MAX_LISTED);
  return (
    <Dialog title={t("composer.resource")} onClose={onClose}>
      <Input type="search" aria-label={t("name")} placeholder={t("name")} value={filter} onChange={setFilter} />
      <ProblemNotice error={read.error} />
      {!loading && !items.length && <p className="muted">{t("composer.noResources")}</p>}
      <div>
        {shown.map(({ server, uri, name }, at) => (
          <Entry key={at} title={name} detail={`${server} · ${uri}`} onClick={() => read.mutate({ server, uri })} />
        ))}
      </div>
    </Dialog>
  );
}
