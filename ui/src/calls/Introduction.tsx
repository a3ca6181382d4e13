import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Rule, ServerView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { exactly, withRule } from "../policy/draft";
import { attempt } from "../state/toasts";
import { saveRules } from "./SaveRules";

export function isNew({ server, tools }: ServerView): boolean {
  return !server.introduced && tools.length > 0;
}

/** Says what a server that has first connected can do, and offers to let its reading tools run. */
export function Introduction({ view: { name, tools } }: { view: ServerView }): ReactNode {
  const rules = useRead("rules").data;
  const stances = useRead("stances", { server: name }).data;
  if (!rules || !stances) return null;
  const reads = tools.filter((tool) => tool.only_reads);
  const asks = stances.some(({ tool, action }) => action === "ask" && reads.some(({ name }) => name === tool));
  const done = (): Promise<unknown> => request("introduce_server", { name });
  const letRun = (): Promise<unknown> => {
    const rule: Rule = {
      name: `reads-${name}`,
      server: exactly(name),
      when: { $read_only: { equals: true } },
      action: "allow",
    };
    return saveRules({ ...rules.document, rules: withRule(rules.document.rules, rule) }, rules.revision).then(done);
  };
  return (
    <section className="card card-row introduction" aria-label={t("introduction.title", { name })}>
      <div className="grow">
        <b>
          <Visible text={t("introduction.title", { name })} inline />
        </b>
        <p className="muted">
          {t("introduction.reads", { count: reads.length })}
          {t("introduction.changes", { count: tools.length - reads.length })}
        </p>
      </div>
      <Button look="quiet" onClick={() => attempt(done())}>
        {t(asks ? "introduction.keepAsking" : "introduction.fine")}
      </Button>
      {asks && <Button onClick={() => attempt(letRun())}>{t("introduction.letRun")}</Button>}
    </section>
  );
}
