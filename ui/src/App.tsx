import {
  AppWindow,
  BookOpen,
  DatabaseZap,
  History,
  Inbox,
  ListChecks,
  type LucideIcon,
  MessageSquare,
  Plug,
  Settings,
  TriangleAlert,
  X,
} from "lucide-react";
import { type ComponentType, type ReactNode, useEffect, useLayoutEffect, useSyncExternalStore } from "react";
import { ProxiedCall } from "./approvals/ProxiedCall";
import { useAppsNeedAttention } from "./apps/attention";
import { SaveRulesDialog } from "./calls/SaveRules";
import { ChatScreen } from "./chat/ChatScreen";
import { Button, IconButton } from "./components/controls";
import { keysText, useShortcuts } from "./components/keys";
import { Boundary, Empty } from "./components/layout";
import { lazily } from "./components/lazily";
import { ProblemNotice } from "./components/notices";
import { setLanguage, t } from "./i18n";
import { problemText } from "./i18n/words";
import { asProblem, request, useRead } from "./ipc/client";
import { go, openChat, type Screen, SCREENS, useNavigation } from "./state/navigation";
import { useToast } from "./state/toasts";
import { useZoom } from "./zoom";

const VIEWS: Record<Screen, [LucideIcon, ComponentType]> = {
  chat: [MessageSquare, ChatScreen],
  approvals: [Inbox, lazily(() => import("./approvals/ApprovalsScreen"))],
  rules: [ListChecks, lazily(() => import("./rules/RulesScreen"))],
  history: [History, lazily(() => import("./history/HistoryScreen"))],
  servers: [Plug, lazily(() => import("./servers/ServersScreen"))],
  skills: [BookOpen, lazily(() => import("./skills/SkillsScreen"))],
  apps: [AppWindow, lazily(() => import("./apps/AppsScreen"))],
  settings: [Settings, lazily(() => import("./settings/SettingsScreen"))],
};

const systemDark = matchMedia("(prefers-color-scheme: dark)");

function onSystemTheme(changed: () => void): () => void {
  systemDark.addEventListener("change", changed);
  return () => systemDark.removeEventListener("change", changed);
}

export function App(): ReactNode {
  const settings = useRead("settings");
  const dark = useSyncExternalStore(onSystemTheme, () => systemDark.matches);
  const theme = settings.data?.theme ?? (dark ? "dark" : "light");
  const language = settings.data?.language ?? (navigator.language.startsWith("ja") ? "ja" : "en");
  setLanguage(language);
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    document.documentElement.lang = language;
  }, [theme, language]);
  useZoom(settings.data);
  if (settings.data) return <Window key={language} />;
  if (!settings.error) return null;
  const problem = asProblem(settings.error);
  return (
    <main className="screen">
      <Empty icon={DatabaseZap} title={t("cannotOpen")} hint={`${problemText(problem)} ${problem.detail}`}>
        <Button onClick={() => void settings.refetch()}>{t("tryAgain")}</Button>
      </Empty>
    </main>
  );
}

function Window(): ReactNode {
  const screen = useNavigation((state) => state.screen);
  const [, View] = VIEWS[screen];
  useShortcuts({
    ...Object.fromEntries(SCREENS.map((name, at) => [`Mod+${at + 1}`, () => go(name)])),
    "Mod+N": () => openChat(null),
  });
  return (
    <>
      <Rail current={screen} />
      <main className="screen">
        <Boundary key={screen}>
          <View />
        </Boundary>
      </main>
      {screen !== "approvals" && <ProxiedCall />}
      <SaveRulesDialog />
      <Toast />
    </>
  );
}

function useTray(waiting: number): void {
  const stays = useRead("settings").data?.stay_in_tray;
  useEffect(() => {
    const status = waiting ? t("approvals.count", { count: waiting }) : t("approvals.empty");
    const labels = stays ? { waiting, status, open: t("tray.open"), quit: t("tray.quit") } : null;
    // A failure is ignored here, because the Settings screen tells the user if there is no tray.
    request("show_tray", { labels }).catch(() => undefined);
  }, [stays, waiting]);
}

function Rail({ current }: { current: Screen }): ReactNode {
  const waiting =
    (useRead("approvals", { reveal: false }).data?.length ?? 0) + (useRead("questions").data?.length ?? 0);
  useTray(waiting);
  const appsNeedAttention = useAppsNeedAttention(current === "apps");
  return (
    <nav className="rail" aria-label={t("screens")}>
      {SCREENS.map((screen, at) => {
        const [Icon] = VIEWS[screen];
        return (
          <button
            key={screen}
            data-screen={screen}
            aria-current={screen === current && "page"}
            title={`${t(`screenHint.${screen}`)} (${keysText(`Mod+${at + 1}`)})`}
            onClick={() => go(screen)}
          >
            <Icon size={18} strokeWidth={1.75} aria-hidden />
            <span>{t(`screen.${screen}`)}</span>
            {screen === "approvals" && waiting > 0 && <span className="count">{waiting}</span>}
            {screen === "apps" && appsNeedAttention && (
              <TriangleAlert className="attention" size={14} role="img" aria-label={t("apps.attention")}>
                <title>{t("apps.attention")}</title>
              </TriangleAlert>
            )}
          </button>
        );
      })}
      <span className="unseen" role="status">
        {waiting > 0 && t("approvals.count", { count: waiting })}
      </span>
    </nav>
  );
}

function Toast(): ReactNode {
  const problem = useToast((state) => state.problem);
  return (
    <div className="toast">
      <ProblemNotice error={problem}>
        <IconButton icon={X} label={t("close")} onClick={() => useToast.setState({ problem: null })} />
      </ProblemNotice>
    </div>
  );
}
