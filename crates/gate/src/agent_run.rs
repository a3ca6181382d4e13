//! One run of a coding agent, and the project that it works in.

use sayso_store::CallRecord;

/// The prefix of the `instance` of a remembered approval that holds for one run only.
pub(crate) const IN_RUN: &str = "run ";
/// The prefix of the `instance` of a remembered approval that holds in one project only.
pub(crate) const IN_PROJECT: &str = "project ";

/// Where a coding agent makes its calls.
#[derive(Debug, Clone)]
pub struct AgentRun {
    /// Tells this run from the agent's other runs.
    pub id: String,
    /// The folder that the run started in.
    pub project: String,
}

impl AgentRun {
    /// Returns the run that made a call. It is only known until the call is sent or has ended.
    pub fn of(call: &CallRecord) -> Option<Self> {
        Some(Self {
            id: call.held.as_ref()?.run.clone()?,
            project: call.project.clone()?,
        })
    }

    /// The `instance` values of the remembered approvals for this run and for its project.
    pub(crate) fn instances(&self) -> [String; 2] {
        [
            format!("{IN_RUN}{}", self.id),
            format!("{IN_PROJECT}{}", self.project),
        ]
    }
}
