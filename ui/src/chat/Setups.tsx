import { X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, IconButton } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { t } from "../i18n";
import type { ChatOptions } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { focusComposer } from "../state/navigation";

interface Props {
  chosen?: string;
  /** Clicking the chosen setup again clears the choice. */
  onChoose: (setup?: { name: string; options: ChatOptions }) => void;
}

export function Setups({ chosen, onChoose }: Props): ReactNode {
  const settings = useRead("settings").data;
  const [removing, setRemoving] = useState<string>();
  if (!settings?.setups.length) return null;
  return (
    <div className="row wrap centre" role="group" aria-label={t("setup.start")}>
      <span className="hint">{t("setup.start")}</span>
      {settings.setups.map(({ name, options, servers }) => (
        <span key={name} className="row setup">
          <Button
            aria-pressed={name === chosen}
            title={[options.model, ...servers].join(" · ")}
            onClick={() => {
              onChoose(name === chosen ? undefined : { name, options: { ...options, servers_only: servers } });
              focusComposer();
            }}
          >
            {name}
          </Button>
          <IconButton icon={X} label={t("removeItem", { item: name })} onClick={() => setRemoving(name)} />
        </span>
      ))}
      {removing !== undefined && (
        <Confirm
          label={t("remove")}
          question={t("setup.removeAsk", { name: removing })}
          onClose={() => setRemoving(undefined)}
          work={() => request("change_setting", { change: { remove_setup: removing } })}
        />
      )}
    </div>
  );
}
