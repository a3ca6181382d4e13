//! Asks the user about a pending call: in Sayso's window if one is open, and otherwise through the client.

use std::sync::Arc;
use std::time::Duration;

use sayso_gate::{Approval, Withdrawal};
use sayso_store::{CallRecord, Status};
use serde_json::{Value, json};
use tokio::sync::oneshot;

use crate::error::Error;
use crate::message::ToolCall;
use crate::relay::{Relay, Setup};
use crate::rpc::{self, approves};
use crate::verdict::{Unanswered, Unsent};

const PROGRESS_EVERY: Duration = Duration::from_secs(2);
/// Progress has to increase. The step is tiny, so that the server's own progress can still count up from there.
const PROGRESS_STEP: f64 = 1e-6;
/// The key of Sayso's approval form among a call's input requests.
const FORM_KEY: &str = "sayso";

/// How the client was asked, and where its answer will arrive.
enum Form {
    /// The client was not asked.
    None,
    /// An `elicitation/create` request, with its id.
    Request(Value, oneshot::Receiver<bool>),
    /// An `input_required` result, after which the client sends the call again.
    Round(oneshot::Receiver<ToolCall>),
}

impl Relay {
    /// Asks about a pending call, and returns once it is answered, changed or withdrawn. The result says why nobody
    /// answered, if that is what ended it.
    pub async fn ask(
        self: &Arc<Self>,
        unsent: &mut Unsent,
        call: &CallRecord,
    ) -> Result<Option<Unanswered>, Error> {
        let Setup {
            store, gate, audit, ..
        } = &self.setup;
        let Some(approval) = Approval::waiting(call, false) else {
            return Ok(None);
        };
        let has_forms = if unsent.call.meta.is_modern() {
            unsent.call.meta.client_info().has_forms && unsent.call.id.is_some()
        } else {
            self.state().client_info.has_forms
        };
        let mut form = if store.has_window() {
            Form::None
        } else if has_forms {
            self.show_form(unsent, &approval).await
        } else {
            let denied = gate.withdraw(&call.id, Withdrawal::NobodyToAsk).await?;
            return Ok(denied.then_some(Unanswered::NobodyToAsk(approval.reason)));
        };
        audit.info(format_args!(
            "waiting for approval of {}: sayso approve {}",
            call.tool, call.id
        ));
        store.announce().await;
        let outcome = self.wait(unsent, &approval, &mut form).await;
        match form {
            Form::Request(id, _) => {
                self.to_client_async(rpc::notification(
                    "notifications/cancelled",
                    &json!({"requestId": id}),
                ))
                .await;
            }
            // The client may have come back at the last moment, and then that request needs its answer.
            Form::Round(mut again) => {
                again.close();
                if let Ok(again) = again.try_recv() {
                    *unsent = self.hold(unsent.call.resent_as(again));
                }
            }
            Form::None => {}
        }
        outcome
    }

    async fn wait(
        self: &Arc<Self>,
        unsent: &mut Unsent,
        approval: &Approval,
        form: &mut Form,
    ) -> Result<Option<Unanswered>, Error> {
        let Setup {
            gate, ask_timeout, ..
        } = &self.setup;
        let call_id = &approval.call_id;
        let mut changes = self.changes.subscribe();
        let mut ticks = tokio::time::interval(PROGRESS_EVERY);
        let mut deadline = std::pin::pin!(tokio::time::sleep(*ask_timeout));
        let mut progress = 0.0;
        loop {
            // After `input_required` there is no open request to answer, so the call can only go on when the client is back.
            let is_away = matches!(form, Form::Round(_));
            if !is_away && gate.call_record(call_id).await?.status != Status::Pending {
                return Ok(None);
            }
            let why = tokio::select! {
                () = unsent.withdrawn.cancelled(), if !is_away => Withdrawal::Cancelled,
                () = self.closing.cancelled() => Withdrawal::Cancelled,
                () = &mut deadline => Withdrawal::Expired,
                _ = changes.changed() => continue,
                _ = ticks.tick() => {
                    if !is_away && let Some(token) = &unsent.call.meta.progress_token {
                        progress += PROGRESS_STEP;
                        self.to_client_async(progress_note(token, progress)).await;
                    }
                    continue;
                }
                (approved, again) = form.answer() => {
                    *form = Form::None;
                    if let Some(again) = again {
                        *unsent = self.hold(unsent.call.resent_as(again));
                    }
                    return self.take_answer(approval, approved).await.map(|()| None);
                }
            };
            let is_withdrawn = gate.withdraw(call_id, why).await?;
            if is_withdrawn && why == Withdrawal::Expired {
                let seconds = ask_timeout.as_secs();
                return Ok(Some(Unanswered::After { seconds }));
            }
            return Ok(None);
        }
    }

    async fn take_answer(&self, approval: &Approval, approved: bool) -> Result<(), Error> {
        let gate = &self.setup.gate;
        let answered = if approved {
            gate.answer(&approval.call_id, Some(&approval.digest))
                .approve()
                .await
        } else {
            gate.deny(&approval.call_id, None).await
        };
        match answered {
            // If someone else answered first, theirs stands. If the call has changed, it asks again.
            Ok(_) | Err(sayso_gate::Error::AlreadyAnswered(_) | sayso_gate::Error::Changed) => {
                Ok(())
            }
            Err(error) => Err(error.into()),
        }
    }

    async fn show_form(self: &Arc<Self>, unsent: &Unsent, approval: &Approval) -> Form {
        let call_id = &approval.call_id;
        let message = format!("Sayso needs your approval: {}", approval.prompt());
        let field = json!({"type": "boolean", "title": "Approve / 承認", "default": false});
        let schema =
            json!({"type": "object", "properties": {"approve": field}, "required": ["approve"]});
        let params = json!({"message": message, "requestedSchema": schema});
        let (form, line) = match &unsent.call.id {
            Some(id) if unsent.call.meta.is_modern() => {
                let mut state = self.state();
                if unsent.withdrawn.is_cancelled() {
                    return Form::None;
                }
                // This is the request's answer, so from here on the client no longer waits for one.
                state.open.take(id);
                unsent.withdrawn.cancel();
                let again = state
                    .rounds
                    .await_answer(unsent.call.clone(), call_id.clone());
                let requests =
                    json!({FORM_KEY: {"method": "elicitation/create", "params": params}});
                let result = json!({"resultType": "input_required", "inputRequests": requests, "requestState": call_id});
                (Form::Round(again), id.result(&result))
            }
            _ => {
                let (id, answer) = self.state().forms.add();
                let line = rpc::request(&id, "elicitation/create", &params);
                (Form::Request(id, answer), line)
            }
        };
        self.to_client_async(line).await;
        form
    }
}

fn progress_note(token: &Value, progress: f64) -> String {
    let params = json!({"progressToken": token, "progress": progress, "message": "Waiting for approval in Sayso"});
    rpc::notification("notifications/progress", &params)
}

impl Form {
    /// Waits for the answer. Returns whether it approves, and the repeated call if the answer came with one.
    async fn answer(&mut self) -> (bool, Option<ToolCall>) {
        match self {
            Self::None => std::future::pending().await,
            Self::Request(_, answer) => (answer.await.unwrap_or(false), None),
            Self::Round(again) => match again.await {
                Ok(call) => (approves(call.input_responses.get(FORM_KEY)), Some(call)),
                Err(_) => (false, None),
            },
        }
    }
}
