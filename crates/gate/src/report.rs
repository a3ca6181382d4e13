//! Ends a coding agent's call with what is known of its outcome.

use sayso_policy::{Reason, Redactor};
use sayso_store::Status;
use sayso_undo::Timing;
use serde_json::Value;

use crate::excerpt::excerpt;
use crate::finish::move_and_output;
use crate::life::{LockedCall, Move};
use crate::rules::Reading;
use crate::{Context, Error, Gate, Outcome, Proposal, Result};

/// What Sayso has learned about a call that a coding agent was to run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Report {
    /// The agent says how the call ended.
    Ended(Outcome),
    /// The call ran, but the agent does not say whether it succeeded.
    Unconfirmed {
        /// What the call printed, in the form of an MCP result.
        output: Option<Value>,
        /// Why the outcome is not known.
        why: Reason,
    },
    /// The call printed this, in the form of an MCP result. It stays running until a later report says how it ended.
    Printed(Value),
    /// The call did not run, because the agent's user or its own permissions denied it.
    Refused,
}

impl Gate {
    /// Records what `report` says about a running call. Returns false if the call was not running.
    ///
    /// `proposal` repeats the call, so that its secrets can be masked in the result. It may be left out only if the
    /// report holds none of the call's output. Of a long output, only the start and the end are kept.
    pub async fn record_report(
        &self,
        call_id: &str,
        proposal: Option<Proposal>,
        report: Report,
    ) -> Result<bool> {
        match (&report, &proposal) {
            (Report::Refused, _) => self.abandon_snapshot(call_id),
            // Only the event that follows a call at once repeats it.
            (_, Some(_)) => self.finish_snapshot(call_id, Timing::OnTime).await?,
            (_, None) => self.finish_snapshot(call_id, Timing::Late).await?,
        }
        let (by, output, reason) = match report {
            Report::Ended(outcome) => {
                let (by, output) = move_and_output(outcome);
                (Some(by), output, None)
            }
            Report::Unconfirmed { output, why } => (Some(Move::Abandon), output, Some(why)),
            Report::Printed(output) => (None, Some(output), None),
            Report::Refused => (Some(Move::AgentRefuses), None, Some(Reason::RefusedByAgent)),
        };
        let seen = self.call_record(call_id).await?;
        let mut keeps_result = !seen.arguments.is_null();
        let mut redactor = Redactor::default();
        if let Some(proposal) = proposal {
            let context = Context::of(&seen, &[]);
            let judged = self.judge(Reading::Now, proposal, context).await?;
            keeps_result &= judged.logs_arguments;
            redactor = judged.redactor.for_result();
        }
        // Secrets are masked first, so that no cut leaves half of one.
        let result = output.filter(|_| keeps_result).map(|output| {
            let whole = redactor.masked(&output);
            excerpt(&whole).map_or(whole, |part| redactor.masked(&part))
        });

        let mut locked = loop {
            match LockedCall::read(&self.store, call_id).await {
                Err(Error::Store(sayso_store::Error::Locked)) => {}
                read => break read?,
            }
        };
        let call = &mut locked.call;
        if call.status != Status::Running {
            return Ok(false);
        }
        // What an earlier report printed says more than a later one can.
        if call.result.is_none() {
            call.result = result;
        }
        locked.add_reasons(reason.as_slice());
        let Some(by) = by else {
            return locked.save().await.map(|_| true);
        };
        if by == Move::AgentRefuses {
            // It was never sent, so no limit counts it.
            locked.call.started_at = None;
        }
        locked.try_advance(by).await
    }
}
