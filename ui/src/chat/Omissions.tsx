// Says what the model will not get of the files that are about to be sent.

import type { ReactNode } from "react";
import { Notice } from "../components/notices";
import { t } from "../i18n";
import { listText } from "../i18n/words";
import type { Attached } from "../ipc/bindings";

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
  const [first] = incomplete;
  const names = listText(
    incomplete.map(({ attachment }) => attachment.name),
    "conjunction",
  );
  return (
    <>
      {files.some(({ scanned }) => scanned) && <Notice tone="warn" text={t("composer.scanned")} />}
      {first && (
        <Notice tone="warn" text={incomplete.length > 1 ? t("omission.inSeveral", { names }) : sentence(first)} />
      )}
    </>
  );
}
