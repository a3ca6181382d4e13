import { X } from "lucide-react";
import { type ReactNode, useEffect, useId, useRef } from "react";
import { createPortal } from "react-dom";
import { t } from "../i18n";
import { useWork } from "../ipc/client";
import { Button, IconButton } from "./controls";
import { ProblemNotice } from "./notices";
import { Visible } from "./Visible";

interface Props {
  title: string;
  onClose: () => void;
  /** The dialog closes when `work` succeeds, unless it is to `stay`. If it fails, what was entered stays. */
  submit?: { label: string; work: () => Promise<unknown>; danger?: boolean; disabled?: boolean; stay?: boolean };
  /** Submitting approves a call, which Enter alone never does. */
  approves?: boolean;
  /** Goes at the start of the footer. */
  aside?: ReactNode;
  size?: "small" | "wide";
  children: ReactNode;
}

export function Dialog({ title, onClose, submit, approves, aside, size, children }: Props): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  const work = useWork(async () => submit?.work(), submit?.stay ? undefined : onClose);
  useEffect(() => {
    const opener = document.activeElement;
    dialog.current?.showModal();
    // A focus ring on a radio button that is not chosen would look like the choice.
    const firstField = ".dialog-body :is(input, textarea, select):not(:disabled, [type=radio]:not(:checked))";
    dialog.current?.querySelector<HTMLElement>(firstField)?.focus();
    return () => (opener instanceof HTMLElement ? opener.focus() : undefined);
  }, []);
  // The dialog is rendered at the root of the page, because a dialog may open another and forms cannot nest.
  return createPortal(
    <dialog
      ref={dialog}
      className={size}
      aria-labelledby={titleId}
      onClose={(event) => event.target === event.currentTarget && onClose()}
    >
      <form
        onKeyDown={(event) => {
          const submits = event.target instanceof Element && event.target.matches("input, select, [type=submit]");
          if (approves && submits && event.key === "Enter") event.preventDefault();
        }}
        onInput={() => work.isError && work.reset()}
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          if (!work.isPending && !submit?.disabled) work.mutate();
        }}
      >
        <div className="dialog-head row">
          <h2 id={titleId} className="grow">
            <Visible text={title} inline />
          </h2>
          <IconButton icon={X} label={t("close")} onClick={onClose} />
        </div>
        <div className="dialog-body stack">{children}</div>
        {submit && (
          <div className="dialog-foot stack tight">
            <ProblemNotice error={work.error} />
            <div className="row">
              <div className="row grow">{aside}</div>
              <Button onClick={onClose}>{t(submit.stay ? "close" : "cancel")}</Button>
              <Button
                type="submit"
                look={submit.danger ? "danger" : "primary"}
                disabled={work.isPending || submit.disabled}
              >
                {submit.label}
              </Button>
            </div>
          </div>
        )}
      </form>
    </dialog>,
    document.body,
  );
}

export function Confirm({
  label,
  question,
  work,
  onClose,
}: {
  label: string;
  question: string;
  work: () => Promise<unknown>;
  onClose: () => void;
}): ReactNode {
  return (
    <Dialog size="small" title={label} onClose={onClose} submit={{ label, work, danger: true }}>
      <p>
        <Visible text={question} inline />
      </p>
    </Dialog>
  );
}
