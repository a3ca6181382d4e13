// Says what the model will not get of the files that are about to be sent.

import type { ReactNode } from "react";
import { Notice } from "../components/notices";
import { t } from "../i18n";
import { listText } from "../i18n/words";
import type { Attached } from "../ipc/bindings";

const MAX_FILES_NAMED = 3;

function sentence({ attachment, omissions }: Attached): string {
  const missing = listText(
    omissions.map(({ kind, count }) => t(`omission.${kind}`, { count })),
    "conjunction",
  );
  // Only a PDF is kept as a file, which some models read for themselves.
  return t(attachment.type === "image" ? "omission.inPdf" : "omission.inFile", { name: attachment.name, missing });
}

export function Omissions({ files }: { files: Attached[] }): ReactNode {
  const incomplete = files.filter(({ omissions }) => omissions.length > 0);
  const others = incomplete.length - MAX_FILES_NAMED;
  return (
    <>
      {files.some(({ scanned }) => scanned) && <Notice tone="warn" text={t("composer.scanned")} />}
      {incomplete.slice(0, MAX_FILES_NAMED).map((file, at) => (
        <Notice key={at} tone="warn" text={sentence(file)} />
      ))}
      {others > 0 && <Notice tone="warn" text={t("omission.inOthers", { count: others })} />}
    </>
  );
}
