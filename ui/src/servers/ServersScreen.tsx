import { AppWindow, Check, Download, LoaderCircle, type LucideIcon, Minus, Plug, Plus, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Introduction, isNew } from "../calls/Introduction";
import { Button, Segmented, Switch } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { Empty, Header, SidebarActions } from "../components/layout";
import { Badge, Notice, ProblemNotice, type Tone } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { troubleText } from "../i18n/words";
import type { Health, ServerView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { go, useNavigation } from "../state/navigation";
import { useProjects } from "../state/projects";
import { attempt } from "../state/toasts";
import { AddServer } from "./AddServer";
import { Confinement } from "./Confinement";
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
  if (guarded) return <Badge icon={AppWindow}>{t("servers.ofAnotherApp")}</Badge>;
  const [tone, icon] = HEALTH[health];
  return (
    <Badge tone={tone} icon={icon} spin={health === "starting"}>
      {t(`health.${health}`)}
    </Badge>
  );
}

export default function ServersScreen(): ReactNode {
  const { data: servers, error } = useRead("servers");
  const [dialog, setDialog] = useState<"add" | "import" | undefined>(
    useNavigation.getState().intent?.type === "add-server" ? "add" : undefined,
  );
  const [chosen, setChosen] = useState<string>();
  const current = servers?.find((view) => view.name === chosen) ?? servers?.[0];
  return (
    <>
      {current ? (
        <>
          <nav className="sidebar" aria-label={t("screen.servers")}>
            <Header title={t("screen.servers")} />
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
                        ? t("servers.needsReview")
                        : t("servers.toolCount", { count: view.tools.length })}
                    </span>
                  </span>
                  <HealthBadge view={view} />
                </button>
              ))}
            </div>
            <SidebarActions
              actions={[
                { icon: Plus, label: t("servers.add"), onClick: () => setDialog("add") },
                { icon: Download, label: t("importing.title"), onClick: () => setDialog("import") },
              ]}
            />
          </nav>
          <Detail key={current.name} view={current} />
        </>
      ) : (
        <div className="pane">
          <Header title={t("screen.servers")} />
          <ProblemNotice error={error} />
          {servers && (
            <Empty icon={Plug} title={t("servers.empty")} hint={t("servers.emptyHint")}>
              <Button onClick={() => setDialog("import")}>{t("importing.title")}</Button>
              <Button look="primary" onClick={() => setDialog("add")}>
                {t("servers.add")}
              </Button>
            </Empty>
          )}
        </div>
      )}
      {dialog === "add" && <AddServer onSaved={setChosen} onClose={() => setDialog(undefined)} />}
      {dialog === "import" && <ImportDialog onClose={() => setDialog(undefined)} />}
    </>
  );
}

function Detail({ view }: { view: ServerView }): ReactNode {
  const { name, server, trouble } = view;
  const [tab, setTab] = useState<"tools" | "log">("tools");
  const [dialog, setDialog] = useState<"edit" | "remove">();
  const close = (): void => setDialog(undefined);
  const project = useProjects().find(({ folder_server }) => folder_server === name);
  const facts = [
    project && t("project.ownServer", project),
    t(`transport.${server.transport.type}`),
    view.protocol && t("servers.protocol", view),
    view.key_home && t("servers.encrypted"),
  ];
  return (
    <div className="pane">
      <div className="header server-header">
        <h2 className="clip grow">{name}</h2>
        {!view.guarded && (
          <>
            <label className="row nowrap muted">
              <span>{t("servers.enabled")}</span>
              <Switch
                label={t("servers.enabled")}
                value={server.enabled}
                onChange={(enabled) => attempt(request("enable_server", { name, enabled }))}
              />
            </label>
            <Button
              look="quiet"
              disabled={!server.enabled}
              onClick={() => attempt(request("restart_server", { name }))}
            >
              {t("servers.restart")}
            </Button>
          </>
        )}
        <Button look="quiet" onClick={() => setDialog("edit")}>
          {t("edit")}
        </Button>
        <Button look="quiet" onClick={() => setDialog("remove")}>
          {t("remove")}
        </Button>
      </div>
      <div className="page stack">
        <div className="stack tight">
          <pre className="well">
            <Visible text={view.summary} />
          </pre>
          <div className="row">
            <HealthBadge view={view} />
            <p className="hint grow">{facts.filter(Boolean).join(" · ")}</p>
            {view.signed_in && (
              <Button onClick={() => attempt(request("sign_out", { name }))}>{t("servers.signOut")}</Button>
            )}
          </div>
        </div>
        {view.guarded && (
          <Notice text={t("servers.ofAnotherAppHint")}>
            <Button onClick={() => go("apps")}>{t("servers.openApps")}</Button>
          </Notice>
        )}
        {trouble?.code === "sign-in" ? (
          <SignIn name={name} />
        ) : (
          trouble && (
            <Notice tone="bad" text={troubleText(trouble)} detail={"detail" in trouble ? trouble.detail : undefined} />
          )
        )}
        <Confinement view={view} />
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
          label={t("servers.remove")}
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
