//! Calls that a coding agent runs by itself. The gate hands one over, and hears of its outcome from a later process.

use sayso_policy::Reason;
use sayso_store::Status;

use crate::life::{LockedCall, Move};
use crate::permit::OutcomeWriter;
use crate::rules::Reading;
use crate::{AgentRun, Context, Gate, Outcome, Permit, Proposal, Receipt, Result};

const OWNER: &str = "agent ";

pub(crate) fn owner(ticket: &str) -> String {
    format!("{OWNER}{ticket}")
}

impl Gate {
    /// This gate, for the calls of one run of an agent.
    pub fn for_agent(&self, run: AgentRun) -> Self {
        Self {
            agent: Some(run.into()),
            ..self.clone()
        }
    }

    pub(crate) fn project(&self) -> Option<String> {
        self.agent.as_ref().map(|run| run.project.clone())
    }

    /// Lets a permitted call outlive this process. [`Self::with_agents`] gives it back under `ticket`.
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

    /// The tickets and ids of the calls whose outcomes agents have yet to tell, oldest first.
    pub async fn with_agents(&self) -> Result<Vec<(String, String)>> {
        let calls = self.store.calls_with_agents().await?.into_iter();
        Ok(calls
            .map(|(owner, id)| (owner.trim_start_matches(OWNER).to_owned(), id))
            .collect())
    }

    /// Records what an agent says became of one of those. `proposal` is the call again, which tells its secrets.
    pub async fn hear_back(
        &self,
        call_id: &str,
        proposal: Proposal,
        outcome: Outcome,
    ) -> Result<()> {
        let call = self.call_record(call_id).await?;
        let judged = self
            .judge(Reading::Now, proposal, Context::of(&call, &[]))
            .await?;
        let writer = OutcomeWriter {
            keeps_result: judged.logs_arguments && !call.arguments.is_null(),
            redactor: judged.redactor.for_result(),
            call_id: call.id,
            journaled: false,
        };
        self.finish(
            Receipt {
                grant: None,
                writer,
            },
            outcome,
        )
        .await
    }
}
