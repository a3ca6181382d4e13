import { X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { t } from "../i18n";
import { Input } from "./controls";
import { isPlainEnter } from "./keys";
import { Visible } from "./Visible";

export function Tag({
  text,
  onRemove,
  open,
  children,
}: {
  text: string;
  onRemove?: () => void;
  /** Makes the tag a button. */
  open?: { hint: string; run: () => void };
  children?: ReactNode;
}): ReactNode {
  const content = (
    <>
      {children}
      <span className="clip">
        <Visible text={text} inline />
      </span>
    </>
  );
  return (
    <span className="tag">
      {open ? (
        <button type="button" className="tag-open" title={open.hint} onClick={open.run}>
          {content}
        </button>
      ) : (
        content
      )}
      {onRemove && (
        <button type="button" aria-label={t("removeItem", { item: text })} onClick={onRemove}>
          <X size={12} aria-hidden />
        </button>
      )}
    </span>
  );
}

interface Props {
  label: string;
  value: string[];
  onChange: (value: string[]) => void;
  options?: string[];
  placeholder?: string;
}

/** A list of texts. What is typed is added on Enter or on leaving the field, so nothing typed is lost. */
export function Tags({ label, value, onChange, options = [], placeholder }: Props): ReactNode {
  const [typed, setTyped] = useState("");
  const add = (text: string): void => {
    if (text.trim() && !value.includes(text.trim())) onChange([...value, text.trim()]);
    setTyped("");
  };
  return (
    <div className="tags">
      {value.map((text) => (
        <Tag key={text} text={text} onRemove={() => onChange(value.filter((other) => other !== text))} />
      ))}
      <Input
        aria-label={label}
        value={typed}
        onChange={setTyped}
        options={options.filter((option) => !value.includes(option))}
        placeholder={value.length ? undefined : placeholder}
        onBlur={() => add(typed)}
        onKeyDown={(event) => {
          if (!isPlainEnter(event)) return;
          event.preventDefault();
          add(typed);
        }}
      />
    </div>
  );
}
