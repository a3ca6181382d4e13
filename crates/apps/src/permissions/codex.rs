//! Reads Codex's `prefix_rule(pattern=[…], decision=…)` calls. The strictest rule that matches wins.
//!
//! The files are Starlark programs. Only top-level calls whose arguments are literals are understood.

use regex::{Captures, Regex};
use sayso_policy::Action;
use serde_json::Value;

use super::carried::{Carried, DEFAULT_PRIORITY};
use super::rules::{for_tools, with_prefixes};
use crate::config::syntax::read_json;

/// Bounds the number of prefixes that one pattern's alternatives expand to.
const MAX_PREFIXES: usize = 1000;
/// Matches a string literal. Each expression below includes it, so that nothing inside a string is taken for syntax.
const STRING: &str = r#""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"#;

pub(super) fn read(text: &str, carried: &mut Carried) -> Result<(), String> {
    let compile = |pattern: String| Regex::new(&pattern).map_err(|error| error.to_string());
    let comment = compile(format!("({STRING})|#.*"))?;
    let call = compile(format!(r#"(?m)^prefix_rule\s*\(((?:{STRING}|[^()"'])*)\)"#))?;
    let keyword = compile(format!(r"{STRING}|(\w+)\s*="))?;

    let code = comment.replace_all(text, "$1");
    for found in call.captures_iter(&code) {
        let (whole_call, [arguments]) = found.extract();
        let arguments = parse_arguments(arguments, &keyword);
        let rule = for_tools(&["Bash"], arguments.as_ref().map_or(Action::Ask, action_of));
        match arguments.and_then(|arguments| expand_pattern(arguments.get("pattern")?)) {
            Some(prefixes) => carried.add(DEFAULT_PRIORITY, with_prefixes(rule, prefixes)),
            None => {
                let words: Vec<_> = whole_call.split_whitespace().collect();
                carried.add_fallback(&words.join(" "), DEFAULT_PRIORITY, rule);
            }
        }
    }

    // A call in a loop or a function could forbid anything.
    let rest = call.replace_all(&code, "");
    if let Some(line) = rest.lines().find(|line| line.contains("prefix_rule")) {
        carried.add_fallback(
            line.trim(),
            DEFAULT_PRIORITY,
            for_tools(&["Bash"], Action::Ask),
        );
    } else if let Some(line) = rest.lines().find(|line| !line.trim().is_empty()) {
        carried.note_left_out(line.trim());
    }
    Ok(())
}

/// Parses keyword arguments by rewriting each `name =` as `"name":`, which makes them the members of a JSON object.
fn parse_arguments(arguments: &str, keyword: &Regex) -> Option<Value> {
    let members = keyword.replace_all(arguments, |found: &Captures<'_>| match found.get(1) {
        Some(name) => format!("\"{}\":", name.as_str()),
        None => found.get_match().as_str().to_owned(),
    });
    read_json(format!("{{{members}}}").as_bytes()).ok()
}

fn action_of(arguments: &Value) -> Action {
    match arguments.get("decision") {
        None => Action::Allow,
        Some(decision) if decision == "allow" => Action::Allow,
        Some(decision) if decision == "forbidden" => Action::Deny,
        Some(_) => Action::Ask,
    }
}

/// Returns every prefix that a pattern matches. Each item of a pattern is a word or a list of alternative words.
fn expand_pattern(pattern: &Value) -> Option<Vec<String>> {
    let items = pattern.as_array()?;
    if items.is_empty() {
        return None;
    }
    let mut prefixes: Vec<Vec<&str>> = vec![Vec::new()];
    for item in items {
        let alternatives = item
            .as_array()
            .map_or(std::slice::from_ref(item), Vec::as_slice);
        let words: Vec<&str> = alternatives
            .iter()
            .map(Value::as_str)
            .collect::<Option<_>>()?;
        if prefixes.len() * words.len() > MAX_PREFIXES {
            return None;
        }
        let mut longer = Vec::new();
        for prefix in &prefixes {
            longer.extend(
                words
                    .iter()
                    .map(|word| [prefix.as_slice(), &[*word]].concat()),
            );
        }
        prefixes = longer;
    }
    Some(prefixes.into_iter().map(shell_words::join).collect())
}
