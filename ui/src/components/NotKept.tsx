import type { ReactNode } from "react";
import { Visible } from "./Visible";
import { t } from "../i18n";

/** The settings of another app's entry that an import or a guard drops. */
export function NotKept({ keys }: { keys: string[] }): ReactNode {
  if (!keys.length) return null;
  return (
    <p className="warning">
      <Visible text={t("importing.notKept", { keys: keys.join(", ") })} inline />
    </p>
  );
}
