//! A call, and what surrounds it, as the policy takes them.

use sayso_core::Confinement;
use serde_json::Value;

use crate::location::Resolver;
use crate::tool::arguments::Arguments;
use crate::{Kind, Machine, Reason, Role, Tool};

/// One call of a tool, as a policy judges it.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// The name of the server that has the tool.
    pub server: &'a str,
    /// The name of the tool.
    pub tool: &'a str,
    /// The real arguments, with nothing masked.
    pub arguments: &'a Value,
    /// What is known of the tool.
    pub definition: Definition<'a>,
    /// The folder that the server resolves relative paths against.
    pub base_folder: Option<&'a str>,
    /// Names the earlier calls by which the chat took in outside content and read private data, if it did both.
    pub exposure: Option<&'a str>,
}

/// What is known of a call beside its tool and its arguments.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Facts<'a> {
    /// The app or agent that made the call, which rules test as `$client`.
    pub client: Option<&'a str>,
    /// Whether the server is confined with no network, which rules test as `$confined`.
    pub confined: bool,
    /// Whether a coding agent asks to run the call outside its own sandbox, which rules test as `$escalated`. An allow
    /// rule covers such a call only if it names this fact.
    pub escalated: bool,
    /// Whether a coding agent's own permissions ask about the call. No preset or default answers that question.
    pub agent_asks: bool,
    /// Whether undo covers every file that the call can change, which rules test as `$undoable`.
    pub undoable: bool,
    /// Whether a call that is only tried out is to count as a confined command of the built-in server, which rules test
    /// as `$confined_command`. For a real one, its tool and its arguments decide this and `confined`.
    pub confined_command: bool,
}

impl<'a> Facts<'a> {
    /// The facts about a call from `client` to a server with this confinement.
    pub fn new(client: Option<&'a str>, confinement: Option<Confinement>) -> Self {
        Self {
            client,
            confined: confinement == Some(Confinement::Offline),
            ..Self::default()
        }
    }

    /// The same facts, for a call that comes with this prompt of a coding agent.
    #[must_use]
    pub fn with_agent_prompt(self, prompt: Option<&Reason>) -> Self {
        Self {
            escalated: matches!(prompt, Some(Reason::Escalated { .. })),
            agent_asks: matches!(prompt, Some(Reason::AgentAsks { .. })),
            ..self
        }
    }
}

/// What is known of the tool that a call names.
#[derive(Clone, Copy)]
pub enum Definition<'a> {
    /// The server lists this tool, and the call is validated against its schema.
    Known(&'a Tool),
    /// Gives the tool's kind and roles, but the call is not validated.
    Described(&'a Tool),
    /// The server has no such tool.
    Missing,
    /// The server's tools are not known, so the call is not validated.
    Unchecked,
}

/// The machine on which a call is judged, and the files that safeguards protect there.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// Answers questions about the file system.
    pub machine: &'a dyn Machine,
    /// Sayso's data folder.
    pub data_folder: Option<&'a str>,
    /// The policy file in force, if the policy came from one.
    pub policy_file: Option<&'a str>,
}

impl Call<'_> {
    /// Whether the call is known to only read, which rules test as `$read_only`.
    pub fn only_reads(self, machine: &dyn Machine) -> bool {
        self.read(machine, |arguments| arguments.only_reads())
    }

    /// The texts of the arguments that have this role.
    pub fn values_with(self, role: Role, machine: &dyn Machine) -> Vec<String> {
        self.read(machine, |arguments| {
            let texts = arguments
                .with_role(role)
                .filter_map(|item| item.value.as_str());
            texts.map(str::to_owned).collect()
        })
    }

    /// Hands `visit` the arguments by role. A tool with no definition is known by its name and this call.
    pub(crate) fn read<T>(
        self,
        machine: &dyn Machine,
        visit: impl FnOnce(&Arguments<'_>) -> T,
    ) -> T {
        self.read_from(Facts::default(), machine, visit)
    }

    pub(crate) fn read_from<T>(
        self,
        facts: Facts<'_>,
        machine: &dyn Machine,
        visit: impl FnOnce(&Arguments<'_>) -> T,
    ) -> T {
        let stand_in;
        let tool = match self.definition {
            Definition::Known(tool) | Definition::Described(tool) => tool,
            _ => {
                stand_in = Tool::from_call(self.tool, self.arguments);
                &stand_in
            }
        };
        let resolver = Resolver {
            machine,
            base: self.base_folder,
        };
        let mut arguments = Arguments::new(self.arguments, tool, resolver);
        arguments.client = facts.client;
        arguments.confined = facts.confined;
        arguments.confined_command = facts.confined_command && tool.kind() == Kind::Command;
        if let Some(site) = self.command_site() {
            arguments.confined = site.confinement(self.arguments) == Some(Confinement::Offline);
            arguments.confined_command = site.is_fully_confined(self.arguments);
        }
        arguments.undoable = facts.undoable;
        arguments.escalated = facts.escalated;
        arguments.agent_asks = facts.agent_asks;
        visit(&arguments)
    }
}
