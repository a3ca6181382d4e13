//! Servers and their tools, as the gate and the screens need them.

use std::collections::HashSet;
use std::sync::Arc;

use sayso_gate::Target;
use sayso_policy::{CommandSite, Kind, Role, Site, Tool, ToolSpec};
use sayso_store::{Collection, KeyHome};
use serde::Serialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use ts_rs::TS;

use crate::hub::stored::Stored;
use crate::transport::sandbox;
use crate::{BrokenTool, Error, Hub, Result, Server, Transport, Trouble};

/// The state of Sayso's connection to a server.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Health {
    /// It is switched off, has not been started, or is run by another app.
    Off,
    /// It is being started or restarted.
    Starting,
    /// It is connected, and its tools are known.
    Ready,
    /// It stopped or could not start, and is not tried again until the user asks.
    Failed,
}

/// A server with its settings, its state and its tools, as the Servers screen and `sayso servers` show it.
#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct ServerView {
    /// The name under which it is listed and managed.
    pub name: String,
    /// The user's settings, without secrets.
    pub server: Server,
    /// Whether another app runs it, behind the proxy.
    pub guarded: bool,
    /// The exact command line, address or folder.
    pub summary: String,
    /// The names of its environment variables or headers.
    pub entry_names: Vec<String>,
    /// Where the key to its secrets is kept, if it has any secrets.
    pub key_home: Option<KeyHome>,
    /// Whether this process is connected to it.
    pub health: Health,
    /// Why it is not connected, or why it refused a call.
    pub trouble: Option<Trouble>,
    /// Whether OAuth tokens are stored for it.
    pub signed_in: bool,
    /// The protocol revision that was negotiated, while it is connected.
    pub protocol: Option<String>,
    /// Its tools. If it is not connected, these are the ones that it last listed.
    pub tools: Vec<ToolView>,
    /// The entries of its tool list that cannot be used.
    pub broken_tools: Vec<BrokenTool>,
    /// Its instructions for the model, as the user last accepted them.
    pub instructions: String,
    /// Its current instructions, if they differ from the accepted ones.
    pub changed_instructions: Option<String>,
    /// A grant that a confined server seems to lack, judging by its error messages.
    pub refused: Option<crate::Grant>,
    /// The folder that holds a confined server's own home folder.
    pub private_folder: Option<std::path::PathBuf>,
}

/// A tool as its server describes it, with what Sayso takes it to do.
#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct ToolView {
    /// The name by which it is called.
    pub name: String,
    /// The server's description, or an empty string.
    pub description: String,
    /// The JSON Schema of its arguments.
    pub schema: Value,
    /// What it does, after the user's corrections.
    pub kind: Kind,
    /// Whether an ordinary call of it is known to change nothing.
    pub only_reads: bool,
    /// Its arguments, with the role of each.
    pub arguments: Vec<ArgumentView>,
    /// How its definition has changed, until the user accepts that.
    pub change: Option<ToolChange>,
}

/// An argument of a tool, and what Sayso takes it to be.
#[derive(Debug, Clone, Serialize, TS)]
pub struct ArgumentView {
    /// Where the argument is among the call's arguments.
    pub path: String,
    /// What kind of value it holds, such as a path or a command line.
    pub role: Role,
}

/// How a tool differs from the definition that the user accepted.
#[derive(Debug, Clone, Serialize, TS)]
pub struct ToolChange {
    /// The accepted definition. Null for a tool that appeared later.
    pub before: Option<Value>,
    /// The definition that the server gives now.
    pub after: Value,
    /// Identifies the new definition when the user accepts it.
    pub fingerprint: String,
}

/// What a chat adds to a server's own settings.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ChatFolders {
    /// The folder of its project.
    pub project: Option<String>,
    /// The folders of the skills that it has loaded, which the built-in server's commands may read.
    pub skills: Vec<String>,
}

/// One server's tools, with what is needed to judge them.
pub(crate) struct Toolset {
    name: String,
    stored: Stored,
    tools: Arc<Vec<ToolSpec>>,
    /// `None` where nothing is pinned: the built-in server changes only with Sayso itself.
    pinned: Option<Vec<ToolSpec>>,
    /// Present for the built-in server, if it can run commands.
    commands: Option<CommandSite>,
    /// The folder of the project whose chat is using the tools.
    project: Option<String>,
}

/// Identifies a tool's definition and the instance of its server. An approval holds for one fingerprint.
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
        let commands = self
            .commands
            .clone()
            .filter(|_| tool == sayso_commands::TOOL);
        let site = commands.map_or_else(|| server.site(), Site::Commands);
        Target {
            server: self.stored.rule_name(&self.name).to_owned(),
            tool: tool.to_owned(),
            definition: spec.map(|spec| {
                Arc::new(
                    Tool::as_user_has_it(spec.clone(), &correction, server.trust_hints)
                        .at(site)
                        .in_project(self.project.clone()),
                )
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
        let mut tools = match self.live(&name) {
            Ok(live) => live.tools,
            Err(_) if self.shared.is_fixed() => Arc::default(),
            Err(_) => Arc::new(self.seen(&name).await?.tools),
        };
        let pinned = match stored.server.transport {
            Transport::Folder { .. } => None,
            _ => Some(self.pinned(&name).await?),
        };
        let mut commands = stored.server.command_site();
        if let Some(site) = &mut commands {
            // It is known before the server has ever been started.
            if tools.is_empty() {
                tools = Arc::new(vec![sayso_commands::definition()]);
            }
            site.hosts.extend(stored.hosts_for_next_call());
            site.obstacle = sandbox::obstacle().await.map(|cause| cause.to_string());
        }
        Ok(Toolset {
            project: None,
            commands,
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

    /// Looks up a tool for the gate. The target has no definition if there is no such server or tool.
    pub async fn target(&self, server: &str, tool: &str) -> Result<Target> {
        self.target_in(server, tool, ChatFolders::default()).await
    }

    /// Like [`Self::target`], for a call that a chat with these folders makes.
    pub async fn target_in(
        &self,
        server: &str,
        tool: &str,
        folders: ChatFolders,
    ) -> Result<Target> {
        match self.stored(server).await {
            Err(Error::NoSuchServer(_)) => Ok(Target {
                server: server.to_owned(),
                tool: tool.to_owned(),
                ..Target::default()
            }),
            stored => {
                let mut toolset = self.toolset(server.to_owned(), stored?).await?;
                toolset.project = folders.project;
                if let Some(site) = &mut toolset.commands {
                    site.readable.extend(folders.skills);
                }
                Ok(toolset.target(tool, toolset.used().find(|spec| spec.name == tool)))
            }
        }
    }

    /// Whether the server runs on this machine, and so sees its files.
    pub async fn is_local(&self, server: &str) -> bool {
        let stored = self.stored(server).await;
        stored.is_ok_and(|stored| stored.server.site() != Site::Remote)
    }

    /// Whether this is Sayso's own server for a folder.
    pub async fn is_built_in(&self, server: &str) -> bool {
        let stored = self.stored(server).await;
        stored.is_ok_and(|stored| matches!(stored.server.transport, Transport::Folder { .. }))
    }

    /// Whether this process has a working connection to the server now.
    pub fn is_connected(&self, server: &str) -> bool {
        self.live(server).is_ok()
    }

    /// Why a server is not connected, or why it last refused a call.
    pub fn trouble(&self, server: &str) -> Option<Trouble> {
        self.state(server)?.trouble
    }

    /// Every server, with Sayso's own before those behind a proxy. This starts none of them.
    pub async fn servers(&self) -> Result<Vec<ServerView>> {
        let mut views = Vec::new();
        for (name, stored) in self.all_stored().await? {
            let state = self.state(&name);
            let live = state.as_ref().and_then(|state| state.live.as_ref());
            let toolset = self.toolset(name.clone(), stored).await?;
            let seen = self.seen(&name).await?;
            let instructions = self.instructions(&name).await?;
            let mut sign_in_needed = None;
            let mut grants = None;
            if toolset.stored.guarded {
                // A proxy's server has no state in this process, only what its proxy has stored.
                let challenge = self.store().record(Collection::Challenges, &name).await?;
                sign_in_needed = challenge.map(|challenge| Trouble::SignIn { challenge });
            } else if !toolset.stored.server.commands {
                grants = toolset.stored.server.confined.as_ref();
            }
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
                trouble: state.and_then(|state| state.trouble).or(sign_in_needed),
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
