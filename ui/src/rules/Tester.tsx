import { FlaskConical } from "lucide-react";
import { type ReactNode, useDeferredValue, useState } from "react";
import { AGENT_NAMES } from "../calls/appName";
import { ActionBadge } from "../calls/parts";
import { Steps } from "../calls/Steps";
import { summaryText } from "../calls/summary";
import { Check, Field, FolderButton, Input, type Options, Select, TextArea } from "../components/controls";
import { Empty } from "../components/layout";
import { Notice, ProblemNotice } from "../components/notices";
import { Visible } from "../components/Visible";
import { t } from "../i18n";
import { reasonText, timeText } from "../i18n/words";
import type { Agent, Call, Caller, Comparison, TestResult } from "../ipc/bindings";
import { request, useRead } from "../ipc/client";
import { stringify } from "../ipc/json";
import { attempt } from "../state/toasts";
import { RuleChecks } from "./RuleChecks";

const RECENT_CALLS = 30;
const MAX_OPTION_LENGTH = 80;
const AGENTS = Object.entries(AGENT_NAMES) as [Agent, string][];

/** Who makes the call. `past` is whoever made the call that was taken from History. */
type Origin = "chat" | "app" | "past" | Agent;

interface Form {
  past?: Call;
  origin: Origin;
  /** The name of another app. */
  client: string;
  /** A coding agent's project. */
  project: string;
  /** Whether that agent asks to run the call outside its sandbox. */
  escalated: boolean;
  server: string;
  tool: string;
  arguments: string;
}

function formFor(past?: Call): Form {
  return {
    past,
    origin: past ? "past" : "chat",
    client: "",
    project: past?.project ?? "",
    escalated: past?.escalated ?? false,
    server: past?.server ?? "",
    tool: past?.tool ?? "",
    arguments: stringify(past?.arguments ?? {}, 2),
  };
}

const isAgent = (name: string): name is Agent => AGENTS.some(([agent]) => agent === name);

function callerOf({ origin, past, client, project, escalated }: Form): Caller {
  if (origin === "past" && past) return { type: "past-call", call_id: past.call_id };
  if (origin === "app") return { type: "app", client };
  return isAgent(origin) ? { type: "agent", agent: origin, project, escalated } : { type: "chat" };
}

/** Shows how Sayso would decide a call that the user describes or takes from History. */
export function Tester({ call }: { call?: Call }): ReactNode {
  const [form, setForm] = useState(() => formFor(call));
  const settled = useDeferredValue(form);
  const { server, tool } = settled;
  const result = useRead(
    "test_call",
    { server, tool, arguments: settled.arguments, caller: callerOf(settled) },
    { enabled: tool !== "", keep: true, fleeting: true },
  );
  return (
    <div className="tester">
      <CallForm form={form} onChange={setForm} />
      <div className="stack" aria-live="polite">
        {!tool && <Empty icon={FlaskConical} title={t("tester.emptyTitle")} hint={t("tester.emptyHint")} />}
        {tool && <ProblemNotice error={result.error} />}
        {tool && !result.error && result.data && <Outcome result={result.data} form={settled} />}
      </div>
    </div>
  );
}

function CallForm({ form, onChange }: { form: Form; onChange: (form: Form) => void }): ReactNode {
  const change = (part: Partial<Form>): void => onChange({ ...form, ...part });
  const servers = useRead("servers").data ?? [];
  const recent = useRead("history", { filter: {}, before: null, limit: RECENT_CALLS }).data ?? [];
  const tools = servers
    .filter((view) => !form.server || view.name === form.server)
    .flatMap((view) => view.tools.map((tool) => tool.name));
  const changeOrigin = (origin: Origin): void => {
    // An agent's own tools are on a server that has the agent's name.
    const followsAgent = isAgent(origin) && (form.server === "" || isAgent(form.server));
    change({ origin, server: followsAgent ? origin : form.server });
  };
  const origins: Options<Origin> = [
    ...(form.past ? [["past", t("tester.origin.past")] as const] : []),
    ["chat", t("tester.origin.chat")],
    ...AGENTS,
    ["app", t("tester.origin.app")],
  ];
  return (
    <div className="stack">
      <p className="muted">{t("tester.hint")}</p>
      {recent.length > 0 && (
        <Select
          aria-label={t("tester.fromHistory")}
          value=""
          onChange={(call_id) => attempt(request("call", { call_id }).then((whole) => onChange(formFor(whole))))}
          options={[
            ["", t("tester.fromHistory")],
            ...recent.map((one) => [one.call_id, `${timeText(one.time)}  ${shortened(summaryText(one))}`] as const),
          ]}
        />
      )}
      <Field label={t("tester.origin")}>
        <Select value={form.origin} onChange={changeOrigin} options={origins} />
      </Field>
      {form.origin === "app" && (
        <Field label={t("tester.client")} hint={t("tester.clientHint")}>
          <Input value={form.client} onChange={(client) => change({ client })} />
        </Field>
      )}
      {isAgent(form.origin) && (
        <Field
          label={t("tester.project")}
          beside={<FolderButton compact onChoose={(project) => change({ project })} />}
        >
          <Input value={form.project} onChange={(project) => change({ project })} />
        </Field>
      )}
      {isAgent(form.origin) && (
        <Check value={form.escalated} onChange={(escalated) => change({ escalated })}>
          {t("tester.escalated")}
        </Check>
      )}
      <Field label={t("server")}>
        <Input
          value={form.server}
          onChange={(server) => change({ server })}
          options={servers.map((view) => view.name)}
        />
      </Field>
      <Field label={t("tool")}>
        <Input value={form.tool} onChange={(tool) => change({ tool })} options={tools} />
      </Field>
      <Field label={t("tester.arguments")} hint={t("tester.argumentsHint")}>
        <TextArea
          className="mono"
          rows={7}
          spellCheck={false}
          value={form.arguments}
          onChange={(text) => change({ arguments: text })}
        />
      </Field>
    </div>
  );
}

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > MAX_OPTION_LENGTH ? `${characters.slice(0, MAX_OPTION_LENGTH).join("")}…` : text;
}

function Outcome({ result: { trial, comparison, is_ungated }, form }: { result: TestResult; form: Form }): ReactNode {
  const { decision, steps, kind } = trial;
  const { origin, past } = form;
  const isFromAgent = isAgent(origin) || (origin === "past" && !!past?.project);
  const onlyDefaultAsks = decision.action === "ask" && decision.why.code === "default" && !decision.cautions.length;
  const rules = useRead("rules").data?.document.rules ?? [];
  if (is_ungated) return <Notice text={t("tester.ungated")} />;
  return (
    <>
      <div className="card card-row verdict">
        <div className="grow">
          <b>{t(`tester.verdict.${decision.action}`)}</b>
          {[decision.why, ...decision.cautions].map((reason, at) => (
            <p key={at}>
              <Visible text={reasonText(reason)} />
            </p>
          ))}
        </div>
        <ActionBadge action={decision.action} />
      </div>
      {isFromAgent && onlyDefaultAsks && <Notice text={t("tester.leftToAgent")} />}
      {comparison && past && <HistoryNote comparison={comparison} past={past} />}
      {trial.rules.length > 0 && (
        <section className="stack tight">
          <h3>{t("tester.rules")}</h3>
          <RuleChecks checks={trial.rules} rules={rules} />
        </section>
      )}
      {steps.length > 0 && (
        <section className="stack tight">
          <h3>{t("tester.steps")}</h3>
          <div className="card">
            <Steps steps={steps} decision={decision} known={kind !== null} />
          </div>
        </section>
      )}
    </>
  );
}

function HistoryNote({ comparison, past }: { comparison: Comparison; past: Call }): ReactNode {
  const { action } = past.decision;
  if (comparison === "same") {
    const answer = past.source === "user" && (past.status === "denied" ? "denied" : "approved");
    return <Notice text={t(answer ? `tester.same.${answer}` : "tester.same")} />;
  }
  const mayHaveOwnPolicy = comparison === "rules" && past.chat_id === null && past.project === null;
  const sentences = [
    t(`tester.then.${action}`),
    t(`tester.differs.${comparison}`),
    mayHaveOwnPolicy && t("tester.differs.ownPolicy"),
  ];
  return <Notice tone="warn" text={sentences.filter(Boolean).join(" ")} />;
}
