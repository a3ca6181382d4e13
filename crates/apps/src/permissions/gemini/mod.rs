//! Reads Gemini CLI's `[[rule]]` tables. The rule with the highest `priority` wins.

mod priorities;
mod re2;

use sayso_policy::{Action, Rule};
use serde_json::Value;

pub(super) use self::priorities::keep_priorities;
use super::carried::{Carried, DEFAULT_PRIORITY};
use super::rules::{for_mcp_tools, for_tools, is_words, matching, with_condition, with_prefixes};
use crate::agent::Agent;
use crate::config::keys::members;

const AGENT: Agent = Agent::Gemini;
const SHELL_TOOL: &str = "run_shell_command";
/// What comes before a command in the text that Gemini CLI tests its patterns on.
const COMMAND_START: &str = r#"\x00"command":""#;
/// The last four only widen an allow rule, so a rule without them is safe.
#[rustfmt::skip]
const SUPPORTED_KEYS: [&str; 14] = [
    "toolName", "mcpName", "commandPrefix", "commandRegex", "argsPattern", "decision", "priority", "modes", "denyMessage",
    "deny_message", "allowRedirection", "allow_redirection", "allowCommandSubstitution", "allow_command_substitution",
];

pub(super) fn read(text: &str, carried: &mut Carried) -> Result<(), String> {
    let file: Value = toml::from_str(text).map_err(|error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start));
        let line = before.unwrap_or_default().matches('\n').count() + 1;
        format!(
            "the file is not valid TOML: line {line}: {}",
            error.message()
        )
    })?;
    if let Some(tables) = file.get("rule") {
        let tables = tables
            .as_array()
            .ok_or("the file's rules must be written as `[[rule]]` tables")?;
        for (table, number) in tables.iter().zip(1..) {
            let entry = describe(table, number);
            if table.get("priority").is_some_and(|value| !value.is_i64()) {
                return Err(format!(
                    "the `priority` of {entry} must be a whole number, without quotes"
                ));
            }
            read_table(table, &entry, carried);
        }
    }
    for (key, _) in members(&file).filter(|(key, _)| *key != "rule") {
        carried.leave_out(key, "only `[[rule]]` tables can be imported");
    }
    Ok(())
}

/// Names a table in a note, such as `rule 2 (deny run_shell_command git push)`.
fn describe(table: &Value, number: usize) -> String {
    #[rustfmt::skip]
    let keys = ["decision", "mcpName", "toolName", "commandPrefix", "commandRegex", "argsPattern"];
    let words: Vec<String> = keys
        .iter()
        .filter_map(|key| Some(strings(&table[*key])?.join(", ")))
        .collect();
    format!("rule {number} ({})", words.join(" "))
}

fn read_table(table: &Value, entry: &str, carried: &mut Carried) {
    let action = match table["decision"].as_str() {
        Some("allow") => Action::Allow,
        Some("deny") => Action::Deny,
        Some("ask_user") => Action::Ask,
        _ => return carried.leave_out(entry, "its `decision` is not allow, deny or ask_user"),
    };
    let rules = match to_rules(table, action) {
        Ok(rules) => rules,
        Err(cause) => return carried.leave_out(entry, cause),
    };
    let priority = table["priority"].as_i64().unwrap_or(DEFAULT_PRIORITY);
    let Some(key) = unknown_condition(table, action) else {
        return carried.add(entry, priority, rules);
    };
    let is_for_planning = strings(&table["modes"]).is_some_and(|modes| modes == ["plan"]);
    let is_narrow = rules.iter().all(|rule| !rule.when.is_empty());
    if action != Action::Allow && is_narrow && !is_for_planning {
        let calls = format!("the calls that it names, whatever its `{key}`");
        carried.ask_instead(entry, priority, rules, &calls);
    } else {
        let cause = format!("Sayso cannot tell when its `{key}` applies");
        carried.leave_to_agent(entry, action, &cause);
    }
}

/// Returns the key of a condition that Sayso cannot test.
///
/// Gemini CLI does not tell a hook its mode. A restriction is carried over if it holds in the default mode. An allow
/// has to hold in `autoEdit` too. That leaves `yolo`, which allows everything, and `plan`, which Gemini CLI enforces
/// whatever a hook answers.
fn unknown_condition(table: &Value, action: Action) -> Option<&str> {
    let mut keys = members(table).map(|(key, _)| key.as_str());
    if let Some(key) = keys.find(|key| !SUPPORTED_KEYS.contains(key)) {
        return Some(key);
    }
    let holds_in = |mode: &str| {
        strings(&table["modes"]).is_some_and(|modes| modes.is_empty() || modes.contains(&mode))
    };
    let holds = holds_in("default") && (action != Action::Allow || holds_in("autoEdit"));
    (table.get("modes").is_some() && !holds).then_some("modes")
}

/// Reads a value that is one string or a list of strings.
fn strings(value: &Value) -> Option<Vec<&str>> {
    let items = value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice);
    items.iter().map(Value::as_str).collect()
}

/// Translates one table, apart from its [unknown condition](unknown_condition). The error says why that is not possible.
fn to_rules(table: &Value, action: Action) -> Result<Vec<Rule>, &'static str> {
    let list = |key: &str| {
        let value = table.get(key).map(strings);
        value
            .map(|texts| texts.ok_or("one of its names or patterns is not text"))
            .transpose()
    };
    let text = |key: &str| match table.get(key) {
        Some(Value::String(text)) => Ok(Some(text.as_str()).filter(|text| !text.is_empty())),
        Some(_) => Err("one of its names or patterns is not text"),
        None => Ok(None),
    };
    let prefixes = list("commandPrefix")?;
    let pattern = match text("commandRegex")? {
        Some(regex) => Some(format!("{COMMAND_START}(?:{regex})")),
        None => text("argsPattern")?.map(str::to_owned),
    };
    let is_about_commands = prefixes.is_some() || table.get("commandRegex").is_some();
    let usual_tool = if is_about_commands { SHELL_TOOL } else { "*" };
    let tools = list("toolName")?.unwrap_or_else(|| vec![usual_tool]);
    let mut rules = match list("mcpName")? {
        Some(servers) => {
            let tools: Vec<&str> = tools.into_iter().filter(|tool| is_name(tool)).collect();
            let rule = for_mcp_tools(AGENT, &servers, &tools, action);
            Vec::from_iter((!tools.is_empty()).then_some(rule))
        }
        None => for_names(&tools, action),
    };
    if rules.is_empty() {
        return Err("Gemini CLI matches no tool by such a name");
    }

    if let Some(prefixes) = prefixes {
        if prefixes.is_empty() || !prefixes.iter().all(|prefix| is_words(prefix)) {
            return Err("its `commandPrefix` is not the start of a command");
        }
        let narrow = |rule| with_prefixes(rule, prefixes.iter().map(|prefix| prefix.trim()));
        rules = rules.into_iter().map(narrow).collect();
    } else if let Some(pattern) = pattern {
        let regex = re2::translate(&pattern)
            .ok_or("its pattern is not valid RE2, so Gemini CLI skips it too")?;
        let narrow = |rule| with_condition(rule, "$arguments", matching(regex.as_str()));
        rules = rules.into_iter().map(narrow).collect();
    }
    if action == Action::Deny {
        let message = text("denyMessage")?.or(text("deny_message")?);
        for rule in &mut rules {
            rule.message = message.map(str::to_owned);
        }
    }
    Ok(rules)
}

/// A tool is named in full or by `*`. Gemini CLI has no other wildcards.
fn is_name(tool: &str) -> bool {
    tool == "*" || !(tool.is_empty() || tool.contains(['*', '?', '[', '{']))
}

/// Returns rules for every call of the tools with these names, which may be Gemini CLI's own or `mcp_SERVER_TOOL`.
fn for_names(names: &[&str], action: Action) -> Vec<Rule> {
    let mut rules = Vec::new();
    let mut own = Vec::new();
    for &name in names {
        if name == "*" || name == "mcp_*" {
            rules.push(for_mcp_tools(AGENT, &["*"], &["*"], action));
        }
        match name.strip_prefix("mcp_") {
            Some(joined) => rules.extend(for_joined_name(joined, action)),
            // Gemini CLI has renamed this tool, and accepts both names.
            None if matches!(name, "search_file_content" | "grep_search") => {
                own.extend(["search_file_content", "grep_search"]);
            }
            None if is_name(name) => own.push(name),
            None => {}
        }
    }
    if !own.is_empty() {
        rules.push(for_tools(AGENT, &own, action));
    }
    rules
}

/// `SERVER_TOOL` does not say where the server's name ends. Gemini CLI documents the first underscore, and an entry that
/// restricts covers the other readings too.
fn for_joined_name(joined: &str, action: Action) -> Option<Rule> {
    let mut readings: Vec<(&str, &str)> = match joined.strip_suffix("_*") {
        Some(server) => vec![(server, "*")],
        None => joined
            .match_indices('_')
            .map(|(at, _)| (&joined[..at], &joined[at + 1..]))
            .collect(),
    };
    readings.retain(|(server, tool)| is_name(server) && is_name(tool));
    if action == Action::Allow {
        readings.truncate(1);
    }
    let (servers, tools): (Vec<&str>, Vec<&str>) = readings.into_iter().unzip();
    (!servers.is_empty()).then(|| for_mcp_tools(AGENT, &servers, &tools, action))
}
