// "Work in a folder" in a new chat: one dialog that gives the model a folder, commands there, and the rules for both.

import { FolderOpen } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { fromHome } from "../calls/shortPath";
import { Button, Check, Field, FolderButton, Input } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { CannotConfineCommands, useCanConfine } from "../components/Grants";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { ChatOptions, FolderChoice } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { focusComposer } from "../state/navigation";

interface Props {
  options: ChatOptions;
  /** The server of the folder that the user has chosen for this chat. */
  chosen?: string;
  onChoose: (server: string, options: ChatOptions) => void;
}

export function WorkInFolder({ options, chosen, onChoose }: Props): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const folders = useRead("servers").data?.filter(({ server }) => server.transport.type === "folder") ?? [];
  const folder = folders.find(({ name }) => name === chosen)?.summary;
  // This runs after the closing dialog has given the focus back to its button.
  useEffect(() => {
    if (!isOpen && chosen) focusComposer();
  }, [isOpen, chosen]);
  // With two folders, the model would have two of each tool and could not tell which is meant.
  const choose = (server: string): void => {
    const off = [...new Set([...options.servers_off, ...folders.map(({ name }) => name)])];
    const only = options.servers_only && [...options.servers_only, server];
    onChoose(server, { ...options, servers_off: off.filter((name) => name !== server), servers_only: only });
  };
  return (
    <>
      {folder && (
        <p role="status">
          <Visible text={t("folder.chosen", { folder: fromHome(folder) })} inline />
        </p>
      )}
      <Button look={folder ? undefined : "primary"} icon={FolderOpen} onClick={() => setOpen(true)}>
        {t(folder ? "folder.change" : "folder.open")}
      </Button>
      {isOpen && (
        <FolderDialog initial={folder ? fromHome(folder) : ""} onChoose={choose} onClose={() => setOpen(false)} />
      )}
    </>
  );
}

interface DialogProps {
  initial: string;
  onChoose: (server: string) => void;
  onClose: () => void;
}

function FolderDialog({ initial, onChoose, onClose }: DialogProps): ReactNode {
  const canConfine = useCanConfine();
  const [path, setPath] = useState(initial);
  const [edits, setEdits] = useState<Partial<Access>>({});
  const access = { commands: canConfine !== false, auto_approve: true, ...edits };
  const work = async (): Promise<void> => onChoose(await request("work_in_folder", { choice: { path, ...access } }));
  return (
    <Dialog
      title={t("folder.title")}
      onClose={onClose}
      submit={{ label: t("folder.start"), work, disabled: canConfine === undefined }}
    >
      <Field label={t("servers.folder")} hint={t("folder.hint")} beside={<FolderButton onChoose={setPath} />}>
        <Input required className="mono" placeholder="~/notes" value={path} onChange={setPath} />
      </Field>
      <FolderAccess value={access} onChange={(part) => setEdits({ ...edits, ...part })} />
    </Dialog>
  );
}

type Access = Omit<FolderChoice, "path">;

/** What the model may do in a folder. */
export function FolderAccess({
  value,
  onChange,
}: {
  value: Access;
  onChange: (part: Partial<Access>) => void;
}): ReactNode {
  const canConfine = useCanConfine();
  return (
    <>
      <Check value={value.commands} onChange={(commands) => onChange({ commands })}>
        {t("commands.allow")}
        {canConfine !== false && <span className="hint">{t("commands.hint")}</span>}
      </Check>
      <CannotConfineCommands />
      <Check value={value.auto_approve} onChange={(auto_approve) => onChange({ auto_approve })}>
        {t("folder.autoApprove")}
        <span className="hint">{t("folder.autoApproveHint")}</span>
      </Check>
    </>
  );
}
