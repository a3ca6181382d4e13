//! Reads Codex's `prefix_rule(pattern=[…], decision=…)` calls. The strictest rule that matches wins.
//!
//! The files are Starlark programs. Only top-level calls whose arguments are literals are understood.

use regex::{Captures, Regex};
use sayso_policy::{Action, Rule};
use serde_json::Value;

use super::carried::{Carried, DEFAULT_PRIORITY, NO_EQUIVALENT};
use super::rules::{for_tools, with_prefixes};
use crate::agent::Agent;
use crate::config::syntax::read_json;

/// Bounds the number of prefixes that one pattern's alternatives expand to.
const MAX_PREFIXES: usize = 1000;
/// Matches a string literal. Each expression below includes it, so that nothing inside a string is taken for syntax.
const STRING: &str = r#""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"#;
/// Matches a line with a wildcard, a redirection or an escape outside quotes. Codex applies no rule to the commands of
/// such a line.
const NOT_PLAIN_WORDS: &str = r#"(?s)^([^'"]|'[^']*'|"([^"\\]|\\.)*")*[*?\[<>\\]"#;
const NOT_LITERAL: &str = "Sayso reads only calls whose arguments are written out";

pub(super) fn read(text: &str, carried: &mut Carried) -> Result<(), String> {
    let compile = |pattern: String| Regex::new(&pattern).map_err(|error| error.to_string());
    let comment = compile(format!(r#"((?s:""".*?"""|'''.*?'''))|({STRING})|#.*"#))?;
    let call = compile(format!(
        r#"(?m)^prefix_rule\s*\(((?:{STRING}|[^()"'])*)\)[ \t;]*$"#
    ))?;
    let keyword = compile(format!(r"{STRING}|(\w+)\s*="))?;
    let string = compile(STRING.to_owned())?;

    // A string of several lines becomes an ordinary one, so that none of its lines is taken for a call.
    let code = comment.replace_all(text, |found: &Captures<'_>| match found.get(1) {
        Some(long) => Value::from(&long.as_str()[3..long.len() - 3]).to_string(),
        None => found.get(2).map_or("", |short| short.as_str()).to_owned(),
    });
    let unread = call.replace_all(&code, |found: &Captures<'_>| {
        let (whole_call, [arguments]) = found.extract();
        let words: Vec<_> = whole_call.split_whitespace().collect();
        let arguments = parse_arguments(arguments, &keyword);
        match arguments.and_then(|arguments| to_rule(&arguments)) {
            Some(rule) => {
                carried.add(&words.join(" "), DEFAULT_PRIORITY, vec![rule]);
                String::new()
            }
            None => words.join(" "),
        }
    });
    stand_in_for(&unread, &string, carried);
    Ok(())
}

/// Handles the code that is not a literal call: variables, loops, functions and other kinds of rule.
///
/// If that code can restrict a command, the command's program is most likely one of its strings.
fn stand_in_for(unread: &str, string: &Regex, carried: &mut Carried) {
    let lines = || unread.lines().map(str::trim);
    for line in lines() {
        if line.starts_with("network_rule") || line.starts_with("host_executable") {
            carried.leave_out(line, NO_EQUIVALENT);
        }
    }
    let calls: Vec<&str> = lines()
        .filter(|line| line.contains("prefix_rule"))
        .collect();
    if calls.is_empty() {
        let is_known = unread.contains("network_rule") || unread.contains("host_executable");
        if let Some(line) = lines().find(|line| !line.is_empty() && !is_known) {
            carried.leave_out(line, NO_EQUIVALENT);
        }
        return;
    }
    let entry = calls.join("; ");
    let strings = string.find_iter(unread).map(|found| found.as_str());
    let (decisions, mut programs): (Vec<&str>, Vec<&str>) = strings
        .map(|quoted| &quoted[1..quoted.len() - 1])
        .partition(|text| matches!(*text, "allow" | "prompt" | "forbidden"));
    if decisions.iter().all(|decision| *decision == "allow") {
        return carried.leave_out(&entry, NOT_LITERAL);
    }
    let is_plain = |c: char| c.is_alphanumeric() || "._-+/".contains(c);
    programs
        .retain(|text| !text.is_empty() && !text.starts_with('-') && text.chars().all(is_plain));
    programs.sort_unstable();
    programs.dedup();
    if programs.is_empty() {
        return carried.leave_to_agent(&entry, Action::Deny, NOT_LITERAL);
    }
    let calls = format!("the commands that start with {}", programs.join(" or "));
    let rule = with_prefixes(for_shell(Action::Ask), programs);
    carried.ask_instead(&entry, DEFAULT_PRIORITY, vec![rule], &calls);
}

fn for_shell(action: Action) -> Rule {
    for_tools(Agent::Codex, &["Bash"], action)
}

/// Parses a call's arguments into an object. Each `name =` is rewritten as `"name":`, which makes it a member in JSON.
fn parse_arguments(arguments: &str, keyword: &Regex) -> Option<Value> {
    let members = keyword.replace_all(arguments, |found: &Captures<'_>| match found.get(1) {
        Some(name) => format!("\"{}\":", name.as_str()),
        None => found.get_match().as_str().to_owned(),
    });
    if !members.trim_start().starts_with('[') {
        return read_json(format!("{{{members}}}").as_bytes()).ok();
    }
    // The pattern, and after it the decision, can also be given without their names.
    if let Ok(named) = read_json(format!("{{\"pattern\": {members}}}").as_bytes()) {
        return Some(named);
    }
    let list = read_json(format!("{{\"all\": [{members}]}}").as_bytes()).ok()?;
    let (pattern, decision) = (list.pointer("/all/0"), list.pointer("/all/1"));
    Some(serde_json::json!({"pattern": pattern, "decision": decision}))
}

fn to_rule(arguments: &Value) -> Option<Rule> {
    let action = match arguments.get("decision").map(Value::as_str) {
        None | Some(Some("allow")) => Action::Allow,
        Some(Some("prompt")) => Action::Ask,
        Some(Some("forbidden")) => Action::Deny,
        Some(_) => return None,
    };
    let prefixes = expand_pattern(arguments["pattern"].as_array()?)?;
    let mut rule = with_prefixes(for_shell(action), prefixes);
    if action == Action::Allow {
        rule.when.get_mut("$commands")?.not_matches = Some(NOT_PLAIN_WORDS.to_owned());
    } else {
        rule.message = arguments["justification"].as_str().map(str::to_owned);
    }
    Some(rule)
}

/// Returns every prefix that a pattern matches. Each item of a pattern is a word or a list of alternative words.
fn expand_pattern(items: &[Value]) -> Option<Vec<String>> {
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
        if words.is_empty() || prefixes.len() * words.len() > MAX_PREFIXES {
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
