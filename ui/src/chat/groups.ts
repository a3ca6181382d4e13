import { language, t } from "../i18n";
import type { Chat, Project } from "../ipc/bindings";

const SPANS = [
  [0, "today"],
  [1, "yesterday"],
  [7, "week"],
  [30, "month"],
] as const;

const CHATS_AT_FIRST = 5;

/** A project's heading, or the row that shows the `hidden` rest of its chats. */
export interface ProjectRow {
  project: Project;
  hidden?: number;
}

/** Each project with its chats, the pinned ones first, and then the other chats by date. */
export function byProject(chats: Chat[], projects: Project[], expanded: string[]): (Chat | ProjectRow | string)[] {
  const groups = new Map(projects.map(({ id }) => [id, [] as Chat[]]));
  const others = chats.filter((chat) => !groups.get(chat.options.project ?? "")?.push(chat));
  const rows = projects.flatMap((project) => {
    const own = groups.get(project.id)?.toSorted((a, b) => Number(b.pinned) - Number(a.pinned)) ?? [];
    const shown = expanded.includes(project.id) ? own : own.slice(0, CHATS_AT_FIRST);
    const hidden = own.length - shown.length;
    return [{ project }, ...shown, ...(hidden ? [{ project, hidden }] : [])];
  });
  return [...rows, ...byDate(others)];
}

/** Each group follows its heading. `chats` has the latest first. */
export function byDate(chats: Chat[], now = new Date()): (Chat | string)[] {
  const starts = SPANS.map(
    ([days, name]) => [new Date(now.getFullYear(), now.getMonth(), now.getDate() - days), t(`chats.${name}`)] as const,
  );
  let format: Intl.DateTimeFormat | undefined;
  // Naming a month is slow, and each has many chats.
  const months: Record<number, string> = {};
  const monthOf = (time: Date): string => {
    format ??= new Intl.DateTimeFormat(language(), { year: "numeric", month: "long" });
    return (months[12 * time.getFullYear() + time.getMonth()] ??= format.format(time));
  };
  const groups = new Map<string, Chat[]>(chats.some(({ pinned }) => pinned) ? [[t("chats.pinned"), []]] : []);
  for (const chat of chats) {
    const time = new Date(chat.time);
    const heading = chat.pinned ? t("chats.pinned") : (starts.find(([start]) => time >= start)?.[1] ?? monthOf(time));
    if (!groups.get(heading)?.push(chat)) groups.set(heading, [chat]);
  }
  return [...groups].flat(2);
}
