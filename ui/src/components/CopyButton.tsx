import { Check, Copy } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { t } from "../i18n";
import { attempt } from "../state/toasts";
import { IconButton } from "./controls";

export function CopyButton({ text }: { text: string }): ReactNode {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(() => setCopied(false), 1500) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);
  const copy = (): void => attempt(navigator.clipboard.writeText(text).then(() => setCopied(true)));
  return <IconButton icon={copied ? Check : Copy} label={t(copied ? "copied" : "copy")} onClick={copy} />;
}
