// Shows a file that a call created or changed, as it is now, and offers to open, save or find it.

import { Download, ExternalLink, FolderOpen } from "lucide-react";
import { type ReactNode, useMemo, useState } from "react";
import { fromHome } from "../calls/shortPath";
import { Button } from "../components/controls";
import { CopyButton } from "../components/CopyButton";
import { Dialog } from "../components/Dialog";
import { isPage } from "../components/fileTypes";
import { LazyCode } from "../components/LazyCode";
import { Notice, ProblemNotice } from "../components/notices";
import { CopyImageButton } from "../components/Picture";
import { fromCsv } from "../components/spreadsheet";
import { rowCountText, Table, TableButtons } from "../components/Table";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import type { OutputContent, Selection } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { PagePreviewButton } from "./PagePreview";
import { Prose } from "./Prose";

/** Drawing more than this takes seconds. */
const MAX_CHARS = 200_000;

interface Props {
  selection: Selection;
  path: string;
  onClose: () => void;
}

export default function FilePreview({ selection, path, onClose }: Props): ReactNode {
  const { data: file, error } = useRead("output_file", { selection, path }, { fleeting: true });
  const name = path.split(/[/\\]/).at(-1) ?? path;
  const action = useWork(async (command: "open_output" | "show_output" | "save_output") => {
    const isDone = await request(command, { selection, path });
    return isDone || command === "save_output";
  });
  const openHint = file?.opens_as === "text/plain" ? "output.openTextHint" : "output.openHint";
  return (
    <Dialog size="wide" title={name} onClose={onClose}>
      <div className="row wrap">
        <span className="hint grow file-path">
          <Visible text={fromHome(path)} inline />
        </span>
        {file?.opens_as && (
          <Button icon={ExternalLink} title={t(openHint)} onClick={() => action.mutate("open_output")}>
            {t("output.open")}
          </Button>
        )}
        <Button icon={FolderOpen} disabled={!file} onClick={() => action.mutate("show_output")}>
          {t("output.showInFolder")}
        </Button>
        <Button icon={Download} disabled={!file} onClick={() => action.mutate("save_output")}>
          {t("output.saveCopy")}
        </Button>
      </div>
      <ProblemNotice error={error ?? action.error} />
      {action.data === false && <Notice tone="warn" text={t("output.noApp")} />}
      {file && <Content name={name} content={file.content} canOpen={!!file.opens_as} />}
    </Dialog>
  );
}

function Content({ name, content, canOpen }: { name: string; content: OutputContent; canOpen: boolean }): ReactNode {
  switch (content.type) {
    case "text":
      return <Text name={name} text={content.text} />;
    case "image":
      return (
        <div className="picture-frame whole">
          <img src={content.source} alt={name} />
          <CopyImageButton source={content.source} />
        </div>
      );
    case "other":
      return <Notice text={t(canOpen ? "output.noPreview" : "output.notOpened")} />;
    default:
      return <Notice text={t(`output.${content.type}`)} />;
  }
}

function Text({ name, text }: { name: string; text: string }): ReactNode {
  const extension = /\.(\w+)$/.exec(name)?.[1]?.toLowerCase() ?? "";
  const rows = useMemo(() => (["csv", "tsv"].includes(extension) ? fromCsv(text) : undefined), [extension, text]);
  const isMarkdown = ["md", "markdown"].includes(extension);
  const [asSource, setAsSource] = useState(false);
  if (!text.trim()) return <Notice text={t("undo.emptyFile")} />;
  const table = asSource ? undefined : rows;
  const start = text.slice(0, MAX_CHARS);
  return (
    <div className="code-block file-content">
      <div className="row">
        <span className="hint grow">{table ? rowCountText(table) : start !== text && t("output.onlyStart")}</span>
        {isPage(text, extension) && <PagePreviewButton look="primary" name={name} html={text} />}
        {(rows || isMarkdown) && (
          <Button look="quiet" onClick={() => setAsSource(!asSource)}>
            {t(asSource ? "result.formatted" : "result.raw")}
          </Button>
        )}
        {table ? <TableButtons rows={() => table} /> : <CopyButton text={text} />}
      </div>
      {table ? (
        <Table rows={table} />
      ) : isMarkdown && !asSource ? (
        <div className="prose">
          <Prose text={start} />
        </div>
      ) : (
        <pre tabIndex={0}>
          <LazyCode text={start} language={extension} />
        </pre>
      )}
    </div>
  );
}
