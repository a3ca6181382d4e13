import { Pencil, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, IconButton } from "../components/controls";
import { Confirm } from "../components/Dialog";
import { Section } from "../components/layout";
import { Badge } from "../components/notices";
import { t } from "../i18n";
import type { ProviderView } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { go, openChat, useNavigation } from "../state/navigation";
import { attempt } from "../state/toasts";
import { ProviderDialog } from "./ProviderDialog";

function keyText({ key_env, key_home }: ProviderView): string {
  return key_env ? t("providers.key.env", { name: key_env }) : t(`providers.key.${key_home ?? "none"}`);
}

export function Providers(): ReactNode {
  const providers = useRead("providers").data;
  const openedToAdd = useNavigation((state) => state.intent?.type === "add-provider");
  const [dialog, setDialog] = useState<{ type: "edit" | "remove"; view?: ProviderView } | undefined>(
    openedToAdd ? { type: "edit" } : undefined,
  );
  const close = (): void => {
    setDialog(undefined);
    if (useNavigation.getState().screen === "settings") go("settings");
  };
  const name = dialog?.view?.name ?? "";
  return (
    <Section
      title={t("providers.title")}
      hint={t("providers.hint")}
      beside={
        <Button icon={Plus} onClick={() => setDialog({ type: "edit" })}>
          {t("welcome.connect")}
        </Button>
      }
    >
      <ul className="card">
        {providers?.length === 0 && <li className="card-row muted">{t("providers.empty")}</li>}
        {providers?.map((view) => (
          <li key={view.name} className="card-row">
            <div className="grow">
              <b>{view.name}</b> <code className="muted">{view.model}</code>
              <p className="hint">{`${t(`providerType.${view.type}`)} · ${keyText(view)}`}</p>
            </div>
            {view.default ? (
              <Badge>{t("providers.default")}</Badge>
            ) : (
              <Button look="quiet" onClick={() => attempt(request("set_default_provider", { name: view.name }))}>
                {t("providers.makeDefault")}
              </Button>
            )}
            <IconButton icon={Pencil} label={t("edit")} onClick={() => setDialog({ type: "edit", view })} />
            <IconButton icon={Trash2} label={t("remove")} onClick={() => setDialog({ type: "remove", view })} />
          </li>
        ))}
      </ul>
      {dialog?.type === "edit" && (
        <ProviderDialog view={dialog.view} onSaved={openedToAdd ? () => openChat(null) : undefined} onClose={close} />
      )}
      {dialog?.type === "remove" && (
        <Confirm
          label={t("remove")}
          question={t("providers.removeAsk", { name })}
          work={() => request("remove_provider", { name })}
          onClose={close}
        />
      )}
    </Section>
  );
}
