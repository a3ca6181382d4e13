import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Header } from "../components/layout";
import { t } from "../i18n";
import { useRead } from "../ipc/client";
import { startTour } from "../state/tour";
import { Checkups } from "./Checkups";
import { DataFolder } from "./DataFolder";
import { Appearance, AppPreferences, ChatPreferences } from "./Preferences";
import { Providers } from "./Providers";
import { Shortcuts } from "./Shortcuts";
import { UndoPreferences } from "./UndoPreferences";

export default function SettingsScreen(): ReactNode {
  const settings = useRead("settings").data;
  return (
    <div className="pane">
      <Header title={t("screen.settings")}>
        <Button look="quiet" onClick={startTour}>
          {t("welcome.tour")}
        </Button>
      </Header>
      <div className="page stack loose">
        <Providers />
        {settings && (
          <>
            <Appearance stored={settings} />
            <ChatPreferences stored={settings} />
            <UndoPreferences stored={settings.undo} />
            <AppPreferences stored={settings} />
          </>
        )}
        <Checkups />
        <DataFolder />
        <Shortcuts />
      </div>
    </div>
  );
}
