// The files that a turn has created or changed, each as a button that previews it.

import { FileText } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { lazily } from "../components/lazily";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { FilesProps } from "../undo/ChangeBar";
import { pathIn } from "../undo/words";

const FilePreview = lazily(() => import("./FilePreview"));
const FILES_AT_FIRST = 6;

export function OutputFiles({ selection, paths, folder }: FilesProps): ReactNode {
  const [shown, setShown] = useState(FILES_AT_FIRST);
  const [previewed, setPreviewed] = useState<string>();
  return (
    <div className="row wrap output-files" role="group" aria-label={t("output.files")}>
      {paths.slice(0, shown).map((path) => (
        <Button key={path} icon={FileText} title={t("output.previewFile")} onClick={() => setPreviewed(path)}>
          <span className="clip">
            <Visible text={pathIn(path, folder)} inline />
          </span>
        </Button>
      ))}
      {paths.length > shown && (
        <Button look="quiet" onClick={() => setShown(shown * 10)}>
          {t("undo.moreFiles", { count: paths.length - shown })}
        </Button>
      )}
      {previewed !== undefined && (
        <FilePreview selection={selection} path={previewed} onClose={() => setPreviewed(undefined)} />
      )}
    </div>
  );
}
