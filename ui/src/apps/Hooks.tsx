import { ShieldCheck } from "lucide-react";
import { type ReactNode, useState } from "react";
import { shortPath } from "../calls/shortPath";
import { Button } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Section } from "../components/layout";
import { Badge, Notice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { AgentHook } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { refresh } from "../ipc/refresh";

/** The coding agents on this machine, and whether their own tools are guarded. */
export function Hooks(): ReactNode {
  const hooks = useRead("agent_hooks", undefined, { fleeting: true }).data ?? [];
  const [chosen, setChosen] = useState<AgentHook>();
  const [backup, setBackup] = useState<string>();
  const apply = ({ agent, guarded }: AgentHook): Promise<void> =>
    request("toggle_hook", { agent, guarded })
      .then(setBackup)
      .finally(() => void refresh("agent_hooks"));
  return (
    hooks.length > 0 && (
      <Section title={t("hook.title")} hint={t("hook.hint")}>
        {backup && <Notice tone="good" text={t("guard.backup", { backup })} />}
        <ul className="card hooks">
          {hooks.map((hook) => (
            <li key={hook.agent} className="card-row slim">
              <b className="grow">{hook.app}</b>
              {hook.switched_off && <Badge tone="warn">{t("hook.switchedOff")}</Badge>}
              {hook.guarded ? (
                <Badge tone="good" icon={ShieldCheck}>
                  {t("guard.guarded")}
                </Badge>
              ) : (
                <Badge>{t("guard.notGuarded")}</Badge>
              )}
              <Button onClick={() => setChosen(hook)}>{t(hook.guarded ? "hook.remove" : "hook.install")}</Button>
            </li>
          ))}
        </ul>
        {chosen && (
          <Dialog
            title={chosen.app}
            onClose={() => setChosen(undefined)}
            submit={{ label: t("guard.confirm"), work: () => apply(chosen) }}
          >
            <p>
              <Visible
                text={t(chosen.guarded ? "hook.removes" : "hook.adds", {
                  path: shortPath(chosen.path),
                  events: chosen.events.join(", "),
                })}
                inline
              />
            </p>
            <pre className="well">
              <Visible text={chosen.command} />
            </pre>
            {chosen.agent === "codex" && !chosen.guarded && <Notice text={t("hook.trust")} />}
          </Dialog>
        )}
      </Section>
    )
  );
}
