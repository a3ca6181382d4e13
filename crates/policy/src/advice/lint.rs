//! Warnings about rules that are valid but cannot do what they seem to.

use std::fmt;

use serde::Serialize;
use serde_json::{Value, json};
use ts_rs::TS;

use crate::eval::condition::{Operator, Test, compare, equal};
use crate::eval::folder::{Folder, FolderPart};
use crate::eval::selector::Anchor;
use crate::location::Resolver;
use crate::{Action, Condition, Machine, Policy, Rule, Safeguard, Tool, is_hidden};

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
    #[error("never decides, because \"{by}\" above it matches the same calls")]
    Shadowed {
        /// The name of the earlier rule.
        by: String,
    },
    /// The rule's server and tool match none of the known tools.
    #[error("matches no known tool")]
    NoTool,
    /// A condition tests an argument that none of the rule's tools has.
    #[error("tests `{key}`, which none of its tools has")]
    NoArgument {
        /// The key of the condition.
        key: String,
    },
    /// The rule waives `own-data`, which has no effect.
    #[error("waives own-data, which cannot be waived")]
    WaivesOwnData,
    /// A name or a condition has a character that was probably pasted by mistake.
    #[error("has {character} ({point}), so it may never match; type that again")]
    OddCharacter {
        /// What sort of character it is.
        character: Oddity,
        /// Its code point, such as `U+00A0`.
        point: String,
    },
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
    pub fn warnings(&self, tools: &[(&str, &Tool)], machine: &dyn Machine) -> Vec<Warning> {
        let rules = &self.document().rules;
        let mut selected: Vec<Vec<&Tool>> = vec![Vec::new(); rules.len()];
        for (server, tool) in tools {
            self.selecting(server, tool)
                .for_each(|at| selected[at].push(tool));
        }
        let resolver = Resolver {
            machine,
            base: None,
        };
        let mut warnings = Vec::new();
        for (position, rule) in rules.iter().enumerate().filter(|(_, rule)| rule.enabled) {
            let mut kinds = Vec::new();
            let shadowing = self
                .above(position)
                .find(|above| self.shadows(*above, position, resolver));
            if let Some(above) = shadowing {
                let by = rules[above].name.clone();
                kinds.push(WarningKind::Shadowed { by });
            }
            let has_selector = rule.server.is_some() || rule.tool.is_some();
            if has_selector && !tools.is_empty() && selected[position].is_empty() {
                kinds.push(WarningKind::NoTool);
            }
            if let Some(key) = unknown_argument(rule, &selected[position]) {
                kinds.push(WarningKind::NoArgument { key: key.clone() });
            }
            if rule.waive.contains(&Safeguard::OwnData) {
                kinds.push(WarningKind::WaivesOwnData);
            }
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

    /// The rules above `position` that could shadow it: those that the index finds for one of its own names.
    fn above(&self, position: usize) -> impl Iterator<Item = usize> {
        let example = |anchors: Vec<Anchor>| match anchors.into_iter().next() {
            Some(Anchor::Exact(text) | Anchor::Prefix(text) | Anchor::Suffix(text)) => Some(text),
            None => None,
        };
        let compiled = &self.compiled[position];
        let names = example(compiled.server.anchors()).zip(example(compiled.tool.anchors()));
        let candidates = names
            .map(|(server, tool)| self.index.candidates(&server, &tool))
            .unwrap_or_default();
        candidates.into_iter().take_while(move |at| *at < position)
    }

    /// Whether the rule at `upper` is certain to match every call that the rule at `lower` does.
    fn shadows(&self, upper: usize, lower: usize, resolver: Resolver<'_>) -> bool {
        let above = &self.document().rules[upper];
        let below = &self.document().rules[lower];
        let wide = &self.compiled[upper];
        let narrow = &self.compiled[lower];
        let covers_kinds = match (&above.kind, &below.kind) {
            (Some(wide), Some(narrow)) => narrow
                .as_slice()
                .iter()
                .all(|kind| wide.as_slice().contains(kind)),
            (wide, _) => wide.is_none(),
        };
        // An allow rule needs every value of a role, so a call with one value outside it still reaches a deny below.
        let escapes = above.action == Action::Allow && below.action != Action::Allow;
        let implied = |test: &Test| {
            let Some(other) = narrow.tests.iter().find(|other| other.key == test.key) else {
                return false;
            };
            let conditions = (&above.when[&test.key], &below.when[&test.key]);
            !(escapes && test.key.starts_with('$'))
                && test
                    .operators
                    .iter()
                    .all(|operator| is_implied(operator, other, conditions, resolver))
        };
        covers_kinds
            && (above.server == below.server || wide.server.covers(&narrow.server))
            && (above.tool == below.tool || wide.tool.covers(&narrow.tool))
            && wide.tests.iter().all(implied)
    }
}

/// Whether whatever meets `narrow` also meets `operator`.
fn is_implied(
    operator: &Operator,
    narrow: &Test,
    written: (&Condition, &Condition),
    resolver: Resolver<'_>,
) -> bool {
    let inside = |inner: &Folder, outer: &Folder| {
        let place = |text: &str| resolver.written(text).map(|place| place.tidied());
        outer.part == FolderPart::All
            && matches!((place(&inner.start), place(&outer.start)), (Ok(inner), Ok(outer)) if inner.is_under(&outer, resolver.machine))
    };
    let (above, below) = written;
    above == below
        || narrow
            .operators
            .iter()
            .any(|other| match (operator, other) {
                (Operator::OneOf(wide), Operator::OneOf(narrow)) => within(narrow, wide, equal),
                (Operator::Regex { wanted: true, .. }, _) => above.matches == below.matches,
                (Operator::Regex { wanted: false, .. }, _) => {
                    above.not_matches == below.not_matches
                }
                (
                    Operator::Compare { bound, accepts },
                    Operator::Compare {
                        bound: other,
                        accepts: other_accepts,
                    },
                ) => {
                    use std::cmp::Ordering::{Equal, Greater};
                    let same_way = accepts(Greater) == other_accepts(Greater);
                    same_way
                        && compare(other, bound).is_some_and(|order| {
                            accepts(order) || (order == Equal && !other_accepts(Equal))
                        })
                }
                (
                    Operator::Under {
                        inside: Some(wide),
                        outside: None,
                    },
                    Operator::Under {
                        inside: Some(narrow),
                        ..
                    },
                ) => within(narrow, wide, inside),
                (
                    Operator::Host {
                        hosts: wide,
                        wanted: true,
                    },
                    Operator::Host {
                        hosts: narrow,
                        wanted: true,
                    },
                ) => within(narrow, wide, |narrow, wide| wide.covers(narrow)),
                (Operator::Command(wide), Operator::Command(narrow)) => {
                    within(narrow, wide, |n, w| n.starts_with(w))
                }
                (Operator::ReadOnlySql, Operator::ReadOnlySql) => true,
                _ => false,
            })
}

/// Whether each of `narrow` is covered by one of `wide`.
fn within<T>(narrow: &[T], wide: &[T], covered: impl Fn(&T, &T) -> bool) -> bool {
    narrow
        .iter()
        .all(|one| wide.iter().any(|other| covered(one, other)))
}

/// The first key of the rule's conditions that none of `tools` has as an argument.
fn unknown_argument<'a>(rule: &'a Rule, tools: &[&Tool]) -> Option<&'a String> {
    let top = |key: &'_ str| key.split('.').next().map(str::to_owned);
    let has = |tool: &Tool, key: &str| tool.arguments().any(|(path, _)| top(path) == top(key));
    rule.when.keys().find(|key| {
        !key.starts_with('$') && !tools.is_empty() && !tools.iter().any(|tool| has(tool, key))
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
