import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Badge, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Approval } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";
import { isObject, showLoosely, stringify } from "../ipc/json";
import { hasCaution, useArmed } from "../review/armed";

const MAX_CHARS = 300;

interface Props {
  waiting: Approval[];
  /** The call whose card is open. */
  current: string;
  onChoose: (callId: string) => void;
}

/** The waiting calls of one reply, with reads apart from changes. */
export function Batch({ waiting, ...choice }: Props): ReactNode {
  const isSettled = useArmed(stringify(waiting.map(({ digest }) => digest)));
  return (
    <section className="batch" aria-label={t("approvals.count", { count: waiting.length })}>
      {(["reads", "changes"] as const).map((sort) => {
        const calls = waiting.filter(({ read_only }) => read_only === (sort === "reads"));
        return calls.length > 0 && <Group key={sort} {...{ sort, isSettled }} waiting={calls} {...choice} />;
      })}
    </section>
  );
}

function Group({
  sort,
  isSettled,
  waiting,
  current,
  onChoose,
}: Props & { sort: "reads" | "changes"; isSettled: boolean }): ReactNode {
  const plain = waiting.filter((approval) => !hasCaution(approval));
  const answer = useWork(async (approve: boolean) => {
    for (const { call_id, digest } of approve ? plain : waiting)
      await (approve ? request("approve", { call_id, digest }) : request("deny", { call_id, reason: null }));
  });
  const armed = isSettled && !answer.isPending && plain.length > 0;
  return (
    <div role="group" aria-label={t(`batch.${sort}`)}>
      <div className="row">
        <h3 className="grow">{t(`batch.${sort}`)}</h3>
        <Button look="quiet" disabled={answer.isPending} onClick={() => answer.mutate(false)}>
          {t(`batch.deny.${sort}`, { count: waiting.length })}
        </Button>
        <Button
          aria-disabled={!armed}
          onClick={() => armed && answer.mutate(true)}
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        >
          {t(`batch.approve.${sort}`, { count: plain.length })}
        </Button>
      </div>
      <ProblemNotice error={answer.error} />
      <div className="batch-calls">
        {waiting.map((approval) => (
          <button
            key={approval.call_id}
            className="item"
            aria-current={approval.call_id === current}
            onClick={() => onChoose(approval.call_id)}
          >
            <span className="muted nowrap">
              <Visible text={approval.server} inline />
            </span>
            <b className="nowrap">
              <Visible text={approval.tool} inline />
            </b>
            <code className="clip muted grow">
              <Visible text={values(approval)} inline />
            </code>
            {hasCaution(approval) && (
              <Badge tone="warn" icon={TriangleAlert}>
                {t("batch.alone")}
              </Badge>
            )}
          </button>
        ))}
      </div>
    </div>
  );
}

function values({ arguments: given }: Approval): string {
  const texts = Object.values(isObject(given) ? given : {}).map(showLoosely);
  // The short ones first, so that a file's content does not push its path out of view.
  const isLong = (text: string): number => Number(text.length > MAX_CHARS / 2);
  return texts
    .toSorted((a, b) => isLong(a) - isLong(b))
    .join(" · ")
    .slice(0, MAX_CHARS);
}
