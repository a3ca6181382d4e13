// The search field, the menu of other filters, and a tag for each filter that is active.

import { ListFilter, X } from "lucide-react";
import { type ReactNode, useRef } from "react";
import { STATUSES } from "../calls/parts";
import { shortPath } from "../calls/shortPath";
import { Button, Field, Input, type Options, Select } from "../components/controls";
import { useShortcuts } from "../components/keys";
import { Menu } from "../components/Menu";
import { Visible } from "../components/Visible";
import { language, t } from "../i18n";
import type { Call, HistoryFilter, ServerView, Status } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { SERIES } from "./Chart";
import { dateFieldValue, dayStart } from "./days";
import { clientName } from "./origin";

const DECISIONS = SERIES.map(([decision]) => decision);
const SOURCES = ["user", "rule", "default", "remembered", "safeguard", "caution", "limit", "invalid"] as const;
/** `chat_id` also selects a coding agent's project, which is all that this screen uses it for. */
const CHOICES = ["chat_id", "client", "status", "decision", "source", "server", "tool"] as const;
const DATES = ["since", "until"] as const;
/** `until` is the start of the day after the one that the user picks. */
const DAYS_AFTER_PICKED = { since: 0, until: 1 };

type Choice = (typeof CHOICES)[number];

interface Props {
  filter: HistoryFilter;
  onChange: (filter: HistoryFilter) => void;
  /** The calls that are loaded. Their projects, apps, servers and tools are offered as filters. */
  calls: Call[];
}

function valueText(key: Choice, value: string): string {
  switch (key) {
    case "chat_id":
      return shortPath(value);
    case "client":
      return clientName(value);
    case "status":
      return t(`status.${value as Status}`);
    case "decision":
      return t(`history.${value as (typeof DECISIONS)[number]}`);
    case "source":
      return t(`source.${value as (typeof SOURCES)[number]}`);
    default:
      return value;
  }
}

function offeredValues(filter: HistoryFilter, calls: Call[], servers: ServerView[]): Record<Choice, readonly string[]> {
  const sorted = (names: (string | null | undefined)[]): string[] =>
    [...new Set(names)].filter((name): name is string => Boolean(name)).sort();
  const tools = servers.filter(({ name }) => !filter.server || name === filter.server).flatMap((view) => view.tools);
  return {
    chat_id: sorted([filter.chat_id, ...calls.map(({ project }) => project)]),
    client: sorted([filter.client, "chat", ...calls.map(({ client }) => client)]),
    status: Object.keys(STATUSES),
    decision: DECISIONS,
    source: SOURCES,
    server: sorted([filter.server, ...servers.map(({ name }) => name), ...calls.map(({ server }) => server)]),
    tool: sorted([filter.tool, ...tools.map(({ name }) => name), ...calls.map(({ tool }) => tool)]),
  };
}

/** The key of each active filter other than the search, with the words that describe it. */
function activeFilters(filter: HistoryFilter): [keyof HistoryFilter, string][] {
  const active: [keyof HistoryFilter, string][] = [];
  const add = (key: Choice | (typeof DATES)[number], value: string): void =>
    void active.push([key, `${t(`filter.${key}`)}: ${value}`]);
  for (const key of CHOICES) {
    const value = filter[key];
    if (value !== undefined) add(key, valueText(key, value));
  }
  for (const key of DATES) {
    const time = filter[key];
    if (time === undefined) continue;
    add(key, new Date(dayStart(time, -DAYS_AFTER_PICKED[key])).toLocaleDateString(language(), { dateStyle: "medium" }));
  }
  return active;
}

/** `children` go at the end of the search field's line. */
export function Filters({ filter, onChange, calls, children }: Props & { children: ReactNode }): ReactNode {
  const search = useRef<HTMLInputElement>(null);
  useShortcuts({ "Mod+F": () => search.current?.focus() });
  const active = activeFilters(filter);
  // The button that removes a filter goes away with it, so the focus needs another place.
  const replaceBy = (remaining: HistoryFilter): void => {
    search.current?.focus();
    onChange(remaining);
  };
  return (
    <div className="filters stack tight">
      <div className="row">
        <Input
          ref={search}
          className="grow"
          type="search"
          aria-label={t("history.search")}
          placeholder={t("history.searchHint")}
          value={filter.text ?? ""}
          onChange={(text) => onChange({ ...filter, text: text || undefined })}
        />
        <Menu
          label={t("filter.open")}
          text={active.length > 0 ? t("filter.count", { n: active.length }) : t("filter.open")}
          icon={ListFilter}
        >
          <FilterFields filter={filter} onChange={onChange} calls={calls} />
        </Menu>
        {children}
      </div>
      {active.length > 0 && (
        <div className="active-filters row wrap">
          {active.map(([key, text]) => (
            <span key={key} className="tag">
              <span className="clip">
                <Visible text={text} inline />
              </span>
              <button
                aria-label={t("removeItem", { item: text })}
                onClick={() => replaceBy({ ...filter, [key]: undefined })}
              >
                <X size={12} aria-hidden />
              </button>
            </span>
          ))}
          <Button look="quiet" onClick={() => replaceBy({ text: filter.text })}>
            {t("filter.clear")}
          </Button>
        </div>
      )}
    </div>
  );
}

function FilterFields({ filter, onChange, calls }: Props): ReactNode {
  const offered = offeredValues(filter, calls, useRead("servers").data ?? []);
  const optionsFor = (key: Choice): Options<string> => [
    ["", t("filter.any")],
    ...offered[key].map((value) => [value, valueText(key, value)] as const),
  ];
  return (
    <div className="filter-fields">
      {CHOICES.map((key) => (
        <Field key={key} label={t(`filter.${key}`)}>
          <Select
            options={optionsFor(key)}
            value={filter[key] ?? ""}
            onChange={(value) => onChange({ ...filter, [key]: value || undefined })}
          />
        </Field>
      ))}
      {DATES.map((key) => {
        const time = filter[key];
        const days = DAYS_AFTER_PICKED[key];
        return (
          <Field key={key} label={t(`filter.${key}`)}>
            <input
              type="date"
              max="9999-12-31"
              className={time === undefined ? "unset" : undefined}
              defaultValue={time === undefined ? "" : dateFieldValue(dayStart(time, -days))}
              onChange={({ target: { value } }) =>
                onChange({ ...filter, [key]: value ? dayStart(`${value}T00:00`, days) : undefined })
              }
            />
          </Field>
        );
      })}
    </div>
  );
}
