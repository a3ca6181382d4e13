import { useVirtualizer } from "@tanstack/react-virtual";
import { Folder, FolderPlus, Hand, LoaderCircle, SquarePen } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useDeferredValue, useMemo, useRef, useState } from "react";
import { IconButton, Input } from "../components/controls";
import { isComposing, useShortcuts } from "../components/keys";
import { SidebarActions } from "../components/layout";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { SearchHit } from "../ipc/bindings";
import { prefetch, useRead } from "../ipc/client";
import { focusComposer, openChat, openProject, useNavigation } from "../state/navigation";
import { useProjects } from "../state/projects";
import { reach } from "../state/reach";
import { byProject, type ProjectRow } from "./groups";
import { ProjectDialog } from "./ProjectWelcome";

type ChatRow = SearchHit & { isInProject?: boolean };

export function ChatList(): ReactNode {
  const current = useNavigation((state) => state.chatId);
  const currentProject = useNavigation((state) => state.projectId);
  const projects = useProjects();
  const [expanded, setExpanded] = useState<string[]>([]);
  const [isCreating, setCreating] = useState(false);
  const [typed, setTyped] = useState("");
  const text = useDeferredValue(typed.trim());
  const chats = useRead("chats").data;
  const hits = useRead("search_chats", { text }, { enabled: text !== "", keep: true }).data;
  const waiting = new Set(useRead("approvals", { reveal: false }).data?.map((approval) => approval.chat_id));
  const busy = new Set(chats?.filter((chat) => chat.turn !== "idle").map((chat) => chat.id));
  // The rows are drawn in a second pass, so that the composer can be used sooner.
  const drawsRows = useDeferredValue(true, false);
  const listed = useMemo(
    () =>
      byProject((drawsRows && chats) || [], projects, expanded).map((row) => {
        if (typeof row === "string" || "project" in row) return row;
        const isInProject = projects.some(({ id }) => id === row.options.project);
        return { chat_id: row.id, title: row.title, message_id: null, excerpt: "", isInProject };
      }),
    [chats, drawsRows, projects, expanded],
  );
  const rows: (ChatRow | ProjectRow | string)[] = text ? (hits ?? []) : listed;
  const chatRows = rows.filter((row) => typeof row !== "string" && "chat_id" in row);
  // The row that the arrow keys have reached from the search field, or -1.
  const [cursor, setCursor] = useState(-1);
  const highlighted = chatRows[cursor];

  const search = useRef<HTMLInputElement>(null);
  const scroller = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count: rows.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => (text ? 52 : 32),
    getItemKey: (index) => `${index}${text && "found"}`,
    overscan: 12,
  });
  const step = (by: number): void => {
    const next = chatRows[chatRows.findIndex((row) => row.chat_id === current) + by];
    if (!next) return;
    openChat(next.chat_id);
    list.scrollToIndex(rows.indexOf(next));
  };
  const setSearch = (value: string): void => {
    setTyped(value);
    setCursor(-1);
  };
  const moveCursor = (by: number): void => {
    const next = Math.max(0, Math.min(cursor + by, chatRows.length - 1));
    setCursor(next);
    const row = chatRows[next];
    if (row) list.scrollToIndex(rows.indexOf(row));
  };
  const openAtCursor = async (): Promise<void> => {
    // A quick typist presses Enter before the rows have caught up with the text.
    const found = typed.trim() ? await prefetch("search_chats", { text: typed.trim() }) : chatRows;
    const row = found?.[Math.max(0, Math.min(cursor, found.length - 1))];
    if (row) reach(row.chat_id, row.message_id);
  };
  const onSearchKey = (event: KeyboardEvent): void => {
    if (isComposing(event) || event.altKey) return;
    if (event.key === "ArrowDown") moveCursor(1);
    else if (event.key === "ArrowUp") moveCursor(-1);
    else if (event.key === "Enter") void openAtCursor();
    else if (event.key === "Escape") {
      setSearch("");
      focusComposer();
    } else return;
    event.preventDefault();
  };
  useShortcuts({
    "Mod+K": () => search.current?.select(),
    "Alt+ArrowUp": () => step(-1),
    "Alt+ArrowDown": () => step(1),
  });

  return (
    <nav className="sidebar" aria-label={t("chat.list")}>
      <div className="header">
        <Input
          ref={search}
          className="grow"
          type="search"
          aria-label={t("chat.search")}
          placeholder={t("chat.search")}
          value={typed}
          onChange={setSearch}
          onKeyDown={onSearchKey}
          onBlur={() => setCursor(-1)}
        />
        <span className="unseen" role="status">
          {highlighted?.title}
        </span>
        <IconButton icon={SquarePen} label={t("chat.new")} keys="Mod+N" onClick={() => openChat(null)} />
      </div>
      <div className="sidebar-list" ref={scroller}>
        {chats && drawsRows && !rows.length && <p className="hint padded">{t(text ? "chat.noMatch" : "chat.none")}</p>}
        <div className="virtual" style={{ height: list.getTotalSize() }}>
          {list.getVirtualItems().map(({ index, start, size }) => {
            const row = rows[index];
            if (typeof row === "string")
              return (
                <h2 key={row} className="chat-group" style={{ top: start, height: size }}>
                  {row}
                </h2>
              );
            if (row && "project" in row) {
              const { project, hidden } = row;
              const style = { top: start, height: size - 2 };
              return hidden ? (
                <button
                  key={`more ${project.id}`}
                  className="item nested hint"
                  style={style}
                  onClick={() => setExpanded([...expanded, project.id])}
                >
                  {t("project.moreChats", { count: hidden })}
                </button>
              ) : (
                <button
                  key={project.id}
                  className="item project"
                  style={style}
                  title={t("project.newChat")}
                  aria-current={project.id === currentProject}
                  onClick={() => openProject(project.id)}
                >
                  <Folder size={14} className="muted" role="img" aria-label={t("project.label")} />
                  <b className="clip grow">
                    <Visible text={project.name} inline />
                  </b>
                  <SquarePen size={13} className="muted" aria-hidden />
                </button>
              );
            }
            return (
              row && (
                <button
                  key={row.chat_id}
                  className={`item ${row === highlighted ? "highlighted" : ""} ${row.isInProject ? "nested" : ""}`}
                  style={{ top: start, height: size - 2 }}
                  aria-current={row.chat_id === current}
                  onClick={() => reach(row.chat_id, row.message_id)}
                >
                  <span className="grow">
                    <span className="clip">
                      <Visible text={row.title || t("chat.new")} inline />
                    </span>
                    {row.excerpt && <span className="clip hint">{row.excerpt}</span>}
                  </span>
                  {waiting.has(row.chat_id) ? (
                    <Hand size={14} className="waiting" role="img" aria-label={t("chat.waiting")} />
                  ) : (
                    busy.has(row.chat_id) && (
                      <LoaderCircle size={14} className="spin muted" role="img" aria-label={t("chat.working")} />
                    )
                  )}
                </button>
              )
            );
          })}
        </div>
      </div>
      <SidebarActions actions={[{ icon: FolderPlus, label: t("project.new"), onClick: () => setCreating(true) }]} />
      {isCreating && <ProjectDialog onClose={() => setCreating(false)} />}
    </nav>
  );
}
