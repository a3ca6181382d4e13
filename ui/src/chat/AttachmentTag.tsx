// An attachment in the composer or in a message, which opens to show what the model gets.

import { FileText } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Notice, ProblemNotice } from "../components/notices";
import { Tag } from "../components/Tags";
import { Visible } from "../components/Visible";
import { language, t } from "../i18n";
import type { Attachment } from "../ipc/bindings";
import { useRead } from "../ipc/client";

/** Drawing a whole megabyte takes seconds, so the rest waits until it is asked for. */
const FIRST_CHARS = 50_000;

type Binary = Extract<Attachment, { type: "image" }>;

export function imageSource({ media_type, data }: Binary): string {
  return `data:${media_type};base64,${data}`;
}

export function AttachmentTag({ attachment, onRemove }: { attachment: Attachment; onRemove?: () => void }): ReactNode {
  const [open, setOpen] = useState(false);
  const picture = attachment.type === "image" && attachment.media_type.startsWith("image/") && imageSource(attachment);
  return (
    <>
      <Tag text={attachment.name} onRemove={onRemove} open={{ hint: t("attachment.open"), run: () => setOpen(true) }}>
        {picture ? <img src={picture} alt="" /> : <FileText size={13} aria-hidden />}
      </Tag>
      {open && (
        <Dialog title={attachment.name} size="wide" onClose={() => setOpen(false)}>
          {attachment.type === "file" ? (
            <Text text={attachment.text} hint={t("attachment.textHint")} />
          ) : picture ? (
            <>
              <p className="hint">{t("attachment.imageHint")}</p>
              <img className="attachment-image" src={picture} alt={attachment.name} />
            </>
          ) : (
            <PdfText attachment={attachment} />
          )}
        </Dialog>
      )}
    </>
  );
}

function PdfText({ attachment }: { attachment: Binary }): ReactNode {
  const { data, error } = useRead("attachment_text", { attachment }, { fleeting: true });
  if (error) return <ProblemNotice error={error} />;
  if (data === undefined) return <p className="hint">{t("composer.reading")}</p>;
  return <Text text={data ?? ""} hint={t("attachment.pdfHint")} />;
}

function Text({ text, hint }: { text: string; hint: string }): ReactNode {
  const [whole, setWhole] = useState(text.length <= FIRST_CHARS);
  if (!text.trim()) return <Notice text={t("attachment.noText")} />;
  return (
    <>
      <p className="hint">{hint}</p>
      <pre className="attachment-text" tabIndex={0}>
        <Visible text={whole ? text : text.slice(0, FIRST_CHARS)} />
      </pre>
      {!whole && (
        <Button look="quiet" onClick={() => setWhole(true)}>
          {t("showAll", { size: text.length.toLocaleString(language()) })}
        </Button>
      )}
    </>
  );
}
