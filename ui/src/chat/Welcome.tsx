import { Cable, Footprints, type LucideIcon, ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import icon from "../../../icons/icon.svg";
import { Introduction, isNew } from "../calls/Introduction";
import { Button } from "../components/controls";
import { t } from "../i18n";
import { go } from "../state/navigation";
import { useServersFor } from "../state/projects";
import { startTour } from "../state/tour";

/** What an empty chat shows. `children` are shown once a model is connected. */
export function Welcome({ connected, children }: { connected: boolean; children: ReactNode }): ReactNode {
  return (
    <div className="empty welcome">
      <img src={icon} alt="" width={56} height={56} />
      {connected ? <Ready>{children}</Ready> : <FirstRun />}
    </div>
  );
}

function FirstRun(): ReactNode {
  return (
    <>
      <h2>{t("welcome.title")}</h2>
      <p>{t("welcome.text")}</p>
      <div className="choices">
        <Choice icon={Footprints} name="tour" onClick={startTour} />
        <Choice icon={Cable} name="connect" onClick={() => go("settings", { type: "add-provider" })} />
        <Choice icon={ShieldCheck} name="guard" onClick={() => go("apps")} />
      </div>
    </>
  );
}

interface ChoiceProps {
  icon: LucideIcon;
  name: "tour" | "connect" | "guard";
  onClick: () => void;
}

function Choice({ icon: Icon, name, onClick }: ChoiceProps): ReactNode {
  return (
    <button className="choice" onClick={onClick}>
      <Icon size={18} aria-hidden />
      <b>{t(`welcome.${name}`)}</b>
      <span className="hint">{t(`welcome.${name}Hint`)}</span>
    </button>
  );
}

function Ready({ children }: { children: ReactNode }): ReactNode {
  const servers = useServersFor();
  const newServer = servers?.find((view) => view.health === "ready" && isNew(view));
  const count = servers?.flatMap((view) => (view.server.enabled ? view.tools : [])).length ?? 0;
  return (
    <>
      <h2>{t("welcome.ready")}</h2>
      {count > 0 && <p>{t("welcome.tools", { count })}</p>}
      {servers?.length === 0 && <p>{t("welcome.noServers")}</p>}
      {!!servers?.length && count === 0 && (
        <>
          <p>{t("welcome.serversNotReady")}</p>
          <Button onClick={() => go("servers")}>{t("chat.openServers")}</Button>
        </>
      )}
      {children}
      {servers?.length === 0 && (
        <Button onClick={() => go("servers", { type: "add-server" })}>{t("servers.add")}</Button>
      )}
      {newServer && <Introduction view={newServer} />}
    </>
  );
}
