//! Carries out what the gate decided: logs the call, and sends it or tells the client why not.

use sayso_core::Masked;
use sayso_gate::{Outcome, Permit, Receipt};
use sayso_mcp::jsonrpc::INTERNAL_ERROR;
use sayso_policy::{Reason, Redactor, Source};
use sayso_store::{CallRecord, Decider, Status};
use serde_json::{Value, json};
use tokio_util::sync::CancellationToken;

use crate::audit::Entry;
use crate::error::Error;
use crate::message::ToolCall;
use crate::relay::Relay;
use crate::requests::Request;

const WITHDRAWN: &str = "This call was cancelled before it could run.";
const TO_ALLOW: &str = "To allow it, open the Sayso window and try again";
const OR_A_RULE: &str = ", or add an allow rule for this tool";
const NO_CHECK: &str =
    "If the server accepts such values anyway, a rule with `validate: false` skips this check.";
/// Named in place of a rule when a call is stopped because it could not be recorded.
const RECORD: &str = "record";

/// A call that waits in the background for its decision.
pub(crate) struct Unsent {
    pub call: ToolCall,
    /// Cancelled when the client no longer waits for an answer to this request.
    pub withdrawn: CancellationToken,
}

/// Why a question got no answer.
pub(crate) enum Unanswered {
    /// No window is open and the client has no forms. Holds the reason for asking, in the form that the client may see.
    NobodyToAsk(String),
    After {
        seconds: u64,
    },
}

/// A call that is not sent.
pub(crate) struct Blocked {
    arguments: Masked<Value>,
    rule: Option<String>,
    /// Stands in for the rule's name where no rule decided.
    by: String,
    /// The message for the client. It may quote the arguments, which the client knows anyway.
    told: String,
    logged: Masked<String>,
}

impl Blocked {
    pub fn by_proxy(message: &str, by: &str) -> Self {
        Self {
            arguments: Masked::default(),
            rule: None,
            by: by.to_owned(),
            told: message.to_owned(),
            logged: Redactor::default().masked_text(message),
        }
    }

    pub fn unrecorded(error: &Error) -> Self {
        Self::by_proxy(
            &format!("The call could not be recorded in History, so it was not sent: {error}"),
            RECORD,
        )
    }

    /// Explains a call that ended without being sent. `reason` may quote arguments, so only the client gets it. The log
    /// gets the masked reason from the record.
    pub fn of(call: CallRecord, reason: Option<String>, unanswered: Option<Unanswered>) -> Self {
        let message = |reason: &str| explanation(&call, unanswered.as_ref(), reason);
        let kept = call.decision.reason();
        let told = match &unanswered {
            Some(Unanswered::NobodyToAsk(reason)) => message(reason),
            _ => message(reason.as_ref().unwrap_or(&kept)),
        };
        let logged = Redactor::default().masked_text(&message(&kept));
        let by_default = call.decider == Decider::Policy(Source::Default);
        let by = match call.decision.safeguard {
            Some(safeguard) if !by_default => safeguard.to_string(),
            _ => call.decision.source.to_string(),
        };
        Self {
            rule: call.decision.rule.clone(),
            arguments: call.arguments,
            by,
            told,
            logged,
        }
    }
}

/// Says why a call was not sent. `reason` is that of the policy's decision.
fn explanation(call: &CallRecord, unanswered: Option<&Unanswered>, reason: &str) -> String {
    match unanswered {
        Some(Unanswered::NobodyToAsk(_)) => {
            // The user's own rules cannot override a managed policy.
            let or_else = if call.decision.is_managed() {
                ""
            } else {
                OR_A_RULE
            };
            format!(
                "This call needs approval, but the Sayso window is not open, so there is nobody to ask. {reason} {TO_ALLOW}{or_else}."
            )
        }
        Some(Unanswered::After { seconds }) => format!(
            "Nobody approved this call within {seconds} s, so it did not run. Try again, and approve it in Sayso."
        ),
        None if call.status != Status::Denied => WITHDRAWN.to_owned(),
        None if call.decider == Decider::User => match call.note.as_deref() {
            Some(note) => format!("The user denied this call: {note}"),
            None => "The user denied this call.".to_owned(),
        },
        None => match &call.decision.why {
            Reason::Rule {
                message: Some(message),
                ..
            } => message.clone(),
            Reason::Schema { .. } => format!("{reason} {NO_CHECK}"),
            _ => reason.to_owned(),
        },
    }
}

impl Relay {
    /// Reserves a call's id while the call waits, so that the client can cancel it.
    pub fn hold(&self, call: ToolCall) -> Unsent {
        let withdrawn = CancellationToken::new();
        if let Some(id) = call.id.clone() {
            self.state()
                .open
                .insert(id, Request::Unsent(withdrawn.clone()));
        }
        Unsent { call, withdrawn }
    }

    /// Logs a permitted call and sends it. `withdrawn` is given if the call had to wait.
    pub fn send(&self, permit: Permit, call: &ToolCall, withdrawn: Option<&CancellationToken>) {
        // A cancellation takes the writer too, so it is handled either before the check below or after the call is sent.
        let mut writer = self.to_server.writer();
        let (arguments, rule) = permit.for_log();
        let entry = Entry::allowed(call.tool(), arguments, rule);
        let stderr_line = entry.for_stderr();
        let stopped = if withdrawn.is_some_and(CancellationToken::is_cancelled) {
            Some(WITHDRAWN.to_owned())
        } else {
            let logged = self.setup.audit.log(&entry);
            logged.err().map(|error| {
                format!("The log file could not be written, so the call was not sent: {error}")
            })
        };
        // What the user typed into the server's form may come back in the result.
        let typed = Redactor::new(&call.input_responses.clone().into(), &[]);
        let keep = |receipt: Receipt| {
            match call.id.clone() {
            Some(id) => self
                .state()
                .open
                .insert(id, Request::Call(receipt.hiding(&typed))),
            None => self.finish(
                receipt,
                Outcome::Unknown("The app sent this call without an ID, so the server will not report its result.".to_owned()),
            ),
        }
        };
        let sent = match stopped {
            Some(why) => Err((permit.into_receipt(), why)),
            None => writer
                .send(permit, call, keep)
                .map_err(|receipt| (receipt, "The call was not sent.".to_owned())),
        };
        drop(writer);
        match sent {
            Ok(()) => {
                self.unwritten.notify_one();
                self.setup.audit.tell(stderr_line);
            }
            Err((receipt, why)) => {
                self.block(call, withdrawn, &Blocked::by_proxy(&why, RECORD));
                self.finish(
                    receipt,
                    if why == WITHDRAWN {
                        Outcome::Cancelled
                    } else {
                        Outcome::Error(why)
                    },
                );
            }
        }
    }

    /// Logs a blocked call and tells the client why. A withdrawn request gets no answer, since its id may belong to
    /// another request by now.
    pub fn block(&self, call: &ToolCall, withdrawn: Option<&CancellationToken>, blocked: &Blocked) {
        let Blocked {
            arguments,
            rule,
            by,
            told,
            logged,
        } = blocked;
        let entry = Entry::blocked(call.tool(), arguments, rule.as_deref(), logged);
        let _ = self.setup.audit.log(&entry);
        self.setup.audit.tell(entry.for_stderr());
        let mut state = self.state();
        let Some(id) = &call.id else { return };
        if withdrawn.is_some_and(CancellationToken::is_cancelled) {
            return;
        }
        state.open.take(id);
        drop(state);
        let text = format!(
            "[sayso] BLOCKED: {told} (rule: {})",
            rule.as_ref().unwrap_or(by)
        );
        if call.wants_task {
            return self.to_client(id.error(INTERNAL_ERROR, text.trim_start_matches("[sayso] ")));
        }
        let content = json!([{"type": "text", "text": text}]);
        let result = if call.meta.is_modern() {
            json!({"content": content, "isError": true, "resultType": "complete"})
        } else {
            json!({"content": content, "isError": true})
        };
        self.to_client(id.result(&result));
    }
}
