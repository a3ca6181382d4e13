import { type ReactNode, useState } from "react";
import { t } from "../i18n";
import { useRead } from "../ipc/client";
import { Button, Check, Field, TextArea } from "./controls";
import { Notice } from "./notices";

interface Props {
  /** The replacement. The built-in prompt is not replaced while this is empty. */
  value: string;
  /** The user's instructions, to which the replacement can be moved. */
  instructions: string;
  hint?: string;
  onChange: (change: { replacement: string; instructions?: string }) => void;
}

/** The choice to replace Sayso's built-in system prompt, with what that gives up. */
export function PromptReplacement({ value, instructions, hint, onChange }: Props): ReactNode {
  const builtIn = useRead("built_in_prompt").data;
  const [isEditing, setEditing] = useState(false);
  // Unticking by mistake must not lose the text.
  const [setAside, keepAside] = useState("");
  const isOn = isEditing || value !== "";
  const toggle = (on: boolean): void => {
    setEditing(on);
    keepAside(value);
    onChange({ replacement: on ? setAside : "" });
  };
  const edit = (replacement: string): void => {
    setEditing(true);
    onChange({ replacement });
  };
  const moveToInstructions = (): void => {
    setEditing(false);
    keepAside("");
    onChange({ replacement: "", instructions: [instructions.trim(), value.trim()].filter(Boolean).join("\n\n") });
  };
  return (
    <div className="stack tight">
      <Check value={isOn} onChange={toggle}>
        {t("prompt.replace")}
        <span className="hint">{hint ?? t("prompt.replaceHint")}</span>
      </Check>
      {isOn && (
        <Field label={t("prompt.replacement")} hint={!value && t("prompt.replacementHint")}>
          <TextArea rows={4} placeholder={builtIn} value={value} onChange={edit} />
        </Field>
      )}
      {value && (
        <Notice tone="warn" text={t("prompt.replaced")}>
          {value.trim() && <Button onClick={moveToInstructions}>{t("prompt.moveToInstructions")}</Button>}
        </Notice>
      )}
    </div>
  );
}
