//! Codex's `prefix_rule(pattern=[…], decision=…)`, of which the strictest that matches wins.
//!
//! The files are programs. Only calls whose arguments are written out are read.

use crate::read_json;
use regex::Regex;
use sayso_policy::Action;
use serde_json::Value;

use super::{Carried, for_tools, starting_with};

const MOST_STARTS: usize = 1000;
const TEXT: &str = r#""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"#;

pub(super) fn read(text: &str, carried: &mut Carried) -> Result<(), String> {
    let regex = |pattern: String| Regex::new(&pattern).map_err(|error| error.to_string());
    let bare = regex(format!("({TEXT})|#.*"))?.replace_all(text, "$1");
    let call = regex(format!(r#"(?m)^prefix_rule\s*\(((?:{TEXT}|[^()"'])*)\)"#))?;
    let name = regex(format!(r"({TEXT})|(\w+)\s*="))?;
    for found in call.captures_iter(&bare) {
        let members = name.replace_all(
            found.get(1).map_or("", |arguments| arguments.as_str()),
            |part: &regex::Captures<'_>| {
                part.get(2).map_or_else(
                    || part.get_match().as_str().to_owned(),
                    |name| format!("\"{}\":", name.as_str()),
                )
            },
        );
        let arguments = read_json(format!("{{{members}}}").as_bytes()).ok();
        let action = match arguments
            .as_ref()
            .map(|arguments| arguments.get("decision").map(Value::as_str))
        {
            Some(None | Some(Some("allow"))) => Action::Allow,
            Some(Some(Some("forbidden"))) => Action::Deny,
            _ => Action::Ask,
        };
        let tools = for_tools(&["Bash"], action);
        match arguments
            .as_ref()
            .and_then(|arguments| starts(arguments.get("pattern")?))
        {
            Some(starts) => carried.rules.push((0, starting_with(tools, starts))),
            None => carried.miss(
                &found
                    .get_match()
                    .as_str()
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" "),
                0,
                tools,
            ),
        }
    }
    let rest = call.replace_all(&bare, "");
    if let Some(line) = rest.lines().find(|line| line.contains("prefix_rule")) {
        carried.miss(line.trim(), 0, for_tools(&["Bash"], Action::Ask));
    } else if let Some(line) = rest.lines().find(|line| !line.trim().is_empty()) {
        carried
            .notes
            .push(format!("{}: not carried over", line.trim()));
    }
    Ok(())
}

/// Each place in a pattern is a word, or a list of words that may stand there.
fn starts(pattern: &Value) -> Option<Vec<String>> {
    let mut starts: Vec<Vec<&str>> = vec![Vec::new()];
    for place in pattern.as_array().filter(|places| !places.is_empty())? {
        let choices = place
            .as_array()
            .map_or(std::slice::from_ref(place), Vec::as_slice);
        let choices: Vec<&str> = choices.iter().map(Value::as_str).collect::<Option<_>>()?;
        let longer = starts.iter().flat_map(|start| {
            choices
                .iter()
                .map(|choice| [&start[..], &[*choice]].concat())
        });
        starts = Some(longer.collect::<Vec<_>>()).filter(|starts| starts.len() <= MOST_STARTS)?;
    }
    Some(starts.into_iter().map(shell_words::join).collect())
}
