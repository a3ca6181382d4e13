// What a coding agent asked its user about a call, with the agent's reason.

import { Info, ShieldOff } from "lucide-react";
import type { ReactNode } from "react";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { appName } from "./appName";
import type { Prompt } from "./prompt";

interface Props {
  prompt: Prompt;
  client: string;
  /** Whether the call still waits for the user's answer. */
  isWaiting: boolean;
}

/** A model wrote the reason, so it is set apart as a quotation, under the agent's name. */
export function AgentPrompt({ prompt: { code, reason }, client, isWaiting }: Props): ReactNode {
  const agent = appName(client);
  const isEscalated = code === "escalated";
  const tense = isWaiting ? "now" : "past";
  const Icon = isEscalated ? ShieldOff : Info;
  return (
    <div className={`agent-prompt ${code}`}>
      <Icon size={14} aria-hidden />
      <div className="grow">
        <p className="agent-prompt-title">
          <Visible text={t(`prompt.${code}.${tense}`, { agent })} inline />
        </p>
        {isEscalated && <p>{t(`prompt.access.${tense}`)}</p>}
        {reason && (
          <figure>
            <figcaption className="muted">
              <Visible text={t("prompt.reason", { agent })} inline />
            </figcaption>
            <blockquote>
              <Visible text={reason} />
            </blockquote>
          </figure>
        )}
        {!reason && isEscalated && isWaiting && (
          <p className="muted">
            <Visible text={t("prompt.noReason", { agent })} inline />
          </p>
        )}
      </div>
    </div>
  );
}
