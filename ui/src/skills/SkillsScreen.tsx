import { BookOpen, Download, Plus, TriangleAlert } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "../components/controls";
import { Empty, Header, SidebarActions } from "../components/layout";
import { Badge, Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { useRead } from "../ipc/client";
import { AddSkillsDialog } from "./AddSkillsDialog";
import { SkillDetail } from "./SkillDetail";

/** No event says that a skill's files have changed. */
const CHECK_EVERY_MS = 3000;

export default function SkillsScreen(): ReactNode {
  const { data: skills, error } = useRead("skills", undefined, { everyMs: CHECK_EVERY_MS, fleeting: true });
  const ofAgents = useRead("find_skills", { folder: null }, { enabled: skills?.length === 0, fleeting: true }).data;
  const importable = ofAgents?.filter(({ state }) => state === "new").length ?? 0;
  const [dialog, setDialog] = useState<"add" | "import">();
  const [chosen, setChosen] = useState<string>();
  const current =
    skills?.find(({ name }) => name === chosen) ?? skills?.find(({ state }) => state !== "ready") ?? skills?.[0];
  if (current && current.name !== chosen && !dialog) setChosen(current.name);
  return (
    <>
      {current ? (
        <>
          <nav className="sidebar" aria-label={t("screen.skills")}>
            <Header title={t("screen.skills")} />
            <div className="sidebar-list">
              {skills?.map((skill) => (
                <button
                  key={skill.name}
                  className="item"
                  aria-current={skill === current}
                  onClick={() => setChosen(skill.name)}
                >
                  <span className="clip grow">
                    <Visible text={skill.name} inline />
                  </span>
                  {skill.state !== "ready" && (
                    <Badge tone="warn" icon={TriangleAlert}>
                      {t(`skills.state.${skill.state}`)}
                    </Badge>
                  )}
                </button>
              ))}
            </div>
            <SidebarActions
              actions={[
                { icon: Plus, label: t("skills.add"), onClick: () => setDialog("add") },
                { icon: Download, label: t("skills.import"), onClick: () => setDialog("import") },
              ]}
            />
          </nav>
          <SkillDetail key={current.name} skill={current} />
        </>
      ) : (
        <div className="pane">
          <Header title={t("screen.skills")} />
          <ProblemNotice error={error} />
          {skills && (
            <Empty icon={BookOpen} title={t("skills.empty")} hint={t("skills.emptyHint")}>
              <div className="stack">
                {importable > 0 && <Notice text={t("skills.found", { count: importable })} />}
                <div className="row centre">
                  <Button look={importable ? "primary" : undefined} onClick={() => setDialog("import")}>
                    {t("skills.import")}
                  </Button>
                  <Button look={importable ? undefined : "primary"} onClick={() => setDialog("add")}>
                    {t("skills.add")}
                  </Button>
                </div>
              </div>
            </Empty>
          )}
        </div>
      )}
      {dialog && (
        <AddSkillsDialog fromAgents={dialog === "import"} onAdded={setChosen} onClose={() => setDialog(undefined)} />
      )}
    </>
  );
}
