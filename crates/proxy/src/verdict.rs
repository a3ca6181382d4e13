//! Carries out what the gate decided: logs the call, and sends it or tells the client why not.

use sayso_core::Masked;
use sayso_gate::{Outcome, Permit, Receipt};
use sayso_mcp::jsonrpc::INTERNAL_ERROR;
use sayso_policy::{Reason, Redactor, Source};
use sayso_store::{CallRecord, Decider, Status};
use serde_json::{Value, json};
use tokio_util::sync::CancellationToken;

use crate::Error;
use crate::audit::Entry;
use crate::message::ToolCall;
use crate::relay::Relay;
use crate::requests::Request;

const WITHDRAWN: &str = "The question was withdrawn.";
const TO_ALLOW: &str = "To allow it, open the Sayso window and try again";
const OR_A_RULE: &str = ", or add an allow rule for this tool";
const NO_CHECK: &str =
    "If the server takes such values anyway, a rule with `validate: false` skips this check.";
/// Stands in for a rule where it was the record that stopped a call.
const RECORD: &str = "record";

/// A call that is being seen through in the background.
pub(crate) struct Unsent {
    pub call: ToolCall,
    /// The client no longer waits for it.
    pub withdrawn: CancellationToken,
}

/// Why a question got no answer.
pub(crate) enum Unanswered {
    /// With the reason for asking, as the client may be told it.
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
    /// For the client, which knows the arguments anyway.
    told: String,
    logged: Masked<String>,
}

impl Blocked {
    pub fn by_proxy(message: &str, by: &str) -> Self {
        let (told, logged) = (message.to_owned(), Redactor::default().masked_text(message));
        Self {
            arguments: Masked::default(),
            rule: None,
            by: by.to_owned(),
            told,
            logged,
        }
    }

    pub fn unrecorded(error: &Error) -> Self {
        Self::by_proxy(
            &format!("The call could not be recorded, so it was not sent: {error}"),
            RECORD,
        )
    }

    /// Of a call that has ended. The log gets only what the record has; `reason` may quote more.
    pub fn of(call: CallRecord, reason: Option<String>, unanswered: Option<Unanswered>) -> Self {
        let or_else = if call.decision.is_managed() {
            ""
        } else {
            OR_A_RULE
        };
        let message = |reason: &str| match (
            &unanswered,
            call.status,
            call.decider,
            &call.decision.why,
        ) {
            (Some(Unanswered::NobodyToAsk(_)), ..) => format!(
                "This call needs approval, and there is nobody to ask. {reason} {TO_ALLOW}{or_else}."
            ),
            (Some(Unanswered::After { seconds }), ..) => {
                format!("Nobody answered within {seconds} s.")
            }
            (_, Status::Denied, Decider::User, _) => match call.note.as_deref() {
                Some(note) => format!("The user denied this call: {note}"),
                None => "The user denied this call.".to_owned(),
            },
            (
                _,
                Status::Denied,
                _,
                Reason::Rule {
                    message: Some(message),
                    ..
                },
            ) => message.clone(),
            (_, Status::Denied, _, Reason::Schema { .. }) => format!("{reason} {NO_CHECK}"),
            (_, Status::Denied, ..) => reason.to_owned(),
            _ => WITHDRAWN.to_owned(),
        };
        let kept = call.decision.reason();
        let told = match &unanswered {
            Some(Unanswered::NobodyToAsk(reason)) => message(reason),
            _ => message(reason.as_ref().unwrap_or(&kept)),
        };
        let logged = Redactor::default().masked_text(&message(&kept));
        let safeguard = call
            .decision
            .safeguard
            .filter(|_| call.decider != Decider::Policy(Source::Default));
        let by =
            safeguard.map_or_else(|| call.decision.source.to_string(), |name| name.to_string());
        Self {
            rule: call.decision.rule.clone(),
            arguments: call.arguments,
            by,
            told,
            logged,
        }
    }
}

impl Relay {
    pub fn hold(&self, call: ToolCall) -> Unsent {
        let withdrawn = CancellationToken::new();
        if let Some(id) = call.id.clone() {
            self.state()
                .open
                .insert(id, Request::Unsent(withdrawn.clone()));
        }
        Unsent { call, withdrawn }
    }

    /// `withdrawn` is given for a call that was held.
    pub fn send(&self, permit: Permit, call: &ToolCall, withdrawn: Option<&CancellationToken>) {
        // A cancel takes this turn too, so it comes either before all of this or after the call.
        let mut writer = self.to_server.writer();
        let (arguments, rule) = permit.for_log();
        let entry = Entry::allowed(call.tool(), arguments, rule);
        let said = entry.for_stderr();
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
        let keep = |receipt: Receipt| match call.id.clone() {
            Some(id) => self
                .state()
                .open
                .insert(id, Request::Call(receipt.hiding(&typed))),
            None => self.finish(
                receipt,
                Outcome::Unknown("It had no id, so no answer will come.".to_owned()),
            ),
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
                self.setup.audit.tell(said);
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

    /// A request that was withdrawn gets no answer, and its id may be another's by now.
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
        let Some(id) = call
            .id
            .as_ref()
            .filter(|_| !withdrawn.is_some_and(CancellationToken::is_cancelled))
        else {
            return;
        };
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
        self.to_client(id.result(&if call.meta.is_modern() {
            json!({"content": content, "isError": true, "resultType": "complete"})
        } else {
            json!({"content": content, "isError": true})
        }));
    }
}
