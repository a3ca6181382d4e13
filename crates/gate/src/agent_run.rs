//! One run of a coding agent, and the project that it works in.

use sayso_store::CallRecord;

/// These start the instance of a remembered approval that holds only there.
pub(crate) const IN_RUN: &str = "run ";
pub(crate) const IN_PROJECT: &str = "project ";

/// Where a coding agent makes its calls.
#[derive(Debug, Clone)]
pub struct AgentRun {
    pub id: String,
    pub project: String,
}

impl AgentRun {
    /// Of a call that still waits.
    pub fn of(call: &CallRecord) -> Option<Self> {
        Some(Self {
            id: call.held.as_ref()?.run.clone()?,
            project: call.project.clone()?,
        })
    }

    pub(crate) fn instances(&self) -> [String; 2] {
        [
            format!("{IN_RUN}{}", self.id),
            format!("{IN_PROJECT}{}", self.project),
        ]
    }
}
