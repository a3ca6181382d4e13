import { Download, Plus, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Segmented } from "../components/controls";
import { Header } from "../components/layout";
import { lazily } from "../components/lazily";
import { Notice, ProblemNotice } from "../components/notices";
import { t } from "../i18n";
import type { Imported } from "../ipc/bindings";
import { request, useRead, useWork } from "../ipc/client";
import { go, useNavigation } from "../state/navigation";
import { attempt } from "../state/toasts";
import { ImportRules } from "./ImportRules";
import { ManagedPolicy } from "./ManagedPolicy";
import { Presets } from "./Presets";
import { RememberedList } from "./RememberedList";
import { type Opening, RuleDialog } from "./RuleDialog";
import { RuleList } from "./RuleList";
import { Safeguards } from "./Safeguards";
import { Suggestions } from "./Suggestions";
import { Tester } from "./Tester";

const YamlView = lazily(() => import("./YamlView"));
const TABS = ["list", "suggestions", "yaml", "tester"] as const;
/** No event tells of a change to a managed policy. */
const MANAGED_EVERY_MS = 5000;

export default function RulesScreen(): ReactNode {
  const { data: rules, error } = useRead("rules", undefined, { everyMs: MANAGED_EVERY_MS });
  const intent = useNavigation((state) => state.intent);
  const [tab, setTab] = useState<(typeof TABS)[number]>(intent?.type === "try" ? "tester" : "list");
  const [opening, setOpening] = useState<Opening | undefined>(
    intent?.type === "rule-for-call" ? { type: "call", call: intent.call } : undefined,
  );
  const [imported, setImported] = useState<Imported | null>(null);
  const chooseFile = useWork(() => request("open_rules_file"), setImported);
  const closeRule = (): void => {
    setOpening(undefined);
    // This clears the intent, so that it does not open the dialog again.
    go("rules");
  };
  return (
    <div className="pane rules-screen">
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
        <Button look="quiet" icon={Upload} title={t("rules.importHint")} onClick={() => chooseFile.mutate()}>
          {t("import")}
        </Button>
        <Button
          look="quiet"
          icon={Download}
          title={t("rules.exportHint")}
          onClick={() => attempt(request("export_rules"))}
        >
          {t("export")}
        </Button>
        <Button look="primary" icon={Plus} onClick={() => setOpening({ type: "new" })}>
          {t("rules.new")}
        </Button>
      </Header>
      <div className="page stack loose">
        <ProblemNotice error={error ?? chooseFile.error} />
        {rules?.broken && <Notice tone="bad" text={t("reason.broken-policy", { detail: rules.broken })} />}
        {rules?.managed.map((view, at) => (tab === "list" || view.broken) && <ManagedPolicy key={at} view={view} />)}
        {rules && tab === "list" && (
          <>
            <RuleList rules={rules} onEdit={(rule, at) => setOpening({ type: "rule", rule, at })} />
            <Presets rules={rules} />
            <RememberedList />
            <Safeguards rules={rules} />
          </>
        )}
        {rules && tab === "suggestions" && (
          <Suggestions rules={rules} onEdit={(rule) => setOpening({ type: "rule", rule })} />
        )}
        {rules && tab === "yaml" && <YamlView rules={rules} />}
        {tab === "tester" && <Tester call={intent?.type === "try" ? intent.call : undefined} />}
      </div>
      {rules && opening && <RuleDialog rules={rules} opening={opening} onClose={closeRule} />}
      {rules && imported && <ImportRules rules={rules} file={imported} onClose={() => setImported(null)} />}
    </div>
  );
}
