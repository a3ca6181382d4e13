import { Fragment, type ReactNode } from "react";
import { keysText } from "../components/keys";
import { Section } from "../components/layout";
import { type Key, t } from "../i18n";
import { APPROVE_KEYS } from "../review/ApproveButton";
import { DENY_KEYS } from "../review/DenyButton";
import { SCREENS } from "../state/navigation";

const GROUPS: [heading: Key, shortcuts: [label: Key, keys: string][]][] = [
  [
    "shortcuts.anywhere",
    [
      ["shortcut.screens", `Mod+1 … ${SCREENS.length}`],
      ["chat.new", "Mod+N"],
      ["shortcut.zoom", "Mod++ / − / 0"],
    ],
  ],
  [
    "shortcuts.chat",
    [
      ["chat.search", "Mod+K"],
      ["find.label", "Mod+F"],
      ["picker.title", "Mod+Shift+M"],
      ["shortcut.otherChat", "Alt+↑ / ↓"],
      ["shortcut.send", "Enter"],
      ["shortcut.newLine", "Shift+Enter"],
      ["shortcut.stop", "Mod+."],
    ],
  ],
  [
    "shortcuts.review",
    [
      ["shortcut.approve", APPROVE_KEYS],
      ["shortcut.approveTyping", "Mod+Shift+Enter"],
      ["shortcut.deny", DENY_KEYS],
    ],
  ],
  ["shortcuts.history", [["shortcut.searchHistory", "Mod+F"]]],
];

export function Shortcuts(): ReactNode {
  return (
    <Section title={t("settings.shortcuts")}>
      {GROUPS.map(([heading, shortcuts]) => (
        <Fragment key={heading}>
          <h3>{t(heading)}</h3>
          <ul className="card">
            {shortcuts.map(([label, keys]) => (
              <li key={label} className="card-row slim">
                <span className="grow">{t(label)}</span>
                <kbd>{keysText(keys)}</kbd>
              </li>
            ))}
          </ul>
        </Fragment>
      ))}
    </Section>
  );
}
