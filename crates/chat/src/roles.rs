//! Finds the paths, URLs, commands and SQL in a call, by the same roles that the rules use. The window names a call by them.

use std::collections::HashMap;

use sayso_gate::{Approval, Call, Gate, Target};
use sayso_mcp::Hub;
use sayso_policy::{Definition, RoleValue};
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

/// One line of a list has no room for more.
const MAX_VALUES: usize = 20;

/// A call or an approval, with the values in its arguments that have a role.
#[derive(Serialize, TS)]
pub(crate) struct WithRoles<T> {
    #[serde(flatten)]
    item: T,
    roles: Vec<RoleValue>,
}

/// The parts of a call or an approval that its roles depend on.
pub(crate) struct CallParts<'a> {
    client: &'a str,
    server: &'a str,
    tool: &'a str,
    arguments: &'a Value,
    /// Present for the call of a coding agent.
    project: Option<&'a str>,
}

/// A recorded call, or one that waits.
pub(crate) trait CallLike {
    fn parts(&self) -> CallParts<'_>;
}

impl CallLike for Call {
    fn parts(&self) -> CallParts<'_> {
        CallParts {
            client: &self.client,
            server: &self.server,
            tool: &self.tool,
            arguments: &self.arguments,
            project: self.project.as_deref(),
        }
    }
}

impl CallLike for Approval {
    fn parts(&self) -> CallParts<'_> {
        CallParts {
            client: &self.client,
            server: &self.server,
            tool: &self.tool,
            arguments: &self.arguments,
            project: self.project.as_deref(),
        }
    }
}

/// Looks each tool up once, so it is made anew for each list of calls.
pub(crate) struct RoleFinder {
    gate: Gate,
    hub: Hub,
    /// By the names of the server and the tool.
    targets: HashMap<(String, String), Target>,
}

impl RoleFinder {
    pub fn new(gate: &Gate, hub: &Hub) -> Self {
        Self {
            gate: gate.clone(),
            hub: hub.clone(),
            targets: HashMap::new(),
        }
    }

    pub async fn roles(&mut self, call: CallParts<'_>) -> Vec<RoleValue> {
        let CallParts {
            client,
            server,
            tool,
            arguments,
            project,
        } = call;
        let target = match project {
            Some(project) => sayso_hook::target(client, server, tool, arguments, project),
            None => self.stored_target(server, tool).await,
        };
        let mut values = target
            .call(arguments, Definition::Unchecked)
            .role_values(self.gate.machine());
        values.truncate(MAX_VALUES);
        values
    }

    pub async fn add_to<T: CallLike>(&mut self, item: T) -> WithRoles<T> {
        let roles = self.roles(item.parts()).await;
        WithRoles { item, roles }
    }

    pub async fn add_to_each<T: CallLike>(&mut self, items: Vec<T>) -> Vec<WithRoles<T>> {
        let mut all = Vec::new();
        for item in items {
            all.push(self.add_to(item).await);
        }
        all
    }

    /// If the server cannot be read, the tool is known only by its name. The call must still be shown.
    async fn stored_target(&mut self, server: &str, tool: &str) -> Target {
        let key = (server.to_owned(), tool.to_owned());
        if let Some(target) = self.targets.get(&key) {
            return target.clone();
        }
        let by_name = |_| Target {
            server: server.to_owned(),
            tool: tool.to_owned(),
            ..Target::default()
        };
        let target = self.hub.target(server, tool).await.unwrap_or_else(by_name);
        self.targets.insert(key, target.clone());
        target
    }
}
