//! Keeps the effect of priorities on a line with several commands.
//!
//! Gemini CLI finds the highest rule for each command. Sayso finds the first rule for the whole line, and an allow rule
//! needs every command. So with `git status` allowed above a denial of `git`, the line `git status && ls` would be
//! denied. To prevent that, a rule that asks or denies leaves out the commands that a higher, milder rule decides.

use sayso_policy::{Action, Rule, Selector};
use serde_json::json;

use super::{AGENT, COMMAND_START, SHELL_TOOL};
use crate::permissions::rules::{for_tools, many};

/// Takes and returns each rule with its priority.
pub(in crate::permissions) fn keep_priorities(rules: &[(i64, Rule)]) -> Vec<(i64, Rule)> {
    let mut kept = Vec::new();
    for (priority, rule) in rules {
        let higher: Vec<&Rule> = rules
            .iter()
            .filter(|(above, other)| {
                // A rule that cannot be remembered only stands in for one that Sayso cannot test.
                above > priority
                    && other.action.strictness() < rule.action.strictness()
                    && other.remember
                    && is_for_shell(other)
            })
            .map(|(_, other)| other)
            .collect();
        let overlapping = higher.iter().filter(|other| may_overlap(rule, other));
        let exceptions: Option<Vec<String>> = overlapping.map(|other| pattern(other)).collect();
        // A higher rule without a pattern decides every line by itself.
        let Some(exceptions) = exceptions.filter(|_| is_for_shell(rule) && !higher.is_empty())
        else {
            kept.push((*priority, rule.clone()));
            continue;
        };
        kept.extend(without_shell(rule).map(|rest| (*priority, rest)));
        // Now that it names just the commands that it decides, a denial can go above the rules that ask.
        let is_specific_denial = rule.action == Action::Deny && pattern(rule).is_some();
        let priority = if is_specific_denial {
            i64::MAX
        } else {
            *priority
        };
        kept.push((priority, for_shell_except(rule, &exceptions)));
    }
    kept
}

fn tools(rule: &Rule) -> &[String] {
    match &rule.tool {
        Some(Selector::Names(names)) => names.as_slice(),
        _ => &[],
    }
}

fn is_for_shell(rule: &Rule) -> bool {
    rule.server == Some(Selector::exactly(&AGENT.to_string()))
        && tools(rule)
            .iter()
            .any(|tool| tool == SHELL_TOOL || tool == "*")
}

fn prefixes(rule: &Rule) -> Option<&[String]> {
    let commands = rule.when.get("$commands")?;
    Some(commands.starts_with_command.as_ref()?.as_slice())
}

fn may_overlap(one: &Rule, other: &Rule) -> bool {
    let (Some(own), Some(others)) = (prefixes(one), prefixes(other)) else {
        return true;
    };
    own.iter().any(|own| {
        let mut others = others.iter();
        others.any(|other| own.starts_with(other.as_str()) || other.starts_with(own.as_str()))
    })
}

/// The rule's condition as a regex for `$arguments`, or `None` if it is for every command.
fn pattern(rule: &Rule) -> Option<String> {
    let Some(prefixes) = prefixes(rule) else {
        return rule.when.get("$arguments")?.matches.clone();
    };
    let in_json = |prefix: &String| {
        let quoted = json!(prefix).to_string();
        regex::escape(&quoted[1..quoted.len() - 1])
    };
    let prefixes: Vec<String> = prefixes.iter().map(in_json).collect();
    Some(format!(r#"{COMMAND_START}(?:{})[ "]"#, prefixes.join("|")))
}

/// The rule for its other tools, if it has any.
fn without_shell(rule: &Rule) -> Option<Rule> {
    let others = tools(rule).iter().filter(|tool| *tool != SHELL_TOOL);
    let others: Vec<&str> = others.map(String::as_str).collect();
    let tool = if others.contains(&"*") {
        Selector::Regex {
            matches: format!("^(?!{SHELL_TOOL}$)"),
        }
    } else if others.is_empty() {
        return None;
    } else {
        Selector::Names(many(others))
    };
    Some(Rule {
        tool: Some(tool),
        ..rule.clone()
    })
}

/// The rule for the shell alone, and for the commands that match none of `exceptions`.
fn for_shell_except(rule: &Rule, exceptions: &[String]) -> Rule {
    let mut narrowed = Rule {
        tool: for_tools(AGENT, &[SHELL_TOOL], rule.action).tool,
        ..rule.clone()
    };
    if exceptions.is_empty() {
        return narrowed;
    }
    narrowed.when.shift_remove("$commands");
    let groups: Vec<String> = exceptions.iter().map(|one| format!("(?:{one})")).collect();
    let condition = narrowed.when.entry("$arguments".to_owned()).or_default();
    condition.matches = pattern(rule);
    condition.not_matches = Some(groups.join("|"));
    narrowed
}
