//! Claude Code's `permissions`: lists of `Tool` and `Tool(specifier)`, of which deny wins, and then ask.

use std::path::Path;

use crate::{Agent, read_json};
use sayso_policy::{Action, Condition, Rule, Selector};

use super::{Carried, for_tools, many, starting_with, when};

const READERS: [&str; 5] = ["Read", "NotebookRead", "Grep", "Glob", "LS"];
const EDITORS: [&str; 4] = ["Edit", "MultiEdit", "Write", "NotebookEdit"];
/// Claude Code asks before it writes these, whatever is allowed.
const PROTECTED: &str = "$project/**/{.git,.claude,.vscode,.idea,.husky,.mcp.json}";

pub(super) fn read(bytes: &[u8], path: &Path, carried: &mut Carried) -> Result<(), String> {
    let settings = read_json(bytes).map_err(|error| error.to_string())?;
    let lists = settings
        .get("permissions")
        .ok_or("it has no `permissions`")?;
    let folder = std::path::absolute(path)
        .ok()
        .and_then(|path| Some(path.parent()?.to_owned()))
        .unwrap_or_default();
    let is_users = Agent::ClaudeCode
        .hook_file()
        .is_some_and(|own| own.parent() == Some(&folder));
    let project = folder
        .parent()
        .filter(|_| folder.ends_with(".claude") && !is_users);
    let root = project.unwrap_or(&folder).to_string_lossy();
    for (key, action) in [
        ("deny", Action::Deny),
        ("ask", Action::Ask),
        ("allow", Action::Allow),
    ] {
        let Some(list) = lists.get(key) else { continue };
        for entry in list
            .as_array()
            .ok_or(format!("`permissions.{key}` is not a list"))?
        {
            let entry = entry
                .as_str()
                .ok_or(format!("`permissions.{key}` has an entry that is not text"))?
                .trim();
            let split = entry
                .strip_suffix(')')
                .and_then(|start| start.split_once('('));
            let (name, specifier) =
                split.map_or((entry, "*"), |(name, specifier)| (name, specifier.trim()));
            let tools = tools(name, action);
            // A rule cannot be held to one project, but by its paths.
            let is_inside = match specifier.strip_prefix('/') {
                Some(rest) if rest.starts_with('/') => Path::new(rest).starts_with(&*root),
                rest => rest.is_some(),
            };
            let is_held = matches!(name, "Read" | "Edit") && is_inside && !specifier.contains("..");
            let is_too_wide = action == Action::Allow && project.is_some() && !is_held;
            let rule = match (name, specifier) {
                _ if is_too_wide || name.contains('(') => None,
                (_, "*" | "") => Some(tools.clone()),
                ("Bash" | "PowerShell", _) => command(tools.clone(), specifier),
                // What Claude Code may not read, it may not edit either.
                ("Read", _) if action == Action::Deny => paths(
                    for_tools(&[&READERS[..], &EDITORS].concat(), action),
                    specifier,
                    &root,
                ),
                ("Read" | "Edit", _) => paths(tools.clone(), specifier, &root),
                // Claude Code does not look at a path beside these.
                ("Write" | "MultiEdit" | "Glob" | "Grep", _) if action != Action::Allow => {
                    paths(tools.clone(), specifier, &root)
                }
                ("WebFetch", _) => host(tools.clone(), specifier),
                _ => None,
            };
            match rule {
                Some(mut rule) => {
                    if action == Action::Allow && EDITORS.contains(&name) {
                        rule.when.entry("$paths".to_owned()).or_default().not_under =
                            many([PROTECTED]);
                    }
                    if action != Action::Allow && rule.when.contains_key("$paths") {
                        carried
                            .rules
                            .push((0, in_shell(&rule, EDITORS.contains(&name))));
                    }
                    carried.rules.push((0, rule));
                }
                None => carried.miss(&format!("{key} {entry}"), 0, tools),
            }
        }
    }
    let others = lists
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, _)| key.as_str());
    for key in others.filter(|key| !["allow", "ask", "deny"].contains(key)) {
        carried.notes.push(format!("{key}: not carried over"));
    }
    Ok(())
}

/// Claude Code holds `cat` and its like to a rule on paths too.
fn in_shell(rule: &Rule, only_changes: bool) -> Rule {
    let shell = Rule {
        when: rule.when.clone(),
        ..for_tools(&["Bash", "PowerShell"], rule.action)
    };
    match only_changes {
        true => when(
            shell,
            "$read_only",
            Condition {
                equals: Some(false.into()),
                ..Condition::default()
            },
        ),
        false => shell,
    }
}

fn tools(name: &str, action: Action) -> Rule {
    match (name, name.strip_prefix("mcp__")) {
        (_, Some(rest)) => {
            let (server, tool) = rest.split_once("__").unwrap_or((rest, "*"));
            Rule {
                server: many([server]).map(Selector::Names),
                ..for_tools(&[tool], action)
            }
        }
        ("Read", _) => for_tools(&READERS, action),
        ("Edit", _) => for_tools(&EDITORS, action),
        _ => for_tools(&[name.split('(').next().unwrap_or(name)], action),
    }
}

fn as_regex(glob: &str, any: &str) -> String {
    glob.split('*')
        .map(regex::escape)
        .collect::<Vec<_>>()
        .join(any)
}

fn command(rule: Rule, specifier: &str) -> Option<Rule> {
    let start = specifier
        .strip_suffix(":*")
        .or(specifier.strip_suffix(" *"));
    let is_plain = |text: &str| {
        !text.contains(['*', '|', '&', ';', '>', '<', '$', '`', '('])
            && shell_words::split(text).is_ok_and(|words| !words.is_empty())
    };
    let test = |condition: Condition| Some(when(rule.clone(), "$commands", condition));
    match (rule.action, start) {
        (_, Some(start)) if is_plain(start) => {
            Some(starting_with(rule.clone(), vec![start.to_owned()]))
        }
        (Action::Allow, None) if !specifier.contains('*') => test(Condition {
            equals: Some(specifier.into()),
            ..Condition::default()
        }),
        (Action::Allow, _) => None,
        (_, None) if is_plain(specifier) => {
            Some(starting_with(rule.clone(), vec![specifier.to_owned()]))
        }
        _ => {
            let regex = format!(
                r"(?s)(^|[\s;&|(`]){}",
                as_regex(start.unwrap_or(specifier), ".*")
            );
            test(Condition {
                matches: Some(regex),
                ..Condition::default()
            })
        }
    }
}

/// `//a` is from the root, `/a` from `root`, and a bare name is anywhere in the working folder.
fn paths(rule: Rule, specifier: &str, root: &str) -> Option<Rule> {
    let pattern = specifier.trim_end_matches("/**").trim_end_matches('/');
    let relative = pattern.strip_prefix("./").unwrap_or(pattern);
    let mut folders = match pattern.strip_prefix('/') {
        _ if pattern == "~" || pattern.starts_with("~/") => vec![pattern.to_owned()],
        Some(full) if full.starts_with('/') => vec![full.to_owned()],
        Some(rest) => vec![format!("{root}/{rest}")],
        None if ["**", "."].contains(&relative) => vec!["$project".to_owned()],
        None => vec![format!("$project/{relative}")],
    };
    if rule.action != Action::Allow {
        match pattern.strip_prefix('/') {
            Some(rest) if !rest.starts_with('/') => folders.push(format!("$project/{rest}")),
            None if !relative.contains(['/', '*', '~']) && relative != "." => {
                folders = vec![format!("$project/**/{relative}")]
            }
            _ => {}
        }
    }
    let is_plain = |folder: &String| {
        let (start, name) = folder.split_once("/**/").unwrap_or((folder, ""));
        !pattern.is_empty()
            && !format!("{start}{name}").contains(['*', '?', '[', '{', ',', '!'])
            && !name.contains('/')
    };
    let condition = match rule.action {
        _ if folders.iter().all(is_plain) => Condition {
            under: many(folders),
            ..Condition::default()
        },
        Action::Allow => return None,
        _ if pattern.contains(['[', '{', '!']) => return None,
        // Wherever the last name stands: stricter than it was, and not misled by a relative path.
        _ => {
            let name = pattern
                .rsplit('/')
                .find(|name| !name.trim_matches('*').is_empty())?;
            let regex = format!("(^|/){}(/|$)", as_regex(name, "[^/]*").replace(r"\?", "."));
            Condition {
                matches: Some(regex),
                ..Condition::default()
            }
        }
    };
    Some(when(rule, "$paths", condition))
}

fn host(rule: Rule, specifier: &str) -> Option<Rule> {
    let host = specifier.strip_prefix("domain:")?;
    let name = host.strip_prefix("*.").unwrap_or(host);
    let is_plain = !name.is_empty()
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || ".-".contains(c));
    is_plain.then(|| {
        when(
            rule,
            "$urls",
            Condition {
                host: many([host]),
                ..Condition::default()
            },
        )
    })
}
