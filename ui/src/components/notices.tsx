import { CircleAlert, CircleCheck, Info, type LucideIcon, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { problemText } from "../i18n/words";
import { asProblem, CANCELLED } from "../ipc/client";
import { Visible } from "./Visible";

export type Tone = "plain" | "good" | "warn" | "bad";
const ICONS: Record<Tone, LucideIcon> = { plain: Info, good: CircleCheck, warn: TriangleAlert, bad: CircleAlert };

interface Props {
  tone?: Tone;
  text: string;
  /** The words of a provider, a server or the system. */
  detail?: string;
  children?: ReactNode;
}

export function Notice({ tone = "plain", text, detail, children }: Props): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div className={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon size={15} aria-hidden />
      <div className="grow">
        <Visible text={text} />
        {detail && (
          <pre>
            <Visible text={detail} />
          </pre>
        )}
      </div>
      {children}
    </div>
  );
}

export function ProblemNotice({ error, children }: { error: unknown; children?: ReactNode }): ReactNode {
  if (!error || error === CANCELLED) return null;
  const problem = asProblem(error);
  return (
    <Notice tone="bad" text={problemText(problem)} detail={problem.detail}>
      {children}
    </Notice>
  );
}

export function Badge({
  tone = "plain",
  icon: Icon,
  spin,
  children,
}: {
  tone?: Tone;
  icon?: LucideIcon;
  spin?: boolean;
  children: ReactNode;
}): ReactNode {
  return (
    <span className={`badge ${tone}`}>
      {Icon && <Icon size={12} className={spin ? "spin" : undefined} aria-hidden />}
      {children}
    </span>
  );
}
