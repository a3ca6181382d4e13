// What a waiting call would do: where it leads, what it runs, and how a file would change.

import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { LazyCode } from "../components/LazyCode";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Diff, Effect, Preview } from "../ipc/bindings";
import { isObject } from "../ipc/json";
import { Arguments } from "../calls/parts";
import { Path } from "../calls/Path";

const LINES_AT_FIRST = 200;
const MAX_CODE_CHARS = 4000;

export function Effects({ preview, values }: { preview?: Preview; values: unknown }): ReactNode {
  const { effects = [], diff } = preview ?? {};
  const given = isObject(values) ? values : {};
  const code = effects.filter(
    ({ role, text }) => (role === "command" || role === "sql") && text.length < MAX_CODE_CHARS,
  );
  // A path that is written as it resolves needs no second line.
  const places = effects.filter(
    ({ role, argument, text }) => role === "url" || (role === "path" && (diff || given[argument] !== text)),
  );
  const rest = Object.entries(given).filter(
    ([name, value]) => !code.some(({ argument, text }) => argument === name && text === value),
  );
  return (
    <>
      {places.map(({ role, text }, at) => (
        <p key={at} className="place">
          <span className="muted">
            {t(role === "url" ? "effect.host" : diff?.is_new ? "effect.newFile" : "effect.path")}
          </span>{" "}
          {role === "path" ? (
            <Path path={text} />
          ) : (
            <code>
              <Visible text={text} inline />
            </code>
          )}
        </p>
      ))}
      {code.map((effect, at) => (
        <CodeEffect key={at} effect={effect} />
      ))}
      {diff ? (
        <>
          <DiffView diff={diff} />
          <details className="fold">
            <summary>{t("arguments")}</summary>
            <Arguments values={values} />
          </details>
        </>
      ) : (
        (rest.length > 0 || !code.length) && <Arguments values={code.length ? Object.fromEntries(rest) : values} />
      )}
    </>
  );
}

function CodeEffect({ effect: { role, text, argument } }: { effect: Effect }): ReactNode {
  return (
    <dl className="arguments">
      <div>
        <dt>
          <Visible text={argument} inline />
        </dt>
        <dd>
          <pre>
            <LazyCode text={text} language={role === "sql" ? "sql" : "bash"} />
          </pre>
        </dd>
      </div>
    </dl>
  );
}

function DiffView({ diff: { hunks, is_new } }: { diff: Diff }): ReactNode {
  const [shown, setShown] = useState(LINES_AT_FIRST);
  const lines = hunks.flatMap(({ line, lines }) =>
    is_new || !line ? lines : [`@${t("effect.line", { line })}`, ...lines],
  );
  if (!lines.length) return <p className="hint">{t(is_new ? "effect.empty" : "effect.unchanged")}</p>;
  return (
    <div className="well diff">
      <pre>
        {lines.slice(0, shown).map((line, at) => {
          const Line = line.startsWith("+") ? "ins" : line.startsWith("-") ? "del" : "span";
          return (
            <Line key={at} className={line.startsWith("@") ? "muted" : undefined}>
              <Visible text={line.startsWith("@") ? line.slice(1) : `${line.charAt(0)} ${line.slice(1)}`} />
            </Line>
          );
        })}
      </pre>
      {lines.length > shown && (
        <Button look="quiet" onClick={() => setShown(Infinity)}>
          {t("effect.moreLines", { count: lines.length - shown })}
        </Button>
      )}
    </div>
  );
}
