import { type ReactNode, useState } from "react";
import { Check, Checks, Field, Group, Input, Select, TextArea } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { ModelField } from "../components/ModelField";
import { PromptReplacement } from "../components/PromptReplacement";
import { t } from "../i18n";
import type { ChatOptions, Effort, ProviderView, ServerView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { isOfProject, offersServer, useProject, useServersFor } from "../state/projects";
import { withEdits } from "../state/saving";

const EFFORTS: Effort[] = ["off", "low", "medium", "high"];

interface Props {
  options: ChatOptions;
  providers: ProviderView[];
  onSave: (options: ChatOptions) => Promise<unknown>;
  onClose: () => void;
}

export default function OptionsDialog({ options, providers, onSave, onClose }: Props): ReactNode {
  const [opened] = useState(options);
  const [draft, setDraft] = useState(options);
  // The text is kept as typed. As a number, "0.0" would lose its zeros on the way to "0.05".
  const [temperature, setTemperature] = useState(String(options.temperature ?? ""));
  const change = (part: Partial<ChatOptions>): void => setDraft({ ...draft, ...part });
  const project = useProject(options.project);
  const servers = useServersFor(options.project)?.filter((view) => view.server.enabled) ?? [];
  const provider = providers.find((one) => one.name === draft.provider) ?? providers.find((one) => one.default);
  const [name, setName] = useState("");
  const isReplacedInSettings = !!useRead("settings").data?.system_prompt && draft.system_prompt === null;
  if (!provider) return null;
  const save = async (): Promise<void> => {
    const chosen = {
      ...draft,
      provider: provider.name,
      model: draft.model || null,
      temperature: temperature ? Number(temperature) : null,
    };
    await onSave(withEdits(options, opened, chosen));
    if (!name.trim()) return;
    const offered = servers
      .map((view) => view.name)
      .filter((server) => offersServer(draft, project, server) && server !== project?.folder_server);
    const setup = {
      name: name.trim(),
      options: {
        ...chosen,
        model: chosen.model ?? provider.model,
        servers_off: [],
        servers_only: undefined,
        project: undefined,
      },
      servers: offered,
    };
    await request("change_setting", { change: { save_setup: setup } });
  };
  return (
    <Dialog title={t("chat.options")} onClose={onClose} submit={{ label: t("save"), work: save }}>
      <Field label={t("chat.provider")}>
        <Select
          value={provider.name}
          onChange={(name) => change({ provider: name, model: null })}
          options={providers.map(({ name }) => [name, name])}
        />
      </Field>
      <ModelField
        key={provider.name}
        draft={{ name: provider.name, provider, key: null }}
        value={draft.model ?? provider.model}
        onChange={(model) => change({ model })}
      />
      <div className="sides">
        <Field label={t("chat.effort")}>
          <Select<Effort | "">
            value={draft.effort ?? ""}
            onChange={(effort) => change({ effort: effort || null })}
            options={[["", t("chat.unset")], ...EFFORTS.map((effort) => [effort, t(`chat.effort.${effort}`)] as const)]}
          />
        </Field>
        <Field label={t("chat.temperature")}>
          <Input
            type="number"
            min={0}
            max={2}
            step="any"
            placeholder={t("chat.unset")}
            value={temperature}
            onChange={setTemperature}
          />
        </Field>
      </div>
      <Field label={t("chat.instructions")} hint={t("chat.instructionsHint")}>
        <TextArea value={draft.instructions ?? ""} onChange={(text) => change({ instructions: text || undefined })} />
      </Field>
      <PromptReplacement
        value={draft.system_prompt ?? ""}
        instructions={draft.instructions ?? ""}
        hint={isReplacedInSettings ? t("chat.replacedInSettings") : undefined}
        onChange={({ replacement, instructions = draft.instructions }) =>
          change({ system_prompt: replacement || null, instructions })
        }
      />
      <Check value={draft.ask_everything} onChange={(ask_everything) => change({ ask_everything })}>
        {t("chat.askEverything")}
        <span className="hint">{t("chat.askEverythingHint")}</span>
      </Check>
      <Check value={!draft.no_tool_search} onChange={(on) => change({ no_tool_search: !on })}>
        {t("chat.toolSearch")}
        <span className="hint">{t("chat.toolSearchHint")}</span>
      </Check>
      {servers.length > 0 && (
        <Group label={t("chat.offered")}>
          {servers.map((view) => (
            <ServerTools key={view.name} view={view} options={draft} onChange={change} />
          ))}
        </Group>
      )}
      <Field label={t("setup.name")} hint={t("setup.hint")}>
        <Input maxLength={60} value={name} onChange={setName} />
      </Field>
    </Dialog>
  );
}

/** The choice of whether the model can use a server, and which of its tools. */
function ServerTools({
  view,
  options,
  onChange,
}: {
  view: ServerView;
  options: ChatOptions;
  onChange: (part: Partial<ChatOptions>) => void;
}): ReactNode {
  const server = view.name;
  const all = view.tools.map((tool) => tool.name);
  const on = all.filter((tool) => !options.tools_off.some((off) => off.server === server && off.tool === tool));
  const project = useProject(options.project);
  const offered = offersServer(options, project, server);
  const only = options.servers_only ?? (options.project ? [] : undefined);
  // The chat has a project's server only for as long as the project does.
  const added = isOfProject(project, server) ? [] : [server];
  const others = options.tools_off.filter((off) => off.server !== server);
  return (
    <div className="offered">
      <Check
        value={offered}
        onChange={(wanted) =>
          onChange({
            servers_off: wanted
              ? options.servers_off.filter((off) => off !== server)
              : [...options.servers_off, server],
            servers_only: only && [...new Set([...only, ...added])],
          })
        }
      >
        {server}
      </Check>
      {offered && (
        <details className="fold">
          <summary>{t("chat.offeredCount", { on: on.length, count: all.length })}</summary>
          <Checks
            value={on}
            options={all.map((tool) => [tool, tool])}
            onChange={(wanted) =>
              onChange({
                tools_off: [
                  ...others,
                  ...all.filter((tool) => !wanted.includes(tool)).map((tool) => ({ server, tool })),
                ],
              })
            }
          />
        </details>
      )}
    </div>
  );
}
