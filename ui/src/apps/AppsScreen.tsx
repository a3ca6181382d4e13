import { AppWindow } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { create } from "zustand";
import { shortPath } from "../calls/shortPath";
import { Button } from "../components/controls";
import { Empty, Header } from "../components/layout";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import { joinSentences, listText } from "../i18n/words";
import { request, useRead } from "../ipc/client";
import { refresh } from "../ipc/refresh";
import { attempt } from "../state/toasts";
import { AppCard } from "./AppCard";
import type { App } from "./coverage";

/** The user may fix a hook in a terminal beside this window, and no event says so. */
const CHECK_HOOKS_MS = 3000;

/** The config files that the user has opened by hand, newest first. They are listed until Sayso quits. */
const useOpenedFiles = create<{ paths: string[] }>(() => ({ paths: [] }));

async function openFile(): Promise<void> {
  const path = await request("choose_config");
  if (path) useOpenedFiles.setState(({ paths }) => ({ paths: [...new Set([path, ...paths])] }));
}

function isFound(app: App): boolean {
  return app.hook !== null || app.configs.length > 0;
}

export default function AppsScreen(): ReactNode {
  const apps = useRead("apps", undefined, { fleeting: true });
  const hooks = useRead("hooks", undefined, { everyMs: CHECK_HOOKS_MS });
  const all =
    apps.data?.map((app) => ({ ...app, hook: hooks.data?.find((hook) => hook.app === app.name) ?? null })) ?? [];
  const found = all.filter(isFound);
  const clients = found.flatMap((app) => app.clients);
  const lastCalls = useRead("last_calls", { clients }, { enabled: !!apps.data, keep: true, fleeting: true });
  const knownPaths = found.flatMap((app) => app.configs.map(({ path }) => path));
  const openedPaths = useOpenedFiles(({ paths }) => paths).filter((path) => !knownPaths.includes(path));
  // The sidebar may have read the hooks long ago.
  useEffect(() => void refresh("hooks"), []);

  const missing = all.filter((app) => !isFound(app)).map((app) => app.name);
  const missingNames = { apps: listText(missing, "conjunction"), count: missing.length };
  const isEmpty = !found.length && !openedPaths.length;
  const openButton = <Button onClick={() => attempt(openFile())}>{t("apps.pick")}</Button>;
  const isReady = apps.data && hooks.isFetchedAfterMount && !lastCalls.isPending;
  return (
    <div className="pane">
      <Header title={t("screen.apps")}>{isReady && !isEmpty && openButton}</Header>
      <div className="page stack apps">
        <p>{t("apps.intro")}</p>
        <ProblemNotice error={apps.error ?? hooks.error ?? lastCalls.error} />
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
