import type { ReactNode } from "react";
import { STATUSES } from "../calls/parts";
import { Input, Select } from "../components/controls";
import { t } from "../i18n";
import type { Call, HistoryFilter, Status } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { ACTIONS } from "../policy/draft";

const SOURCES = ["user", "rule", "default", "remembered", "safeguard", "caution", "limit", "invalid"] as const;

interface Props {
  filter: HistoryFilter;
  onChange: (filter: HistoryFilter) => void;
  /** The calls in view. Their servers, tools and clients are offered as filters. */
  calls: Call[];
}

/** The start of a local day, `days` after the one that `time` is in. */
export function dayStart(time: number | string, days = 0): number {
  const date = new Date(time);
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() + days).getTime();
}

export function Filters({ filter, onChange, calls }: Props): ReactNode {
  const servers = useRead("servers").data ?? [];
  type Key = "text" | "server" | "tool" | "decision" | "source" | "status" | "client" | "chat_id";
  const bind = (
    key: Key,
    label: string,
  ): { value: string; onChange: (value: string) => void; "aria-label": string } => ({
    value: filter[key] ?? "",
    onChange: (value) => onChange({ ...filter, [key]: value || undefined }),
    "aria-label": label,
  });
  const names = (key: "server" | "tool" | "client", known: string[]): (readonly [string, string])[] =>
    [...new Set([...known, ...calls.map((call) => call[key]), filter[key] ?? ""])]
      .filter(Boolean)
      .sort()
      .map((name) => [name, name]);
  const tools = servers.filter(({ name }) => !filter.server || name === filter.server).flatMap((view) => view.tools);
  const projects = [...new Set(calls.flatMap(({ project }) => project || []))].sort();
  const date = (key: "since" | "until", days: number): ReactNode => (
    <label className="row">
      <span className="hint">{t(`history.${key}`)}</span>
      <input
        type="date"
        className={filter[key] === undefined ? "unset" : undefined}
        onChange={({ target: { value } }) =>
          onChange({ ...filter, [key]: value ? dayStart(`${value}T00:00`, days) : undefined })
        }
      />
    </label>
  );
  return (
    <div className="filters stack tight">
      <div className="row">
        <Input
          className="grow"
          type="search"
          placeholder={t("history.search")}
          {...bind("text", t("history.search"))}
        />
        {date("since", 0)}
        {date("until", 1)}
      </div>
      <div className="facets">
        <Select
          options={[
            ["", t("history.anyServer")],
            ...names(
              "server",
              servers.map(({ name }) => name),
            ),
          ]}
          {...bind("server", t("server"))}
        />
        <Select
          options={[
            ["", t("history.anyTool")],
            ...names(
              "tool",
              tools.map(({ name }) => name),
            ),
          ]}
          {...bind("tool", t("tool"))}
        />
        <Select
          options={[
            ["", t("history.anyDecision")],
            ...ACTIONS.map((action) => [action, t(`history.${action}`)] as const),
          ]}
          {...bind("decision", t("history.decision"))}
        />
        <Select
          options={[
            ["", t("history.anySource")],
            ...SOURCES.map((source) => [source, t(`source.${source}`, { rule: "", safeguard: "" })] as const),
          ]}
          {...bind("source", t("history.decided"))}
        />
        <Select
          options={[
            ["", t("history.anyOutcome")],
            ...(Object.keys(STATUSES) as Status[]).map((status) => [status, t(`status.${status}`)] as const),
          ]}
          {...bind("status", t("history.outcome"))}
        />
        <Select
          options={[["", t("history.anyClient")], ...names("client", ["chat"])]}
          {...bind("client", t("history.client"))}
        />
        {(projects.length > 0 || filter.chat_id) && (
          <Select
            options={[
              ["", t("history.anyProject")],
              ...[...new Set([...projects, filter.chat_id ?? []].flat())].map((name) => [name, name] as const),
            ]}
            {...bind("chat_id", t("history.project"))}
          />
        )}
      </div>
    </div>
  );
}
