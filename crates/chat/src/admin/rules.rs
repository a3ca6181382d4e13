//! Reading and changing the stored policy.

use std::sync::Arc;

use sayso_gate::Gate;
use sayso_mcp::{Agent, Hub};
use sayso_policy::{
    Action, Answers, Difference, Document, Forbidden, ManagedFile, Policy, Rule, Safeguard, Stance,
    Suggestion, Tool, Warning, WarningKind,
};
use sayso_store::{HistoryFilter, Store};
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::bus::Bus;
use crate::chats::list::Chats;
use crate::error::{Error, Result};
use crate::event::Topic;

/// Each is a query, and a policy may have thousands of rules.
const MAX_HISTORY_LOOKUPS: usize = 100;

/// The stored policy, and all else that the Rules screen shows.
#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct Rules {
    /// Pass it back when saving, so that a change made elsewhere is not overwritten.
    pub revision: i64,
    /// The policy as the user wrote it.
    pub document: Document,
    /// Rules that probably do not do what was meant.
    pub warnings: Vec<Warning>,
    /// Why the stored policy cannot be read. `document` is then empty, and every call is denied.
    pub broken: Option<String>,
    /// The policies that an administrator has installed.
    pub managed: Vec<ManagedView>,
    /// The built-in safeguards, in the order in which they are listed.
    pub safeguards: Vec<SafeguardView>,
}

/// A built-in safeguard, and what it does when it finds something.
#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct SafeguardView {
    /// The name by which a rule waives it.
    pub name: Safeguard,
    /// Whether it denies or asks.
    pub action: Action,
    /// Whether it applies even if safeguards are switched off or a rule waives it.
    pub mandatory: bool,
}

impl SafeguardView {
    fn of(name: Safeguard) -> Self {
        Self {
            name,
            action: name.action(),
            mandatory: name.is_mandatory(),
        }
    }
}

/// A managed policy as it is shown. The user cannot change it.
#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct ManagedView {
    /// The path of its file.
    pub file: String,
    /// Why the file cannot be used. Every call is then denied.
    pub broken: Option<Forbidden>,
    /// Its rules. Absent if it is broken.
    pub document: Option<Document>,
    /// The servers that it permits, if it restricts them.
    pub servers: Option<Vec<String>>,
    /// The providers that it permits, if it restricts them.
    pub providers: Option<Vec<String>>,
    /// Whether local servers must run confined.
    pub require_confinement: bool,
}

impl ManagedView {
    fn of(file: &ManagedFile) -> Self {
        let terms = file.terms.as_ref().ok();
        Self {
            file: file.path.clone(),
            broken: file.terms.as_ref().err().cloned(),
            document: terms.map(|terms| terms.policy.document().clone()),
            servers: terms.and_then(|terms| terms.servers()),
            providers: terms.and_then(|terms| terms.providers()),
            require_confinement: terms.is_some_and(|terms| terms.require_confinement),
        }
    }
}

/// A policy file, ready to be saved.
#[derive(Debug, Clone, Serialize, TS)]
#[non_exhaustive]
pub struct Imported {
    /// The policy, upgraded to the current version.
    pub document: Document,
    /// What behaves differently after the upgrade of a version 1 file.
    pub differences: Vec<Difference>,
    /// Rules that probably do not do what was meant.
    pub warnings: Vec<Warning>,
}

/// Reads, checks and saves the stored policy.
#[derive(Clone)]
pub(crate) struct RuleStore {
    pub store: Store,
    pub chats: Chats,
    pub gate: Gate,
    pub hub: Hub,
    pub bus: Bus,
}

impl RuleStore {
    pub async fn rules(&self) -> Result<Rules> {
        let in_force = self.gate.in_force().await?;
        let policy = in_force.policy.clone().unwrap_or_default();
        let revision = in_force.revision.unwrap_or(0);
        let warnings = self.warnings(&policy).await?;
        Ok(Rules {
            revision,
            document: policy.document().clone(),
            warnings,
            broken: in_force.policy.err(),
            safeguards: Safeguard::ALL
                .iter()
                .copied()
                .map(SafeguardView::of)
                .collect(),
            managed: sayso_gate::managed()
                .0
                .iter()
                .map(|file| ManagedView::of(file))
                .collect(),
        })
    }

    pub async fn save_rules(&self, document: Document, replacing: Option<i64>) -> Result<()> {
        self.gate.save_policy(document, replacing).await?;
        self.bus.changed(Topic::Rules).await;
        Ok(())
    }

    pub async fn stances(&self, server: &str) -> Result<Vec<Stance>> {
        let policy = self.policy().await?.unwrap_or_default();
        let server = &self.hub.rule_name(server).await?;
        let tools = self.tools_of(server).await?;
        Ok(tools
            .iter()
            .map(|tool| policy.stance(server, tool))
            .collect())
    }

    pub async fn with_stance(
        &self,
        document: Document,
        server: &str,
        tools: &[String],
        action: Action,
    ) -> Result<Document> {
        let server = &self.hub.rule_name(server).await?;
        let all = self.tools_of(server).await?;
        let chosen: Vec<&Tool> = all
            .iter()
            .map(Arc::as_ref)
            .filter(|tool| tools.contains(&tool.spec().name))
            .collect();
        Ok(Policy::new(document)?.with_stance(server, &chosen, action)?)
    }

    pub(super) async fn tools_of(&self, server: &str) -> Result<Vec<Arc<Tool>>> {
        let targets = self.hub.all_targets().await?.into_iter();
        Ok(targets
            .filter(|target| target.server == server)
            .filter_map(|target| target.definition)
            .collect())
    }

    pub async fn read_rules(&self, bytes: &[u8]) -> Result<Imported> {
        let (document, differences) = Policy::parse(bytes)?.upgraded();
        let warnings = self.warnings(&Policy::new(document.clone())?).await?;
        Ok(Imported {
            document,
            differences,
            warnings,
        })
    }

    pub fn with_rule(&self, document: Document, rule: Rule) -> Result<Document> {
        Ok(document.with_rules(vec![rule], self.gate.machine())?)
    }

    pub async fn rule_warnings(&self, document: Document) -> Result<Vec<Warning>> {
        self.warnings(&Policy::new(document)?).await
    }

    pub async fn policy(&self) -> Result<std::result::Result<Arc<Policy>, String>> {
        Ok(self.gate.in_force().await?.policy)
    }

    pub async fn suggestions_for(
        &self,
        answers: &Answers<'_>,
        changing: bool,
    ) -> Result<Vec<Suggestion>> {
        Ok(self.policy().await?.unwrap_or_default().suggest(
            answers,
            self.gate.surroundings(),
            changing,
        ))
    }

    async fn warnings(&self, policy: &Policy) -> Result<Vec<Warning>> {
        let targets = self.hub.all_targets().await?;
        let tools: Vec<_> = targets
            .iter()
            .filter_map(|target| Some((target.server.as_str(), target.definition.as_deref()?)))
            .collect();
        let mut warnings = Vec::new();
        let mut lookups = 0;
        for warning in policy.warnings(&tools, self.gate.machine()) {
            if warning.kind == WarningKind::NoTool
                && lookups < MAX_HISTORY_LOOKUPS
                && let Some(rule) = policy.document().rules.get(warning.position)
            {
                lookups += 1;
                if self.is_for_an_agent(rule).await? {
                    continue;
                }
            }
            warnings.push(warning);
        }
        Ok(warnings)
    }

    /// Sayso has no list of a coding agent's tools and servers. It knows them by the agent's name, and from history.
    async fn is_for_an_agent(&self, rule: &Rule) -> Result<bool> {
        let only_name = |selector| serde_json::json!(selector).as_str().map(str::to_owned);
        let server = only_name(&rule.server);
        let tool = only_name(&rule.tool);
        if Agent::ALL
            .iter()
            .any(|agent| server == Some(agent.to_string()))
        {
            return Ok(true);
        }
        if server.is_none() && tool.is_none() {
            return Ok(false);
        }
        let filter = HistoryFilter {
            server,
            tool,
            ..HistoryFilter::default()
        };
        let latest = self.store.calls_before(&filter, None, 1).await?;
        Ok(latest.iter().any(|call| call.project.is_some()))
    }
}

/// Parses a tool's arguments. They come as text, because JavaScript would round large numbers.
pub(crate) fn parse_arguments(text: &str) -> Result<Value> {
    serde_json::from_str(if text.trim().is_empty() { "{}" } else { text })
        .map_err(|error| Error::BadJson(error.to_string()))
}
