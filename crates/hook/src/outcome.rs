//! Records how an agent's calls ended.

use crate::decide::Hook;
use crate::error::Result;
use crate::tools::proposal;

/// The search index is updated once this many calls are missing from it.
const INDEX_BATCH: u32 = 50;

impl Hook {
    /// Returns the id of the running call that this event is about.
    ///
    /// Of several identical calls, this takes the newest. An older one was more likely refused in the agent than is still
    /// running.
    pub async fn running_call(&self) -> Result<Option<String>> {
        let ticket = self.event.ticket();
        let running = self.gate.with_agents().await?;
        let newest = running
            .into_iter()
            .rfind(|(stored, _)| ticket.matches(stored));
        Ok(newest.map(|(_, call_id)| call_id))
    }

    /// Records the outcome of a call that the agent has run.
    pub async fn after_tool(&self) -> Result<()> {
        if let Some(call_id) = self.running_call().await? {
            let proposal = proposal(self.agent, &self.event, &self.project);
            self.gate
                .hear_back(&call_id, proposal, self.event.outcome())
                .await?;
        }
        self.tidy_up(INDEX_BATCH).await
    }

    /// Ends the calls of this session whose outcomes the agent never reported.
    pub async fn session_end(&self) -> Result<()> {
        let ticket = self.event.ticket();
        for (stored, call_id) in self.gate.with_agents().await? {
            if ticket.has_same_session(&stored) {
                self.gate.abandon(&call_id).await?;
            }
        }
        self.tidy_up(1).await
    }

    /// Ends the calls that have lost their owner, and updates the search index if it lacks `index_batch` calls or more.
    async fn tidy_up(&self, index_batch: u32) -> Result<()> {
        self.gate.end_orphans().await?;
        // History is complete without the index, so a failure here need not be reported to the agent.
        let _ = self.store.index_some(index_batch).await;
        Ok(())
    }
}
