//! Builders for the rules that an import makes.

use sayso_policy::{Action, Condition, OneOrMany, Rule, Selector};

use crate::agent::Agent;

pub(super) fn many(values: impl IntoIterator<Item = impl Into<String>>) -> OneOrMany<String> {
    OneOrMany::Many(values.into_iter().map(Into::into).collect())
}

/// Returns an unnamed rule for every call of these tools of the agent's own. An MCP server's tool may have the same
/// name, and is not covered.
pub(super) fn for_tools(agent: Agent, tools: &[&str], action: Action) -> Rule {
    Rule {
        server: Some(Selector::exactly(&agent.to_string())),
        tool: Some(Selector::Names(many(tools.iter().copied()))),
        ..Rule::new("", action)
    }
}

/// Returns an unnamed rule for every call of these tools of these MCP servers.
pub(super) fn for_mcp_tools(
    agent: Agent,
    servers: &[&str],
    tools: &[&str],
    action: Action,
) -> Rule {
    let servers = many(servers.iter().copied());
    Rule {
        server: Some(Selector::mcp_servers(
            servers.as_slice(),
            &agent.to_string(),
        )),
        ..for_tools(agent, tools, action)
    }
}

pub(super) fn with_condition(mut rule: Rule, key: &str, condition: Condition) -> Rule {
    rule.when.insert(key.to_owned(), condition);
    rule
}

pub(super) fn matching(regex: impl Into<String>) -> Condition {
    Condition {
        matches: Some(regex.into()),
        ..Condition::default()
    }
}

/// Narrows a rule to the commands that start with one of `prefixes`.
pub(super) fn with_prefixes(
    rule: Rule,
    prefixes: impl IntoIterator<Item = impl Into<String>>,
) -> Rule {
    let condition = Condition {
        starts_with_command: Some(many(prefixes)),
        ..Condition::default()
    };
    with_condition(rule, "$commands", condition)
}

/// Returns whether `text` splits into one or more words, as a command prefix must.
pub(super) fn is_words(text: &str) -> bool {
    shell_words::split(text).is_ok_and(|words| !words.is_empty())
}
