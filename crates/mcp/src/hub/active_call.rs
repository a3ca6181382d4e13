//! A call that has been sent. This waits for the answer, and asks the user for any input that the server needs.

use std::time::Duration;

use rmcp::model::{InputRequest, InputRequests, InputRequiredResult, InputResponses, ServerResult};
use rmcp::service::RequestHandle;
use rmcp::{RoleClient, ServiceError};
use sayso_core::locked;
use sayso_gate::Outcome;
use sayso_policy::Redactor;
use serde_json::json;
use tokio::sync::watch;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use crate::hub::handler::InFlight;
use crate::hub::running::Slot;
use crate::hub::supervise::Connected;
use crate::transport::errors::{challenge, is_unreachable, root_cause};
use crate::transport::lenient::{UNREADABLE, outcome_of_error};
use crate::{CallProgress, Trouble};

/// The delay before a round for which the server wants no input, as when it is busy.
const PAUSE: Duration = Duration::from_millis(100);

pub(crate) struct ActiveCall<'a> {
    call_id: String,
    pub slot: Slot,
    pub live: Connected,
    timeout: Duration,
    pub stop: &'a CancellationToken,
    progress: watch::Receiver<CallProgress>,
    /// What the user has typed for the server, which a result may repeat.
    pub typed: Redactor,
}

/// What a further round carries beside the call's arguments.
#[derive(Default)]
pub(crate) struct Input {
    pub responses: Option<InputResponses>,
    pub state: Option<String>,
}

impl<'a> ActiveCall<'a> {
    pub fn new(
        call_id: &str,
        slot: Slot,
        live: Connected,
        timeout: Duration,
        stop: &'a CancellationToken,
    ) -> Self {
        let (sender, progress) = watch::channel(CallProgress::default());
        locked(&live.handler.in_flight).push(InFlight {
            call_id: call_id.to_owned(),
            tokens: Vec::new(),
            progress: sender,
        });
        Self {
            call_id: call_id.to_owned(),
            slot,
            live,
            timeout,
            stop,
            progress,
            typed: Redactor::default(),
        }
    }

    /// Waits for the answer to a request. Progress from the server restarts the timeout.
    pub async fn answer(
        &mut self,
        mut request: RequestHandle<RoleClient>,
        report: &mut impl FnMut(CallProgress),
    ) -> Result<ServerResult, Outcome> {
        let handler = &self.live.handler;
        if let Some(call) = locked(&handler.in_flight)
            .iter_mut()
            .find(|call| call.call_id == self.call_id)
        {
            call.tokens.push(request.progress_token.clone());
            // The first token is kept beside the latest, because a task reports under that of the call that began it.
            call.tokens.drain(1..call.tokens.len().max(2) - 1);
        }
        let mut changes = handler.hub.changes.subscribe();
        let mut deadline = Instant::now() + self.timeout;
        let outcome = loop {
            // Time spent waiting for the user does not count towards the timeout.
            let asking = handler
                .hub
                .questions
                .open()
                .iter()
                .any(|question| question.server == handler.server);
            tokio::select! {
                biased;
                answer = &mut request.rx => {
                    let answer = answer.unwrap_or(Err(ServiceError::TransportClosed));
                    return answer.map_err(|error| self.outcome(&error));
                }
                () = self.stop.cancelled() => break Outcome::Cancelled,
                Ok(()) = self.progress.changed() => report(self.progress.borrow_and_update().clone()),
                Ok(()) = changes.changed() => if !asking { continue },
                () = tokio::time::sleep_until(deadline), if !asking => {
                    let seconds = self.timeout.as_secs();
                    break Outcome::Unknown(format!("The server reported no result or progress for {seconds} s. If this tool needs longer, raise the server's timeout."));
                }
            }
            deadline = Instant::now() + self.timeout;
        };
        let _ = tokio::time::timeout(Duration::from_secs(1), request.cancel(None)).await;
        Err(outcome)
    }

    /// Asks the user each of the questions that the server has.
    pub async fn responses(&mut self, requests: InputRequests) -> Result<InputResponses, Outcome> {
        let mut responses = InputResponses::default();
        for (key, request) in requests {
            let InputRequest::Elicitation(request) = request else {
                return Err(Outcome::Error(
                    "The tool needs the MCP feature sampling or roots, which Sayso does not support.".to_owned(),
                ));
            };
            let asking = self
                .live
                .handler
                .ask(Some(self.call_id.clone()), &request.params);
            let answer = self.stop.run_until_cancelled(asking).await;
            responses.insert(key, json!(answer.ok_or(Outcome::Cancelled)?));
        }
        self.typed.include(&Redactor::new(&json!(responses), &[]));
        Ok(responses)
    }

    /// Collects what the next round has to carry.
    pub async fn gather(&mut self, needs: InputRequiredResult) -> Result<Input, Outcome> {
        let responses = self
            .responses(needs.input_requests.unwrap_or_default())
            .await?;
        if responses.is_empty() {
            // Such a round would be the same call over again.
            if needs.request_state.is_none() {
                return Err(Outcome::Error(
                    "The tool asked for input, but did not say what it needs.".to_owned(),
                ));
            }
            self.stop
                .run_until_cancelled(tokio::time::sleep(PAUSE))
                .await
                .ok_or(Outcome::Cancelled)?;
        }
        Ok(Input {
            responses: Some(responses).filter(|given| !given.is_empty()),
            state: needs.request_state,
        })
    }

    /// The outcome of a request that failed. It is unknown wherever the server may have acted on the request.
    pub fn outcome(&self, error: &ServiceError) -> Outcome {
        if let Some(challenge) = challenge(error) {
            let trouble = self.live.secrets.explain(Trouble::SignIn { challenge });
            let said = match trouble {
                Trouble::SignIn { .. } => {
                    "The server rejected the call, because the user is not signed in. Sign in on the Servers screen, and try again."
                }
                _ => {
                    "The server rejected the token in its settings, so the call did not run. Replace the token on the Servers screen."
                }
            };
            self.slot
                .state
                .send_modify(|state| state.trouble = Some(trouble));
            self.live.handler.hub.changed();
            return Outcome::Error(said.to_owned());
        }
        let said = |text: &str| self.live.redactor.text(text).into_owned();
        match error {
            ServiceError::McpError(error) if error.message == UNREADABLE => {
                Outcome::Unknown(UNREADABLE.to_owned())
            }
            ServiceError::McpError(error) if !is_lost_session(&error.message) => outcome_of_error(
                &json!({"code": error.code, "message": said(&error.message), "data": error.data}),
            ),
            ServiceError::ResponseTooLarge { .. } => {
                Outcome::Unknown("The server's response was over 32 MiB, so Sayso dropped it. Ask for a smaller result.".to_owned())
            }
            ServiceError::TransportClosed => {
                Outcome::Unknown("The server stopped before it answered.".to_owned())
            }
            _ if is_unreachable(error) => Outcome::Error(format!(
                "The server cannot be reached: {}",
                said(&root_cause(error))
            )),
            _ => Outcome::Unknown(format!(
                "The connection broke before the server answered: {}",
                said(&root_cause(error))
            )),
        }
    }
}

impl Drop for ActiveCall<'_> {
    fn drop(&mut self) {
        locked(&self.live.handler.in_flight).retain(|call| call.call_id != self.call_id);
        self.live.handler.hub.questions.withdraw(&self.call_id);
    }
}

/// rmcp reports a session that ended in mid-call as if the server had answered with an error.
fn is_lost_session(message: &str) -> bool {
    message.starts_with("Session expired") || message.contains("session was re-initialized")
}
