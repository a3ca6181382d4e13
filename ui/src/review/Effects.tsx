// What a waiting call would do: where it leads, what it is given, and how a file would change.

import { type ReactNode, useState } from "react";
import { Path } from "../calls/Path";
import { Button } from "../components/controls";
import { LazyCode } from "../components/LazyCode";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Diff, Effect } from "../ipc/bindings";
import { isObject } from "../ipc/json";
import { argumentText, isTooLong, startOf, type Waiting } from "./rows";

const LINES_AT_FIRST = 200;
const LANGUAGES: Partial<Record<Effect["role"], string>> = { command: "bash", sql: "sql" };

/** Whether a path really leads somewhere other than where it seems to, as through a link or `..`. */
function leadsElsewhere({ argument, text }: Effect, { arguments: values }: Waiting): boolean {
  const given = isObject(values) ? [values[argument]].flat() : [];
  const written = given.filter((path) => typeof path === "string");
  const bare = (path: string): string => path.replace(/^(~|\.)(?=[\\/]|$)/, "").replace(/[\\/]$/, "");
  return !written.some((path) => text.endsWith(bare(path)));
}

/** The hosts that a call reaches and the paths that it works on. Without `all`, only the paths that would surprise. */
export function Places({ approval, effects, all }: { approval: Waiting; effects: Effect[]; all?: boolean }): ReactNode {
  return effects.map((effect, at) => {
    const { role, text } = effect;
    const isElsewhere = role === "path" && leadsElsewhere(effect, approval);
    if (role !== "url" && !(role === "path" && (all || isElsewhere))) return null;
    const pathLabel = isElsewhere ? "effect.leadsTo" : "effect.path";
    return (
      <p key={at} className="place">
        <span className="muted">{t(role === "url" ? "effect.host" : pathLabel)}</span>{" "}
        {role === "path" ? (
          <Path path={text} />
        ) : (
          <code>
            <Visible text={text} inline />
          </code>
        )}
      </p>
    );
  });
}

/** The language of a value that is a command line or a query. */
export function languageOf({ roles }: Waiting, value: unknown): string | undefined {
  const found = roles.find(({ role, text }) => text === value && role in LANGUAGES);
  return found && LANGUAGES[found.role];
}

interface ArgumentsProps {
  approval: Waiting;
  entries: [name: string, value: unknown][];
  /** Whether long values are shown in full. */
  whole: boolean;
  onShowAll?: () => void;
}

export function ArgumentList({ approval, entries, whole, onShowAll }: ArgumentsProps): ReactNode {
  if (!entries.length) return null;
  return (
    <dl className="review-arguments">
      {entries.map(([name, value]) => {
        const text = argumentText(value);
        const isCut = !whole && isTooLong(text);
        const shown = isCut ? `${startOf(text)}…` : text;
        const language = languageOf(approval, value);
        return (
          <div key={name}>
            <dt>
              <Visible text={name} inline />
            </dt>
            <dd>
              <pre>{language ? <LazyCode text={shown} language={language} /> : <Visible text={shown} />}</pre>
              {isCut && (
                <Button look="quiet" onClick={onShowAll}>
                  {t("effect.showAll", { size: text.length.toLocaleString() })}
                </Button>
              )}
            </dd>
          </div>
        );
      })}
    </dl>
  );
}

export function DiffView({ diff: { hunks, is_new }, isWhole }: { diff: Diff; isWhole?: boolean }): ReactNode {
  const [shown, setShown] = useState(isWhole ? Infinity : LINES_AT_FIRST);
  const lines = hunks.flatMap(({ line, lines }) => (line > 1 ? [`@${t("effect.line", { line })}`, ...lines] : lines));
  if (!lines.length) return <p className="hint">{t(is_new ? "effect.empty" : "effect.unchanged")}</p>;
  return (
    <div className="well diff" tabIndex={0} role="group" aria-label={t("effect.diff")}>
      <pre>
        {lines.slice(0, shown).map((line, at) => (
          <DiffLine key={at} line={line} />
        ))}
      </pre>
      {lines.length > shown && (
        <Button look="quiet" onClick={() => setShown(Infinity)}>
          {t("effect.moreLines", { count: lines.length - shown })}
        </Button>
      )}
    </div>
  );
}

function DiffLine({ line }: { line: string }): ReactNode {
  const sign = line.charAt(0);
  const text = <Visible text={sign === "@" ? line.slice(1) : `${sign} ${line.slice(1)}`} />;
  if (sign === "+") return <ins>{text}</ins>;
  if (sign === "-") return <del>{text}</del>;
  return <span className={sign === "@" ? "muted" : undefined}>{text}</span>;
}
