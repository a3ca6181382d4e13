// The button that opens HTML or SVG in the isolated preview window. Neither is ever drawn in this page.

import { AppWindow } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { t } from "../i18n";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";

export function PagePreviewButton({
  name,
  html,
  look,
}: {
  name: string;
  html: string;
  look: "quiet" | "primary";
}): ReactNode {
  const open = (): void =>
    attempt(
      request("open_preview", { title: t("output.previewTitle", { name }), notice: t("output.previewNotice"), html }),
    );
  return (
    <Button look={look} icon={AppWindow} title={t("output.previewHint")} onClick={open}>
      {t("output.previewPage")}
    </Button>
  );
}
