//! Warnings about rules that are valid but cannot do what they seem to.

use std::fmt;

use serde::Serialize;
use serde_json::{Value, json};
use ts_rs::TS;

use super::neighbours::Neighbours;
use super::overlap::Reach;
use super::paths::{exact_path, folder_pattern};
use crate::{Action, Machine, Policy, Rule, Safeguard, Tool, is_hidden};

const MAX_PARTLY_HIDDEN: usize = 100;
const MAX_ALLOW_RULES_NAMED: usize = 3;

/// A rule that is valid, but probably does not do what its author meant.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
pub struct Warning {
    /// The rule's place in the list, from 0.
    pub position: usize,
    /// The rule's name.
    pub rule: String,
    /// What is wrong with it.
    pub kind: WarningKind,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "The rule \"{}\" {}.", self.rule, self.kind)
    }
}

/// What a [`Warning`] is about. It displays as the rest of a sentence about the rule.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningKind {
    /// An earlier rule matches every call that this one does.
    #[error(
        "never applies, because \"{by}\" above it matches the same calls first. Move it above \"{by}\", or delete it"
    )]
    Shadowed {
        /// The name of the earlier rule.
        by: String,
    },
    /// The rule's server and tool match none of the known tools.
    #[error("matches no known tool. Check its server and tool names")]
    NoTool,
    /// A condition tests an argument that none of the rule's tools has.
    #[error("tests the argument `{key}`, which none of its tools has. Check the spelling")]
    NoArgument {
        /// The key of the condition.
        key: String,
    },
    /// The rule waives `own-data`, which has no effect.
    #[error("waives the safeguard own-data, which always applies. Remove it from `waive`")]
    WaivesOwnData,
    /// A name or a condition has a character that was probably pasted by mistake.
    #[error("contains {character} ({point}), so it may never match. Retype that character")]
    OddCharacter {
        /// What sort of character it is.
        character: Oddity,
        /// Its code point, such as `U+00A0`.
        point: String,
    },
    /// An earlier allow rule matches some of the calls that this ask or deny rule does.
    #[error(
        "does not apply to calls that \"{by}\" above it allows. If it should, move it above \"{by}\""
    )]
    PartlyHidden {
        /// The name of the allow rule.
        by: String,
    },
    /// An earlier allow rule matches only calls that this ask or deny rule does, so it is probably deliberate.
    #[error("has an exception: the narrower rule \"{by}\" above it allows some of its calls")]
    Exception {
        /// The name of the first such allow rule.
        by: String,
    },
    /// An ask or deny rule compares a path with a text that has a wildcard or a variable.
    #[error(
        "compares a path with the exact text `{path}`, in which wildcards and variables mean nothing. Write out the path, or use `under` for everything in a folder"
    )]
    PathNotExpanded {
        /// The text.
        path: String,
    },
    /// A folder in `under` or `not_under` has a wildcard, a list in braces or a variable.
    #[error(
        "names the folder `{path}`, in which wildcards, braces and variables mean nothing. Write out each folder"
    )]
    FolderNotExpanded {
        /// The folder as it is written.
        path: String,
    },
    /// An ask or deny rule compares a path with a folder, so it misses what is inside that folder.
    #[error(
        "matches the folder `{path}` itself, but not the files in it. Use `under` to match those too"
    )]
    FolderItself {
        /// The folder, as the rule writes it.
        path: String,
    },
}

impl WarningKind {
    /// Whether it describes something that is probably meant, rather than a mistake.
    pub fn is_note(&self) -> bool {
        matches!(self, Self::Exception { .. })
    }
}

/// A character that looks like an ordinary one, or like nothing, but does not match it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Oddity {
    /// A typographic quotation mark.
    #[error("a curly quote")]
    Quote,
    /// A space at which a line cannot break.
    #[error("a no-break space")]
    NoBreakSpace,
    /// The ideographic space, U+3000.
    #[error("a wide space")]
    WideSpace,
    /// A dash or a minus sign in the place of a hyphen.
    #[error("a dash")]
    Dash,
    /// A character with no width, such as a direction mark.
    #[error("an invisible character")]
    Invisible,
}

impl Policy {
    /// Checks the rules that are switched on. `tools` are the known tools, each with its server's name; if it is
    /// empty, tools are not checked.
    ///
    /// Allow rules that cover part of a stricter rule are reported only for the first hundred rules that have any. In a
    /// policy of many hundreds of rules, each is compared only with the likeliest of those above it.
    pub fn warnings(&self, tools: &[(&str, &Tool)], machine: &dyn Machine) -> Vec<Warning> {
        let reaches = self.reaches(tools, machine);
        let mut earlier = Neighbours::default();
        let mut allowing = Neighbours::default();
        let mut partly_hidden = 0;
        let mut warnings = Vec::new();
        for (position, reach) in reaches.iter().enumerate() {
            let rule = reach.rule;
            if !rule.enabled {
                continue;
            }
            let mut kinds = Vec::new();
            let marks = reach.marks();
            let mut above = earlier.of(&marks).into_iter().map(|at| &reaches[at]);
            if let Some(above) = above.find(|above| above.shadows(reach)) {
                let by = above.rule.name.clone();
                kinds.push(WarningKind::Shadowed { by });
            } else if rule.action != Action::Allow
                && !rule.is_of_preset()
                && partly_hidden < MAX_PARTLY_HIDDEN
            {
                let allowing = allowing.of(&marks).into_iter().map(|at| &reaches[at]);
                kinds = allowed_first(reach, allowing);
                partly_hidden += usize::from(kinds.iter().any(|kind| !kind.is_note()));
            }
            earlier.insert(position, &marks);
            if rule.action == Action::Allow {
                allowing.insert(position, &marks);
            }
            // A preset has rules for tools that the user may not have, such as a coding agent's.
            let has_selector =
                (rule.server.is_some() || rule.tool.is_some()) && !rule.is_of_preset();
            if has_selector && !tools.is_empty() && reach.tools.is_empty() {
                kinds.push(WarningKind::NoTool);
            }
            if let Some(key) = unknown_argument(rule, &reach.tools) {
                kinds.push(WarningKind::NoArgument { key: key.clone() });
            }
            if rule.waive.contains(&Safeguard::OwnData) {
                kinds.push(WarningKind::WaivesOwnData);
            }
            if rule.action != Action::Allow {
                kinds.extend(exact_path(rule, machine));
            }
            kinds.extend(folder_pattern(rule, machine));
            kinds.extend(odd_character(
                &json!([rule.server, rule.tool, rule.when]),
                "",
            ));
            warnings.extend(kinds.into_iter().map(|kind| Warning {
                position,
                rule: rule.name.clone(),
                kind,
            }));
        }
        warnings
    }
}

/// The first few of the allow rules above an ask or deny rule that take calls from it, and the first of its exceptions.
fn allowed_first<'a>(
    strict: &Reach<'a>,
    allowing: impl Iterator<Item = &'a Reach<'a>>,
) -> Vec<WarningKind> {
    let mut kinds = Vec::new();
    let mut exception = None;
    for allow in allowing {
        if !(allow.may_overlap(strict) && allow.is_likely_to_share_a_tool(strict)) {
            continue;
        }
        let by = || allow.rule.name.clone();
        if strict.includes(allow) && !allow.includes(strict) {
            exception.get_or_insert_with(|| WarningKind::Exception { by: by() });
            continue;
        }
        kinds.push(WarningKind::PartlyHidden { by: by() });
        if kinds.len() == MAX_ALLOW_RULES_NAMED {
            break;
        }
    }
    kinds.extend(exception);
    kinds
}

/// The first key of the rule's conditions that none of `tools` has as an argument.
fn unknown_argument<'a>(rule: &'a Rule, tools: &[(&str, &Tool)]) -> Option<&'a String> {
    let top = |key: &'_ str| key.split('.').next().map(str::to_owned);
    let has = |tool: &Tool, key: &str| tool.arguments().any(|(path, _)| top(path) == top(key));
    rule.when.keys().find(|key| {
        !key.starts_with('$') && !tools.is_empty() && !tools.iter().any(|(_, tool)| has(tool, key))
    })
}

/// Finds a character that word processors and web pages put in the place of a quote, a space or a
/// hyphen. `key` is the key that holds `value`.
fn odd_character(value: &Value, key: &str) -> Option<WarningKind> {
    let text = match value {
        Value::String(text) => text,
        Value::Array(items) => return items.iter().find_map(|item| odd_character(item, key)),
        Value::Object(members) => {
            return members.iter().find_map(|(key, value)| {
                odd_character(&key.as_str().into(), "").or_else(|| odd_character(value, key))
            });
        }
        _ => return None,
    };
    // A folder's name or a text may well have an apostrophe, a dash or a wide space inside it.
    let is_strict = matches!(key, "" | "starts_with_command" | "host" | "not_host");
    text.char_indices().find_map(|(at, c)| {
        let character = match c {
            '“' | '”' | '‘' | '’' | '„' if is_strict || at == 0 => Oddity::Quote,
            '\u{A0}' | '\u{202F}' | '\u{2007}' => Oddity::NoBreakSpace,
            '\u{3000}' if is_strict => Oddity::WideSpace,
            '‐'..='―' | '−' if is_strict => Oddity::Dash,
            _ if is_hidden(c) && !c.is_control() => Oddity::Invisible,
            _ => return None,
        };
        Some(WarningKind::OddCharacter {
            character,
            point: format!("U+{:04X}", u32::from(c)),
        })
    })
}
