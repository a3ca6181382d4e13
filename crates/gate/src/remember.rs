//! Remembered approvals: which scopes to offer for a call, and storing the one that is chosen.
//!
//! They belong to the stored rules. A gate with a policy of its own neither offers nor uses them.

use std::collections::BTreeSet;

use sayso_core::{client, instance_in};
use sayso_policy::{Action, Definition, Kind, Reason, Scope, without_description};
use sayso_store::{CallRecord, HistoryFilter, RememberedApproval, now};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::agent_run::{EVERY_AGENT, instance_in_chats_project};
use crate::judge::Judged;
use crate::life::Move;
use crate::{Answering, Call, Error, Gate, Proposal, Remembered, Result, Target};

/// How many of the latest calls an offer is tried on.
const PAST_CALLS: u32 = 500;
const LONGEST_RUN_MS: i64 = 86_400_000;

/// How long an approval is remembered.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, TS)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Span {
    /// For as long as the call's chat exists, and only in that chat.
    Chat,
    /// For a length of time.
    Minutes {
        /// The number of minutes, which must not be 0.
        count: u32,
    },
    /// For a number of calls after the one that is being approved.
    Calls {
        /// The number of calls, which must not be 0.
        count: u32,
    },
    /// Until it is revoked.
    Always,
    /// For a coding agent's call: this run of it, for a day at the most.
    Run,
    /// For the call of a coding agent or of a project's chat: until it is revoked, and only in this project.
    Project,
}

/// A scope that can be remembered for a pending call.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Offer {
    /// Which calls it would cover.
    pub scope: Scope,
    /// How many past calls it would have covered.
    pub covered: usize,
}

impl Gate {
    /// The scopes under which a waiting call would not have asked, narrowest first.
    async fn scopes(&self, judged: &mut Judged) -> Result<Vec<Scope>> {
        let mut scopes = Vec::new();
        for scope in self.candidates(judged) {
            // The limit may be that of a rule which only applies together with the approval.
            if judged.assume_remembered(&scope, self.machine())
                && self.conclude(judged).await?.decision.action == Action::Allow
            {
                scopes.push(scope);
            }
        }
        Ok(scopes)
    }

    /// The scopes that suit a call, whether or not they would let it run.
    fn candidates(&self, judged: &Judged) -> Vec<Scope> {
        let Proposal { target, arguments } = &judged.proposal;
        let machine = self.machine();
        let around =
            |arguments| Scope::around(target.call(arguments, Definition::Missing), machine);
        let mut scopes = around(arguments);
        let masked = judged.masked(arguments);
        // Bounds spell out parts of the arguments, which must not be kept where those are secret.
        if *masked != *arguments {
            let harmless = around(&masked);
            scopes.retain(|scope| {
                !matches!(scope, Scope::Within(_) | Scope::ReadsIn { .. })
                    || harmless.contains(scope)
            });
        }
        if !self.is_agents_shell(target, &judged.context.client) {
            return scopes;
        }
        let commands = judged
            .scope_of_commands(machine)
            .filter(|scope| *masked == *arguments || is_spelt_out_in(scope, &masked));
        // The scope for every agent takes the place of the bounds for this agent's tool.
        scopes.retain(|scope| match scope {
            Scope::Exact { .. } => false,
            Scope::Within(_) => commands.is_none(),
            _ => true,
        });
        let exact = Scope::exact_command(judged.proposal.call(Definition::Missing), machine);
        [exact].into_iter().chain(commands).chain(scopes).collect()
    }

    /// The latest calls that match `filter` and have ended.
    async fn past_calls(&self, filter: HistoryFilter) -> Result<Vec<CallRecord>> {
        let mut past = self.store.calls_before(&filter, None, PAST_CALLS).await?;
        past.retain(|call| !call.status.is_open() && call.client != client::TOUR);
        Ok(past)
    }

    /// How many past commands of any agent in this project have no other prefixes than `prefixes`.
    async fn count_commands(&self, target: &Target, prefixes: &BTreeSet<String>) -> Result<usize> {
        let filter = HistoryFilter {
            chat_id: self.project(),
            ..HistoryFilter::default()
        };
        let is_covered = |call: &&CallRecord| {
            let as_own = target.call(&call.arguments, Definition::Missing);
            call.server == call.client
                && call.kind == Kind::Command
                && matches!(
                    Scope::of_commands(as_own, self.machine()),
                    Some(Scope::Commands { prefixes: needed, .. }) if needed.is_subset(prefixes)
                )
        };
        Ok(self
            .past_calls(filter)
            .await?
            .iter()
            .filter(is_covered)
            .count())
    }

    /// What can be remembered of a pending call. Each offer would have let that very call run.
    pub async fn offers(
        &self,
        call_id: &str,
        target: &Target,
        cautions: &[Reason],
    ) -> Result<Vec<Offer>> {
        let call = self.call_record(call_id).await?;
        let Some(held) = &call.held else {
            return Ok(Vec::new());
        };
        let Some(mut judged) = self.judge_waiting(&call, target, cautions, held).await? else {
            return Ok(Vec::new());
        };
        let filter = HistoryFilter {
            server: Some(target.server.clone()),
            ..HistoryFilter::default()
        };
        let past = self.past_calls(filter).await?;
        let covers = |scope: &Scope, call: &CallRecord| match scope {
            Scope::Reads => call.kind == Kind::Read,
            Scope::ReadsIn { .. } if call.tool != target.tool => {
                let other = Target {
                    tool: call.tool.clone(),
                    definition: None,
                    ..target.clone()
                };
                scope.covers(
                    other.call(&call.arguments, Definition::Unchecked),
                    self.machine(),
                )
            }
            _ => {
                call.tool == target.tool
                    && scope.covers(
                        target.call(&call.arguments, Definition::Missing),
                        self.machine(),
                    )
            }
        };
        let mut offers = Vec::new();
        for scope in self.scopes(&mut judged).await? {
            let covered = match &scope {
                Scope::Commands { prefixes, .. } => self.count_commands(target, prefixes).await?,
                scope => past.iter().filter(|call| covers(scope, call)).count(),
            };
            offers.push(Offer { scope, covered });
        }
        Ok(offers)
    }

    /// The `instance` of a new approval, which says on which server, and in which run or project, it holds.
    fn instance_to_keep(
        &self,
        call: &CallRecord,
        target: &Target,
        fingerprint: &str,
        scope: &Scope,
        span: Span,
    ) -> Result<String> {
        let instance = instance_in(fingerprint);
        let Some(agent) = &self.agent else {
            return match span {
                Span::Run => Err(Error::NotOffered),
                Span::Project => instance_in_chats_project(target).ok_or(Error::NotOffered),
                _ => Ok(instance.to_owned()),
            };
        };
        let is_mcp = call.server != call.client;
        let [in_run, in_project] = if is_mcp {
            agent.instances_on(fingerprint)
        } else {
            agent.instances()
        };
        // An MCP server that is not in the agent's config has only the agent's name as its instance.
        let is_unidentified = is_mcp && instance == call.client;
        Ok(match span {
            Span::Run => in_run,
            Span::Project => in_project,
            _ if is_unidentified || scope.is_across_agents() => in_project,
            _ => instance.to_owned(),
        })
    }

    /// The remembered approvals that are in force, oldest first.
    pub async fn remembered(&self) -> Result<Vec<Remembered>> {
        Ok(self
            .store
            .remembered_approvals(None)
            .await?
            .into_iter()
            .map(Remembered::from)
            .collect())
    }
}

impl Answering<'_> {
    /// Approves the call, and remembers that for `scope`, which has to be one of its offers.
    pub async fn remember(
        self,
        target: &Target,
        cautions: &[Reason],
        scope: Scope,
        span: Span,
    ) -> Result<Call> {
        let gate = self.gate;
        let (call, held) = self.read().await?;
        let mut judged = gate
            .judge_waiting(&call, target, cautions, &held)
            .await?
            .ok_or(Error::NotOffered)?;
        if !gate.scopes(&mut judged).await?.contains(&scope) {
            return Err(Error::NotOffered);
        }
        let example = if gate.is_agents_shell(target, &call.client) {
            without_description(&held.arguments)
        } else {
            held.arguments.clone()
        };
        let masked = judged.masked(&example);
        let scope = if *masked == example {
            scope
        } else {
            gate.keyed(scope).await?
        };
        let instance = gate.instance_to_keep(&call, target, &held.fingerprint, &scope, span)?;
        let server = if scope.is_across_agents() {
            EVERY_AGENT.to_owned()
        } else {
            call.server
        };
        let mut approval = RememberedApproval::new(server, instance, scope);
        approval.tool = (!approval.scope.is_across_tools()).then_some(call.tool);
        approval.example = approval.scope.is_exact().then_some(masked);
        match span {
            Span::Chat => approval.chat_id = Some(call.chat_id.ok_or(Error::NotOffered)?),
            Span::Minutes { count: 0 } | Span::Calls { count: 0 } => return Err(Error::NotOffered),
            Span::Minutes { count } => {
                approval.expires_at = Some(now() + i64::from(count) * 60_000)
            }
            Span::Calls { count } => approval.most_uses = Some(count),
            Span::Run => approval.expires_at = Some(now() + LONGEST_RUN_MS),
            Span::Always | Span::Project => {}
        }
        let mut locked = self.lock(&held).await?;
        locked.ledger.remember(&approval).await?;
        Ok(locked.advance(Move::Approve).await?.into())
    }
}

/// Whether all the words of a scope's prefixes are still there in the `masked` arguments.
fn is_spelt_out_in(scope: &Scope, masked: &Value) -> bool {
    let (Scope::Commands { prefixes, .. }, Some(line)) =
        (scope, masked.get("command").and_then(Value::as_str))
    else {
        return false;
    };
    let mut words = prefixes.iter().flat_map(|prefix| prefix.split(' '));
    words.all(|word| line.contains(word))
}
