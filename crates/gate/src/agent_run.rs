//! One run of a coding agent, and the project that it works in.

use sayso_core::instance_in;
use sayso_policy::Kind;
use sayso_store::CallRecord;

use crate::{Gate, Target};

/// The prefix of the `instance` of a remembered approval that holds for one run only.
const IN_RUN: &str = "run ";
/// The prefix of the `instance` of a remembered approval that holds in one project only.
const IN_PROJECT: &str = "project ";
/// Starts the `instance` of an approval for one MCP server in one run or project. The server's own instance follows, and after
/// a space the run or the project.
const ON_SERVER: &str = "server ";
/// The `server` of a remembered approval that holds for every coding agent.
pub(crate) const EVERY_AGENT: &str = "*";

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

    /// Like [`Self::instances`], for approvals that also end when the MCP server behind `fingerprint` is replaced.
    pub(crate) fn instances_on(&self, fingerprint: &str) -> [String; 2] {
        self.instances().map(|place| on_server(fingerprint, &place))
    }
}

/// The `instance` of the approvals that hold for `target` in the project of the chat that is using it.
pub(crate) fn instance_in_chats_project(target: &Target) -> Option<String> {
    let place = format!("{IN_PROJECT}{}", target.chats_project()?);
    Some(on_server(&target.fingerprint, &place))
}

fn on_server(fingerprint: &str, place: &str) -> String {
    format!("{ON_SERVER}{} {place}", instance_in(fingerprint))
}

/// The part of a remembered approval's `instance` that may name a run or a project.
fn place_in(instance: &str) -> &str {
    let on_server = instance.strip_prefix(ON_SERVER);
    on_server
        .and_then(|rest| rest.split_once(' '))
        .map_or(instance, |(_, place)| place)
}

/// Whether a remembered approval with this `instance` holds for one run only.
pub(crate) fn is_for_one_run(instance: &str) -> bool {
    place_in(instance).starts_with(IN_RUN)
}

/// The project that a remembered approval with this `instance` is kept to.
pub(crate) fn project_in(instance: &str) -> Option<&str> {
    place_in(instance).strip_prefix(IN_PROJECT)
}

impl Gate {
    /// Whether `target` is the tool with which the coding agent `client` runs commands.
    pub(crate) fn is_agents_shell(&self, target: &Target, client: &str) -> bool {
        let definition = target.definition.as_ref();
        // An agent's own tools are on a server that has its name.
        self.agent.is_some()
            && target.server == client
            && definition.is_some_and(|tool| tool.kind() == Kind::Command)
    }
}
