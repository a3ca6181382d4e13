// Lists the skills in a folder, or those of coding agents, and adds the ones that are ticked.

import { type ReactNode, useEffect, useState } from "react";
import { fromHome } from "../calls/shortPath";
import { Check, Field, FolderButton, Input } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { skillErrorText } from "../i18n/words";
import type { FoundSkill } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";

/** Each start of a path is a folder too, which must not be searched while the rest is typed. */
const SETTLE_MS = 400;

interface Props {
  fromAgents: boolean;
  onAdded: (name?: string) => void;
  onClose: () => void;
}

export function AddSkillsDialog({ fromAgents, onAdded, onClose }: Props): ReactNode {
  const [typed, setTyped] = useState("");
  const [folder, setFolder] = useState("");
  useEffect(() => {
    const timer = setTimeout(() => setFolder(typed.trim()), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const { data: found, error } = useRead(
    "find_skills",
    { folder: folder || null },
    { enabled: fromAgents || !!folder, fleeting: true },
  );
  const shown = fromAgents || folder ? found : undefined;
  const [unticked, setUnticked] = useState<string[]>([]);
  const ticked = shown?.filter((skill) => skill.state === "new" && !unticked.includes(skill.folder)) ?? [];
  const add = async (): Promise<void> => {
    const added = await request("add_skills", { folders: ticked.map((skill) => skill.folder) });
    onAdded(added[0]?.name);
  };
  return (
    <Dialog
      title={t(fromAgents ? "skills.import" : "skills.add")}
      onClose={onClose}
      submit={{
        label: ticked.length > 1 ? t("skills.addCount", { count: ticked.length }) : t("skills.add"),
        work: add,
        disabled: !ticked.length || folder !== typed.trim(),
      }}
    >
      {fromAgents ? (
        <p className="muted">{t(shown?.length === 0 ? "skills.noneFound" : "skills.importHint")}</p>
      ) : (
        <Field label={t("servers.folder")} hint={t("skills.folderHint")} beside={<FolderButton onChoose={setTyped} />}>
          <Input className="mono" placeholder="~/skills/release-notes" value={typed} onChange={setTyped} />
        </Field>
      )}
      <ProblemNotice error={error} />
      {shown?.map((skill, at) => (
        <Check
          key={at}
          disabled={skill.state !== "new"}
          value={ticked.includes(skill)}
          onChange={(on) =>
            setUnticked(on ? unticked.filter((other) => other !== skill.folder) : [...unticked, skill.folder])
          }
        >
          <b>
            <Visible text={skill.name} inline />
          </b>
          <span className="hint clip">
            <Visible text={fromHome(skill.folder)} inline />
          </span>
          <span className={skill.error ? "hint problem" : "hint"}>
            <Visible text={detailText(skill)} />
          </span>
        </Check>
      ))}
      {ticked.length > 0 && <Notice text={t("skills.addHint")} />}
    </Dialog>
  );
}

function detailText({ state, error, description }: FoundSkill): string {
  if (error) return skillErrorText(error);
  return state === "known" || state === "name-taken" ? t(`skills.found.${state}`) : description;
}
