// The parts of a call, drawn the same way in the review panel, a chat and History.

import {
  Ban,
  Check,
  CircleHelp,
  Clock,
  ExternalLink,
  Hand,
  LoaderCircle,
  type LucideIcon,
  Minus,
  X,
} from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Badge, Notice, type Tone } from "../components/notices";
import { Picture } from "../components/Picture";
import { LongText, Visible } from "../components/Visible";
import { t } from "../i18n";
import { isLeftToAgent, reasonText, reasonTextIn } from "../i18n/words";
import type { Action, Call, Decision, Reason, Status } from "../ipc/bindings";
import { request } from "../ipc/client";
import { isObject, showLoosely, stringify } from "../ipc/json";
import { attempt } from "../state/toasts";
import { AgentPrompt } from "./AgentPrompt";
import { isConfinementNote } from "./ConfinementNotes";
import { isPrompt, promptOf } from "./prompt";
import { Result } from "./Result";
import { pathOf } from "./summary";

export const STATUSES: Record<Status, [Tone, LucideIcon]> = {
  pending: ["warn", Hand],
  approved: ["plain", Clock],
  running: ["plain", LoaderCircle],
  succeeded: ["good", Check],
  failed: ["bad", X],
  denied: ["bad", Ban],
  cancelled: ["plain", Minus],
  expired: ["plain", Clock],
  "outcome-unknown": ["warn", CircleHelp],
};

export function StatusBadge({ status }: { status: Status }): ReactNode {
  const [tone, icon] = STATUSES[status];
  return (
    <Badge tone={tone} icon={icon} spin={status === "running"}>
      {t(`status.${status}`)}
    </Badge>
  );
}

export function ActionBadge({ action }: { action: Action }): ReactNode {
  const [tone, icon] = STATUSES[({ allow: "succeeded", ask: "pending", deny: "denied" } as const)[action]];
  return (
    <Badge tone={tone} icon={icon}>
      {t(`action.${action}`)}
    </Badge>
  );
}

/** The reasons that say how a coding agent's call ended. */
const ENDINGS: Reason["code"][] = ["refused-by-agent", "no-exit-code", "in-background"];
/** The reasons that only say how a call was decided. Every other one is drawn as a warning. */
const ROUTINE: Reason["code"][] = [
  "rule",
  "default",
  "remembered",
  "combined",
  "not-gated",
  "accepted-skill",
  "undo",
  "left-to-agent",
  "reached",
  ...ENDINGS,
];

/** A coding agent's own prompt is left to `AgentPrompt`, and what needs attention after a call to `ConfinementNotes`. */
export function Reasons({ decision }: { decision: Decision }): ReactNode {
  const reasons = [decision.why, ...decision.cautions].filter(
    (reason) => !isPrompt(reason) && !isConfinementNote(reason),
  );
  return reasons.map((reason, at) =>
    ROUTINE.includes((reason.code === "managed" ? reason.reason : reason).code) ? (
      <p key={at} className="muted">
        <Visible text={reasonTextIn(decision, reason)} />
      </p>
    ) : (
      <Notice key={at} tone="warn" text={reasonText(reason)} />
    ),
  );
}

export function Arguments({ values }: { values: unknown }): ReactNode {
  const entries = isObject(values) ? Object.entries(values) : [];
  if (!entries.length) return <p className="hint">{t(values === null ? "call.notRecorded" : "call.noArguments")}</p>;
  const text = (value: unknown): string =>
    typeof value !== "string" ? stringify(value, 2) : value.trim().includes("\n") ? value : showLoosely(value);
  return (
    <dl className="arguments">
      {entries.map(([name, value]) => (
        <div key={name}>
          <dt>
            <Visible text={name} inline />
          </dt>
          <dd>
            <LongText text={text(value)} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

function blocks(result: unknown): Record<string, unknown>[] {
  return isObject(result) && Array.isArray(result.content) ? result.content.filter(isObject) : [];
}

function imageSource({ type, mimeType, data }: Record<string, unknown>): string | undefined {
  const drawable =
    type === "image" && typeof data === "string" && /^image\/(png|jpeg|gif|webp)$/.test(String(mimeType));
  return drawable ? `data:${String(mimeType)};base64,${data}` : undefined;
}

export const hasImages = (result: unknown): boolean => blocks(result).some(imageSource);

export function Images({ result }: { result: unknown }): ReactNode {
  return blocks(result).map((block, at) => {
    const source = imageSource(block);
    return source && <Picture key={at} source={source} alt={t("result.image")} />;
  });
}

/** The host of a web address, in ASCII, so that no look-alike letter hides in it. */
export function hostOf(address: unknown): string | undefined {
  try {
    const { protocol, host } = new URL(String(address));
    return /^https?:$/.test(protocol) ? host : undefined;
  } catch {
    return undefined;
  }
}

/** The pages that a server wants the user to visit before it does a call. */
export function PagesToVisit({ result }: { result: unknown }): ReactNode {
  return blocks(result)
    .slice(0, 8)
    .map(({ type, uri, name }, at) => {
      const host = type === "resource_link" && hostOf(uri);
      return (
        host && (
          <Notice key={at} text={String(name)}>
            <Button
              icon={ExternalLink}
              title={String(uri)}
              onClick={() => attempt(request("open_link", { url: String(uri) }))}
            >
              {t("question.openHost", { host })}
            </Button>
          </Notice>
        )
      );
    });
}

/** What an ending means for the user, where its status does not say enough. */
function endingText({ status, source, decision, sent }: Call): string | undefined {
  if (decision.cautions.some(({ code }) => ENDINGS.includes(code))) return undefined;
  if (status === "outcome-unknown") return t("call.outcomeUnknown");
  if (status === "cancelled" && sent) return t("call.stopped");
  const wasUnanswered = source !== "user" && decision.action === "ask" && !isLeftToAgent(decision);
  if (status === "denied" && wasUnanswered) return t("call.unreachable");
  return undefined;
}

/** Why a recorded call was decided as it was. */
export function Explanation({ call }: { call: Call }): ReactNode {
  const ending = endingText(call);
  const prompt = promptOf(call.decision);
  return (
    <>
      {call.note && (
        <p>
          <Visible text={t("call.note", call)} />
        </p>
      )}
      {prompt && <AgentPrompt prompt={prompt} client={call.client} isWaiting={call.status === "pending"} />}
      <Reasons decision={call.decision} />
      {ending && <Notice text={ending} />}
    </>
  );
}

/** The result's images are left to `Images`. */
export function ArgumentsAndResult({ call }: { call: Call }): ReactNode {
  const structured = isObject(call.result) ? call.result.structuredContent : undefined;
  const texts = blocks(call.result).filter((block) => !imageSource(block));
  return (
    <div className="stack tight">
      <h3>{t("arguments")}</h3>
      <Arguments values={call.arguments} />
      {call.proposed !== null && (
        <>
          <h3>{t("call.proposed")}</h3>
          <Arguments values={call.proposed} />
        </>
      )}
      {call.result !== null && <h3>{t("result")}</h3>}
      {texts.map((block, at) => (
        <Result
          key={at}
          text={typeof block.text === "string" ? block.text : stringify(block, 2)}
          path={call.status === "succeeded" && call.kind === "read" ? pathOf(call) : undefined}
        />
      ))}
      {structured !== undefined && (
        <details className="fold" open={!texts.length}>
          <summary>{t("result.structured")}</summary>
          <Arguments values={isObject(structured) ? structured : { "": structured }} />
        </details>
      )}
    </div>
  );
}
