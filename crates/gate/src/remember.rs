//! Remembered approvals: which scopes to offer for a call, and storing the one that is chosen.
//!
//! They belong to the stored rules. A gate with a policy of its own neither offers nor uses them.

use sayso_core::{client, instance_in};
use sayso_policy::{Action, Definition, Kind, Reason, Scope};
use sayso_store::{CallRecord, HistoryFilter, RememberedApproval, now};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::judge::Judged;
use crate::life::Move;
use crate::recall::Recalled;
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
    /// For a coding agent's call: until it is revoked, and only in this project.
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
        let Proposal { target, arguments } = &judged.proposal;
        let runs = self.recent_runs(target, judged.limit()).await?;
        let around =
            |arguments| Scope::around(target.call(arguments, Definition::Missing), self.machine());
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
        scopes.retain(|scope| {
            judged.remembered = Recalled::whole(String::new(), scope.clone());
            judged.conclude(runs.clone()).decision.action == Action::Allow
        });
        Ok(scopes)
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
        let mut past = self.store.calls_before(&filter, None, PAST_CALLS).await?;
        past.retain(|call| !call.status.is_open() && call.client != client::TOUR);
        let offer = |scope: Scope| {
            let covers = |call: &&CallRecord| match scope {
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
            Offer {
                covered: past.iter().filter(covers).count(),
                scope,
            }
        };
        Ok(self
            .scopes(&mut judged)
            .await?
            .into_iter()
            .map(offer)
            .collect())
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
        let masked = judged.masked(&held.arguments);
        let scope = if *masked == held.arguments {
            scope
        } else {
            gate.keyed(scope).await?
        };
        let mut approval = RememberedApproval::new(
            call.server,
            instance_in(&held.fingerprint).to_owned(),
            scope,
        );
        approval.tool = (!approval.scope.is_across_tools()).then_some(call.tool);
        approval.example = approval.scope.is_exact().then_some(masked);
        match span {
            Span::Chat => approval.chat_id = Some(call.chat_id.ok_or(Error::NotOffered)?),
            Span::Minutes { count: 0 } | Span::Calls { count: 0 } => return Err(Error::NotOffered),
            Span::Minutes { count } => {
                approval.expires_at = Some(now() + i64::from(count) * 60_000)
            }
            Span::Calls { count } => approval.most_uses = Some(count),
            Span::Always => {}
            Span::Run | Span::Project => {
                let [run, project] = gate.agent.as_ref().ok_or(Error::NotOffered)?.instances();
                approval.instance = if span == Span::Run { run } else { project };
                approval.expires_at = (span == Span::Run).then(|| now() + LONGEST_RUN_MS);
            }
        }
        let mut locked = self.lock(&held).await?;
        locked.ledger.remember(&approval).await?;
        Ok(locked.advance(Move::Approve).await?.into())
    }
}
