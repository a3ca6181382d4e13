//! The window's tester. It has the real gate decide a call, and compares the answer with the one in history.

use std::sync::Arc;

use sayso_core::{MASK, Source, client};
use sayso_gate::{AgentRun, Context, Explanation, Gate, Proposal, Target};
use sayso_mcp::Agent;
use sayso_policy::{Action, Decision, Kind, Reason, Step, StepName, Tool};
use sayso_store::CallRecord;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::admin::rules::{RuleStore, parse_arguments};
use crate::admin::tester::Trial;
use crate::chats::list::Chat;
use crate::error::Result;

/// Who makes the call that is tried.
#[derive(Debug, Clone, Deserialize, TS)]
#[serde(tag = "type", rename_all = "kebab-case")]
pub(crate) enum Caller {
    /// The model in a new chat.
    Chat,
    /// Another app, through a proxy.
    App { client: String },
    /// A new run of a coding agent. With `escalated`, it asks to run the call outside its sandbox.
    Agent {
        agent: Agent,
        project: String,
        #[serde(default)]
        escalated: bool,
    },
    /// Whoever made this recorded call, in the same chat, project or run.
    PastCall { call_id: String },
}

/// A trial, and how it compares with history.
#[derive(Debug, Clone, Serialize, TS)]
pub(crate) struct TestResult {
    pub trial: Trial,
    /// Present if the call that was tried is the caller's recorded call, unchanged.
    pub comparison: Option<Comparison>,
    /// The agent's hook passes over this tool, so `trial` does not apply.
    pub is_ungated: bool,
}

/// Whether a recorded call is decided now as it was then, or else why not.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Comparison {
    Same,
    /// The tour has rules and a server of its own.
    Tour,
    /// History lacks the arguments, or the secrets in them.
    Masked,
    /// The server or the tool has changed, or is gone.
    Tool,
    /// The rules, or the files that they look at, have changed.
    Rules,
    /// The remembered approval has expired, is used up or was revoked.
    ApprovalEnded,
    /// An approval has been remembered since.
    ApprovalAdded,
    /// A warning applied then and does not now, or the other way round.
    Warnings,
    /// A limit had room then and has none now, or the other way round.
    Limit,
}

/// Where a call is made.
#[derive(Default)]
struct Origin {
    client: String,
    chat: Option<Chat>,
    /// Present for a coding agent.
    run: Option<AgentRun>,
    /// What that agent asks its user about the call.
    prompt: Option<Reason>,
}

impl Origin {
    fn is_ungated(&self, server: &str, tool: &str, arguments: &Value) -> bool {
        self.run.is_some()
            && server == self.client
            && sayso_hook::is_ungated(server, tool, arguments)
    }
}

impl RuleStore {
    pub async fn try_call(&self, server: &str, tool: &str, arguments: &str) -> Result<Trial> {
        Ok(self
            .test_call(server, tool, arguments, Caller::Chat)
            .await?
            .trial)
    }

    pub async fn test_call(
        &self,
        server: &str,
        tool: &str,
        arguments: &str,
        caller: Caller,
    ) -> Result<TestResult> {
        let mut arguments = parse_arguments(arguments)?;
        let mut prompt = None;
        let (client, run) = match caller {
            Caller::PastCall { call_id } => {
                let past = self.gate.call_record(&call_id).await?;
                return self.test_like(&past, server, tool, &arguments).await;
            }
            Caller::Chat => (client::CHAT.to_owned(), None),
            Caller::App { client } => (client, None),
            Caller::Agent {
                agent,
                project,
                escalated,
            } => {
                prompt = escalated.then_some(Reason::Escalated { reason: None });
                let client = agent.to_string();
                if server == client
                    && let Value::Object(members) = &mut arguments
                {
                    sayso_hook::add_implied_arguments(tool, members);
                }
                let id = String::new();
                (client, Some(AgentRun { id, project }))
            }
        };
        let origin = Origin {
            client,
            chat: None,
            run,
            prompt,
        };
        Ok(TestResult {
            trial: self.trial(&origin, server, tool, &arguments).await?,
            comparison: None,
            is_ungated: origin.is_ungated(server, tool, &arguments),
        })
    }

    /// Tries a call where `past` was made.
    async fn test_like(
        &self,
        past: &CallRecord,
        server: &str,
        tool: &str,
        arguments: &Value,
    ) -> Result<TestResult> {
        let mut origin = Origin {
            client: past.client.clone(),
            prompt: past.decision.agent_prompt().cloned(),
            ..Origin::default()
        };
        if let Some(chat_id) = &past.chat_id {
            // The chat may have been deleted.
            origin.chat = self.chats.chat(chat_id).await.ok();
        }
        if let Some(project) = &past.project {
            origin.run = Some(AgentRun {
                id: past.run_id.clone().unwrap_or_default(),
                project: project.clone(),
            });
        }
        // Several servers can share the name that rules know them by.
        let stored_name = if server == past.server && origin.run.is_none() {
            self.hub.server_of_call(past).await?
        } else {
            server.to_owned()
        };
        let trial = self.trial(&origin, &stored_name, tool, arguments).await?;
        let has_same_arguments = *arguments == *past.arguments
            || (past.arguments.is_null() && *arguments == serde_json::json!({}));
        let is_unchanged = server == past.server && tool == past.tool && has_same_arguments;
        Ok(TestResult {
            comparison: is_unchanged.then(|| compare(past, &trial)),
            is_ungated: origin.is_ungated(server, tool, arguments),
            trial,
        })
    }

    async fn trial(
        &self,
        origin: &Origin,
        server: &str,
        tool: &str,
        arguments: &Value,
    ) -> Result<Trial> {
        let (gate, target, kind) = self.route(origin, server, tool, arguments).await?;
        let mut cautions = origin.chat.as_ref().map(Chat::cautions).unwrap_or_default();
        cautions.extend(origin.prompt.clone());
        let context = Context {
            client: origin.client.clone(),
            chat_id: origin.chat.as_ref().map(|chat| chat.id.clone()),
            cautions,
        };
        let proposal = Proposal {
            target,
            arguments: arguments.clone(),
        };
        let Explanation {
            decision,
            steps,
            rules,
            ..
        } = gate.explain_in(proposal, context).await?;
        Ok(Trial {
            decision,
            steps,
            kind,
            rules,
        })
    }

    /// The gate and the tool that the call would meet, and the tool's kind if a server or an agent is known to have it.
    async fn route(
        &self,
        origin: &Origin,
        server: &str,
        tool: &str,
        arguments: &Value,
    ) -> Result<(Gate, Target, Option<Kind>)> {
        let kind_of = |target: &Target| target.definition.as_ref().map(|tool| tool.kind());
        if let Some(run) = &origin.run {
            let target =
                sayso_hook::current_target(&origin.client, server, tool, arguments, &run.project);
            let kind = kind_of(&target);
            return Ok((self.gate.for_agent(run.clone()), target, kind));
        }
        let chat = origin.chat.as_ref();
        let kind = kind_of(&self.chats.target(&self.hub, None, server, tool).await?);
        let mut target = self.chats.target(&self.hub, chat, server, tool).await?;
        let is_offered = chat.is_none_or(|chat| chat.options.offers(server, tool));
        if is_offered && kind.is_none() && self.tools_of(&target.server).await?.is_empty() {
            // Rules can be tried before their server is added or has run.
            target.definition = Some(Arc::new(Tool::from_call(tool, arguments)));
        }
        Ok((self.gate.clone(), target, kind))
    }
}

fn compare(past: &CallRecord, now: &Trial) -> Comparison {
    let then: &Decision = &past.decision;
    let outcome = |decision: &Decision| (decision.action, decision.source, decision.rule.clone());
    if outcome(then) == outcome(&now.decision) {
        return Comparison::Same;
    }
    if past.client == client::TOUR {
        return Comparison::Tour;
    }
    if past.arguments.is_null() || past.arguments.to_string().contains(MASK) {
        return Comparison::Masked;
    }
    let differs = |name: StepName| result_of(&past.steps, name) != result_of(&now.steps, name);
    let either = |is_so: fn(&Decision) -> bool| is_so(then) != is_so(&now.decision);
    // Approvals of separate commands change the result of the rules' step too.
    let is_by_commands = |decision: &Decision| {
        matches!(
            decision.why,
            Reason::Combined {
                remembered: true,
                ..
            }
        )
    };
    let only_approvals_differ =
        either(is_by_commands) && either(|decision| decision.source == Source::Default);
    if either(|decision| decision.source == Source::Invalid && !decision.is_managed()) {
        Comparison::Tool
    } else if !only_approvals_differ && (differs(StepName::Safeguards) || differs(StepName::Rules))
    {
        Comparison::Rules
    } else if only_approvals_differ || differs(StepName::Remembered) {
        let was_answered =
            is_by_commands(then) || result_of(&past.steps, StepName::Remembered).0.is_some();
        if was_answered {
            Comparison::ApprovalEnded
        } else {
            Comparison::ApprovalAdded
        }
    } else if differs(StepName::Cautions) {
        Comparison::Warnings
    } else if differs(StepName::Limit) {
        Comparison::Limit
    } else {
        Comparison::Rules
    }
}

/// A step's action, and the names of the rules that gave it.
fn result_of(steps: &[Step], name: StepName) -> (Option<Action>, Vec<&str>) {
    let Some(step) = steps.iter().find(|step| step.name == name) else {
        return (None, Vec::new());
    };
    let rules = step
        .reasons
        .iter()
        .filter_map(|reason| match reason.plain() {
            Reason::Rule { rule, .. } => Some(rule.as_str()),
            _ => None,
        });
    (step.action, rules.collect())
}
