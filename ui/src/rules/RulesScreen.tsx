import { Download, Plus, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Segmented } from "../components/controls";
import { Dialog } from "../components/Dialog";
import { Header } from "../components/layout";
import { lazily } from "../components/lazily";
import { Notice, ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Imported, Rule } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { go, useNavigation } from "../state/navigation";
import { attempt } from "../state/toasts";
import { Findings } from "./Findings";
import { saveRules } from "../calls/SaveRules";
import { ManagedPolicy } from "./ManagedPolicy";
import { RuleEditor } from "./RuleEditor";
import { RuleList } from "./RuleList";
import { Suggestions } from "./Suggestions";
import { Tester } from "./Tester";

const YamlView = lazily(() => import("./YamlView"));
const TABS = ["list", "suggestions", "yaml", "tester"] as const;
/** No event tells of a change to a managed policy. */
const MANAGED_EVERY_MS = 5000;
const NEW_RULE: Rule = { name: "", action: "ask" };

export default function RulesScreen(): ReactNode {
  const { data: rules, error } = useRead("rules", undefined, { everyMs: MANAGED_EVERY_MS });
  const intent = useNavigation((state) => state.intent);
  const [tab, setTab] = useState<(typeof TABS)[number]>(intent?.type === "try" ? "tester" : "list");
  const [editing, setEditing] = useState<{ rule: Rule; at?: number } | undefined>(
    intent?.type === "new-rule" ? intent : undefined,
  );
  const [imported, setImported] = useState<Imported | null>(null);
  const open = useWork(() => request("open_rules_file"), setImported);
  return (
    <div className="pane">
      <Header
        title={t("screen.rules")}
        beside={
          <Segmented
            label={t("screen.rules")}
            value={tab}
            onChange={setTab}
            options={TABS.map((name) => [name, t(`rules.${name}`)])}
          />
        }
      >
        <Button look="quiet" icon={Upload} onClick={() => open.mutate()}>
          {t("import")}
        </Button>
        <Button look="quiet" icon={Download} onClick={() => attempt(request("export_rules"))}>
          {t("export")}
        </Button>
        <Button look="primary" icon={Plus} onClick={() => setEditing({ rule: NEW_RULE })}>
          {t("rules.new")}
        </Button>
      </Header>
      <div className="page stack loose">
        <ProblemNotice error={error ?? open.error} />
        {rules?.broken && <Notice tone="bad" text={t("reason.broken-policy", { detail: rules.broken })} />}
        {rules?.managed.map((view, at) => (tab === "list" || view.broken) && <ManagedPolicy key={at} view={view} />)}
        {rules && tab === "list" && <RuleList rules={rules} onEdit={(rule, at) => setEditing({ rule, at })} />}
        {rules && tab === "suggestions" && <Suggestions rules={rules} onEdit={(rule) => setEditing({ rule })} />}
        {rules && tab === "yaml" && <YamlView rules={rules} />}
        {tab === "tester" && <Tester call={intent?.type === "try" ? intent.call : undefined} />}
      </div>
      {rules && editing && (
        <RuleEditor
          rules={rules}
          {...editing}
          onClose={() => {
            setEditing(undefined);
            go("rules");
          }}
        />
      )}
      {rules && imported && (
        <Dialog
          title={t("rules.importTitle")}
          onClose={() => setImported(null)}
          submit={{
            label: t("rules.replace"),
            work: () => saveRules(imported.document, rules.revision),
          }}
        >
          <p>{t("rules.importAsk", { count: imported.document.rules.length, current: rules.document.rules.length })}</p>
          <Findings imported={imported} />
        </Dialog>
      )}
    </div>
  );
}
