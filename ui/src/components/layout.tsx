import type { LucideIcon } from "lucide-react";
import { Component, type ReactNode } from "react";
import { t } from "../i18n";
import { Button } from "./controls";
import { Notice } from "./notices";

export function Header({
  title,
  beside,
  children,
}: {
  title: ReactNode;
  beside?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <header className="header">
      <h1 className="clip">{title}</h1>
      {beside}
      <span className="grow" />
      {children}
    </header>
  );
}

/** The buttons at the foot of a sidebar. */
export function SidebarActions({
  actions,
}: {
  actions: { icon: LucideIcon; label: string; onClick: () => void }[];
}): ReactNode {
  return (
    <div className="sidebar-actions">
      {actions.map(({ icon: Icon, label, onClick }) => (
        <button key={label} className="item" onClick={onClick}>
          <Icon size={15} aria-hidden />
          {label}
        </button>
      ))}
    </div>
  );
}

export function Empty({
  icon: Icon,
  title,
  hint,
  children,
}: {
  icon: LucideIcon;
  title: string;
  hint: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="empty">
      <span className="empty-icon">
        <Icon size={22} aria-hidden />
      </span>
      <h2>{title}</h2>
      <p>{hint}</p>
      <div className="row">{children}</div>
    </div>
  );
}

export function Section({
  title,
  hint,
  beside,
  children,
}: {
  title: string;
  hint?: string;
  beside?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <section className="stack tight">
      <div className="row">
        <div className="grow">
          <h2>{title}</h2>
          {hint && <p className="hint">{hint}</p>}
        </div>
        {beside}
      </div>
      {children}
    </section>
  );
}

/** Shows an error in place of children that fail to render, so that the rest of the window keeps working. */
export class Boundary extends Component<{ children: ReactNode; fallback?: ReactNode }, { error?: string }> {
  override state: { error?: string } = {};

  static getDerivedStateFromError(error: unknown): { error: string } {
    return { error: String(error) };
  }

  override render(): ReactNode {
    if (this.state.error === undefined) return this.props.children;
    return (
      this.props.fallback ?? (
        <Notice tone="bad" text={t("crashed")} detail={this.state.error}>
          <Button onClick={() => this.setState({ error: undefined })}>{t("tryAgain")}</Button>
        </Notice>
      )
    );
  }
}
