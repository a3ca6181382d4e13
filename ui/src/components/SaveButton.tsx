import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { t } from "../i18n";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";
import { IconButton } from "./controls";

/** Asks where to save `text`, and proposes `name`. */
export function SaveButton({ name, text, label }: { name: string; text: () => string; label?: string }): ReactNode {
  const save = (): void => attempt(request("save_text", { name, text: text() }));
  return <IconButton icon={Download} label={label ?? t("output.save")} onClick={save} />;
}
