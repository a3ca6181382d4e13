// What a new chat in a project shows: what it starts with.

import { Folder } from "lucide-react";
import { type ReactNode, useState } from "react";
import { fromHome } from "../calls/shortPath";
import { Button } from "../components/controls";
import { lazily } from "../components/lazily";
import { Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { listText } from "../i18n/words";
import type { Project } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { go } from "../state/navigation";

export const ProjectDialog = lazily(() => import("./ProjectDialog"));

export function ProjectWelcome({ project }: { project: Project }): ReactNode {
  const [isEditing, setEditing] = useState(false);
  const { name, folder, folder_server, instructions, servers } = project;
  const views = useRead("servers").data;
  const health = views?.find((view) => view.name === folder_server)?.health;
  const facts = [
    [t("servers.folder"), folder && fromHome(folder)],
    [t("project.instructions"), instructions.trim().slice(0, 200).replace(/\s+/g, " ")],
    [t("screen.servers"), listText(servers, "conjunction")],
  ] as const;
  return (
    <div className="empty welcome">
      <span className="empty-icon">
        <Folder size={22} aria-hidden />
      </span>
      <h2>
        <Visible text={name} inline />
      </h2>
      <dl className="card project-facts">
        {facts.map(([label, value]) => (
          <div key={label} className="card-row slim">
            <dt className="muted">{label}</dt>
            <dd className="clip grow">
              <Visible text={value || t("project.none")} inline />
            </dd>
          </div>
        ))}
      </dl>
      {folder && views && !folder_server && <Notice tone="warn" text={t("project.noFolderServer")} />}
      {health === "failed" && (
        <Notice tone="warn" text={t("project.folderFailed")}>
          <Button onClick={() => go("servers")}>{t("chat.openServers")}</Button>
        </Notice>
      )}
      <div className="row">
        <Button onClick={() => setEditing(true)}>{t("project.edit")}</Button>
        <Button onClick={() => go("servers", { type: "add-server" })}>{t("servers.add")}</Button>
      </div>
      {isEditing && <ProjectDialog project={project} onClose={() => setEditing(false)} />}
    </div>
  );
}
