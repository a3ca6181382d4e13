import { ArrowUp, Library, Paperclip, Square } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useLayoutEffect, useRef, useState } from "react";
import { Button, IconButton, TextArea } from "../components/controls";
import { isComposing, isPlainEnter } from "../components/keys";
import { ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Attached, Draft, Incoming, Problem, Prompt, PromptText } from "../ipc/bindings";
import { useWork } from "../ipc/client";
import { AttachmentTag } from "./AttachmentTag";
import { onPaste, readFiles, useDrops } from "./files";
import { PromptDialog, ResourceDialog, type SlashCommand, SlashMenu, usePicksSkill, useSlashCommands } from "./library";
import { Omissions } from "./Omissions";
import { isPlainYes } from "./plainYes";
import { useDraft } from "./useDraft";

interface Props {
  chatId: string | null;
  /** Whether a call waits, so that sending a message denies it. */
  waiting?: boolean;
  /** Present during a turn. */
  onStop?: () => void;
  /** `denies` says that the message denies the waiting calls. What this returns, or fails on, stays in the composer. */
  onSend: (draft: Draft, denies: boolean) => Promise<Stays | void>;
}

export type Stays = "all" | "attachments";

export function Composer({ chatId, waiting, onStop, onSend }: Props): ReactNode {
  const [draft, update] = useDraft(chatId);
  const box = useRef<HTMLTextAreaElement>(null);
  const chooser = useRef<HTMLInputElement>(null);
  const [dialog, setDialog] = useState<Prompt | "resource">();
  const [highlighted, setHighlighted] = useState(0);
  const commands = useSlashCommands(waiting ? "" : draft.text);
  const work = useWork((task: () => Promise<void>) => task());

  useLayoutEffect(() => {
    box.current?.style.setProperty("height", "auto");
    box.current?.style.setProperty("height", `${box.current.scrollHeight}px`);
  }, [draft.text, box]);

  const insert = ({ text, attachments }: PromptText): void =>
    update((now) => ({ text: text || now.text, attachments: [...now.attachments, ...attachments] }));
  const [problems, setProblems] = useState<Problem[]>([]);
  const [incomplete, setIncomplete] = useState<Attached[]>([]);
  const [reading, setReading] = useState(0);
  const take = (read: () => Promise<Incoming>): void => {
    setReading((count) => count + 1);
    setProblems([]);
    work.mutate(async () => {
      const { files, problems } = await read().finally(() => setReading((count) => count - 1));
      insert({ text: "", attachments: files.map(({ attachment }) => attachment) });
      setProblems((earlier) => [...earlier, ...problems]);
      setIncomplete((earlier) => [...earlier, ...files.filter((file) => file.scanned || file.omissions.length > 0)]);
    });
  };
  const dropping = useDrops(take);
  const canSend = (draft.text.trim() !== "" || draft.attachments.length > 0) && !work.isPending && !reading;
  // A message that was begun before the call appeared is not about it.
  const [begunAsAnswer, setBegunAsAnswer] = useState(false);
  const isForPanel = !!waiting && (/^\/(approve$|deny(\s|$))/.test(draft.text.trim()) || isPlainYes(draft.text));
  const isOnlyText = !usePicksSkill(draft.text) && draft.attachments.length === 0;
  const denies = !!waiting && begunAsAnswer && !isForPanel && canSend && isOnlyText;
  const send = (): void =>
    work.mutate(async () => {
      const stays = await onSend(draft, denies);
      if (stays === "all") return;
      setProblems([]);
      // What was typed while it was being sent stays.
      update((now) => ({
        text: now.text.startsWith(draft.text) ? now.text.slice(draft.text.length) : now.text,
        attachments: now.attachments.filter((file) => stays || !draft.attachments.includes(file)),
      }));
    });
  // Sayso loads the skill when a message that starts with its name is sent.
  const pick = (command?: SlashCommand): void => {
    if (!command || command.prompt) return setDialog(command?.prompt);
    update(() => ({ text: `/${command.name} ` }));
    box.current?.focus();
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = ({ ArrowDown: 1, ArrowUp: commands.length - 1 } as Record<string, number>)[event.key];
    if (commands.length && step !== undefined && !isComposing(event)) setHighlighted(highlighted + step);
    else if (!isPlainEnter(event)) return;
    else if (commands.length) pick(commands[highlighted % commands.length]);
    else if (canSend && !event.repeat) send();
    event.preventDefault();
    // Ctrl+Enter is for the message if there is one, and must not go on to approve a call as well.
    if (draft.text || draft.attachments.length || reading) event.stopPropagation();
  };

  return (
    <>
      <ProblemNotice error={work.error} />
      {problems.slice(0, 3).map((problem, at) => (
        <ProblemNotice key={at} error={problem} />
      ))}
      <Omissions files={incomplete.filter(({ attachment }) => draft.attachments.includes(attachment))} />
      <div className={dropping ? "composer dropping" : "composer"}>
        {(dropping || reading > 0) && (
          <p className="hint" role="status">
            {t(dropping ? "composer.drop" : "composer.reading")}
          </p>
        )}
        {commands.length > 0 && (
          <SlashMenu commands={commands} highlighted={highlighted % commands.length} onPick={pick} />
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
            onChange={(text) => {
              if (!draft.text) setBegunAsAnswer(!!waiting);
              update(() => ({ text }));
              setHighlighted(0);
            }}
            onKeyDown={onKeyDown}
            onPaste={(event) => onPaste(event, take)}
            dir="auto"
          />
          <input
            ref={chooser}
            type="file"
            multiple
            hidden
            onChange={(event) => {
              const files = [...(event.target.files ?? [])];
              take(() => readFiles(files));
              event.target.value = "";
            }}
          />
          <IconButton icon={Paperclip} label={t("composer.attach")} onClick={() => chooser.current?.click()} />
          <IconButton icon={Library} label={t("composer.resource")} onClick={() => setDialog("resource")} />
          {onStop && (
            <IconButton
              icon={Square}
              className="icon-button stop"
              label={t("composer.stop")}
              keys="Mod+."
              onClick={onStop}
            />
          )}
          {denies && (
            <Button className="button deny-and-send" title={t("composer.denyAndSendHint")} onClick={send}>
              {t("composer.denyAndSend")}
            </Button>
          )}
          {!denies && (!onStop || waiting || canSend) && (
            <IconButton
              icon={ArrowUp}
              className="icon-button send"
              label={t(onStop && canSend && !isForPanel ? "composer.queue" : "composer.send")}
              keys="Enter"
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
