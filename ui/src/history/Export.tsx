import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../components/controls";
import { Menu } from "../components/Menu";
import { t } from "../i18n";
import type { Format, HistoryFilter } from "../ipc/bindings";
import { request } from "../ipc/client";
import { useLive } from "../state/live";
import { attempt } from "../state/toasts";

const FORMATS: Format[] = ["csv", "jsonl"];

/** An export goes on while another screen is open. */
async function exportHistory(filter: HistoryFilter, format: Format): Promise<void> {
  useLive.setState({ exported: 0 });
  await request("export_history", { filter, format }).finally(() => useLive.setState({ exported: undefined }));
}

export function ExportMenu({ filter }: { filter: HistoryFilter }): ReactNode {
  const isExporting = useLive((state) => state.exported !== undefined);
  return (
    <Menu
      label={t("export")}
      text={t("export")}
      look="quiet"
      icon={Download}
      actions={FORMATS.map((format) => ({
        label: t(`history.${format}`),
        hint: t(`history.${format}Hint`),
        disabled: isExporting,
        onSelect: () => attempt(exportHistory(filter, format)),
      }))}
    />
  );
}

export function ExportProgress(): ReactNode {
  const done = useLive((state) => state.exported);
  if (!done) return null;
  return (
    <div className="exporting row">
      <label className="row hint">
        {t("history.exporting")}
        <progress value={done} />
      </label>
      <Button look="quiet" onClick={() => attempt(request("stop_export"))}>
        {t("cancel")}
      </Button>
    </div>
  );
}
