import { type ReactNode, useState } from "react";
import { language, t } from "../i18n";
import type { HistoryFilter } from "../ipc/bindings";
import { useRead } from "../ipc/client";
import { dayStart } from "./days";

const DAYS = 30;
/** Each is a value of the filter `decision`, with the name of its count. */
export const SERIES = [
  ["auto-approved", "allowed"],
  ["left-to-agent", "left_to_agent"],
  ["needed-approval", "asked"],
  ["deny", "denied"],
] as const;

/** Draws a bar for each of the last 30 days that the filter covers. */
export function Chart({ filter }: { filter: HistoryFilter }): ReactNode {
  const [now] = useState(Date.now);
  const start = dayStart(filter.until === undefined ? now : filter.until - 1, 1 - DAYS);
  const counts = useRead("day_counts", { filter, start }, { keep: true }).data?.filter(({ day }) => day < DAYS) ?? [];
  const series = SERIES.filter(([, key]) => key !== "left_to_agent" || counts.some((count) => count[key] > 0));
  const most = Math.max(1, ...counts.map((count) => series.reduce((sum, [, key]) => sum + count[key], 0)));
  const dateOf = (day: number): string =>
    new Date(dayStart(start, day)).toLocaleDateString(language(), { month: "short", day: "numeric" });
  return (
    <div className="chart row bottom">
      <div className="days row bottom">
        <span className="hint">{dateOf(0)}</span>
        <div className="bars grow" aria-hidden>
          {Array.from({ length: DAYS }, (_, day) => {
            const count = counts.find((one) => one.day === day);
            const title = [
              dateOf(day),
              ...series.map(([action, key]) => `${t(`history.${action}`)} ${count?.[key] ?? 0}`),
            ];
            return (
              <div key={day} title={title.join("\n")}>
                {count &&
                  series.map(([, key]) => (
                    <i key={key} className={key} style={{ height: `${(100 * count[key]) / most}%` }} />
                  ))}
              </div>
            );
          })}
        </div>
        <span className="hint">{dateOf(DAYS - 1)}</span>
      </div>
      <div className="legends row wrap">
        {series.map(([action, key]) => (
          <span key={key} className="legend row hint">
            <i className={key} />
            {t(`history.${action}`)} {counts.reduce((sum, count) => sum + count[key], 0).toLocaleString(language())}
          </span>
        ))}
      </div>
    </div>
  );
}
