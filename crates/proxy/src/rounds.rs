//! Calls that are between two rounds: the client was asked for input, and is to send the call again with it.

use std::time::{Duration, Instant};

use sayso_gate::Receipt;
use serde_json::Value;
use tokio::sync::oneshot;

use crate::message::ToolCall;
use crate::response::InputRequired;

/// How many calls may wait for input. A client may never come back to them.
const MAX_PARKED: usize = 256;
pub(crate) const NO_INPUT: &str = "The tool asked for input, but the app did not provide it.";

#[derive(Default)]
pub(crate) struct Rounds {
    awaiting_input: Vec<AwaitingInput>,
    awaiting_approval: Vec<AwaitingApproval>,
}

/// A running call whose server asked for input. Its arguments are fixed.
struct AwaitingInput {
    receipt: Receipt,
    needs: InputRequired,
    since: Instant,
}

/// A pending call for which Sayso asked the client for approval.
struct AwaitingApproval {
    call: ToolCall,
    request_state: String,
    again: oneshot::Sender<ToolCall>,
}

impl Rounds {
    /// Keeps a call until its next round. Returns a call that has to end instead, and why: this one if it cannot be
    /// continued, or the oldest if too many wait.
    pub fn park(
        &mut self,
        receipt: Receipt,
        needs: InputRequired,
    ) -> Option<(Receipt, &'static str)> {
        // Without state or requests, the next round would look just like a new call with the same arguments.
        if needs.request_state.is_null()
            && needs
                .input_requests
                .as_ref()
                .is_none_or(|asked| asked.is_empty())
        {
            return Some((
                receipt,
                "The tool asked for input, but did not say what it needs.",
            ));
        }
        self.awaiting_input.push(AwaitingInput {
            receipt,
            needs,
            since: Instant::now(),
        });
        if self.awaiting_input.len() > MAX_PARKED {
            return Some((self.awaiting_input.remove(0).receipt, NO_INPUT));
        }
        None
    }

    /// The receipt of the call that `call` continues, if it brings everything that the server asked for.
    pub fn resume(&mut self, call: &ToolCall) -> Option<Receipt> {
        let continues = |AwaitingInput { receipt, needs, .. }: &AwaitingInput| {
            needs.request_state == call.request_state
                && needs
                    .input_requests
                    .iter()
                    .flatten()
                    .all(|(key, _)| call.input_responses.get(key).is_some_and(Value::is_object))
                && receipt.is_for(call.tool(), call.arguments())
        };
        let at = self.awaiting_input.iter().position(continues)?;
        Some(self.awaiting_input.remove(at).receipt)
    }

    /// Removes the calls that have waited for input for at least this long.
    pub fn expire(&mut self, ask_timeout: Duration) -> Vec<Receipt> {
        let expired = self
            .awaiting_input
            .extract_if(.., |asked| asked.since.elapsed() >= ask_timeout);
        expired.map(|asked| asked.receipt).collect()
    }

    /// Returns a receiver that gets `call` when the client repeats it with this state.
    pub fn await_answer(
        &mut self,
        call: ToolCall,
        request_state: String,
    ) -> oneshot::Receiver<ToolCall> {
        let (again, arrival) = oneshot::channel();
        self.awaiting_approval
            .retain(|asked| !asked.again.is_closed());
        self.awaiting_approval.push(AwaitingApproval {
            call,
            request_state,
            again,
        });
        arrival
    }

    /// Passes a repeated call to the approval that waits for it. Returns the call if none does.
    pub fn answer(&mut self, call: ToolCall) -> Option<ToolCall> {
        let answers = |asked: &AwaitingApproval| {
            call.request_state.as_str() == Some(&asked.request_state)
                && asked.call.tool() == call.tool()
                && asked.call.arguments() == call.arguments()
        };
        match self.awaiting_approval.iter().position(answers) {
            Some(at) => self.awaiting_approval.remove(at).again.send(call).err(),
            None => Some(call),
        }
    }
}
