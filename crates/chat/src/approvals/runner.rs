//! Runs approved calls: the gate decides each once more, and then it is sent to its server.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sayso_core::{client, locked};
use sayso_gate::{Claimed, Context, Proposal, Withdrawal};
use sayso_store::{CallRecord, Status};
use tokio_util::sync::CancellationToken;

use crate::admin::rules::parse_arguments;
use crate::approvals::answer::{Approvals, Yes};
use crate::approvals::routes::{DecisionInputs, Route, Routes};
use crate::bus::Bus;
use crate::error::{Error, Result};
use crate::event::Event;
use crate::message::content::kept_for_model;
use crate::skills::tool::{self as skill_tool, Loader, is_skill_tool};

#[derive(Clone)]
pub(crate) struct Runner {
    pub routes: Routes,
    pub approvals: Approvals,
    pub bus: Bus,
    /// How to stop each call that is run by hand, by its id.
    pub stops: Arc<Mutex<HashMap<String, CancellationToken>>>,
}

impl Runner {
    pub(crate) async fn run(
        &self,
        route: &Route,
        call: &CallRecord,
        stop: &CancellationToken,
    ) -> Result<()> {
        if is_skill_tool(&call.server, &call.tool) {
            let loaded = self.load_skill(call, call.chat_id.as_deref(), Loader::Model);
            return loaded.await.map(drop);
        }
        let Route { gate, hub, .. } = route;
        hub.sync().await?;
        if stop
            .run_until_cancelled(hub.settle(&call.server))
            .await
            .is_none()
        {
            return Ok(());
        }
        if !hub.is_connected(&call.server) {
            let why = hub.trouble(&call.server).map_or_else(
                || "the server was switched off or removed".to_owned(),
                |trouble| trouble.to_string(),
            );
            gate.fail_unsent(
                &call.id,
                &format!("The call was not sent, because its server is not connected: {why}"),
            )
            .await?;
            return self.approvals.report(&call.id).await;
        }
        let current_inputs = || async {
            let DecisionInputs {
                target, cautions, ..
            } = self.routes.decision_inputs(call).await?;
            Result::Ok((target, cautions))
        };
        let (target, cautions) = current_inputs().await?;
        if let Claimed::Permit(permit) = gate.claim(&call.id, &target, &cautions).await? {
            let reported = self.approvals.report(&call.id).await;
            let progress = |progress| {
                self.bus.emit(Event::CallProgress {
                    call_id: call.id.clone(),
                    progress,
                })
            };
            let (receipt, outcome) = hub
                .dispatch_with(*permit, stop, progress, current_inputs)
                .await;
            gate.finish_keeping(receipt, outcome, kept_for_model)
                .await?;
            reported?;
        }
        self.approvals.report(&call.id).await
    }

    /// Runs an approved call of `use_skill`. Returns `None` if the gate does not let it start after all.
    async fn load_skill(
        &self,
        call: &CallRecord,
        chat_id: Option<&str>,
        loader: Loader,
    ) -> Result<Option<Result<String>>> {
        let DecisionInputs {
            route,
            target,
            cautions,
        } = self.routes.decision_inputs(call).await?;
        let mut loaded = None;
        if let Claimed::Permit(permit) = route.gate.claim(&call.id, &target, &cautions).await? {
            let (receipt, text) = route.chats.skills.load(*permit, chat_id, loader).await;
            route
                .gate
                .finish(receipt, skill_tool::outcome_of(&text))
                .await?;
            loaded = Some(text);
        }
        self.approvals.report(&call.id).await?;
        Ok(loaded)
    }

    /// Loads a skill that the user has picked for a message. Picking it answers a rule that asks, but not one that denies.
    pub async fn load_picked_skill(&self, chat_id: &str, name: &str) -> Result<String> {
        let Route {
            gate, hub, chats, ..
        } = &self.routes.main;
        let chat = chats.chat(chat_id).await?;
        let proposal = Proposal {
            target: chats
                .target(hub, Some(&chat), skill_tool::SERVER, skill_tool::TOOL)
                .await?,
            arguments: serde_json::json!({"name": name}),
        };
        let call_id = self.record_by_hand(proposal).await?;
        if gate.call_record(&call_id).await?.status == Status::Pending {
            self.approvals.answer(&call_id, None, Yes::Once).await?;
        }
        let call = gate.call_record(&call_id).await?;
        match self.load_skill(&call, Some(chat_id), Loader::User).await? {
            Some(text) => text,
            None => {
                let reason = gate.call(&call_id).await?.reason;
                Err(Error::SkillRefused(reason))
            }
        }
    }

    /// Decides and records a call that the user makes, and returns its id.
    async fn record_by_hand(&self, proposal: Proposal) -> Result<String> {
        let gate = &self.routes.main.gate;
        let context = Context {
            client: client::MANUAL.to_owned(),
            ..Context::default()
        };
        Ok(gate.record(gate.decide(proposal, context).await?).await?)
    }

    pub async fn run_by_hand(&self, server: &str, tool: &str, arguments: &str) -> Result<String> {
        let proposal = Proposal {
            target: self.routes.main.hub.target(server, tool).await?,
            arguments: parse_arguments(arguments)?,
        };
        let call_id = self.record_by_hand(proposal).await?;
        let runner = self.clone();
        let id = call_id.clone();
        let stop = CancellationToken::new();
        locked(&self.stops).insert(id.clone(), stop.clone());
        let reported = self.approvals.report(&call_id).await;
        self.bus.spawn(async move {
            if let Err(error) = runner.run_when_approved(&id, &stop).await {
                tracing::error!(call = id, %error, "a call run by hand could not be recorded");
                let _ = runner.routes.main.gate.abandon(&id).await;
                let _ = runner.approvals.report(&id).await;
            }
            locked(&runner.stops).remove(&id);
        });
        reported.map(|()| call_id)
    }

    pub fn stop_call(&self, call_id: &str) {
        if let Some(stop) = locked(&self.stops).get(call_id) {
            stop.cancel();
        }
    }

    async fn run_when_approved(&self, call_id: &str, stop: &CancellationToken) -> Result<()> {
        let route = &self.routes.main;
        let mut answers = self.bus.answers.subscribe();
        loop {
            let call = route.gate.call_record(call_id).await?;
            self.approvals.ask_about(&call);
            match call.status {
                Status::Pending | Status::Approved if stop.is_cancelled() => {
                    route.gate.withdraw(call_id, Withdrawal::Cancelled).await?;
                    self.approvals.report(call_id).await?;
                }
                Status::Pending => _ = stop.run_until_cancelled(answers.changed()).await,
                Status::Approved => self.run(route, &call, stop).await?,
                _ => return Ok(()),
            }
        }
    }
}
