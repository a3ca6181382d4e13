//! Rules that were imported from a coding agent's own permission lists.

use std::borrow::Cow;

use super::CLIENT;
use crate::{Action, OneOrMany, Rule, Selector};

pub(crate) const CLAUDE_CODE: &str = "claude-code";

impl Rule {
    /// The agent from whose permission lists the rule was imported, if it was.
    ///
    /// Such a rule is for that agent's calls alone, and has a name such as `from-codex-2` or `from-codex.5f3a9c-2`.
    pub fn imported_from(&self) -> Option<&str> {
        let rest = self.name.strip_prefix("from-")?;
        let agent = self.when.get(CLIENT)?.one_of.as_ref()?.first()?.as_str()?;
        let (file, number) = rest.strip_prefix(agent)?.split_once('-')?;
        let is_file = match file.strip_prefix('.') {
            Some(digest) => digest.len() == 6 && digest.chars().all(|c| c.is_ascii_hexdigit()),
            None => file.is_empty(),
        };
        let is_number = number.split('-').all(|part| part.parse::<u32>().is_ok());
        (is_file && is_number).then_some(agent)
    }

    /// Corrects what earlier releases imported: an entry for MCP servers never matches the agent's own tools, and
    /// Claude Code's restrictions on `Bash` also hold for `Monitor`, which runs commands too.
    pub(crate) fn with_import_repaired(&self) -> Cow<'_, Self> {
        let Some(agent) = self.imported_from() else {
            return Cow::Borrowed(self);
        };
        let mut rule = self.clone();
        // An import writes the servers of an entry for MCP as a list, and the agent's own name by itself.
        if let Some(Selector::Names(OneOrMany::Many(servers))) = &self.server {
            let reaches_agent = |server: &String| {
                server.contains('*') || (server == agent && self.action == Action::Allow)
            };
            if servers.iter().any(reaches_agent) {
                rule.server = Some(Selector::mcp_servers(servers, agent));
            }
        }
        if agent == CLAUDE_CODE
            && self.action != Action::Allow
            && let Some(Selector::Names(OneOrMany::Many(tools))) = &mut rule.tool
            && tools.iter().any(|tool| tool == "Bash")
            && tools.iter().all(|tool| tool != "Monitor")
        {
            tools.push("Monitor".to_owned());
        }
        Cow::Owned(rule)
    }
}

impl Selector {
    /// Matches the MCP servers of `agent` that have one of these names, in which `*` stands for any text. It never
    /// matches the agent's own tools, whose server has the agent's name.
    pub fn mcp_servers(names: &[String], agent: &str) -> Self {
        // The hook gives this name to an MCP server that is called like the agent.
        let names = names.iter().map(|name| {
            if name == agent {
                format!("mcp__{name}")
            } else {
                name.clone()
            }
        });
        let names: Vec<String> = names.collect();
        if names.iter().all(|name| !name.contains('*')) {
            let escaped = names.iter().map(|name| Self::escaped(name));
            return Self::Names(OneOrMany::Many(escaped.collect()));
        }
        let as_regex = |name: &String| regex::escape(name).replace(r"\*", ".*");
        let alternatives: Vec<String> = names.iter().map(as_regex).collect();
        Self::Regex {
            matches: format!("^(?!{agent}$)(?:{})$", alternatives.join("|")),
        }
    }
}
