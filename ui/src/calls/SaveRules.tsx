// Saves a change to the rules, after showing its new warnings and its effect on past calls.

import type { ReactNode } from "react";
import { create } from "zustand";
import { Dialog } from "../components/Dialog";
import { t } from "../i18n";
import type { PolicyDocument, Replay, Warning } from "../ipc/bindings";
import { CANCELLED, request } from "../ipc/client";
import { newWarnings, replays } from "../policy/change";
import { ChangedCalls, RuleWarnings } from "./RuleEffects";

interface Confirmation {
  warnings: Warning[];
  replay: Replay;
  answer: (save: boolean) => void;
}

const useConfirmation = create<{ open?: Confirmation }>(() => ({}));

/** Shows what is known so far, and goes back through History until the user answers or there is nothing to show. */
async function confirm(document: PolicyDocument, warnings: Warning[]): Promise<boolean> {
  let isAnswered = false;
  const answered = new Promise<boolean>((answer, fail) => {
    const showReplays = async (): Promise<void> => {
      for await (const replay of replays(document)) {
        if (isAnswered) return;
        if (!warnings.length && !replay.changed && replay.next === null) return answer(true);
        useConfirmation.setState({ open: { warnings, replay, answer } });
      }
    };
    showReplays().catch(fail);
  });
  return answered.finally(() => {
    isAnswered = true;
    useConfirmation.setState({ open: undefined });
  });
}

/** Rejects with `CANCELLED` if the user cancels. */
export async function saveRules(document: PolicyDocument, revision: number): Promise<void> {
  const warnings = await newWarnings((await request("rules")).document, document);
  if (!(await confirm(document, warnings))) throw CANCELLED;
  await request("save_rules", { document, revision });
}

export function SaveRulesDialog(): ReactNode {
  const open = useConfirmation((state) => state.open);
  if (!open) return null;
  const { warnings, replay, answer } = open;
  return (
    <Dialog
      size="wide"
      title={t("replay.title")}
      onClose={() => answer(false)}
      submit={{ label: t("replay.save"), work: () => Promise.resolve(answer(true)) }}
    >
      <RuleWarnings warnings={warnings} />
      <ChangedCalls replay={replay} />
    </Dialog>
  );
}
