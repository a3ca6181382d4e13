// Creates, changes or deletes a project.

import { type ReactNode, useState } from "react";
import {
  Button,
  Checks,
  Field,
  FolderButton,
  Group,
  Input,
  OptionalInput,
  Select,
  TextArea,
} from "../components/controls";
import { Confirm, Dialog } from "../components/Dialog";
import { useCanConfine } from "../components/Grants";
import { ModelField } from "../components/ModelField";
import { Notice, ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Project } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { openChat, openProject } from "../state/navigation";
import { useServersFor } from "../state/projects";
import { withEdits } from "../state/saving";
import { FolderAccess } from "./WorkInFolder";

const NEW_PROJECT: Project = {
  id: "",
  name: "",
  folder: null,
  commands: true,
  auto_approve: true,
  instructions: "",
  provider: null,
  model: null,
  servers: [],
  folder_server: null,
};

export default function ProjectDialog({ project, onClose }: { project?: Project; onClose: () => void }): ReactNode {
  const [opened] = useState(project);
  const [edits, setEdits] = useState<Partial<Project>>({});
  const change = (part: Partial<Project>): void => setEdits((earlier) => ({ ...earlier, ...part }));
  const canConfine = useCanConfine();
  const draft = { ...(opened ?? { ...NEW_PROJECT, commands: canConfine !== false }), ...edits };
  const [isDeleting, setDeleting] = useState(false);
  const providers = useRead("providers").data ?? [];
  const provider = providers.find(({ name }) => name === draft.provider);
  const servers = useServersFor()?.filter(({ guarded }) => !guarded) ?? [];
  const save = async (): Promise<void> => {
    const id = await request("save_project", {
      project: project && opened ? withEdits(project, opened, draft) : draft,
    });
    if (!project) openProject(id);
  };
  const remove = project && (
    <Button look="quiet" onClick={() => setDeleting(true)}>
      {t("project.delete")}
    </Button>
  );
  return (
    <Dialog
      title={t(project ? "project.edit" : "project.new")}
      onClose={onClose}
      aside={remove}
      submit={{ label: t(project ? "save" : "project.create"), work: save, disabled: canConfine === undefined }}
    >
      {!project && <p className="muted">{t("project.hint")}</p>}
      <Field label={t("name")}>
        <Input required maxLength={60} value={draft.name} onChange={(name) => change({ name })} />
      </Field>
      <Field
        label={t("project.folder")}
        hint={t("folder.hint")}
        beside={<FolderButton onChoose={(folder) => change({ folder })} />}
      >
        <OptionalInput
          className="mono"
          placeholder="~/notes"
          value={draft.folder}
          onChange={(folder) => change({ folder })}
        />
      </Field>
      {draft.folder && <FolderAccess value={draft} onChange={change} />}
      {draft.folder && (
        <AgentsFile
          folder={draft.folder}
          instructions={draft.instructions}
          onChange={(instructions) => change({ instructions })}
        />
      )}
      <Field label={t("project.instructions")} hint={t("project.instructionsHint")}>
        <TextArea value={draft.instructions} onChange={(instructions) => change({ instructions })} />
      </Field>
      <Field label={t("project.model")}>
        <Select
          value={provider?.name ?? ""}
          onChange={(name) => change({ provider: name || null, model: null })}
          options={[["", t("project.defaultModel")], ...providers.map(({ name }) => [name, name] as const)]}
        />
      </Field>
      {provider && (
        <ModelField
          key={provider.name}
          draft={{ name: provider.name, provider, key: null }}
          value={draft.model ?? provider.model}
          onChange={(model) => change({ model })}
        />
      )}
      {servers.length > 0 && (
        <Group label={t("project.servers")}>
          <Checks
            value={draft.servers}
            options={servers.map(({ name }) => [name, name])}
            onChange={(servers) => change({ servers })}
          />
        </Group>
      )}
      {project && isDeleting && (
        <Confirm
          label={t("delete")}
          question={t("project.deleteAsk", project)}
          work={() => request("delete_project", { id: project.id }).then(() => (onClose(), openChat(null)))}
          onClose={() => setDeleting(false)}
        />
      )}
    </Dialog>
  );
}

interface AgentsFileProps {
  folder: string;
  instructions: string;
  onChange: (instructions: string) => void;
}

/** The text is copied, so that a later change to the file does not instruct the model unseen. */
function AgentsFile({ folder, instructions, onChange }: AgentsFileProps): ReactNode {
  const { data: text, error } = useRead("agents_file", { folder }, { fleeting: true });
  if (error) return <ProblemNotice error={error} />;
  if (!text || instructions.includes(text)) return null;
  return (
    <Notice text={t("project.agentsFile")}>
      {instructions.trim() && (
        <Button onClick={() => onChange(`${instructions.trim()}\n\n${text}`)}>{t("project.addAgentsFile")}</Button>
      )}
      <Button onClick={() => onChange(text)}>
        {t(instructions.trim() ? "project.replaceWithAgentsFile" : "project.useAgentsFile")}
      </Button>
    </Notice>
  );
}
