import { Play } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Select } from "../components/controls";
import { Badge, Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { joinSentences } from "../i18n/words";
import type { Correction, Role, ServerView, Stance, ToolChange, ToolView } from "../ipc/bindings";
import { request } from "../ipc/client";
import { stringify } from "../ipc/json";
import { KINDS } from "../policy/draft";
import { attempt } from "../state/toasts";
import { RunDialog } from "./RunDialog";

const ROLES: Role[] = ["none", "path", "url", "command", "sql"];
const UNCORRECTED: Correction = { kind: null, roles: {} };

export function ToolRow({ view, tool, stance }: { view: ServerView; tool: ToolView; stance?: Stance }): ReactNode {
  // The row opens whenever the tool's definition changes.
  const changed = tool.change?.fingerprint;
  const [toggled, setToggled] = useState<{ open: boolean; changed?: string }>({ open: false });
  const open = changed === undefined || changed === toggled.changed ? toggled.open : true;
  const [running, setRunning] = useState(false);
  const which = { name: view.name, tool: tool.name };
  const correction = new Map(Object.entries(view.server.corrections)).get(tool.name) ?? UNCORRECTED;
  const corrected = correction.kind !== null || Object.keys(correction.roles).length > 0;
  const { change } = tool;
  return (
    <>
      <details
        className="tool"
        open={open}
        onToggle={(event) => setToggled({ open: event.currentTarget.open, changed })}
      >
        <summary>
          <b>
            <Visible text={tool.name} inline />
          </b>
          <span className="clip muted grow tool-description">
            {!open && <Visible text={tool.description.slice(0, 200)} />}
          </span>
          {change && <Badge tone="warn">{t(change.before ? "tool.changed" : "tool.new")}</Badge>}
          {corrected && <Badge>{t("tool.corrected")}</Badge>}
          {!!stance?.exceptions.length && <Badge>{t("tool.varies")}</Badge>}
          <Badge>{t(`kind.${tool.kind}`)}</Badge>
        </summary>
        {open && (
          <div className="stack">
            {change ? (
              <>
                <Notice tone="warn" text={t("tool.changeHint")}>
                  <Button
                    onClick={() => attempt(request("accept_tool", { ...which, fingerprint: change.fingerprint }))}
                  >
                    {t("tool.accept")}
                  </Button>
                </Notice>
                <SideBySide change={change} />
              </>
            ) : (
              <p className="muted plain-text">
                <Visible text={tool.description} />
              </p>
            )}
            {stance && (
              <p className="hint">
                <Visible
                  text={joinSentences([
                    stance.rule === null ? t("tool.byDefault") : t("tool.byRule", stance),
                    stance.exceptions.length ? t("tool.exceptions", { rules: stance.exceptions.join(", ") }) : "",
                  ])}
                  inline
                />
              </p>
            )}
            <p className="hint">{t("tool.rolesHint")}</p>
            <div className="roles">
              <span>{t("tool.kind")}</span>
              <Select
                aria-label={t("tool.kind")}
                value={tool.kind}
                onChange={(kind) => attempt(request("correct_kind", { ...which, kind }))}
                options={KINDS.map((kind) => [kind, t(`kind.${kind}`)])}
              />
              {tool.arguments.flatMap(({ path, role }) => [
                <code key={`name ${path}`}>
                  <Visible text={path} inline />
                </code>,
                <Select
                  key={`role ${path}`}
                  aria-label={t("tool.roleOf", { path })}
                  value={role}
                  onChange={(next) => attempt(request("correct_role", { ...which, path, role: next }))}
                  options={ROLES.map((one) => [one, t(`role.${one}`)])}
                />,
              ])}
            </div>
            <div className="row">
              <Button icon={Play} disabled={view.health !== "ready"} onClick={() => setRunning(true)}>
                {t("tool.run")}
              </Button>
              {corrected && (
                <Button
                  look="quiet"
                  onClick={() => attempt(request("correct_tool", { ...which, correction: UNCORRECTED }))}
                >
                  {t("tool.reset")}
                </Button>
              )}
            </div>
          </div>
        )}
      </details>
      {running && <RunDialog server={view.name} tool={tool} onClose={() => setRunning(false)} />}
    </>
  );
}

/** Shows a tool's old and new definitions, and marks the lines that only one of them has. */
function SideBySide({ change }: { change: ToolChange }): ReactNode {
  const lines = (spec: unknown): string[] => (spec ? stringify(spec, 2).split("\n") : []);
  const sides = [
    ["tool.before", lines(change.before), "del"],
    ["tool.after", lines(change.after), "ins"],
  ] as const;
  const bare = (line: string): string => line.replace(/,$/, "");
  return (
    <div className="sides">
      {sides.map(([title, own, Mark], side) => {
        const other = new Set(sides[1 - side]?.[1].map(bare));
        return (
          <div key={title} className="stack tight">
            <h3>{t(title)}</h3>
            <pre className="well">
              {own.map((line, at) => {
                const Line = other.has(bare(line)) ? "div" : Mark;
                return (
                  <Line key={at}>
                    <Visible text={line} />
                  </Line>
                );
              })}
            </pre>
          </div>
        );
      })}
    </div>
  );
}
