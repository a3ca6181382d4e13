//! Asks the user about waiting calls, and records the answers.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sayso_core::{instance_in, locked};
use sayso_gate::{Approval, Call, Gate, Span};
use sayso_policy::{Decision, Document, PresetName, Scope};
use sayso_store::{CallRecord, Status, Store};
use serde::Serialize;
use ts_rs::TS;

use crate::admin::rules::{RuleStore, Rules, parse_arguments};
use crate::approvals::routes::{DecisionInputs, Routes};
use crate::bus::Bus;
use crate::chats::list::Chats;
use crate::error::{Error, Result};
use crate::event::{Event, Topic};

/// A way of approving a call.
#[non_exhaustive]
pub enum Yes<'a> {
    /// Approves only this call, as it was shown.
    Once,
    /// Approves the call with other arguments. The model is told of the change.
    Edited {
        /// The new arguments, as JSON.
        arguments: &'a str,
        /// What [`crate::Sayso::try_edit`] gave for them, if the person saw that.
        tried: Option<Decision>,
    },
    /// Approves the call, and from now on others like it, including those that already wait.
    Remembered {
        /// Which other calls it covers.
        scope: Scope,
        /// Where and for how long it holds.
        span: Span,
    },
}

/// How many other waiting calls a remembered approval would answer.
#[derive(Debug, Clone, Default, Serialize, TS)]
#[non_exhaustive]
pub struct AlsoAnswered {
    /// The count over all chats and apps.
    pub anywhere: usize,
    /// The count in the call's own chat.
    pub in_this_chat: usize,
    /// The ids of the calls that `anywhere` counts.
    pub call_ids: Vec<String>,
}

/// Records answers, and emits the events about waiting calls.
#[derive(Clone)]
pub(crate) struct Approvals {
    pub store: Store,
    pub gate: Gate,
    pub chats: Chats,
    pub routes: Routes,
    pub rules: RuleStore,
    pub bus: Bus,
    /// For each waiting call's id, the version of it that `approval-requested` was emitted for.
    pub asked: Arc<Mutex<HashMap<String, String>>>,
}

impl Approvals {
    pub async fn answer(&self, call_id: &str, shown: Option<&str>, yes: Yes<'_>) -> Result<Call> {
        let call = match yes {
            Yes::Once => self.gate.answer(call_id, shown).approve().await?,
            Yes::Edited { arguments, tried } => {
                let DecisionInputs {
                    route,
                    target,
                    cautions,
                } = self.decision_inputs(call_id).await?;
                let edited = parse_arguments(arguments)?;
                route
                    .gate
                    .answer(call_id, shown)
                    .approve_edited(&target, &cautions, edited, tried)
                    .await?
            }
            Yes::Remembered { scope, span } => {
                return self.remember(call_id, shown, scope, span, None).await;
            }
        };
        Ok(self.answered(call).await)
    }

    /// Approves a call and remembers that. The other waiting calls that the approval covers are approved too.
    /// If `only` lists call ids, every call that is not among them keeps waiting.
    pub async fn remember(
        &self,
        call_id: &str,
        shown: Option<&str>,
        scope: Scope,
        span: Span,
        only: Option<&[String]>,
    ) -> Result<Call> {
        let DecisionInputs {
            route,
            target,
            cautions,
        } = self.decision_inputs(call_id).await?;
        let server = (!scope.is_across_agents()).then_some(target.server.as_str());
        let call = route
            .gate
            .answer(call_id, shown)
            .remember(&target, &cautions, scope, span)
            .await?;
        self.release_waiting(server, only).await?;
        self.bus.emit(Event::Changed {
            topic: Topic::Rules,
        });
        Ok(self.answered(call).await)
    }

    async fn decision_inputs(&self, call_id: &str) -> Result<DecisionInputs> {
        self.routes
            .decision_inputs(&self.gate.call_record(call_id).await?)
            .await
    }

    /// The waiting calls that the stored rules decide.
    pub(super) async fn waiting(&self) -> Result<Vec<CallRecord>> {
        let mut calls = self.store.waiting_calls().await?;
        calls.retain(|call| call.held.as_ref().is_some_and(|held| held.by_stored_rules));
        Ok(calls)
    }

    /// Lets the waiting calls go on that remembered approvals now answer: those to `server`, or with `None` all.
    async fn release_waiting(&self, server: Option<&str>, only: Option<&[String]>) -> Result<()> {
        for call in self.waiting().await?.iter().filter(|call| {
            server.is_none_or(|server| call.server == server)
                && only.is_none_or(|ids| ids.contains(&call.id))
        }) {
            let DecisionInputs {
                route,
                target,
                cautions,
            } = self.routes.decision_inputs(call).await?;
            if route.gate.release(&call.id, &target, &cautions).await? {
                self.answered(self.gate.call(&call.id).await?).await;
            }
        }
        Ok(())
    }

    /// Saves the rules, and decides the waiting calls by them.
    pub async fn save_rules(&self, document: Document, replacing: Option<i64>) -> Result<()> {
        self.rules.save_rules(document, replacing).await?;
        self.decide_waiting_again().await;
        Ok(())
    }

    pub(super) async fn decide_waiting_again(&self) {
        let decide_again = async {
            for call in self.waiting().await? {
                let DecisionInputs {
                    route,
                    target,
                    cautions,
                } = self.routes.decision_inputs(&call).await?;
                if route
                    .gate
                    .decide_again(&call.id, &target, &cautions)
                    .await?
                {
                    self.answered(self.gate.call(&call.id).await?).await;
                }
            }
            Ok::<(), Error>(())
        };
        // The rules are saved all the same, and a call that goes on waiting does no harm.
        if let Err(error) = decide_again.await {
            tracing::warn!(%error, "cannot decide the waiting calls again");
        }
    }

    pub async fn use_preset(&self, preset: PresetName) -> Result<()> {
        let Rules {
            revision,
            mut document,
            ..
        } = self.rules.rules().await?;
        preset.apply(&mut document);
        self.save_rules(document, Some(revision)).await
    }

    pub async fn also_answered(
        &self,
        call_id: &str,
        scopes: &[Scope],
    ) -> Result<Vec<AlsoAnswered>> {
        let own = self.gate.call_record(call_id).await?;
        let mut counts = vec![AlsoAnswered::default(); scopes.len()];
        for call in self
            .waiting()
            .await?
            .iter()
            .filter(|call| call.id != own.id)
        {
            let may_cover = |scope: &Scope| {
                scope.is_across_agents()
                    || (is_on_same_server(call, &own)
                        && (scope.is_across_tools() || call.tool == own.tool))
            };
            if !scopes.iter().any(may_cover) {
                continue;
            }
            let DecisionInputs {
                route,
                target,
                cautions,
            } = self.routes.decision_inputs(call).await?;
            for (scope, count) in scopes.iter().zip(&mut counts) {
                if may_cover(scope)
                    && route
                        .gate
                        .would_release(&call.id, &target, &cautions, scope)
                        .await?
                {
                    count.anywhere += 1;
                    count.call_ids.push(call.id.clone());
                    count.in_this_chat += usize::from(call.chat_id == own.chat_id);
                }
            }
        }
        Ok(counts)
    }

    pub async fn deny(&self, call_id: &str, reason: Option<&str>) -> Result<Call> {
        let call = self.deny_one(call_id, reason, &mut HashMap::new()).await?;
        Ok(self.answered(call).await)
    }

    pub async fn deny_and_stop(&self, call_id: &str, reason: Option<&str>) -> Result<Call> {
        // The turn is marked first, so that no process takes the denial as its cue to go on.
        if let Some(chat_id) = self.gate.call_record(call_id).await?.chat_id {
            self.store.ask_to_stop(&chat_id).await?;
        }
        self.deny(call_id, reason).await
    }

    pub async fn revoke(&self, id: &str) -> Result<bool> {
        let revoked = self.store.revoke(id).await?;
        self.bus.changed(Topic::Rules).await;
        Ok(revoked)
    }

    pub async fn try_edit(&self, call_id: &str, arguments: &str) -> Result<Decision> {
        let DecisionInputs {
            route,
            target,
            cautions,
        } = self.decision_inputs(call_id).await?;
        Ok(route
            .gate
            .try_edit(call_id, &target, &cautions, parse_arguments(arguments)?)
            .await?)
    }

    pub(super) async fn answered(&self, call: Call) -> Call {
        self.all_answered(vec![call.clone()]).await;
        call
    }

    pub(super) async fn all_answered(&self, calls: Vec<Call>) {
        for call in calls {
            locked(&self.asked).remove(&call.call_id);
            self.bus.emit(Event::CallUpdated(Box::new(call)));
        }
        self.bus.answered().await;
    }

    /// Emits `approval-requested` for a pending call, once for each time that it comes to wait.
    pub(crate) fn ask_about(&self, call: &CallRecord) {
        if call.status != Status::Pending {
            return;
        }
        let Some(held) = &call.held else {
            return;
        };
        let asked_before = locked(&self.asked).insert(call.id.clone(), held.version.clone());
        if asked_before.as_ref() != Some(&held.version)
            && let Some(approval) = Approval::waiting(call, false)
        {
            self.bus.emit(Event::ApprovalRequested(Box::new(approval)));
        }
    }

    /// Asks about the waiting calls that no turn asks about: those of proxies.
    pub(crate) async fn ask_for_others(&self) -> Result<()> {
        let waiting = self.store.waiting_calls().await?;
        locked(&self.asked).retain(|id, _| waiting.iter().any(|call| call.id == *id));
        waiting
            .iter()
            .filter(|call| call.chat_id.is_none())
            .for_each(|call| self.ask_about(call));
        Ok(())
    }

    /// Emits `call-updated`.
    pub(crate) async fn report(&self, call_id: &str) -> Result<()> {
        let call = self.gate.call(call_id).await?;
        if call.status != Status::Pending {
            locked(&self.asked).remove(call_id);
        }
        self.bus.emit(Event::CallUpdated(Box::new(call)));
        self.store.announce().await;
        Ok(())
    }
}

/// Whether two waiting calls go to one server, and not only to servers of one name.
fn is_on_same_server(one: &CallRecord, other: &CallRecord) -> bool {
    let [instance, other_instance] = [one, other].map(|call| {
        call.held
            .as_ref()
            .map(|held| instance_in(&held.fingerprint))
    });
    one.server == other.server && instance == other_instance
}
