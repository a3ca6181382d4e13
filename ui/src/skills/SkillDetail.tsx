// One skill: what it tells the model, and what has changed in it since the user accepted it.

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { fromHome } from "../calls/shortPath";
import { Button } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { Section } from "../components/layout";
import { Notice, ProblemNotice } from "../components/notices";
import { LongText, Visible } from "../components/Visible";
import { t } from "../i18n";
import { joinSentences, skillErrorText } from "../i18n/words";
import type { Skill } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";
import { DiffView } from "../review/Effects";

export function SkillDetail({ skill }: { skill: Skill }): ReactNode {
  const { name, description, folder, state, error } = skill;
  const [isRemoving, setRemoving] = useState(false);
  return (
    <div className="pane">
      <div className="header">
        <h2 className="clip grow">
          <Visible text={name} inline />
        </h2>
        <Button look="quiet" onClick={() => setRemoving(true)}>
          {t("remove")}
        </Button>
      </div>
      <div className="page stack" tabIndex={0} role="group" aria-label={name}>
        <div className="stack tight">
          <p>
            <Visible text={description} />
          </p>
          <p className="hint">
            <Visible text={fromHome(folder)} inline />
          </p>
        </div>
        {state === "ready" && <Notice text={t(skill.is_manual ? "skills.useManual" : "skills.use", skill)} />}
        {error ? (
          <Notice tone="bad" text={joinSentences([t("skills.unreadable"), skillErrorText(error)])} />
        ) : (
          <Review key={state} skill={skill} />
        )}
      </div>
      {isRemoving && (
        <Confirm
          label={t("remove")}
          question={t("skills.removeAsk", skill)}
          work={() => request("remove_skill", { name })}
          onClose={() => setRemoving(false)}
        />
      )}
    </div>
  );
}

/** What is shown stays as it is until the user answers, so that Accept is for the version that was read. */
function Review({ skill: { name, state } }: { skill: Skill }): ReactNode {
  const {
    data: review,
    error,
    refetch,
  } = useQuery({
    queryKey: ["review_skill", name, state],
    queryFn: () => request("review_skill", { name }),
    gcTime: 0,
  });
  const accept = useWork((digest: string) =>
    request("accept_skill", { name, digest }).catch(async (problem: unknown) => {
      await refetch();
      throw problem;
    }),
  );
  if (!review) return <ProblemNotice error={error} />;
  if (state === "ready")
    return (
      <>
        <Section title={t("skills.instructions")}>
          <pre className="well">
            <Visible text={review.instructions} />
          </pre>
        </Section>
        <Section title={t("skills.files")} hint={t("skills.filesHint")}>
          <div className="well">
            <LongText text={review.files.join("\n")} />
          </div>
        </Section>
      </>
    );
  return (
    <>
      <Notice tone="warn" text={t("skills.changed")} />
      {review.changes.map(({ path, change, diff }) => (
        <section key={path} className="stack tight">
          <b>
            <Visible text={t(`undo.file.${change}`, { path })} inline />
          </b>
          {diff ? (
            change !== "permissions" && <DiffView diff={diff} isWhole />
          ) : (
            <p className="hint">{t("skills.noDiff")}</p>
          )}
        </section>
      ))}
      <ProblemNotice error={accept.error} />
      <div className="row">
        <Button look="primary" disabled={accept.isPending} onClick={() => accept.mutate(review.digest)}>
          {t("skills.accept")}
        </Button>
      </div>
    </>
  );
}
