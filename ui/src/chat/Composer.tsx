import { ArrowUp, Library, Paperclip, Square } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useLayoutEffect, useRef, useState } from "react";
import { IconButton, TextArea } from "../components/controls";
import { isComposing, isPlainEnter } from "../components/keys";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Attachment, Draft, Prompt, PromptText } from "../ipc/bindings";
import { request, useWork } from "../ipc/client";
import { PromptDialog, PromptMenu, ResourceDialog, usePrompts } from "./library";
import { AttachmentTag } from "./MessageView";
import { useDraft } from "./useDraft";

/** Enough for Sayso to see that a file is over its limit, without reading all of a huge one. */
const MAX_READ_BYTES = (5 << 20) + 1;

async function attach(file: File): Promise<Attachment> {
  const url = await new Promise<string>((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(new Error(reader.error?.message));
    reader.readAsDataURL(file.slice(0, MAX_READ_BYTES));
  });
  return request("attach", { name: file.name, data: url.split(",")[1] ?? "" });
}

interface Props {
  chatId: string | null;
  /** Whether a call waits, so that a message answers it. */
  waiting?: boolean;
  /** Present during a turn. */
  onStop?: () => void;
  /** The draft is cleared unless this fails or gives false. */
  onSend: (draft: Draft) => Promise<boolean | void>;
}

export function Composer({ chatId, waiting, onStop, onSend }: Props): ReactNode {
  const [draft, update] = useDraft(chatId);
  const [box, chooser] = [useRef<HTMLTextAreaElement>(null), useRef<HTMLInputElement>(null)];
  const [dialog, setDialog] = useState<Prompt | "resource">();
  const [highlighted, setHighlighted] = useState(0);
  const prompts = usePrompts(waiting ? "" : draft.text);
  const work = useWork((task: () => Promise<void>) => task());

  useLayoutEffect(() => {
    box.current?.style.setProperty("height", "auto");
    box.current?.style.setProperty("height", `${box.current.scrollHeight}px`);
  }, [draft.text, box]);

  const insert = ({ text, attachments }: PromptText): void =>
    update((now) => ({ text: text || now.text, attachments: [...now.attachments, ...attachments] }));
  const addFiles = (files: FileList | null): void => {
    const chosen = [...(files ?? [])];
    work.mutate(async () => {
      for (const file of chosen) insert({ text: "", attachments: [await attach(file)] });
    });
  };
  const canSend =
    (draft.text.trim() !== "" || draft.attachments.length > 0) && (!onStop || !!waiting) && !work.isPending;
  const send = (): void =>
    work.mutate(async () => {
      if ((await onSend(draft)) === false) return;
      // What was typed while it was being sent stays.
      update((now) => ({
        text: now.text.startsWith(draft.text) ? now.text.slice(draft.text.length) : now.text,
        attachments: [],
      }));
    });
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = ({ ArrowDown: 1, ArrowUp: prompts.length - 1 } as Record<string, number>)[event.key];
    if (prompts.length && step !== undefined && !isComposing(event)) setHighlighted(highlighted + step);
    else if (!isPlainEnter(event)) return;
    else if (prompts.length) setDialog(prompts[highlighted % prompts.length]);
    else if (canSend) send();
    event.preventDefault();
  };

  return (
    <>
      <ProblemNotice error={work.error} />
      <div className="composer" onDrop={(event) => addFiles(event.dataTransfer.files)}>
        {prompts.length > 0 && (
          <PromptMenu prompts={prompts} highlighted={highlighted % prompts.length} onPick={setDialog} />
        )}
        {draft.attachments.length > 0 && (
          <div className="row wrap">
            {draft.attachments.map((attachment, at) => (
              <AttachmentTag
                key={at}
                attachment={attachment}
                onRemove={() =>
                  update((now) => ({ attachments: now.attachments.filter((other) => other !== attachment) }))
                }
              />
            ))}
          </div>
        )}
        <div className="row bottom">
          <TextArea
            ref={box}
            autoFocus
            rows={1}
            aria-label={t("composer.label")}
            placeholder={t(waiting ? "composer.waiting" : "composer.placeholder")}
            value={draft.text}
            onChange={(text) => update(() => ({ text }))}
            onKeyDown={onKeyDown}
            onPaste={(event) => event.clipboardData.files.length > 0 && addFiles(event.clipboardData.files)}
          />
          <input
            ref={chooser}
            type="file"
            multiple
            hidden
            onChange={(event) => {
              addFiles(event.target.files);
              event.target.value = "";
            }}
          />
          <IconButton icon={Paperclip} label={t("composer.attach")} onClick={() => chooser.current?.click()} />
          <IconButton icon={Library} label={t("composer.resource")} onClick={() => setDialog("resource")} />
          {onStop && (
            <IconButton icon={Square} className="icon-button stop" label={t("composer.stop")} onClick={onStop} />
          )}
          {(!onStop || waiting) && (
            <IconButton
              icon={ArrowUp}
              className="icon-button send"
              label={t("composer.send")}
              disabled={!canSend}
              onClick={send}
            />
          )}
        </div>
      </div>
      {dialog === "resource" && <ResourceDialog onInsert={insert} onClose={() => setDialog(undefined)} />}
      {typeof dialog === "object" && (
        <PromptDialog prompt={dialog} onInsert={insert} onClose={() => setDialog(undefined)} />
      )}
    </>
  );
}
