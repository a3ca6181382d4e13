import { Check, Copy } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { t } from "../i18n";
import { attempt } from "../state/toasts";
import { IconButton } from "./controls";

type Props = { label?: string } & ({ text: string } | { write: () => Promise<void> });

/** Copies `text`, or has `write` put something on the clipboard. */
export function CopyButton(props: Props): ReactNode {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(() => setCopied(false), 1500) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);
  const write = "write" in props ? props.write : () => navigator.clipboard.writeText(props.text);
  const copy = (): void => attempt(write().then(() => setCopied(true)));
  return (
    <IconButton icon={copied ? Check : Copy} label={copied ? t("copied") : (props.label ?? t("copy"))} onClick={copy} />
  );
}
