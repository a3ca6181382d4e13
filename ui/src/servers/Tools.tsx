import type { ReactNode } from "react";
import { saveRules } from "../calls/SaveRules";
import { Segmented } from "../components/controls";
import { t } from "../i18n";
import type { Action, ServerView, ToolView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { ACTIONS } from "../policy/draft";
import { attempt } from "../state/toasts";
import { ToolRow } from "./ToolRow";

/** Lists a server's tools in two groups, each tool with the action that the rules take on its calls. */
export function Tools({ view }: { view: ServerView }): ReactNode {
  const rules = useRead("rules").data;
  const stances = new Map(useRead("stances", { server: view.name }).data?.map((stance) => [stance.tool, stance]));
  const control = (label: string, tools: ToolView[]): ReactNode => {
    const actions = new Set(tools.map(({ name }) => stances.get(name)?.action));
    const change = (action: Action | ""): void => {
      if (!rules || !action) return;
      const changed = request("with_stance", {
        document: rules.document,
        server: view.name,
        tools: tools.map(({ name }) => name),
        action,
      });
      attempt(changed.then((document) => saveRules(document, rules.revision)));
    };
    return (
      <Segmented<Action | "">
        label={label}
        value={actions.size === 1 ? ([...actions][0] ?? "") : ""}
        onChange={change}
        options={ACTIONS.map((action) => [action, t(`action.${action}`)])}
      />
    );
  };
  return (["reads", "changes"] as const).map((sort) => {
    const tools = view.tools.filter((tool) => tool.only_reads === (sort === "reads"));
    const title = t(`tools.${sort}`);
    return (
      tools.length > 0 && (
        <section key={sort} className="card tools" aria-label={title}>
          <div className="card-row">
            <h3>{title}</h3>
            <span className="hint grow">{tools.length}</span>
            {control(title, tools)}
          </div>
          {tools.map((tool) => (
            <div key={tool.name} className="tool-line">
              <ToolRow view={view} tool={tool} stance={stances.get(tool.name)} />
              {control(tool.name, [tool])}
            </div>
          ))}
        </section>
      )
    );
  });
}
