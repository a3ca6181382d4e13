//! Handles one event from start to end: parses it, opens the store, and passes it to the gate.

use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use sayso_apps::Agent;
use sayso_gate::{AgentRun, Gate};
use sayso_policy::Redactor;
use sayso_store::Store;
use serde_json::Value;

use crate::decide::Hook;
use crate::error::Result;
use crate::event::{Event, EventKind, McpContext};
use crate::project::track_project;
use crate::reply::Reply;
use crate::skill;
use crate::tools::is_bookkeeping;
use crate::worktree::project_of_call;

/// How a hook is to run.
#[non_exhaustive]
pub struct Options {
    /// The agent that started the hook, which determines the form of the reply.
    pub agent: Agent,
    /// Where Sayso's rules and history are.
    pub data: sayso_store::Options,
    /// How long a question stays open. It has to be shorter than the time that the agent waits for its hook.
    pub patience: Duration,
    /// Whether the agent's own permissions decide the calls that no rule of the user's and no safeguard decides.
    pub defer: bool,
}

impl Options {
    /// Returns options with which a question ends before the agent's default timeout for hooks does.
    pub fn new(agent: Agent, data: sayso_store::Options) -> Self {
        Self {
            agent,
            data,
            patience: Duration::from_secs(agent.default_ask_seconds().into()),
            defer: false,
        }
    }
}

/// Handles the event in `input`, and returns the JSON to print for the agent, if there is any.
///
/// If `quit` completes while a question is open, the question is withdrawn and the call is denied.
pub async fn run(
    options: Options,
    input: &[u8],
    quit: impl Future<Output = ()>,
) -> Result<Option<Value>> {
    let agent = options.agent;
    let mut event = Event::parse(input)?;
    let kind = event.kind();
    if kind == EventKind::Unknown || is_bookkeeping(agent, &event) {
        return Ok(None);
    }
    // Preparing the redactor and opening the store each take a few milliseconds while the agent waits, so they overlap.
    std::thread::spawn(Redactor::prepare);
    let store = Store::open(options.data).await?;
    crate::seen::note_event(agent, &event, store.folder());
    let mut proxies = Vec::new();
    if event.mcp_names().is_some() {
        let servers = agent.servers(Path::new(&event.cwd), store.folder());
        if event.mcp_context.is_none()
            && let Some(joined) = event.tool_name.strip_prefix("mcp__")
            && let Some((server, tool)) = servers.split(joined)
        {
            event.mcp_context = Some(McpContext {
                server_name: server.to_owned(),
                tool_name: tool.to_owned(),
            });
        }
        // A proxy gates its own server's calls. An event after a call is still handled, in case the hook recorded it.
        if matches!(kind, EventKind::BeforeTool | EventKind::PermissionRequest)
            && let Some((server, _)) = event.mcp_names()
        {
            proxies = store.running_proxies();
            proxies.retain(|proxy| servers.is_proxied(server, std::slice::from_ref(&proxy.server)));
        }
    }

    let run_id = event.run_id(agent);
    let gate = Gate::new(store.clone());
    let started = AgentRun {
        id: run_id.clone(),
        project: track_project(&store, agent, &run_id, &event).await?,
    };
    let project = project_of_call(&gate, agent, &event, started).await?;
    let gate = gate.for_agent(AgentRun {
        id: run_id,
        project: project.clone(),
    });
    gate.set_patience(options.patience);
    let hook = Hook {
        agent,
        event,
        store,
        gate,
        project,
        ask_timeout: options.patience,
        defer: options.defer,
        turn: OnceLock::new(),
    };
    let is_skill_command = hook.is_skill_command();
    let reply = match kind {
        _ if !proxies.is_empty() => hook.leave_to_proxy(&proxies).await,
        EventKind::BeforeTool if is_skill_command => hook.before_skill_command(quit).await,
        EventKind::BeforeTool => hook.before_tool(quit).await,
        EventKind::PermissionRequest => hook.permission_request(quit).await,
        EventKind::AfterTool => hook.after_tool().await.map(|()| Reply::NoOpinion),
        EventKind::SessionEnd => hook.session_end().await.map(|()| Reply::NoOpinion),
        EventKind::SessionStart | EventKind::Unknown => Ok(Reply::NoOpinion),
    };
    hook.store.close().await;
    hook.store.announce().await;
    if is_skill_command {
        return Ok(skill::reply_json(reply?));
    }
    Ok(reply?.into_json(agent, kind))
}
