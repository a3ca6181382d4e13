import { ChevronDown, type LucideIcon } from "lucide-react";
import {
  type KeyboardEvent,
  type ReactNode,
  useEffect,
  useEffectEvent,
  useId,
  useLayoutEffect,
  useRef,
  useState,
} from "react";
import { createPortal } from "react-dom";
import { Button, IconButton } from "./controls";
import { isComposing } from "./keys";
import { placeMenu } from "./placeMenu";

export interface MenuAction {
  label: ReactNode;
  /** A second line that explains the action. */
  hint?: ReactNode;
  icon?: LucideIcon;
  danger?: boolean;
  disabled?: boolean;
  /** Runs after the menu has closed and its button has the focus again. */
  onSelect: () => void;
}

interface Props {
  /** The accessible name of the button and the menu. */
  label: string;
  /** The words on the button. Without them, the button shows only its icon. */
  text?: string;
  icon?: LucideIcon;
  look?: "primary" | "danger" | "quiet";
  disabled?: boolean;
  /** The edge of the button that the menu lines up with. */
  align?: "start" | "end";
  /** Entries that are not objects are left out, so that `condition && action` can be listed. */
  actions?: (MenuAction | false | null | undefined)[];
  /** Other content, such as a text field. It goes above the actions. */
  children?: ReactNode | ((close: () => void) => ReactNode);
}

/** A button that opens a list of actions. */
export function Menu({ label, text, icon, look, disabled, align = "end", actions = [], children }: Props): ReactNode {
  const [openedBy, setOpenedBy] = useState<HTMLElement | null>(null);
  const id = useId();
  const isOpen = openedBy !== null && !disabled;
  if (openedBy && disabled) setOpenedBy(null);
  const close = (): void => {
    openedBy?.focus();
    setOpenedBy(null);
  };
  const button = {
    disabled,
    "aria-haspopup": children ? ("dialog" as const) : ("menu" as const),
    "aria-expanded": isOpen,
    "aria-controls": isOpen ? id : undefined,
    onClick: ({ currentTarget }: { currentTarget: HTMLElement }) => setOpenedBy(isOpen ? null : currentTarget),
    onKeyDown: (event: KeyboardEvent<HTMLElement>) => {
      if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
      event.preventDefault();
      event.stopPropagation();
      setOpenedBy(event.currentTarget);
    },
  };
  const listed = actions.filter((action) => !!action);
  return (
    <>
      {text || look ? (
        <Button {...button} icon={icon} look={look} aria-label={label} title={text ? undefined : label}>
          {text}
          {(text || !icon) && <ChevronDown size={14} aria-hidden />}
        </Button>
      ) : (
        <IconButton {...button} icon={icon ?? ChevronDown} label={label} />
      )}
      {isOpen && (
        <Popup id={id} label={children ? label : undefined} anchor={openedBy} align={align} onClose={close}>
          {children && (
            <div className="popup-content stack tight">
              {typeof children === "function" ? children(close) : children}
            </div>
          )}
          {listed.length > 0 && (
            <div role="menu" aria-label={label}>
              {listed.map((action, at) => (
                <Item key={at} action={action} onClose={close} />
              ))}
            </div>
          )}
        </Popup>
      )}
    </>
  );
}

function Item({ action, onClose }: { action: MenuAction; onClose: () => void }): ReactNode {
  const { label, hint, icon: Icon, danger, disabled, onSelect } = action;
  return (
    <button
      type="button"
      role="menuitem"
      className={danger ? "popup-item danger" : "popup-item"}
      disabled={disabled}
      onClick={() => {
        onClose();
        onSelect();
      }}
    >
      {Icon && <Icon size={14} aria-hidden />}
      <span className="grow">
        <span>{label}</span>
        {hint && <span className="hint">{hint}</span>}
      </span>
    </button>
  );
}

function controlsIn(popup: HTMLElement | null): HTMLElement[] {
  return [...(popup?.querySelectorAll<HTMLElement>(":is(button, input, select, textarea):not(:disabled)") ?? [])];
}

/** The position of the control that a key moves the focus to, or undefined if the key does not move it. */
function nextPosition(event: KeyboardEvent, position: number, count: number): number | undefined {
  if (event.key === "Tab") return position + (event.shiftKey ? -1 : 1);
  const target = event.target as HTMLElement;
  if (target.matches("textarea, select")) return undefined;
  if (event.key === "ArrowDown") return (position + 1) % count;
  if (event.key === "ArrowUp") return position > 0 ? position - 1 : count - 1;
  if (target.matches("input")) return undefined;
  if (event.key === "Home") return 0;
  return event.key === "End" ? count - 1 : undefined;
}

interface PopupProps {
  id: string;
  /** Set when the popup holds more than actions, which makes it a dialog to a screen reader. */
  label?: string;
  anchor: HTMLElement;
  align: "start" | "end";
  onClose: () => void;
  children: ReactNode;
}

function Popup({ id, label, anchor, align, onClose, children }: PopupProps): ReactNode {
  const popup = useRef<HTMLDivElement>(null);
  const place = useEffectEvent(() => {
    const element = popup.current;
    if (!element) return;
    const size = { width: element.offsetWidth, height: element.scrollHeight + 2 * element.clientTop };
    const viewport = { width: window.innerWidth, height: window.innerHeight };
    const { left, top, maxHeight } = placeMenu(anchor.getBoundingClientRect(), size, viewport, align);
    Object.assign(element.style, { left: `${left}px`, top: `${top}px`, maxHeight: `${maxHeight}px` });
  });
  // This runs after every render, because the content may have changed size or the button may have moved.
  useLayoutEffect(() => place());
  useLayoutEffect(() => (controlsIn(popup.current)[0] ?? popup.current)?.focus({ preventScroll: true }), []);

  const closeIfOutside = useEffectEvent(({ target }: Event) => {
    if (target instanceof Node && !popup.current?.contains(target) && !anchor.contains(target)) onClose();
  });
  useEffect(() => {
    const listeners = new AbortController();
    const options = { capture: true, signal: listeners.signal };
    window.addEventListener("mousedown", (event) => closeIfOutside(event), options);
    window.addEventListener("scroll", () => place(), options);
    window.addEventListener("resize", () => place(), options);
    return () => listeners.abort();
  }, []);

  const onKeyDown = (event: KeyboardEvent): void => {
    // Keys pressed in the menu must not reach the shortcuts of whatever is behind it.
    event.stopPropagation();
    if (isComposing(event)) return;
    if (event.key === "Escape") {
      event.preventDefault();
      return onClose();
    }
    const controls = controlsIn(popup.current);
    const next = nextPosition(event, controls.indexOf(event.target as HTMLElement), controls.length);
    if (next === undefined) return;
    event.preventDefault();
    const control = controls[next];
    if (control) control.focus();
    else onClose();
  };

  // The popup is drawn outside its parent so that nothing clips it. Everything outside an open dialog is inert.
  return createPortal(
    <div
      ref={popup}
      id={id}
      className="popup"
      role={label && "dialog"}
      aria-label={label}
      tabIndex={-1}
      onKeyDown={onKeyDown}
      onClick={(event) => event.stopPropagation()}
    >
      {children}
    </div>,
    anchor.closest("dialog") ?? document.querySelector("main") ?? document.body,
  );
}
