//! Decides past calls again, to show what a change to the rules would do and to suggest new rules.

use std::collections::HashMap;

use sayso_core::{Source, client};
use sayso_gate::{Call, Target};
use sayso_policy::{
    Action, Answers, Definition, Document, Facts, Policy, Reason, Standing, Suggestion,
};
use sayso_store::{Decider, HistoryFilter, Status};
use serde::Serialize;
use ts_rs::TS;

use crate::admin::tester::is_undoable_at_best;
use crate::error::Result;
use crate::history::calls::{History, abridged, share};
use crate::roles::RoleFinder;
use crate::skills::tool as skill_tool;

/// How many calls are looked at in one go.
const PAST_CALLS: u32 = 10_000;
const MAX_LISTED: usize = 100;

/// How other rules would have decided a batch of past calls.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Replay {
    /// How many calls were decided again.
    pub examined: usize,
    /// How many would have gone differently.
    pub changed: usize,
    /// The first hundred of them: those once denied that would now run, then others that would run, then the rest.
    pub calls: Vec<Replayed>,
    /// Where [`crate::Sayso::replay_before`] goes on, if there may be older calls.
    pub next: Option<i64>,
    /// How much of history has been gone through, from 0 to 1.
    pub done: f64,
}

/// A past call that other rules would decide differently.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Replayed {
    /// Its record, abridged.
    pub call: Call,
    /// What the rules in force do with it.
    pub before: Action,
    /// What the other rules would do.
    pub after: Action,
}

/// Past calls, newest first, and their tools as they are now.
struct PastCalls {
    calls: Vec<Call>,
    targets: HashMap<(String, String), Target>,
    /// The tools of the calls that were made in a project, by call id.
    project_targets: HashMap<String, Target>,
    /// The `seq` of the oldest that was read, if there may be older ones.
    next: Option<i64>,
}

impl PastCalls {
    /// The call as the policy takes it. A tool that no longer exists is judged by its name. The arguments are not
    /// validated, because their secrets are masked.
    fn policy_call<'a>(&'a self, call: &'a Call) -> sayso_policy::Call<'a> {
        let by_name = || &self.targets[&(call.server.clone(), call.tool.clone())];
        let target = self
            .project_targets
            .get(&call.call_id)
            .unwrap_or_else(by_name);
        let definition = target
            .definition
            .as_deref()
            .map_or(Definition::Unchecked, Definition::Described);
        sayso_policy::Call {
            definition,
            ..target.call(&call.arguments, definition)
        }
    }
}

impl History {
    async fn past(&self, filter: &HistoryFilter, before: Option<i64>) -> Result<PastCalls> {
        let rows = self.store.calls_before(filter, before, PAST_CALLS).await?;
        let next = rows.get(PAST_CALLS as usize - 1).map(|oldest| oldest.seq);
        let mut calls = Vec::new();
        for row in rows {
            if row.client != client::TOUR
                && !matches!(row.decision.why, Reason::NotGated | Reason::Undo)
                && row.decider != Decider::Policy(Source::Invalid)
                && row.arguments.is_object()
                && !row.status.is_open()
            {
                calls.push(Call::without_summary(row));
            }
        }
        let known = self
            .hub
            .all_targets()
            .await?
            .into_iter()
            .chain([skill_tool::target(None)]);
        let mut targets: HashMap<_, _> = known
            .map(|target| ((target.server.clone(), target.tool.clone()), target))
            .collect();
        for Call { server, tool, .. } in &calls {
            let gone = || Target {
                server: server.clone(),
                tool: tool.clone(),
                ..Target::default()
            };
            targets
                .entry((server.clone(), tool.clone()))
                .or_insert_with(gone);
        }
        let of_agent = |call: &Call| {
            let target = sayso_hook::target(
                &call.client,
                &call.server,
                &call.tool,
                &call.arguments,
                call.project.as_ref()?,
            );
            Some((call.call_id.clone(), target))
        };
        let mut project_targets: HashMap<_, _> = calls.iter().filter_map(of_agent).collect();
        project_targets.extend(self.chats.targets_in_projects(&self.hub, &calls).await?);
        Ok(PastCalls {
            project_targets,
            calls,
            targets,
            next,
        })
    }

    pub async fn suggestions(&self, changing: bool) -> Result<Vec<Suggestion>> {
        let past = self
            .past(
                &HistoryFilter {
                    source: Some(Decider::User.to_string()),
                    ..HistoryFilter::default()
                },
                None,
            )
            .await?;
        let mut answers = Answers::default();
        for call in &past.calls {
            match call.status {
                Status::Denied => answers.denied.push(past.policy_call(call)),
                // A suggested rule would not cover a call outside the sandbox, but others that nobody approved.
                _ if call.sent && !call.escalated => answers.approved.push(past.policy_call(call)),
                _ => {}
            }
        }
        let policy = self.gate.in_force().await?.policy.unwrap_or_default();
        Ok(policy.suggest(&answers, self.gate.surroundings(), changing))
    }

    pub async fn replay(&self, document: Document) -> Result<Replay> {
        self.replay_before(document, None).await
    }

    pub async fn replay_before(&self, document: Document, before: Option<i64>) -> Result<Replay> {
        let in_force = self.gate.in_force().await?.policy.unwrap_or_default();
        let proposed = Policy::new(document)?;
        let past = self.past(&HistoryFilter::default(), before).await?;
        let span = self.store.history_span().await?;
        let managed = sayso_gate::managed();
        let mut changes = Vec::new();
        for call in &past.calls {
            let mut facts = Facts::new(Some(&call.client), call.confinement)
                .with_agent_prompt(call.decision.agent_prompt());
            let tests_undoable = [&*in_force, &proposed]
                .iter()
                .any(|policy| managed.tests_undoable(policy, past.policy_call(call)));
            facts.undoable =
                tests_undoable && is_undoable_at_best(past.policy_call(call), self.gate.machine());
            let decide = |policy: &Policy| {
                managed
                    .assess(
                        policy,
                        facts,
                        past.policy_call(call),
                        self.gate.surroundings(),
                    )
                    .conclude(&Standing::default())
                    .action
            };
            let before = decide(&in_force);
            let after = decide(&proposed);
            if before != after {
                changes.push((call, before, after));
            }
        }
        // `false` sorts first, so the calls that would now run lead, and among them those that were denied.
        changes.sort_by_key(|(call, _, after)| {
            (*after != Action::Allow, call.status != Status::Denied)
        });
        let mut finder = RoleFinder::new(&self.gate, &self.hub);
        let mut calls = Vec::new();
        for &(call, before, after) in changes.iter().take(MAX_LISTED) {
            let mut call = abridged(call.clone().with_summary());
            finder.complete_summary(&mut call).await;
            calls.push(Replayed {
                call,
                before,
                after,
            });
        }
        Ok(Replay {
            examined: past.calls.len(),
            changed: changes.len(),
            calls,
            next: past.next,
            done: past.next.map_or(1.0, |next| 1.0 - share(span, next)),
        })
    }
}
