//! Handles a call to an MCP server that the agent runs behind `sayso proxy`.
//!
//! The proxy decides and records such a call, because it knows the tool's schema and sees exactly what is sent. The
//! hook only leaves it a note about the agent's own permissions, so that the user is not asked by both.

use sayso_apps::Agent;
use sayso_gate::{Context, Gate};
use sayso_policy::{Action, Decision, Reason};
use sayso_store::{ProxyNote, RunningProxy};

use crate::decide::Hook;
use crate::error::Result;
use crate::event::EventKind;
use crate::reply::Reply;
use crate::route::only_default_asks;
use crate::tools::proposal;

impl Hook {
    /// Answers an event that comes before a call which one of `proxies` will get.
    pub async fn leave_to_proxy(&self, proxies: &[RunningProxy]) -> Result<Reply> {
        if self.event.kind() == EventKind::PermissionRequest {
            // The agent's prompt is taken away only if the proxy is sure to get the call and to ask in its place.
            let will_ask = |proxy: &RunningProxy| proxy.is_surely_ours && proxy.reads_notes;
            if proxies.iter().all(will_ask) && self.proxy_should_ask().await? {
                self.leave_note(ProxyNote::AgentAsks, proxies)?;
                return Ok(Reply::Allow);
            }
        } else if self.leaves_default_to_agent() {
            self.leave_note(ProxyNote::LeftToAgent, proxies)?;
        }
        Ok(Reply::NoOpinion)
    }

    fn leave_note(&self, note: ProxyNote, proxies: &[RunningProxy]) -> Result<()> {
        let (_, tool) = self.event.mcp_names().unwrap_or_default();
        let clients = self.agent.client_names();
        let arguments = &self.event.tool_input;
        Ok(self
            .store
            .leave_proxy_note(note, proxies, clients, tool, arguments)?)
    }

    /// Returns whether the agent's prompt should go to the proxy, or else stay in the agent.
    ///
    /// This rests on a forecast that is made without the tool's schema. The proxy still decides for itself, so a wrong
    /// forecast only moves the question or adds a second one.
    async fn proxy_should_ask(&self) -> Result<bool> {
        // Claude Code suggests no way to allow a call that one of its own rules asks about. Only the user can answer that.
        let suggestions = self.event.permission_suggestions.as_array();
        if self.agent == Agent::ClaudeCode && suggestions.is_none_or(Vec::is_empty) {
            return Ok(false);
        }
        let prompted = self
            .forecast(Some(Reason::AgentAsks { reason: None }))
            .await?;
        if prompted.action == Action::Allow {
            let proposal = proposal(self.agent, &self.event, &self.project);
            return Ok(self.overrides_agent(&proposal, &prompted));
        }
        if self.store.has_window() && !self.prefers_agent().await? {
            return Ok(true);
        }
        // The agent's own prompt is the better one in its terminal, unless Sayso would ask or deny after it.
        let unprompted = self.forecast(None).await?;
        let would_run = unprompted.action == Action::Allow
            || (self.leaves_default_to_agent() && only_default_asks(&unprompted));
        Ok(!would_run)
    }

    /// Decides the call much as the proxy will, and records nothing.
    async fn forecast(&self, prompt: Option<Reason>) -> Result<Decision> {
        let name_in_proxy = self.agent.client_names().last().copied();
        let context = Context {
            client: name_in_proxy.unwrap_or_default().to_owned(),
            ..self.context(prompt)
        };
        let proposal = proposal(self.agent, &self.event, &self.project);
        let gate = Gate::new(self.store.clone());
        Ok(gate.explain_in(proposal, context).await?.decision)
    }
}
