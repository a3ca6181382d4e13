// Which project is in view, and which servers a chat in it has.

import type { ChatOptions, Project, ServerView } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { useNavigation } from "./navigation";

const NONE: Project[] = [];

export function useProjects(): Project[] {
  return useRead("projects").data ?? NONE;
}

export function useProject(id?: string): Project | undefined {
  return useProjects().find((project) => project.id === id);
}

/** The project of the chat that the Chat screen shows, or showed last. */
export function useCurrentProject(): Project | undefined {
  const { chatId, projectId } = useNavigation();
  const chat = useRead("chats").data?.find(({ id }) => id === chatId);
  return useProject(chat ? chat.options.project : projectId);
}

/** All servers, apart from those for the folders of other projects than this one. */
export function useServersFor(projectId?: string): ServerView[] | undefined {
  const others = useProjects().filter(({ id }) => id !== projectId);
  return useRead("servers").data?.filter(({ name }) => others.every(({ folder_server }) => folder_server !== name));
}

export function isOfProject(project: Project | undefined, server: string): boolean {
  return !!project && [project.folder_server, ...project.servers].includes(server);
}

/** Whether a chat with these options is offered `server`. `project` is the chat's own. */
export function offersServer(options: ChatOptions, project: Project | undefined, server: string): boolean {
  const isListed = options.servers_only?.includes(server) ?? !options.project;
  return !options.servers_off.includes(server) && (isOfProject(project, server) || isListed);
}
