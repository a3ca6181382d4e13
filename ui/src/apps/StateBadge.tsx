import { CircleAlert, type LucideIcon, ShieldAlert, ShieldCheck, ShieldHalf, ShieldOff } from "lucide-react";
import type { ReactNode } from "react";
import { Badge, type Tone } from "../components/notices";
import { t } from "../i18n";
import type { AppState, PartState } from "./coverage";

type State = AppState | PartState["state"];

const LOOKS: Record<State, [Tone, LucideIcon]> = {
  guarded: ["good", ShieldCheck],
  servers: ["good", ShieldCheck],
  byHook: ["good", ShieldCheck],
  partly: ["warn", ShieldHalf],
  broken: ["warn", ShieldAlert],
  unguarded: ["plain", ShieldOff],
  unreadable: ["bad", CircleAlert],
};

export function StateBadge({ state }: { state: State }): ReactNode {
  const [tone, icon] = LOOKS[state];
  return (
    <Badge tone={tone} icon={icon}>
      {t(`appState.${state}`)}
    </Badge>
  );
}
