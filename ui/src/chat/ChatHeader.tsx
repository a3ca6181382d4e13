import {
  ChevronDown,
  Download,
  Ellipsis,
  Folder,
  Hand,
  Pencil,
  Pin,
  PinOff,
  SlidersHorizontal,
  Trash2,
} from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Field, IconButton, Input } from "../components/controls";
import { Confirm, Dialog } from "../components/Dialog";
import { keysText, useShortcuts } from "../components/keys";
import { lazily } from "../components/lazily";
import { Header } from "../components/layout";
import { Menu } from "../components/Menu";
import { Badge } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { Chat, ChatOptions, Conversation } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { openChat } from "../state/navigation";
import { useProject } from "../state/projects";
import { attempt } from "../state/toasts";
import { ContextMeter } from "./Usage";

const ModelPicker = lazily(() => import("./ModelPicker"));
const OptionsDialog = lazily(() => import("./OptionsDialog"));

interface Props {
  /** Absent until the first message is sent. */
  conversation?: Conversation;
  options: ChatOptions;
  onOptions: (options: ChatOptions) => Promise<unknown>;
}

export function ChatHeader({ conversation, options, onOptions }: Props): ReactNode {
  const chat = conversation?.chat;
  const [dialog, setDialog] = useState<"model" | "options">();
  const close = (): void => setDialog(undefined);
  const providers = useRead("providers").data ?? [];
  const provider = providers.find((one) => (options.provider ? one.name === options.provider : one.default));
  const current = provider && { provider: provider.name, model: options.model ?? provider.model };
  const hasModels = !chat?.tour && providers.length > 0;
  useShortcuts({ "Mod+Shift+M": hasModels ? () => setDialog("model") : undefined });
  return (
    <Header
      title={<Visible text={titleOf(chat)} inline />}
      beside={
        <>
          <ProjectName id={options.project} />
          <Mode isTour={!!chat?.tour} options={options} />
        </>
      }
    >
      {conversation && <ContextMeter conversation={conversation} />}
      {hasModels && (
        <>
          <Button
            look="quiet"
            aria-haspopup="dialog"
            title={`${t("picker.title")} (${keysText("Mod+Shift+M")})`}
            onClick={() => setDialog("model")}
          >
            <span className="clip">
              <Visible text={current?.model ?? t("picker.title")} inline />
            </span>
            <ChevronDown size={13} aria-hidden />
          </Button>
          <IconButton icon={SlidersHorizontal} label={t("chat.options")} onClick={() => setDialog("options")} />
        </>
      )}
      {dialog === "model" && (
        <ModelPicker
          providers={providers}
          current={current}
          onChoose={(choice) => attempt(onOptions({ ...options, ...choice }))}
          onClose={close}
        />
      )}
      {dialog === "options" && (
        <OptionsDialog options={options} providers={providers} onSave={onOptions} onClose={close} />
      )}
      {chat && <ChatMenu chat={chat} />}
    </Header>
  );
}

function titleOf(chat?: Chat): string {
  return chat?.title || t("chat.new");
}

function ProjectName({ id }: { id?: string }): ReactNode {
  const project = useProject(id);
  return (
    project && (
      <span className="row hint project-name" title={t("project.label")}>
        <Folder size={13} role="img" aria-label={t("project.label")} />
        <span className="clip">
          <Visible text={project.name} inline />
        </span>
      </span>
    )
  );
}

/** Marks a chat that does not behave like the others. */
function Mode({ isTour, options }: { isTour: boolean; options: ChatOptions }): ReactNode {
  if (isTour) return <Badge tone="warn">{t("tour.label")}</Badge>;
  if (!options.ask_everything) return null;
  return (
    <span className="row nowrap asks-always" title={t("chat.askEverythingHint")}>
      <Badge icon={Hand}>{t("chat.askEverything")}</Badge>
    </span>
  );
}

function ChatMenu({ chat }: { chat: Chat }): ReactNode {
  const [dialog, setDialog] = useState<"rename" | "delete">();
  const close = (): void => setDialog(undefined);
  const chat_id = chat.id;
  return (
    <>
      <Menu
        label={t("chat.actions")}
        icon={Ellipsis}
        actions={[
          {
            icon: chat.pinned ? PinOff : Pin,
            label: t(chat.pinned ? "chat.unpin" : "chat.pin"),
            onSelect: () => attempt(request("pin_chat", { chat_id, pinned: !chat.pinned })),
          },
          { icon: Pencil, label: t("chat.rename"), onSelect: () => setDialog("rename") },
          { icon: Download, label: t("chat.export"), onSelect: () => attempt(request("export_chat", { chat_id })) },
          { icon: Trash2, label: t("chat.delete"), danger: true, onSelect: () => setDialog("delete") },
        ]}
      />
      {dialog === "rename" && <Rename chat={chat} onClose={close} />}
      {dialog === "delete" && (
        <Confirm
          label={t("delete")}
          question={t("chat.deleteAsk", { title: titleOf(chat) })}
          work={() => request("delete_chat", { chat_id }).then(() => openChat(null))}
          onClose={close}
        />
      )}
    </>
  );
}

function Rename({ chat, onClose }: { chat: Chat; onClose: () => void }): ReactNode {
  const [title, setTitle] = useState(chat.title);
  return (
    <Dialog
      size="small"
      title={t("chat.rename")}
      onClose={onClose}
      submit={{ label: t("save"), work: () => request("rename_chat", { chat_id: chat.id, title }) }}
    >
      <Field label={t("chat.title")}>
        <Input required value={title} onChange={setTitle} onFocus={(event) => event.target.select()} />
      </Field>
    </Dialog>
  );
}
