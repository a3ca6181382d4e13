import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { joinSentences } from "../i18n/words";
import type { Rule, ServerView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { exactly } from "../policy/draft";
import { attempt } from "../state/toasts";
import { saveRules } from "./SaveRules";

export function isNew({ server, tools }: ServerView): boolean {
  return !server.introduced && tools.length > 0;
}

/** Says what a newly connected server can do, and offers a rule that allows its read-only calls. */
export function Introduction({ view: { name, tools } }: { view: ServerView }): ReactNode {
  const rules = useRead("rules").data;
  const stances = useRead("stances", { server: name }).data;
  if (!rules || !stances) return null;
  const reads = tools.filter((tool) => tool.only_reads);
  const changeCount = tools.length - reads.length;
  const asks = stances.some(({ tool, action }) => action === "ask" && reads.some(({ name }) => name === tool));
  const done = (): Promise<unknown> => request("introduce_server", { name });
  const allowReading = async (): Promise<unknown> => {
    const rule: Rule = {
      name: `reads-${name}`,
      server: exactly(name),
      when: { $read_only: { equals: true } },
      action: "allow",
    };
    return saveRules(await request("with_rule", { document: rules.document, rule }), rules.revision).then(done);
  };
  return (
    <section className="card stack tight introduction" aria-label={t("introduction.title", { name })}>
      <div>
        <b>
          <Visible text={t("introduction.title", { name })} inline />
        </b>
        <p className="muted">
          {joinSentences([
            reads.length > 0 && t("introduction.reads", { count: reads.length }),
            changeCount > 0 && t("introduction.changes", { count: changeCount }),
            asks && t("introduction.offer"),
          ])}
        </p>
      </div>
      <div className="row wrap">
        {asks && <Button onClick={() => attempt(allowReading())}>{t("introduction.allowReading")}</Button>}
        <Button look={asks ? "quiet" : undefined} onClick={() => attempt(done())}>
          {t(asks ? "introduction.keepAsking" : "introduction.dismiss")}
        </Button>
      </div>
    </section>
  );
}
