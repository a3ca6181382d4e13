//! Finds the paths, URLs, commands and SQL in a call, by the same roles that the rules use, and the folder that
//! its paths start from. The window proposes rules from the former, and shortens paths by the latter.

use std::collections::HashMap;

use sayso_core::client;
use sayso_gate::{Approval, Call, Gate, Target};
use sayso_mcp::Hub;
use sayso_policy::{Definition, RoleValue};
use sayso_summary::Summary;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

/// A rule that is proposed for a call names no more than these.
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
    fn summary_mut(&mut self) -> &mut Summary;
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

    fn summary_mut(&mut self) -> &mut Summary {
        &mut self.summary_parts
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

    fn summary_mut(&mut self) -> &mut Summary {
        &mut self.summary_parts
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

    /// Returns the values in `call` that have a role, and tells its summary the folder that its paths start from.
    pub async fn annotate(&mut self, call: &mut impl CallLike) -> Vec<RoleValue> {
        let CallParts {
            client,
            server,
            tool,
            arguments,
            project,
        } = call.parts();
        let target = match project {
            Some(project) => sayso_hook::target(client, server, tool, arguments, project),
            None => self.stored_target(server, tool).await,
        };
        let mut values = target
            .call(arguments, Definition::Unchecked)
            .role_values(self.gate.machine());
        values.truncate(MAX_VALUES);
        // Another app's server may have the name of one of Sayso's own, and yet work in another folder.
        if project.is_some() || [client::CHAT, client::TOUR, client::MANUAL].contains(&client) {
            call.summary_mut().base_folder = target.base_folder;
        }
        values
    }

    pub async fn add_to<T: CallLike>(&mut self, mut item: T) -> WithRoles<T> {
        let roles = self.annotate(&mut item).await;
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
