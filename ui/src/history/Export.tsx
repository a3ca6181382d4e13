import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../components/controls";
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

export function Export({ filter }: { filter: HistoryFilter }): ReactNode {
  const done = useLive((state) => state.exported);
  if (done)
    return (
      <>
        <label className="row hint">
          {t("history.exporting")}
          <progress value={done} />
        </label>
        <Button look="quiet" onClick={() => attempt(request("stop_export"))}>
          {t("cancel")}
        </Button>
      </>
    );
  return FORMATS.map((format) => (
    <Button
      key={format}
      look="quiet"
      icon={Download}
      disabled={done !== undefined}
      onClick={() => attempt(exportHistory(filter, format))}
    >
      {t(`history.${format}`)}
    </Button>
  ));
}
