import { type ReactNode, useState } from "react";
import {
  Advanced,
  Check,
  Field,
  FolderButton,
  Group,
  Input,
  NumberInput,
  OptionalInput,
  Segmented,
} from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Entries, type Entry } from "../components/Entries";
import { Tags } from "../components/Tags";
import { type Key, t } from "../i18n";
import type { Grants, Server, ServerDraft, ServerView, Transport } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { withEdits } from "../state/saving";
import { toLine, toWords } from "../components/commandLine";
import { CannotConfineCommands, GrantFields, GrantWarnings, useCanConfine } from "../components/Grants";
import { MissingRunner } from "./MissingRunner";
import { useProjectChoice } from "./useProjectChoice";

const TYPES = ["folder", "stdio", "http", "sse"] as const;
/** For each type of server, the field that says where the server is. */
const TARGETS: Record<Transport["type"], { label: Key; hint: Key; example: string }> = {
  folder: { label: "servers.folder", hint: "servers.folderHint", example: "~/notes" },
  stdio: {
    label: "servers.command",
    hint: "servers.commandHint",
    example: "npx -y @modelcontextprotocol/server-memory",
  },
  http: { label: "transport.http", hint: "servers.urlHint", example: "https://example.com/mcp" },
  sse: { label: "transport.http", hint: "servers.urlHint", example: "https://example.com/sse" },
};
const NEW_SERVER: Server = {
  enabled: true,
  transport: { type: "folder", path: "" },
  base_folder: null,
  trust_hints: false,
  outside_content: false,
  timeout_seconds: null,
  corrections: {},
  oauth: { client_id: null, metadata_url: null, port: null },
  callback: null,
  scopes: [],
  only_tools: [],
  left_out_tools: [],
  introduced: false,
  confined: null,
};

/** The draft that would save a server as it is. */
export function draftOf({ name, server, entry_names }: ServerView): ServerDraft {
  return { name, server, entries: Object.fromEntries(entry_names.map((key) => [key, null])), client_secret: null };
}

export function ServerDialog({
  view,
  onSaved,
  onClose,
}: {
  view?: ServerView;
  onSaved?: (name: string) => void;
  onClose: () => void;
}): ReactNode {
  const [opened] = useState(view);
  const [name, setName] = useState(view?.name ?? "");
  const [server, setServer] = useState(view?.server ?? NEW_SERVER);
  const { transport: before, oauth } = server;
  const [type, setType] = useState<Transport["type"]>(before.type);
  const [target, setTarget] = useState(
    before.type === "stdio" ? toLine([before.command, ...before.args]) : (view?.summary ?? ""),
  );
  const [cwd, setCwd] = useState(before.type === "stdio" ? before.cwd : null);
  const [entries, setEntries] = useState<Entry[]>(view?.entry_names.map((key) => [key, null]) ?? []);
  const [clientSecret, setClientSecret] = useState<string | null>(null);
  const change = (part: Partial<Server>): void => setServer({ ...server, ...part });
  const words = type === "stdio" ? toWords(target) : [];
  const commands = type === "folder" && !!server.commands;
  const hasEntries = type !== "folder" || commands;
  const remote = type === "http" || type === "sse";

  const toDraft = (): ServerDraft => {
    const [command = "", ...args] = words ?? [];
    const transport: Transport =
      type === "stdio"
        ? { type, command, args, cwd }
        : type === "folder"
          ? { type, path: target.trim() }
          : { type, url: target.trim() };
    const given = hasEntries ? entries.map(([key, value]): Entry => [key.trim(), value]) : [];
    return {
      name: name.trim(),
      server: { ...server, transport, commands },
      entries: Object.fromEntries(given),
      client_secret: clientSecret,
    };
  };
  const draft = toDraft();
  const proposal = useRead(
    "propose_grants",
    { draft: { ...draft, client_secret: null } },
    { enabled: !!words?.length && !view?.guarded, keep: true, fleeting: true },
  );
  const canConfine = useCanConfine();
  // Until the user edits them, a new server's grants are the ones proposed for its command.
  const [chosen, setChosen] = useState<Grants | null | undefined>(view?.server.confined);
  const follows = chosen === undefined && canConfine !== false && !!words?.length;
  const confined = type !== "stdio" && !commands ? null : follows ? (proposal.data ?? null) : (chosen ?? null);
  const isSettled = !follows || (canConfine && !proposal.isFetching);
  const [projectChoice, addToProjects] = useProjectChoice();
  const save = async (): Promise<void> => {
    const edited = { ...draft, server: { ...draft.server, confined } };
    if (view && opened) {
      const now = draftOf(view);
      const before = draftOf(opened);
      const server = withEdits(now.server, before.server, edited.server);
      await request("update_server", { draft: { ...withEdits(now, before, edited), server } });
    } else {
      await request("add_server", { draft: edited });
      await addToProjects(draft.name);
    }
    onSaved?.(draft.name);
  };
  const switchType = (next: Transport["type"]): void => {
    // Variables must not turn into headers that are sent to a host, nor the other way round.
    if (remote !== (next === "http" || next === "sse")) setEntries([]);
    // The grants of a server must not become those of commands, nor the other way round.
    if ((type === "folder") !== (next === "folder")) setChosen(undefined);
    setType(next);
  };

  return (
    <Dialog
      title={t(view ? "servers.edit" : "gallery.custom")}
      onClose={onClose}
      submit={{ label: t("save"), work: save, disabled: !words || !isSettled }}
    >
      <Field label={t("name")}>
        <Input required disabled={!!view} placeholder="files" value={name} onChange={setName} />
      </Field>
      {!view?.guarded && (
        <>
          <Group label={t("servers.type")}>
            <Segmented
              label={t("servers.type")}
              value={type}
              onChange={switchType}
              options={TYPES.map((one) => [one, t(`transport.${one}`)])}
            />
          </Group>
          <Field
            label={t(TARGETS[type].label)}
            hint={t(words ? TARGETS[type].hint : "servers.badCommand")}
            beside={type === "folder" && <FolderButton onChoose={setTarget} />}
          >
            <Input required className="mono" placeholder={TARGETS[type].example} value={target} onChange={setTarget} />
          </Field>
          <MissingRunner command={words?.[0]} />
          {type === "folder" && (
            <Check value={commands} onChange={(commands) => change({ commands })}>
              {t("commands.allow")}
              {canConfine !== false && <span className="hint">{t("commands.hint")}</span>}
            </Check>
          )}
          {commands && <CannotConfineCommands />}
          {hasEntries && (
            <Entries
              label={t(remote ? "servers.headers" : "servers.variables")}
              entries={entries}
              onChange={setEntries}
            />
          )}
          {type === "stdio" && <GrantFields value={confined} proposed={proposal.data} onChange={setChosen} />}
          {type === "stdio" && (
            <GrantWarnings
              proposed={words?.length ? proposal.data : undefined}
              draft={{ ...draft, client_secret: null, server: { ...draft.server, confined } }}
            />
          )}
        </>
      )}
      {!view && projectChoice}
      <Advanced>
        {type === "stdio" && !view?.guarded && (
          <Field label={t("servers.cwd")} beside={<FolderButton onChoose={setCwd} />}>
            <OptionalInput value={cwd} onChange={setCwd} />
          </Field>
        )}
        {type !== "folder" && (
          <Field
            label={t("servers.baseFolder")}
            hint={t("servers.baseFolderHint")}
            beside={<FolderButton onChoose={(base_folder) => change({ base_folder })} />}
          >
            <OptionalInput value={server.base_folder} onChange={(base_folder) => change({ base_folder })} />
          </Field>
        )}
        <Field label={t("servers.timeout")} hint={t(commands ? "commands.timeoutHint" : "servers.timeoutHint")}>
          <NumberInput
            placeholder={commands ? "600" : "120"}
            value={server.timeout_seconds}
            onChange={(timeout_seconds) => change({ timeout_seconds })}
          />
        </Field>
        {!view?.guarded &&
          (["only_tools", "left_out_tools"] as const).map((field) => (
            <Group key={field} label={t(`servers.${field}`)}>
              <Tags
                label={t(`servers.${field}`)}
                options={view?.tools.map((tool) => tool.name)}
                value={server[field]}
                onChange={(tools) => change({ [field]: tools })}
              />
            </Group>
          ))}
        <Check value={server.trust_hints} onChange={(trust_hints) => change({ trust_hints })}>
          {t("servers.trustHints")}
        </Check>
        <Check value={server.outside_content} onChange={(outside_content) => change({ outside_content })}>
          {t("servers.outside")}
        </Check>
        {remote && (
          <div className="sides">
            <Field label={t("servers.clientId")}>
              <OptionalInput
                value={oauth.client_id}
                onChange={(client_id) => change({ oauth: { ...oauth, client_id } })}
              />
            </Field>
            <Field label={t("servers.clientSecret")}>
              <Input type="password" value={clientSecret ?? ""} onChange={setClientSecret} />
            </Field>
            <Field label={t("servers.metadataUrl")}>
              <OptionalInput
                value={oauth.metadata_url}
                onChange={(metadata_url) => change({ oauth: { ...oauth, metadata_url } })}
              />
            </Field>
            <Field label={t("servers.callback")}>
              <OptionalInput
                placeholder={oauth.port ? `http://127.0.0.1:${oauth.port}/callback` : undefined}
                value={server.callback}
                onChange={(callback) => change({ callback })}
              />
            </Field>
          </div>
        )}
      </Advanced>
    </Dialog>
  );
}
