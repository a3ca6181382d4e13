//! Adds to a call what the window needs to know of its tool: the paths, URLs, commands and SQL in its arguments, by
//! the same roles that the rules use, and the folder and the title for its summary.

use std::collections::{BTreeMap, HashMap};

use sayso_core::client;
use sayso_gate::{Approval, Call, Gate, Target};
use sayso_mcp::Hub;
use sayso_policy::{Definition, Role, RoleValue};
use sayso_summary::{Summary, commands_in, prefix_to_deny};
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
    /// The commands of its command lines that a rule could name, the riskiest first.
    commands: Vec<String>,
    /// The first words of the riskiest command, for a rule that denies it or asks about it.
    prefix: Option<String>,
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
    /// By the server's name, and then by the tool's.
    titles: HashMap<String, BTreeMap<String, String>>,
}

impl RoleFinder {
    pub fn new(gate: &Gate, hub: &Hub) -> Self {
        Self {
            gate: gate.clone(),
            hub: hub.clone(),
            targets: HashMap::new(),
            titles: HashMap::new(),
        }
    }

    pub async fn roles(&mut self, call: CallParts<'_>) -> Vec<RoleValue> {
        let target = match call.project {
            Some(project) => {
                sayso_hook::target(call.client, call.server, call.tool, call.arguments, project)
            }
            None => self.stored_target(call.server, call.tool).await,
        };
        let mut values = target
            .call(call.arguments, Definition::Unchecked)
            .role_values(self.gate.machine());
        values.truncate(MAX_VALUES);
        values
    }

    /// Tells a call's summary the folder that its paths start from, and its tool's title.
    pub async fn complete_summary(&mut self, item: &mut impl CallLike) {
        let call = item.parts();
        if let Some(project) = call.project {
            let project = project.to_owned();
            item.summary_mut().base_folder = Some(project);
            return;
        }
        // Another app's server may have the name of one of Sayso's own, and yet be a different server.
        if [client::CHAT, client::TOUR, client::MANUAL, client::UNDO].contains(&call.client) {
            let base_folder = self.stored_target(call.server, call.tool).await.base_folder;
            let tool_title = self.title(call.server, call.tool).await;
            let summary = item.summary_mut();
            summary.base_folder = base_folder;
            summary.tool_title = tool_title;
        }
    }

    pub async fn add_to<T: CallLike>(&mut self, mut item: T) -> WithRoles<T> {
        self.complete_summary(&mut item).await;
        let roles = self.roles(item.parts()).await;
        let lines = roles.iter().filter(|value| value.role == Role::Command);
        let prefix = lines.clone().find_map(|line| prefix_to_deny(&line.text));
        let commands = lines
            .flat_map(|line| commands_in(&line.text))
            .take(MAX_VALUES)
            .collect();
        WithRoles {
            item,
            roles,
            commands,
            prefix,
        }
    }

    pub async fn add_to_each<T: CallLike>(&mut self, items: Vec<T>) -> Vec<WithRoles<T>> {
        let mut all = Vec::new();
        for item in items {
            all.push(self.add_to(item).await);
        }
        all
    }

    async fn title(&mut self, server: &str, tool: &str) -> Option<String> {
        if !self.titles.contains_key(server) {
            let titles = self.hub.tool_titles(server).await.unwrap_or_default();
            self.titles.insert(server.to_owned(), titles);
        }
        self.titles.get(server)?.get(tool).cloned()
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
