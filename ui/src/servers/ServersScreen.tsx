import {
  Check,
  LoaderCircle,
  type LucideIcon,
  Minus,
  Pencil,
  Plug,
  Plus,
  RotateCw,
  ShieldCheck,
  Trash2,
  Upload,
  X,
} from "lucide-react";
import { type ReactNode, useState } from "react";
import { Introduction, isNew } from "../calls/Introduction";
import { Button, IconButton, Segmented, Switch } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { Empty, Header } from "../components/layout";
import { Badge, Notice, ProblemNotice, type Tone } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { troubleText } from "../i18n/words";
import type { Health, ServerView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { useNavigation } from "../state/navigation";
import { attempt } from "../state/toasts";
import { Confinement } from "../components/Grants";
import { GuardDialog } from "../apps/GuardDialog";
import { ImportDialog } from "./ImportDialog";
import { Instructions } from "./Instructions";
import { ServerDialog } from "./ServerDialog";
import { SignIn } from "./SignIn";
import { Tools } from "./Tools";

const HEALTH: Record<Health, [Tone, LucideIcon]> = {
  off: ["plain", Minus],
  starting: ["plain", LoaderCircle],
  ready: ["good", Check],
  failed: ["bad", X],
};

function HealthBadge({ view: { health, guarded } }: { view: ServerView }): ReactNode {
  if (guarded) return <Badge icon={ShieldCheck}>{t("guard.guarded")}</Badge>;
  const [tone, icon] = HEALTH[health];
  return (
    <Badge tone={tone} icon={icon} spin={health === "starting"}>
      {t(`health.${health}`)}
    </Badge>
  );
}

export default function ServersScreen(): ReactNode {
  const { data: servers, error } = useRead("servers");
  const [dialog, setDialog] = useState<"add" | "import" | "guard" | undefined>(
    useNavigation.getState().intent?.type === "add-server" ? "add" : undefined,
  );
  const [chosen, setChosen] = useState<string>();
  const current = servers?.find((view) => view.name === chosen) ?? servers?.[0];
  return (
    <>
      {current ? (
        <>
          <nav className="sidebar" aria-label={t("screen.servers")}>
            <Header title={t("screen.servers")}>
              <IconButton icon={ShieldCheck} label={t("guard.title")} onClick={() => setDialog("guard")} />
              <IconButton icon={Upload} label={t("importing.title")} onClick={() => setDialog("import")} />
              <IconButton icon={Plus} label={t("servers.add")} onClick={() => setDialog("add")} />
            </Header>
            <div className="sidebar-list">
              {servers?.map((view) => (
                <button
                  key={view.name}
                  className="item tall"
                  aria-current={view === current}
                  onClick={() => setChosen(view.name)}
                >
                  <span className="grow">
                    <span className="clip">{view.name}</span>
                    <span className="clip hint">
                      {view.changed_instructions !== null || view.tools.some((tool) => tool.change)
                        ? t("tool.changed")
                        : t("servers.toolCount", { count: view.tools.length })}
                    </span>
                  </span>
                  <HealthBadge view={view} />
                </button>
              ))}
            </div>
          </nav>
          <Detail key={current.name} view={current} />
        </>
      ) : (
        <div className="pane">
          <Header title={t("screen.servers")} />
          <ProblemNotice error={error} />
          {servers && (
            <Empty icon={Plug} title={t("servers.empty")} hint={t("servers.emptyHint")}>
              <Button onClick={() => setDialog("guard")}>{t("guard.title")}</Button>
              <Button onClick={() => setDialog("import")}>{t("importing.title")}</Button>
              <Button look="primary" onClick={() => setDialog("add")}>
                {t("servers.add")}
              </Button>
            </Empty>
          )}
        </div>
      )}
      {dialog === "add" && <ServerDialog onSaved={setChosen} onClose={() => setDialog(undefined)} />}
      {dialog === "guard" && <GuardDialog onClose={() => setDialog(undefined)} />}
      {dialog === "import" && <ImportDialog onClose={() => setDialog(undefined)} />}
    </>
  );
}

function Detail({ view }: { view: ServerView }): ReactNode {
  const { name, server, trouble } = view;
  const [tab, setTab] = useState<"tools" | "log">("tools");
  const [dialog, setDialog] = useState<"edit" | "remove">();
  const close = (): void => setDialog(undefined);
  const facts = [
    t(view.guarded ? "guard.explain" : `transport.${server.transport.type}`),
    view.protocol && t("servers.protocol", view),
    view.key_home && t(`providers.key.${view.key_home}`),
  ];
  return (
    <div className="pane">
      <div className="header">
        <h2 className="clip">{name}</h2>
        <HealthBadge view={view} />
        <span className="grow" />
        {view.signed_in && (
          <Button look="quiet" onClick={() => attempt(request("sign_out", { name }))}>
            {t("servers.signOut")}
          </Button>
        )}
        <IconButton
          icon={RotateCw}
          label={t("servers.restart")}
          disabled={!server.enabled}
          onClick={() => attempt(request("restart_server", { name }))}
        />
        <IconButton icon={Pencil} label={t("edit")} onClick={() => setDialog("edit")} />
        <IconButton icon={Trash2} label={t("remove")} onClick={() => setDialog("remove")} />
        {!view.guarded && (
          <Switch
            label={t("servers.enabled")}
            value={server.enabled}
            onChange={(enabled) => attempt(request("enable_server", { name, enabled }))}
          />
        )}
      </div>
      <div className="page stack">
        <div className="stack tight">
          <pre className="well">
            <Visible text={view.summary} />
          </pre>
          <p className="hint">{facts.filter(Boolean).join(" · ")}</p>
        </div>
        {trouble?.code === "sign-in" ? (
          <SignIn name={name} />
        ) : (
          trouble && (
            <Notice tone="bad" text={troubleText(trouble)} detail={"detail" in trouble ? trouble.detail : undefined} />
          )
        )}
        <Confinement view={view} onEdit={() => setDialog("edit")} />
        {view.broken_tools.length > 0 && (
          <Notice
            tone="warn"
            text={t("servers.brokenTools")}
            detail={view.broken_tools.map((tool) => `${tool.name}: ${t(`flaw.${tool.flaw}`)}`).join("\n")}
          />
        )}
        {isNew(view) && <Introduction view={view} />}
        <Instructions view={view} />
        <Segmented
          label={name}
          value={tab}
          onChange={setTab}
          options={[
            ["tools", t("servers.tools")],
            ["log", t("servers.log")],
          ]}
        />
        {tab === "log" ? (
          <Log name={name} />
        ) : view.tools.length ? (
          <Tools view={view} />
        ) : (
          <p className="muted">{t("servers.noTools")}</p>
        )}
      </div>
      {dialog === "edit" && <ServerDialog view={view} onClose={close} />}
      {dialog === "remove" && (
        <Confirm
          label={t("remove")}
          question={t("servers.removeAsk", view)}
          work={() => request("remove_server", { name })}
          onClose={close}
        />
      )}
    </div>
  );
}

function Log({ name }: { name: string }): ReactNode {
  const lines = useRead("server_log", { name }, { everyMs: 1000, fleeting: true }).data;
  return lines?.length ? (
    <pre className="well log">
      <Visible text={lines.join("\n")} />
    </pre>
  ) : (
    lines && <p className="muted">{t("servers.noLog")}</p>
  );
}
