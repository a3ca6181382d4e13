import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { Confirm } from "../components/Dialog";
import { Section } from "../components/layout";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import { sizeText } from "../i18n/words";
import type { DiskUse } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { refresh } from "../ipc/refresh";

/** A deletion or a pruning may be giving space back while the screen is open. */
const REFRESH_MS = 10_000;
/** Less unused space than this is not worth a line. */
const MIN_UNUSED_BYTES = 10_000_000;

export function DataFolder(): ReactNode {
  const folder = useRead("data_folder").data ?? "";
  const { data, error } = useRead("disk_use", undefined, { everyMs: REFRESH_MS, fleeting: true });
  return (
    <Section title={t("settings.data")} hint={t("settings.dataHint")}>
      <div className="row well">
        <pre className="grow">{folder}</pre>
        <CopyButton text={folder} />
      </div>
      <ProblemNotice error={error} />
      {data && <Space {...data} />}
    </Section>
  );
}

function Space({ database, unused, backups, snapshots, other }: DiskUse): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const removeBackups = (): Promise<void> => request("remove_backups").then(() => refresh("disk_use"));
  return (
    <div className="stack tight space">
      <Line label={<strong>{t("space.total")}</strong>} bytes={database + backups + snapshots + other} />
      <Line label={t("space.database")} bytes={database} />
      {backups > 0 && (
        <Line label={t("space.backups")} bytes={backups}>
          <Button onClick={() => setAsking(true)}>{t("space.deleteBackups")}</Button>
        </Line>
      )}
      {snapshots > 0 && <Line label={t("space.snapshots")} bytes={snapshots} />}
      <Line label={t("space.other")} bytes={other} />
      {unused >= MIN_UNUSED_BYTES && <p className="hint">{t("space.unused", { size: sizeText(unused) })}</p>}
      <p className="hint">{t("space.hint")}</p>
      {isAsking && (
        <Confirm
          label={t("delete")}
          question={t("space.deleteBackupsAsk")}
          work={removeBackups}
          onClose={() => setAsking(false)}
        />
      )}
    </div>
  );
}

function Line({ label, bytes, children }: { label: ReactNode; bytes: number; children?: ReactNode }): ReactNode {
  return (
    <div className="row">
      <span className="grow">{label}</span>
      {children}
      <span className="nowrap">{sizeText(bytes)}</span>
    </div>
  );
}
