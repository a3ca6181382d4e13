import { Cable, Footprints } from "lucide-react";
import type { ReactNode } from "react";
import icon from "../../../icons/icon.svg";
import { Button } from "../components/controls";
import { language, t } from "../i18n";
import { request, useRead } from "../ipc/client";
import { go, openChat } from "../state/navigation";
import { attempt } from "../state/toasts";

export function startTour(): void {
  attempt(request("start_tour", { language: language() }).then((chat) => openChat(chat.id)));
}

export function Welcome({ connected }: { connected: boolean }): ReactNode {
  const count = useRead("servers").data?.flatMap((view) => (view.server.enabled ? view.tools : [])).length;
  return (
    <div className="empty welcome">
      <img src={icon} alt="" width={56} height={56} />
      <h2>{t(connected ? "welcome.ready" : "welcome.title")}</h2>
      <p>
        {!connected ? t("welcome.text") : count ? t("welcome.tools", { count }) : count === 0 && t("welcome.noServers")}
      </p>
      {connected && count === 0 && (
        <Button onClick={() => go("servers", { type: "add-server" })}>{t("servers.add")}</Button>
      )}
      {!connected && (
        <div className="choices">
          <button className="choice" onClick={startTour}>
            <Footprints size={18} aria-hidden />
            <b>{t("welcome.tour")}</b>
            <span className="hint">{t("welcome.tourHint")}</span>
          </button>
          <button className="choice" onClick={() => go("settings", { type: "add-provider" })}>
            <Cable size={18} aria-hidden />
            <b>{t("welcome.connect")}</b>
            <span className="hint">{t("welcome.connectHint")}</span>
          </button>
        </div>
      )}
    </div>
  );
}
