//! Reads Gemini CLI's `[[rule]]` tables. The rule with the highest `priority` wins.

use sayso_policy::{Action, Rule, Selector};
use serde_json::Value;

use super::carried::{Carried, DEFAULT_PRIORITY};
use super::rules::{for_tools, is_words, many, with_prefixes};
use crate::config::keys::members;

const SUPPORTED_KEYS: [&str; 7] = [
    "toolName",
    "mcpName",
    "commandPrefix",
    "decision",
    "priority",
    "denyMessage",
    "deny_message",
];

pub(super) fn read(text: &str, carried: &mut Carried) -> Result<(), String> {
    let file: Value = toml::from_str(text).map_err(|error: toml::de::Error| {
        format!("the file is not valid TOML: {}", error.message())
    })?;
    let Some(tables) = file.get("rule") else {
        return Ok(());
    };
    let tables = tables
        .as_array()
        .ok_or("the file's rules must be written as `[[rule]]` tables")?;
    for (table, number) in tables.iter().zip(1..) {
        let priority = table["priority"].as_i64().unwrap_or(DEFAULT_PRIORITY);
        match to_rule(table) {
            Ok(rule) => carried.add(priority, rule),
            Err(key) => carried.add_fallback(
                &format!("rule {number} (it uses `{key}`)"),
                priority,
                unconditional(table),
            ),
        }
    }
    Ok(())
}

/// Reads a value that is one string or a list of strings.
fn strings(value: &Value) -> Option<Vec<&str>> {
    let items = value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice);
    items.iter().map(Value::as_str).collect()
}

/// A name such as `mcp_server_tool` does not say where the server's name ends and the tool's begins.
fn has_joined_name(table: &Value) -> bool {
    let names = strings(&table["toolName"]).unwrap_or_default();
    names
        .iter()
        .any(|name| name.starts_with("mcp_") || name.contains("__"))
}

/// Returns a rule for every call of the tools that the table may be about.
fn unconditional(table: &Value) -> Rule {
    let action = match table["decision"].as_str() {
        Some("allow") => Action::Allow,
        Some("deny") => Action::Deny,
        _ => Action::Ask,
    };
    let mut tools = match strings(&table["toolName"]) {
        Some(names) if !has_joined_name(table) => names,
        _ => vec!["*"],
    };
    // Gemini CLI has renamed this tool, and still accepts the old name.
    if tools.contains(&"search_file_content") {
        tools.push("grep_search");
    }
    Rule {
        server: strings(&table["mcpName"]).map(|names| Selector::Names(many(names))),
        ..for_tools(&tools, action)
    }
}

/// Translates one table. The error is the key that no rule can express.
fn to_rule(table: &Value) -> Result<Rule, &str> {
    let rule = unconditional(table);
    for (key, _) in members(table) {
        // It is safe to ask or deny in every mode, though the table does so only in some.
        let can_be_ignored = key == "modes" && rule.action != Action::Allow;
        if !SUPPORTED_KEYS.contains(&key.as_str()) && !can_be_ignored {
            return Err(key);
        }
    }
    if has_joined_name(table) {
        return Err("toolName");
    }
    let Some(prefixes) = table.get("commandPrefix") else {
        return Ok(rule);
    };
    match strings(prefixes) {
        Some(prefixes) if prefixes.iter().all(|prefix| is_words(prefix)) => {
            Ok(with_prefixes(rule, prefixes.into_iter().map(str::trim)))
        }
        _ => Err("commandPrefix"),
    }
}
