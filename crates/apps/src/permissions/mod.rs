//! Turns an agent's own permission lists into rules. What cannot be carried over is named, and never comes out looser.

mod claude;
mod codex;
mod gemini;

use std::path::{Path, PathBuf};

use crate::Agent;
use sayso_policy::{Action, Condition, Document, OneOrMany, Rule, Selector};
use sha2::{Digest, Sha256};

/// A permission file could not be read. The message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
#[non_exhaustive]
pub struct PermissionsError(String);

#[derive(Default)]
#[non_exhaustive]
pub struct Carried {
    /// Each with its rank. The highest decides, and of equals the strictest.
    rules: Vec<(i64, Rule)>,
    /// Each entry that was not carried over as it stood, and what became of it.
    pub notes: Vec<String>,
}

/// The user's own files, and not a project's.
pub fn permission_files(agent: Agent) -> Vec<PathBuf> {
    let (folder, extension) = match agent {
        Agent::Codex => ("rules", "rules"),
        Agent::Gemini => ("policies", "toml"),
        _ => {
            return agent
                .hook_file()
                .into_iter()
                .filter(|file| file.is_file())
                .collect();
        }
    };
    let entries = agent
        .hook_file()
        .and_then(|file| file.with_file_name(folder).read_dir().ok());
    let mut files: Vec<PathBuf> = entries
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    files.retain(|file| file.extension().is_some_and(|own| own == extension));
    files.sort();
    files
}

/// Adds what one file says to `carried`.
pub fn read_permissions(
    agent: Agent,
    path: &Path,
    bytes: &[u8],
    carried: &mut Carried,
) -> Result<(), PermissionsError> {
    let text = sayso_policy::decode_text(bytes)
        .map_err(|line| format!("line {line} is not UTF-8 or UTF-16"));
    let text = text.map(|text| text.replace("\r\n", "\n").replace('\r', "\n"));
    let read = text.and_then(|text| match agent {
        Agent::Codex => codex::read(&text, carried),
        Agent::Gemini => gemini::read(&text, carried),
        _ => claude::read(bytes, path, carried),
    });
    read.map_err(|cause| PermissionsError(format!("{}: {cause}", path.display())))
}

fn many(values: impl IntoIterator<Item = impl Into<String>>) -> Option<OneOrMany<String>> {
    Some(OneOrMany::Many(
        values.into_iter().map(Into::into).collect(),
    ))
}

/// For some of the agent's own tools.
fn for_tools(tools: &[&str], action: Action) -> Rule {
    Rule {
        tool: many(tools.iter().copied()).map(Selector::Names),
        ..Rule::new("", action)
    }
}

fn when(mut rule: Rule, key: &str, condition: Condition) -> Rule {
    rule.when.insert(key.to_owned(), condition);
    rule
}

fn starting_with(rule: Rule, starts: Vec<String>) -> Rule {
    when(
        rule,
        "$commands",
        Condition {
            starts_with_command: many(starts),
            ..Condition::default()
        },
    )
}

impl Carried {
    /// `tools` is the rule with no condition. An entry that allows is left out, and for any other those tools always ask.
    fn miss(&mut self, entry: &str, rank: i64, tools: Rule) {
        if tools.action == Action::Allow {
            return self.notes.push(format!("{entry}: not carried over"));
        }
        self.notes.push(format!(
            "{entry}: not carried over, so every call that it might be for asks"
        ));
        self.rules.push((
            rank,
            Rule {
                action: Action::Ask,
                remember: false,
                ..tools
            },
        ));
    }

    /// Takes the place of an earlier import of the user's own files, or of `other_file`. The denials that
    /// outrank all else go first, and the rest below every rule of the user's that asks or denies.
    /// Returns how many rules it added.
    pub fn add_to(
        &self,
        agent: Agent,
        other_file: Option<&Path>,
        document: &mut Document,
    ) -> usize {
        let file = other_file.map(|file| {
            format!(
                ".{:.6}",
                hex::encode(Sha256::digest(file.as_os_str().as_encoded_bytes()))
            )
        });
        let start = format!("from-{agent}{}-", file.unwrap_or_default());
        document.rules.retain(|rule| !rule.name.starts_with(&start));
        let mut rules = self.rules.clone();
        rules.sort_by_key(|(rank, rule)| std::cmp::Reverse((*rank, rule.action.strictness())));
        let is_own_check =
            |rule: &Rule| rule.action != Action::Allow && !rule.name.starts_with("preset-");
        let at = document
            .rules
            .iter()
            .rposition(is_own_check)
            .map_or(0, |at| at + 1);
        let clients = Condition {
            one_of: Some(
                agent
                    .client_names()
                    .iter()
                    .map(|name| (*name).into())
                    .collect(),
            ),
            ..Condition::default()
        };
        let named = rules.into_iter().zip(1..).map(|((_, rule), number)| {
            // An MCP server's tool may have the name of one of the agent's own.
            let own = (rule.action == Action::Allow && rule.tool.is_some())
                .then(|| Selector::exactly(&agent.to_string()));
            let rule = Rule {
                name: format!("{start}{number}"),
                server: rule.server.clone().or(own),
                ..rule
            };
            when(rule, "$client", clients.clone())
        });
        let mut named: Vec<Rule> = named.collect();
        let denials = named
            .iter()
            .take_while(|rule| rule.action == Action::Deny)
            .count();
        document.rules.splice(at..at, named.split_off(denials));
        document.rules.splice(..0, named);
        self.rules.len()
    }
}

/// The user's own rules that allow, and stand above an imported one that asks or denies.
pub fn allowing_first(document: &Document) -> Vec<&str> {
    let is_imported = |rule: &Rule| rule.name.starts_with("from-");
    let is_check = |rule: &Rule| is_imported(rule) && rule.action != Action::Allow;
    let above = document
        .rules
        .iter()
        .take(document.rules.iter().rposition(is_check).unwrap_or(0));
    let allowing =
        above.filter(|rule| rule.enabled && rule.action == Action::Allow && !is_imported(rule));
    allowing.map(|rule| rule.name.as_str()).collect()
}
