//! What the gate is told of a call.

use std::sync::Arc;

use sayso_core::{Confinement, Obstacle, client, confinement_in, definition_in};
use sayso_policy::{Definition, Facts, Reason, Tool};
use sayso_store::{CallRecord, Held};
use serde_json::Value;

/// The tool that a call is meant for, as its server describes it now.
#[derive(Clone, Default)]
pub struct Target {
    /// The name that rules know the server by.
    pub server: String,
    /// The tool's name on that server.
    pub tool: String,
    /// `None` if the server has no such tool.
    pub definition: Option<Arc<Tool>>,
    /// Changes whenever the tool's definition or the server behind its name does.
    pub fingerprint: String,
    /// Whether the definition differs from the one that the user accepted.
    pub unaccepted: bool,
    /// The folder that the server resolves relative paths against.
    pub base_folder: Option<String>,
    /// Whether the user has marked this server's results as outside content.
    pub outside: bool,
}

/// A call that someone wants to make.
pub struct Proposal {
    /// The tool to call.
    pub target: Target,
    /// The real arguments. Anything but a JSON object is denied.
    pub arguments: Value,
}

impl Target {
    /// How the server is confined, if it is.
    pub fn confinement(&self) -> Option<Confinement> {
        confinement_in(&self.fingerprint)
    }

    /// The folder of the project whose chat is using the tool.
    pub fn chats_project(&self) -> Option<&str> {
        self.definition.as_deref()?.project()
    }

    pub(crate) fn is_for(&self, call: &CallRecord) -> bool {
        self.server == call.server && self.tool == call.tool
    }

    /// Returns this tool with a waiting call's fingerprint, if it is still the one that the call was decided against.
    pub(crate) fn as_held(&self, call: &CallRecord, held: &Held) -> Option<Self> {
        // A proxy's server lasts as long as its calls, and only that proxy knows which instance it is.
        let is_proxied = call.chat_id.is_none() && call.client != client::MANUAL;
        let same = held.fingerprint == self.fingerprint
            || (is_proxied && definition_in(&held.fingerprint) == definition_in(&self.fingerprint));
        if !same || !self.is_for(call) {
            return None;
        }
        Some(Self {
            fingerprint: held.fingerprint.clone(),
            ..self.clone()
        })
    }

    /// Describes a call of this tool to the policy. `otherwise` is used if the tool has no definition.
    pub fn call<'a>(
        &'a self,
        arguments: &'a Value,
        otherwise: Definition<'a>,
    ) -> sayso_policy::Call<'a> {
        let definition = self
            .definition
            .as_deref()
            .map_or(otherwise, Definition::Known);
        let base_folder = self.base_folder.as_deref();
        sayso_policy::Call {
            server: &self.server,
            tool: &self.tool,
            arguments,
            definition,
            base_folder,
            exposure: None,
        }
    }
}

impl Proposal {
    pub(crate) fn confinement(&self) -> Option<Confinement> {
        self.call(Definition::Missing)
            .confinement(self.target.confinement())
    }

    pub(crate) fn call<'a>(&'a self, otherwise: Definition<'a>) -> sayso_policy::Call<'a> {
        self.target.call(&self.arguments, otherwise)
    }
}

/// Where a call comes from.
#[derive(Debug, Clone, Default)]
pub struct Context {
    /// `chat`, `tour`, or the name of another program.
    pub client: String,
    /// The chat whose model made the call, if one did.
    pub chat_id: Option<String>,
    /// Reasons to ask that only the caller knows. [`Reason::Escalated`] makes `$escalated` true. It and
    /// [`Reason::AgentAsks`] stay with the call, so they are given only once.
    pub cautions: Vec<Reason>,
}

impl Context {
    pub(crate) fn of(call: &CallRecord, cautions: &[Reason]) -> Self {
        let mut context = Self {
            client: call.client.clone(),
            chat_id: call.chat_id.clone(),
            cautions: cautions.to_vec(),
        };
        // While a call waits, it holds the agent's reason even if history may not keep that.
        let held = call.held.as_ref();
        let prompt = held.and_then(|held| held.decision.agent_prompt());
        if let Some(prompt) = prompt.or(call.decision.agent_prompt()) {
            context.caution(prompt.clone());
        }
        // Listing the files again would not find what went wrong in saving them.
        let reasons = held.iter().flat_map(|held| {
            [&held.decision.why]
                .into_iter()
                .chain(&held.decision.cautions)
        });
        for reason in reasons.filter(|reason| matches!(reason, Reason::NotUndoable { .. })) {
            context.caution(reason.clone());
        }
        context
    }

    pub(crate) fn agent_prompt(&self) -> Option<&Reason> {
        Reason::agent_prompt_among(&self.cautions)
    }

    /// Why the call's files could not be saved, if it has been asked about for that reason.
    pub(crate) fn undo_obstacle(&self) -> Option<&Obstacle> {
        self.cautions.iter().find_map(|reason| match reason {
            Reason::NotUndoable { obstacle } => Some(obstacle),
            _ => None,
        })
    }

    /// What rules can test of a call of `target` that is made here.
    pub(crate) fn facts(&self, target: &Target, undoable: bool) -> Facts<'_> {
        let mut facts = Facts::new(Some(&self.client), target.confinement());
        facts.undoable = undoable;
        facts.with_agent_prompt(self.agent_prompt())
    }

    pub(crate) fn caution(&mut self, reason: Reason) {
        if !self.cautions.contains(&reason) {
            self.cautions.push(reason);
        }
    }
}
