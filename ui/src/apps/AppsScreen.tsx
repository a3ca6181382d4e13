import { AppWindow } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { create } from "zustand";
import { shortPath } from "../calls/shortPath";
import { Button } from "../components/controls";
import { Empty, Header } from "../components/layout";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import { joinSentences, listText } from "../i18n/words";
import type { AppStatus } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { attempt } from "../state/toasts";
import { AppCard } from "./AppCard";
import { refreshApps } from "./refreshApps";

/** The config files that the user has opened by hand, newest first. They are listed until Sayso quits. */
const useOpenedFiles = create<{ paths: string[] }>(() => ({ paths: [] }));

async function openFile(): Promise<void> {
  const path = await request("choose_config");
  if (path) useOpenedFiles.setState(({ paths }) => ({ paths: [...new Set([path, ...paths])] }));
}

function isFound(app: AppStatus): boolean {
  return app.hook !== null || app.configs.length > 0;
}

export default function AppsScreen(): ReactNode {
  const apps = useRead("apps", undefined, { fleeting: true });
  const found = apps.data?.filter(isFound) ?? [];
  const clients = found.flatMap((app) => app.clients);
  const lastCalls = useRead("last_calls", { clients }, { enabled: !!apps.data, keep: true, fleeting: true });
  const knownPaths = found.flatMap((app) => app.configs.map(({ path }) => path));
  const openedPaths = useOpenedFiles(({ paths }) => paths).filter((path) => !knownPaths.includes(path));
  useEffect(() => {
    window.addEventListener("focus", refreshApps);
    return () => window.removeEventListener("focus", refreshApps);
  }, []);

  const missing = apps.data?.filter((app) => !isFound(app)).map((app) => app.name) ?? [];
  const missingNames = { apps: listText(missing, "conjunction"), count: missing.length };
  const isEmpty = !found.length && !openedPaths.length;
  const openButton = <Button onClick={() => attempt(openFile())}>{t("apps.pick")}</Button>;
  // The cards wait for the last calls, because an app's state can depend on them.
  const isReady = apps.data && !lastCalls.isPending;
  return (
    <div className="pane">
      <Header title={t("screen.apps")}>{isReady && !isEmpty && openButton}</Header>
      <div className="page stack apps">
        <p>{t("apps.intro")}</p>
        <ProblemNotice error={apps.error ?? lastCalls.error} />
        {isReady && isEmpty && (
          <Empty
            icon={AppWindow}
            title={t("apps.empty")}
            hint={joinSentences([t("apps.supported", missingNames), t("apps.emptyHint")])}
          >
            {openButton}
          </Empty>
        )}
        {isReady && !isEmpty && (
          <>
            {openedPaths.map((path) => (
              <OpenedFile key={path} path={path} />
            ))}
            {found.map((app) => (
              <AppCard
                key={app.name}
                app={app}
                lastCalls={lastCalls.data?.filter((call) => app.clients.includes(call.client)) ?? []}
              />
            ))}
            {missing.length > 0 && <p className="hint">{t("apps.notFound", missingNames)}</p>}
          </>
        )}
      </div>
    </div>
  );
}

function OpenedFile({ path }: { path: string }): ReactNode {
  const { data: config, error } = useRead("config_status", { path }, { fleeting: true });
  if (!config) return <ProblemNotice error={error} />;
  return <AppCard isFile app={{ name: shortPath(path), clients: [], hook: null, configs: [config] }} lastCalls={[]} />;
}
