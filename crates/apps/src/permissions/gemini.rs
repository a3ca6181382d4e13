//! Gemini CLI's `[[rule]]` tables, of which the highest `priority` wins.

use sayso_policy::{Action, Rule, Selector};
use serde_json::Value;

use super::{Carried, for_tools, many, starting_with};

const UNDERSTOOD: [&str; 7] = [
    "toolName",
    "mcpName",
    "commandPrefix",
    "decision",
    "priority",
    "denyMessage",
    "deny_message",
];

pub(super) fn read(text: &str, carried: &mut Carried) -> Result<(), String> {
    let file: Value = toml::from_str(text)
        .map_err(|error: toml::de::Error| format!("it is not valid TOML: {}", error.message()))?;
    let entries = file.get("rule").map(|rules| {
        rules
            .as_array()
            .ok_or("its rules are not `[[rule]]` tables")
    });
    let entries = entries.transpose()?.into_iter().flatten();
    for (entry, number) in entries.zip(1..) {
        let texts = |key: &str| -> Option<Vec<&str>> {
            let value = entry.get(key)?;
            value
                .as_array()
                .map_or(std::slice::from_ref(value), Vec::as_slice)
                .iter()
                .map(Value::as_str)
                .collect()
        };
        let action = match entry.get("decision").and_then(Value::as_str) {
            Some("allow") => Action::Allow,
            Some("deny") => Action::Deny,
            _ => Action::Ask,
        };
        let mut names = texts("toolName").unwrap_or_else(|| vec!["*"]);
        // Its old name.
        if names.contains(&"search_file_content") {
            names.push("grep_search");
        }
        // In `mcp_server_tool`, nothing says where the server's name ends.
        let is_joined = names
            .iter()
            .any(|name| name.starts_with("mcp_") || name.contains("__"));
        let tools = Rule {
            server: texts("mcpName").and_then(many).map(Selector::Names),
            ..for_tools(if is_joined { &["*"] } else { &names }, action)
        };
        // One that denies or asks only in some modes may as well do so in all.
        let is_odd =
            |key: &&str| !UNDERSTOOD.contains(key) && (*key != "modes" || action == Action::Allow);
        let odd = entry
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, _)| key.as_str())
            .find(is_odd);
        let prefixes = entry.get("commandPrefix").map(|_| {
            let is_words =
                |prefix: &&str| shell_words::split(prefix).is_ok_and(|words| !words.is_empty());
            texts("commandPrefix").filter(|prefixes| prefixes.iter().all(is_words))
        });
        let rank = entry.get("priority").and_then(Value::as_i64).unwrap_or(0);
        match (odd.or(is_joined.then_some("toolName")), prefixes) {
            (None, None) => carried.rules.push((rank, tools)),
            (None, Some(Some(prefixes))) => {
                carried.rules.push((
                    rank,
                    starting_with(
                        tools,
                        prefixes
                            .iter()
                            .map(|prefix| prefix.trim().to_owned())
                            .collect(),
                    ),
                ));
            }
            (odd, _) => carried.miss(
                &format!(
                    "rule {number}, for its `{}`",
                    odd.unwrap_or("commandPrefix")
                ),
                rank,
                tools,
            ),
        }
    }
    Ok(())
}
