//! A call, and what surrounds it, as the policy takes them.

use sayso_core::Confinement;
use serde_json::Value;

use crate::location::Resolver;
use crate::tool::arguments::Arguments;
use crate::{Machine, Tool};

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub server: &'a str,
    pub tool: &'a str,
    pub arguments: &'a Value,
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
    /// `$client`.
    pub client: Option<&'a str>,
    /// `$confined`.
    pub confined: bool,
}

impl<'a> Facts<'a> {
    pub fn new(client: Option<&'a str>, confinement: Option<Confinement>) -> Self {
        Self {
            client,
            confined: confinement == Some(Confinement::Offline),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Definition<'a> {
    Known(&'a Tool),
    /// Gives the tool's kind and roles, but the call is not validated.
    Described(&'a Tool),
    /// The server has no such tool.
    Missing,
    /// The server's tools are not known, so the call is not validated.
    Unchecked,
}

#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub machine: &'a dyn Machine,
    /// Sayso's data folder.
    pub data_folder: Option<&'a str>,
    /// The policy file in force, if the policy came from one.
    pub policy_file: Option<&'a str>,
}

impl Call<'_> {
    /// `$read_only`.
    pub fn only_reads(self, machine: &dyn Machine) -> bool {
        self.read(machine, |arguments| arguments.only_reads())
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
        visit(&arguments)
    }
}
