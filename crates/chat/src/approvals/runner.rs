//! Runs approved calls: the gate decides each once more, and then it is sent to its server.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use sayso_core::{client, locked};
use sayso_gate::{Claimed, Context, Proposal, Withdrawal};
use sayso_store::{CallRecord, Status};
use tokio_util::sync::CancellationToken;

use crate::admin::rules::parse_arguments;
use crate::approvals::answer::Approvals;
use crate::approvals::routes::{DecisionInputs, Route, Routes};
use crate::bus::Bus;
use crate::error::Result;
use crate::event::Event;
use crate::message::content::kept_for_model;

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

    pub async fn run_by_hand(&self, server: &str, tool: &str, arguments: &str) -> Result<String> {
        let Route { gate, hub, .. } = &self.routes.main;
        let proposal = Proposal {
            target: hub.target(server, tool).await?,
            arguments: parse_arguments(arguments)?,
        };
        let context = Context {
            client: client::MANUAL.to_owned(),
            ..Context::default()
        };
        let call_id = gate.record(gate.decide(proposal, context).await?).await?;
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
