//! Servers and their tools, as the gate and the screens need them.

use std::collections::HashSet;
use std::sync::Arc;

use sayso_gate::Target;
use sayso_policy::{Kind, Role, Tool, ToolSpec};
use sayso_store::{Collection, KeyHome};
use serde::Serialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use ts_rs::TS;

use crate::hub::stored::Stored;
use crate::transport::sandbox;
use crate::{BrokenTool, Error, Hub, Result, Server, Transport, Trouble};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Health {
    Off,
    Starting,
    Ready,
    Failed,
}

#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct ServerView {
    pub name: String,
    pub server: Server,
    /// Another app runs it, behind the proxy.
    pub guarded: bool,
    /// The exact command line, address or folder.
    pub summary: String,
    /// The names of its environment variables or headers.
    pub entry_names: Vec<String>,
    pub key_home: Option<KeyHome>,
    pub health: Health,
    pub trouble: Option<Trouble>,
    pub signed_in: bool,
    pub protocol: Option<String>,
    /// As last seen, if it is not connected.
    pub tools: Vec<ToolView>,
    pub broken_tools: Vec<BrokenTool>,
    /// What it wants a model to know, as the user accepted that.
    pub instructions: String,
    /// What it says now, where that differs.
    pub changed_instructions: Option<String>,
    /// What a confined server was probably refused, by its own words.
    pub refused: Option<crate::Grant>,
    /// Holds a confined server's own home.
    pub private_folder: Option<std::path::PathBuf>,
}

#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct ToolView {
    pub name: String,
    pub description: String,
    pub schema: Value,
    pub kind: Kind,
    /// An ordinary call of it is known to change nothing.
    pub only_reads: bool,
    pub arguments: Vec<ArgumentView>,
    /// Present until the user accepts it.
    pub change: Option<ToolChange>,
}

#[derive(Debug, Clone, Serialize, TS)]
pub struct ArgumentView {
    pub path: String,
    pub role: Role,
}

#[derive(Debug, Clone, Serialize, TS)]
pub struct ToolChange {
    /// Null for a tool that appeared later.
    pub before: Option<Value>,
    pub after: Value,
    /// Names this very definition when it is accepted.
    pub fingerprint: String,
}

/// One server's tools, with what is needed to judge them.
pub(crate) struct Toolset {
    name: String,
    stored: Stored,
    tools: Arc<Vec<ToolSpec>>,
    /// `None` where nothing is pinned: the built-in server changes only with Sayso itself.
    pinned: Option<Vec<ToolSpec>>,
}

pub(crate) fn fingerprint(stored: &Stored, spec: Option<&ToolSpec>) -> String {
    let mut definition = json!([stored.server.transport, spec]);
    definition.sort_all_objects();
    sayso_core::fingerprint(
        &hex::encode(Sha256::digest(definition.to_string())),
        &stored.instance,
    )
}

impl Toolset {
    pub fn target(&self, tool: &str, spec: Option<&ToolSpec>) -> Target {
        let server = &self.stored.server;
        let correction = server.corrections.get(tool).cloned().unwrap_or_default();
        Target {
            server: self.stored.rule_name(&self.name).to_owned(),
            tool: tool.to_owned(),
            definition: spec.map(|spec| {
                Arc::new(Tool::as_user_has_it(
                    spec.clone(),
                    &correction,
                    server.trust_hints,
                ))
            }),
            fingerprint: fingerprint(&self.stored, spec),
            unaccepted: spec
                .zip(self.pinned.as_ref())
                .is_some_and(|(spec, pinned)| !pinned.contains(spec)),
            base_folder: server.base_folder().map(str::to_owned),
            outside: server.outside_content,
        }
    }

    fn targets(&self) -> impl Iterator<Item = Target> {
        self.used().map(|spec| self.target(&spec.name, Some(spec)))
    }

    fn used(&self) -> impl Iterator<Item = &ToolSpec> {
        self.tools
            .iter()
            .filter(|spec| self.stored.server.uses(&spec.name))
    }

    fn view(&self, target: Target) -> Option<ToolView> {
        let tool = target.definition?;
        let spec = tool.spec();
        let before = self
            .pinned
            .iter()
            .flatten()
            .find(|pinned| pinned.name == spec.name)
            .map(|pinned| json!(pinned));
        Some(ToolView {
            name: target.tool,
            description: spec.description.clone().unwrap_or_default(),
            schema: spec.input_schema.clone(),
            kind: tool.kind(),
            only_reads: tool.only_reads(),
            arguments: tool
                .arguments()
                .map(|(path, role)| ArgumentView {
                    path: path.to_owned(),
                    role,
                })
                .collect(),
            change: target.unaccepted.then(|| ToolChange {
                before,
                after: json!(spec),
                fingerprint: target.fingerprint,
            }),
        })
    }
}

impl Hub {
    pub(crate) async fn toolset(&self, name: String, stored: Stored) -> Result<Toolset> {
        let tools = match self.live(&name) {
            Ok(live) => live.tools,
            Err(_) if self.shared.is_fixed() => Arc::default(),
            Err(_) => Arc::new(self.seen(&name).await?.tools),
        };
        let pinned = match stored.server.transport {
            Transport::Folder { .. } => None,
            _ => Some(self.pinned(&name).await?),
        };
        Ok(Toolset {
            name,
            stored,
            tools,
            pinned,
        })
    }

    /// Every known tool of the servers that are switched on, whether or not they are connected.
    pub async fn targets(&self) -> Result<Vec<Target>> {
        self.targets_where(|stored| stored.server.enabled).await
    }

    /// Every known tool of every server, switched off and guarded ones too.
    pub async fn all_targets(&self) -> Result<Vec<Target>> {
        let mut targets = self.targets_where(|_| true).await?;
        // Where a proxy's server has the name of one of Sayso's own, a tool that both have is given as the latter has it.
        let mut seen = HashSet::new();
        targets.retain(|target| seen.insert((target.server.clone(), target.tool.clone())));
        Ok(targets)
    }

    async fn targets_where(&self, wanted: fn(&Stored) -> bool) -> Result<Vec<Target>> {
        let mut targets = Vec::new();
        for (name, stored) in self
            .all_stored()
            .await?
            .into_iter()
            .filter(|(_, stored)| wanted(stored))
        {
            targets.extend(self.toolset(name, stored).await?.targets());
        }
        Ok(targets)
    }

    /// One tool. It has no definition if there is no such server or tool.
    pub async fn target(&self, server: &str, tool: &str) -> Result<Target> {
        match self.stored(server).await {
            Err(Error::NoSuchServer(_)) => Ok(Target {
                server: server.to_owned(),
                tool: tool.to_owned(),
                ..Target::default()
            }),
            stored => {
                let toolset = self.toolset(server.to_owned(), stored?).await?;
                Ok(toolset.target(tool, toolset.used().find(|spec| spec.name == tool)))
            }
        }
    }

    /// Whether the server runs on this machine, and so sees its files.
    pub async fn is_local(&self, server: &str) -> bool {
        let elsewhere = |command: &str| {
            std::path::Path::new(command)
                .file_stem()
                .is_some_and(|name| {
                    ["docker", "podman", "ssh", "wsl"]
                        .iter()
                        .any(|far| name == *far)
                })
        };
        self.stored(server)
            .await
            .is_ok_and(|stored| match &stored.server.transport {
                Transport::Stdio { command, args, .. } => {
                    !elsewhere(command) && !args.iter().any(|word| word.starts_with("mcp-remote"))
                }
                transport => transport.url().is_none(),
            })
    }

    pub fn is_connected(&self, server: &str) -> bool {
        self.live(server).is_ok()
    }

    pub fn trouble(&self, server: &str) -> Option<Trouble> {
        self.state(server)?.trouble
    }

    pub async fn servers(&self) -> Result<Vec<ServerView>> {
        let mut views = Vec::new();
        for (name, stored) in self.all_stored().await? {
            let state = self.state(&name);
            let live = state.as_ref().and_then(|state| state.live.as_ref());
            let toolset = self.toolset(name.clone(), stored).await?;
            let (seen, instructions) = (self.seen(&name).await?, self.instructions(&name).await?);
            // A proxy's server has no state here, only what its proxy has noted.
            let challenge = self.store().record(Collection::Challenges, &name).await?;
            let refused = challenge
                .filter(|_| toolset.stored.guarded)
                .map(|challenge| Trouble::SignIn { challenge });
            let grants = toolset
                .stored
                .server
                .confined
                .as_ref()
                .filter(|_| !toolset.stored.guarded);
            let sandbox = grants
                .map(|grants| sandbox::of_own_server(self.store().folder(), &name, grants.clone()));
            views.push(ServerView {
                refused: grants.and_then(|grants| self.refused(&name, grants)),
                private_folder: sandbox.map(|sandbox| sandbox.private_folder().to_owned()),
                broken_tools: seen.broken,
                changed_instructions: Some(seen.instructions).filter(|now| *now != instructions),
                instructions,
                summary: toolset.stored.server.transport.summary(),
                key_home: self.store().key_home(Collection::Servers, &name).await?,
                health: match &state {
                    None => Health::Off,
                    Some(_) if live.is_some() => Health::Ready,
                    Some(state) if state.starting => Health::Starting,
                    Some(_) => Health::Failed,
                },
                signed_in: self.store().record(Collection::SignIns, &name).await? == Some(true),
                protocol: live
                    .and_then(|live| live.peer.peer_info())
                    .map(|info| info.protocol_version.to_string()),
                trouble: state.and_then(|state| state.trouble).or(refused),
                tools: toolset
                    .targets()
                    .filter_map(|target| toolset.view(target))
                    .collect(),
                guarded: toolset.stored.guarded,
                entry_names: toolset.stored.entry_names,
                server: toolset.stored.server,
                name,
            });
        }
        Ok(views)
    }

    /// Pins the definition that `fingerprint` names, which is the one that the user was shown.
    pub async fn accept(&self, server: &str, tool: &str, fingerprint: &str) -> Result<()> {
        let toolset = self
            .toolset(server.to_owned(), self.stored(server).await?)
            .await?;
        let shown = |spec: &&ToolSpec| {
            spec.name == tool && toolset.target(tool, Some(spec)).fingerprint == fingerprint
        };
        let spec = toolset
            .tools
            .iter()
            .find(shown)
            .ok_or(Error::ChangedAgain)?;
        self.pin(server, spec).await
    }
}
