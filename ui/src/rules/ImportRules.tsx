import { type ReactNode, useState } from "react";
import { Dialog } from "../components/Dialog";
import { t } from "../i18n";
import type { Imported, PolicyDocument, Rules } from "../ipc/bindings";
import { request } from "../ipc/client";
import { attempt } from "../state/toasts";
import { ChangeCounts, ChangeEffects } from "./ChangeEffects";
import { Findings } from "./Findings";
import { useChange } from "./useChange";

interface Props {
  rules: Rules;
  file: Imported;
  onClose: () => void;
}

export function ImportRules({ rules: { document: current, revision }, file, onClose }: Props): ReactNode {
  const [{ imported, edits }, setDraft] = useState({ imported: file, edits: 0 });
  const { document } = imported;
  const edit = async (edited: PolicyDocument): Promise<void> => {
    const warnings = await request("rule_warnings", { document: edited });
    setDraft((draft) => ({ imported: { ...file, document: edited, warnings }, edits: draft.edits + 1 }));
  };
  // `Findings` lists every warning about the file, new or not.
  const change = useChange(`${revision} ${edits}`, () => Promise.resolve({ document, revision, warnings: [] }));
  return (
    <Dialog
      size="wide"
      title={t("rules.importTitle")}
      onClose={onClose}
      submit={{ label: t("rules.replace"), work: change.save }}
      aside={<ChangeCounts change={change} />}
    >
      <p>{t("rules.importAsk", { count: document.rules.length, current: current.rules.length })}</p>
      <Findings imported={imported} onChange={(edited) => attempt(edit(edited))} />
      <ChangeEffects change={change} />
    </Dialog>
  );
}
