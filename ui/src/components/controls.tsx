import { FolderOpen, type LucideIcon } from "lucide-react";
import { type ComponentProps, type ReactNode, useId } from "react";
import { t } from "../i18n";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";
import { keysText } from "./keys";

type ButtonProps = ComponentProps<"button"> & { icon?: LucideIcon; look?: "primary" | "danger" | "quiet" };

export function Button({ icon: Icon, look, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button type="button" className={`button ${look ?? ""}`} {...rest}>
      {Icon && <Icon size={14} aria-hidden />}
      {children}
    </button>
  );
}

export function IconButton({
  icon: Icon,
  label,
  keys,
  ...rest
}: ComponentProps<"button"> & { icon: LucideIcon; label: string; keys?: string }): ReactNode {
  return (
    <button
      type="button"
      className="icon-button"
      aria-label={label}
      title={keys ? `${label} (${keysText(keys)})` : label}
      {...rest}
    >
      <Icon size={15} aria-hidden />
    </button>
  );
}

interface Value<T> {
  value: T;
  onChange: (value: T) => void;
}
type Native<Tag extends "input" | "select" | "textarea"> = Omit<ComponentProps<Tag>, "value" | "onChange">;

/** A text field. `options` are suggestions, and the user may type anything else. */
export function Input({
  value,
  onChange,
  options,
  ...rest
}: Native<"input"> & Value<string> & { options?: string[] }): ReactNode {
  const id = useId();
  return (
    <>
      <input
        value={value}
        onChange={(event) => onChange(event.target.value)}
        list={options && id}
        spellCheck={false}
        autoComplete="off"
        autoCapitalize="off"
        {...rest}
      />
      {options && (
        <datalist id={id}>
          {[...new Set(options)].map((option) => (
            <option key={option} value={option} />
          ))}
        </datalist>
      )}
    </>
  );
}

/** A text field whose value is null while it is empty. */
export function OptionalInput({
  value,
  onChange,
  ...rest
}: Native<"input"> & {
  value?: string | null;
  onChange: (value: string | null) => void;
  options?: string[];
}): ReactNode {
  return <Input value={value ?? ""} onChange={(text) => onChange(text || null)} {...rest} />;
}

export function NumberInput({
  value,
  onChange,
  ...rest
}: Native<"input"> & { value?: number | null; onChange: (value: number | null) => void }): ReactNode {
  return (
    <Input
      type="number"
      min={1}
      max={2 ** 31}
      value={String(value ?? "")}
      onChange={(text) => onChange(text ? Number(text) : null)}
      {...rest}
    />
  );
}

export function TextArea({ value, onChange, ...rest }: Native<"textarea"> & Value<string>): ReactNode {
  return <textarea value={value} onChange={(event) => onChange(event.target.value)} rows={3} {...rest} />;
}

export type Options<T> = readonly (readonly [value: T, label: string])[];

export function Select<T extends string>({
  value,
  onChange,
  options,
  ...rest
}: Native<"select"> & Value<T> & { options: Options<T> }): ReactNode {
  return (
    <select value={value} onChange={(event) => onChange(event.target.value as T)} {...rest}>
      {options.map(([option, label]) => (
        <option key={option} value={option}>
          {label}
        </option>
      ))}
    </select>
  );
}

export function Segmented<T extends string>({
  label,
  value,
  onChange,
  options,
}: Value<T> & { label: string; options: Options<T> }): ReactNode {
  const name = useId();
  return (
    <div className="segmented" role="radiogroup" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          <span>{text}</span>
        </label>
      ))}
    </div>
  );
}

export function Switch({ label, value, onChange }: Value<boolean> & { label: string }): ReactNode {
  return (
    <input
      type="checkbox"
      role="switch"
      className="switch"
      aria-label={label}
      title={label}
      checked={value}
      onChange={(event) => onChange(event.target.checked)}
    />
  );
}

export function Check({
  value,
  onChange,
  children,
  disabled,
}: Value<boolean> & { children: ReactNode; disabled?: boolean }): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" checked={value} disabled={disabled} onChange={(event) => onChange(event.target.checked)} />
      <span>{children}</span>
    </label>
  );
}

export function Checks<T extends string>({
  value,
  onChange,
  options,
}: Value<T[]> & { options: Options<T> }): ReactNode {
  return (
    <div className="row wrap checks">
      {options.map(([option, label]) => (
        <Check
          key={option}
          value={value.includes(option)}
          onChange={(on) => onChange(on ? [...value, option] : value.filter((other) => other !== option))}
        >
          {label}
        </Check>
      ))}
    </div>
  );
}

interface Labelled {
  label: ReactNode;
  hint?: ReactNode;
  children: ReactNode;
}

/** One control with its label. `beside` holds a button that goes with it. */
export function Field({ label, hint, beside, children }: Labelled & { beside?: ReactNode }): ReactNode {
  return (
    <div className="field">
      <div className="row bottom">
        <label className="grow">
          <span className="label">{label}</span>
          {children}
        </label>
        {beside}
      </div>
      {hint && <p className="hint">{hint}</p>}
    </div>
  );
}

export function Group({ label, hint, children }: Labelled): ReactNode {
  const id = useId();
  // Not a fieldset: WebKit first lays one out too tall, and the page then jumps under the next click.
  return (
    <div className="field" role="group" aria-labelledby={id}>
      <span id={id} className="label">
        {label}
      </span>
      {children}
      {hint && <p className="hint">{hint}</p>}
    </div>
  );
}

export function Advanced({ children }: { children: ReactNode }): ReactNode {
  return (
    <details className="fold">
      <summary>{t("advanced")}</summary>
      <div className="stack">{children}</div>
    </details>
  );
}

export function FolderButton({
  onChoose,
  compact,
}: {
  onChoose: (path: string) => void;
  compact?: boolean;
}): ReactNode {
  const choose = (): void => attempt(request("choose_folder").then((path) => path && onChoose(path)));
  return compact ? (
    <IconButton icon={FolderOpen} label={t("chooseFolder")} onClick={choose} />
  ) : (
    <Button onClick={choose}>{t("chooseFolder")}</Button>
  );
}
