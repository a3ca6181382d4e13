//! Calls that a coding agent runs by itself. The gate hands such a call over, and a later hook process reports
//! its outcome. A ticket is the text by which that process finds the call again.

use sayso_policy::Reason;
use sayso_store::{CallRecord, Status};

use crate::life::{LockedCall, Move};
use crate::{AgentRun, Gate, Outcome, Permit, Proposal, Report, Result};

const OWNER: &str = "agent ";

pub(crate) fn owner(ticket: &str) -> String {
    format!("{OWNER}{ticket}")
}

pub(crate) fn is_owner(owner: &str) -> bool {
    owner.starts_with(OWNER)
}

impl Gate {
    /// Returns a copy of this gate for the calls of one run of an agent.
    pub fn for_agent(&self, run: AgentRun) -> Self {
        Self {
            agent: Some(run.into()),
            ..self.clone()
        }
    }

    pub(crate) fn project(&self) -> Option<String> {
        self.agent.as_ref().map(|run| run.project.clone())
    }

    /// Notes on a new call which run of a coding agent made it, and in which project.
    pub(crate) fn note_agent_run(&self, call: &mut CallRecord) {
        call.project = self.project();
        call.run_id = self.agent.as_ref().map(|run| run.id.clone());
    }

    /// Lets a permitted call outlive this process. [`Self::with_agents`] lists it under `ticket`.
    pub async fn hand_over(&self, permit: Permit, ticket: &str) -> Result<()> {
        let locked = LockedCall::read(&self.store, permit.call_id()).await?;
        locked.pass_to(owner(ticket)).await
    }

    /// Leaves a waiting call to its agent's own permissions. Returns false if it no longer waits.
    pub async fn leave_to_agent(&self, call_id: &str, ticket: &str) -> Result<bool> {
        let mut locked = LockedCall::read(&self.store, call_id).await?;
        if locked.call.status != Status::Pending {
            return Ok(false);
        }
        let mut decision = locked.call.decision.clone().into_inner();
        let steps = locked.call.steps.to_vec();
        decision.cautions.push(Reason::LeftToAgent);
        locked.call.decision = sayso_policy::Redactor::default()
            .masked_decision(decision, steps, false)
            .0;
        locked.advance_to(Move::Delegate, owner(ticket)).await?;
        Ok(true)
    }

    /// Returns the ticket and the id of each call whose outcome an agent has yet to report, oldest first.
    pub async fn with_agents(&self) -> Result<Vec<(String, String)>> {
        let calls = self.store.calls_with_agents().await?.into_iter();
        Ok(calls
            .map(|(owner, id)| (owner.trim_start_matches(OWNER).to_owned(), id))
            .collect())
    }

    /// Records the outcome that an agent reports. `proposal` repeats the call, so that its secrets can be masked in
    /// the result.
    pub async fn hear_back(
        &self,
        call_id: &str,
        proposal: Proposal,
        outcome: Outcome,
    ) -> Result<()> {
        let recorded = self.record_report(call_id, Some(proposal), Report::Ended(outcome));
        recorded.await.map(drop)
    }
}
