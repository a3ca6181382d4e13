//! A proxy's calls that come from a coding agent which keeps its own permissions.

use sayso_policy::{Action, Decision, Reason, Source};

use crate::life::{self, Move};
use crate::rules::Reading;
use crate::shown::Approved;
use crate::{Context, Entered, Gate, Proposal, Result};

impl Gate {
    /// Like [`Self::enter`], for a call that an agent's own permissions have already let through. If only the default
    /// action asks about it, it starts at once, and is recorded as left to the agent.
    pub async fn enter_deferred(&self, proposal: Proposal, context: Context) -> Result<Entered> {
        let mut judged = self.judge(Reading::Now, proposal, context.clone()).await?;
        if asks_by_default(&judged.conclude(Vec::new()).decision) {
            let call_id = sayso_core::new_id();
            judged.try_to_save_files(&call_id).await;
            // Calls that came earlier get their place in the record first.
            self.store.write_outcomes().await?;
            self.keep_counted_calls(&judged.managed).await?;
            let mut ledger = self.store.ledger().await?;
            if let Some(mut verdict) = judged.conclude_in(&mut ledger).await?
                && asks_by_default(&verdict.decision)
            {
                // The agent's permission covers the call's further rounds, as an approval would.
                let approved = Approved {
                    decision: judged.shown(&verdict.decision),
                    doubted: Vec::new(),
                };
                verdict.decision.cautions.push(Reason::LeftToAgent);
                let mut call = judged.record(verdict);
                call.id = call_id;
                life::begin(&mut ledger, &mut call, Move::Start, self.store.process()).await?;
                ledger.commit().await?;
                let permit = judged.permit(self, call, Some(approved), false);
                return Ok(Entered::Running(Box::new(permit)));
            }
            drop(ledger);
            judged.discard_files(&call_id);
        }
        self.enter(judged.proposal, context).await
    }
}

fn asks_by_default(decision: &Decision) -> bool {
    decision.action == Action::Ask
        && decision.source == Source::Default
        && decision.cautions.is_empty()
        && !decision.is_managed()
}
