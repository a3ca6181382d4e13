//! Takes one event through the gate.

use std::path::Path;
use std::time::Duration;

use sayso_apps::Agent;
use sayso_gate::{AgentRun, Claimed, Context, Entered, Gate, Withdrawal};
use sayso_policy::{Action, Reason, Redactor, Source};
use sayso_store::{CallRecord, Collection, Decider, PREFERENCES, Status, Store};
use serde::Deserialize;
use serde_json::Value;

use crate::event::{Event, McpContext, Moment};
use crate::reply::{Reply, can_be_made_to_ask};
use crate::tools::{is_bookkeeping, mcp_names, proposal};
use crate::{Error, Result};

const TO_ALLOW: &str = "To allow it, open the Sayso window and try again";
const OR_A_RULE: &str = ", or add a rule that allows it";
/// So many calls are indexed together.
const INDEX_AFTER: u32 = 50;
/// In case word of an answer is lost.
const LOOK_EVERY: Duration = Duration::from_secs(1);

#[non_exhaustive]
pub struct Options {
    pub agent: Agent,
    pub data: sayso_store::Options,
    /// How long a question stays open. It has to be less than the agent waits for its hook.
    pub patience: Duration,
}

impl Options {
    /// With a patience that suits the agent's own default.
    pub fn new(agent: Agent, data: sayso_store::Options) -> Self {
        let seconds = if agent == Agent::Gemini {
            50
        } else {
            Agent::ASK_SECONDS
        };
        Self {
            agent,
            data,
            patience: Duration::from_secs(seconds.into()),
        }
    }
}

/// What a hook heeds of the user's settings.
#[derive(Deserialize)]
struct Preferences {
    #[serde(default)]
    ask_in_agent: bool,
}

struct Hook {
    agent: Agent,
    event: Event,
    store: Store,
    gate: Gate,
    project: String,
    patience: Duration,
}

/// Returns what to print for the agent, if anything. When `quit` returns, a question is withdrawn.
pub async fn run(
    options: Options,
    input: &[u8],
    quit: impl Future<Output = ()>,
) -> Result<Option<Value>> {
    let (
        Options {
            agent,
            data,
            patience,
        },
        mut event,
    ) = (options, Event::read(input)?);
    let moment = event.moment();
    if moment == Moment::Other || is_bookkeeping(&event) {
        return Ok(None);
    }
    // Side by side: each of these two takes a few milliseconds, and the agent is waiting.
    std::thread::spawn(Redactor::prepare);
    let store = Store::open(data).await?;
    if mcp_names(&event).is_some() {
        let servers = agent.servers(Path::new(&event.cwd), store.folder());
        let joined = event
            .tool_name
            .strip_prefix("mcp__")
            .filter(|_| event.mcp_context.is_none());
        if let Some((server, tool)) = joined.and_then(|name| servers.split(name)) {
            event.mcp_context = Some(McpContext {
                server_name: server.to_owned(),
                tool_name: tool.to_owned(),
            });
        }
        let is_proxied = |(server, _)| servers.is_proxied(server, &store.proxies_beside());
        // A later event still has to end a call that was recorded here.
        if matches!(moment, Moment::Before | Moment::Asking)
            && mcp_names(&event).is_some_and(is_proxied)
        {
            store.close().await;
            return Ok(None);
        }
    }
    let id = event.run_id(agent);
    let project = project(&store, &id, &event).await?;
    let gate = Gate::new(store.clone()).for_agent(AgentRun {
        id,
        project: project.clone(),
    });
    gate.set_patience(patience);
    let hook = Hook {
        agent,
        event,
        store,
        gate,
        patience,
        project,
    };
    let reply = match moment {
        Moment::Before => hook.before(quit).await,
        Moment::Start => Ok(Reply::Nothing),
        Moment::Asking => hook.asking().await,
        _ => hook.after(moment).await.map(|()| Reply::Nothing),
    };
    hook.store.close().await;
    hook.store.announce().await;
    Ok(reply?.written(agent, moment))
}

/// The folder that a run started in, or the event's own if the hook did not hear of that start.
async fn project(store: &Store, run: &str, event: &Event) -> Result<String> {
    match event.moment() {
        Moment::Start if event.source != "compact" => {
            // After `/clear`, Claude Code starts a run in whichever folder it has got to.
            let first = std::env::var("CLAUDE_PROJECT_DIR")
                .ok()
                .filter(|_| event.source == "clear");
            store
                .add_record(
                    Collection::Projects,
                    run,
                    first.as_ref().unwrap_or(&event.cwd),
                    None,
                )
                .await?;
        }
        Moment::End => drop(store.remove_record(Collection::Projects, run).await?),
        _ => {}
    }
    Ok(store
        .record(Collection::Projects, run)
        .await?
        .unwrap_or_else(|| event.cwd.clone()))
}

impl Hook {
    async fn before(&self, quit: impl Future<Output = ()>) -> Result<Reply> {
        let (gate, proposal) = (&self.gate, proposal(self.agent, &self.event, &self.project));
        gate.in_force().await?.policy.map_err(Error::BrokenPolicy)?;
        let target = proposal.target.clone();
        let context = Context {
            client: self.agent.to_string(),
            ..Context::default()
        };
        let ticket = self.event.ticket().written();
        let call_id = match gate.enter_for_agent(proposal, context, &ticket).await? {
            Entered::Running(_) => return Ok(Reply::Allow),
            Entered::Recorded { call_id, .. } => call_id,
        };
        let mut over = std::pin::pin!(async {
            tokio::select! {
                () = tokio::time::sleep(self.patience) => Withdrawal::Expired,
                () = quit => Withdrawal::Cancelled,
            }
        });
        let mut changes = None;
        loop {
            let call = gate.call_record(&call_id).await?;
            match call.status {
                Status::Approved => {
                    if let Claimed::Permit(permit) = gate.claim(&call_id, &target, &[]).await? {
                        gate.hand_over(*permit, &ticket).await?;
                        return Ok(Reply::Allow);
                    }
                }
                Status::Pending if changes.is_none() && !self.asks_in_window(&call).await? => {
                    if let Some(reply) = self.without_window(&call).await? {
                        return Ok(reply);
                    }
                }
                Status::Pending => {
                    let Some(changes) = &mut changes else {
                        changes = Some(self.store.changes());
                        self.store.announce().await;
                        continue;
                    };
                    tokio::select! {
                        why = &mut over => {
                            gate.withdraw(&call_id, why).await?;
                            return Ok(self.denial(&gate.call_record(&call_id).await?));
                        }
                        _ = tokio::time::timeout(LOOK_EVERY, changes.next()) => {}
                    }
                }
                _ => return Ok(self.denial(&call)),
            }
        }
    }

    /// A call that the agent cannot be asked about goes to an open window, whatever the user prefers.
    async fn asks_in_window(&self, call: &CallRecord) -> Result<bool> {
        let chosen: Option<Preferences> = self.store.setting(PREFERENCES).await?;
        let prefers_agent = chosen.is_some_and(|chosen| chosen.ask_in_agent);
        Ok(self.store.has_window() && !(prefers_agent && self.can_leave(call)))
    }

    fn can_leave(&self, call: &CallRecord) -> bool {
        let only_default_asks = call.decision.source == Source::Default
            && call.decision.cautions.is_empty()
            && !call.decision.is_managed();
        only_default_asks || can_be_made_to_ask(self.agent, &self.event)
    }

    /// `None` if it was answered meanwhile.
    async fn without_window(&self, call: &CallRecord) -> Result<Option<Reply>> {
        let reason = call
            .held
            .as_ref()
            .map_or(&*call.decision, |held| &held.decision)
            .reason();
        if !self.can_leave(call) {
            let denied = self
                .gate
                .withdraw(&call.id, Withdrawal::NobodyToAsk)
                .await?;
            let or_else = if call.decision.is_managed() {
                ""
            } else {
                OR_A_RULE
            };
            let reason = format!(
                "This call needs approval, and there is nobody to ask. {reason} {TO_ALLOW}{or_else}."
            );
            return Ok(denied.then_some(Reply::Deny(reason)));
        }
        let left = self
            .gate
            .leave_to_agent(&call.id, &self.event.ticket().written())
            .await?;
        let asks = can_be_made_to_ask(self.agent, &self.event);
        Ok(left.then_some(if asks {
            Reply::Ask(reason)
        } else {
            Reply::Nothing
        }))
    }

    fn denial(&self, call: &CallRecord) -> Reply {
        Reply::Deny(match (call.status, call.decider, call.note.as_deref()) {
            (Status::Denied, Decider::User, Some(note)) => {
                format!("The user denied this call: {note}")
            }
            (Status::Denied, Decider::User, None) => "The user denied this call.".to_owned(),
            (Status::Denied, ..) => call.decision.reason(),
            (Status::Expired, ..) => {
                format!("Nobody answered within {} s.", self.patience.as_secs())
            }
            _ => "The question was withdrawn.".to_owned(),
        })
    }

    /// The agent need not ask again about what Sayso has permitted.
    async fn asking(&self) -> Result<Reply> {
        let ticket = self.event.ticket();
        let open = self.gate.with_agents().await?;
        let Some((_, call_id)) = open.iter().rfind(|(written, _)| ticket.matches(written)) else {
            return Ok(Reply::Nothing);
        };
        let call = self.gate.call_record(call_id).await?;
        let is_permitted = !call.decision.cautions.contains(&Reason::LeftToAgent)
            && (call.decider == Decider::User
                || (call.decision.action == Action::Allow
                    && call.decision.source != Source::Default));
        Ok(if is_permitted {
            Reply::Allow
        } else {
            Reply::Nothing
        })
    }

    async fn after(&self, moment: Moment) -> Result<()> {
        let (gate, ticket) = (&self.gate, self.event.ticket());
        let open = gate.with_agents().await?;
        if moment == Moment::End {
            for (_, call_id) in open
                .iter()
                .filter(|(written, _)| ticket.is_of_session(written))
            {
                gate.abandon(call_id).await?;
            }
        // Of calls that are alike, an earlier one is more likely to have been refused in the agent than to be running still.
        } else if let Some((_, call_id)) = open.iter().rfind(|(written, _)| ticket.matches(written))
        {
            gate.hear_back(
                call_id,
                proposal(self.agent, &self.event, &self.project),
                self.event.outcome(),
            )
            .await?;
        }
        gate.end_orphans().await?;
        // History is whole without the index, so a failure here is nothing to tell the agent.
        let _ = self
            .store
            .index_some(if moment == Moment::End {
                1
            } else {
                INDEX_AFTER
            })
            .await;
        Ok(())
    }
}
