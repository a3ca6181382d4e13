import { type ReactNode, useState } from "react";
import { Checks, Group } from "../components/controls";
import { t } from "../i18n";
import { request } from "../ipc/client";
import { useCurrentProject, useProjects } from "../state/projects";

/** The choice of which projects get a new server, and the function that carries it out. */
export function useProjectChoice(): [ReactNode, (server: string) => Promise<unknown>] {
  const projects = useProjects();
  const current = useCurrentProject();
  const [chosen, setChosen] = useState<string[]>();
  const project_ids = chosen ?? (current ? [current.id] : []);
  const fields = projects.length > 0 && (
    <Group label={t("project.useServerIn")} hint={t("project.useServerInHint")}>
      <Checks value={project_ids} options={projects.map(({ id, name }) => [id, name])} onChange={setChosen} />
    </Group>
  );
  return [fields, (server) => request("add_to_projects", { server, project_ids })];
}
