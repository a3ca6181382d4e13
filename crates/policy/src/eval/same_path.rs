//! Compares a path with `equals`, `one_of`, `matches` and `not_matches` by where it leads.
//!
//! This is only for ask and deny rules of version 2. It is tried when the path as it is written does not meet the
//! condition, so it can only make such a rule match more calls.

use serde_json::Value;

use super::condition::Needs;
use super::operator::Operator;
use super::pattern::Pattern;
use crate::doubt::{Doubt, Truth, all, any};
use crate::location::{Location, Root, same_name};
use crate::tool::arguments::{Arguments, ReachedPath};

/// Whether some place that `path` may lead to meets all the operators.
pub(super) fn meets(operators: &[Operator], path: &str, arguments: &Arguments<'_>) -> Truth {
    let compares_text = |op: &Operator| matches!(op, Operator::OneOf(_) | Operator::Regex { .. });
    if !operators.iter().any(compares_text) {
        return Ok(false);
    }
    let readings = arguments.readings(path);
    let places = readings.as_deref().map_err(|doubt| *doubt)?;
    any(places.iter().map(|place| {
        all(operators.iter().map(|operator| match operator {
            Operator::OneOf(options) => {
                any(named_places(options, arguments).map(|named| is_same(place, &named, arguments)))
            }
            Operator::Regex { pattern, wanted } => {
                let search = Search {
                    pattern,
                    path,
                    place,
                    arguments,
                };
                if *wanted {
                    search.finds_place()
                } else {
                    search.finds_nothing()
                }
            }
            _ => operator.holds(Some(&path.into()), arguments, Needs::One),
        }))
    }))
}

/// Whether a wildcard or a whole tree may include one of the paths in `options`.
pub(super) fn may_include(
    path: &ReachedPath,
    options: &[Value],
    arguments: &Arguments<'_>,
) -> bool {
    let includes = |place: &Location, named: &Location| {
        let is_deep_enough = place.parts.len() == named.parts.len()
            || (path.is_recursive && place.parts.len() < named.parts.len());
        let mut pairs = place.parts.iter().zip(&named.parts);
        place.root == named.root
            && is_deep_enough
            && !path.leaves_out(named, arguments.resolver.machine)
            && pairs.all(|(part, name)| part == name || path.word.glob_matches(part, name))
    };
    let readings = arguments.readings(&path.word.text);
    let mut places = readings.iter().flatten();
    places.any(|place| named_places(options, arguments).any(|named| includes(place, &named)))
}

/// The places that the values of `equals` or `one_of` stand for.
fn named_places(options: &[Value], arguments: &Arguments<'_>) -> impl Iterator<Item = Location> {
    let paths = options.iter().filter_map(Value::as_str);
    paths.filter(|path| !path.is_empty()).flat_map(|path| {
        arguments
            .readings(path)
            .as_ref()
            .clone()
            .unwrap_or_default()
    })
}

fn is_same(place: &Location, named: &Location, arguments: &Arguments<'_>) -> Truth {
    if (place.root == Root::Unknown) != (named.root == Root::Unknown) {
        // Nothing says where the relative one starts, so only the file names can be compared.
        return if same_name(place.name(), named.name()) {
            Err(Doubt::RelativePath)
        } else {
            Ok(false)
        };
    }
    Ok(place.parts.len() == named.parts.len() && place.is_under(named, arguments.resolver.machine))
}

/// Looks for a regex in each way that a rule's author may have written one place.
struct Search<'a, 'v> {
    pattern: &'a Pattern,
    /// The path as the call has it.
    path: &'a str,
    place: &'a Location,
    arguments: &'a Arguments<'v>,
}

/// A way to write a place: `start` names a folder, and `rest` leads from there to the place.
struct Spelling {
    start: String,
    rest: String,
}

impl Search<'_, '_> {
    /// For `matches`.
    fn finds_place(&self) -> Truth {
        let before_links = self.arguments.resolver.written(self.path)?.tidied();
        let spellings = [self.place, &before_links].map(|place| self.spellings(place));
        any(spellings.iter().flatten().map(|Spelling { start, rest }| {
            // A regex such as `^/` is about how a path is written. Any path could be rewritten to match it.
            let is_about_form = ["", "/", "~/"].contains(&start.as_str())
                && self.pattern.is_found(&format!("{start}_"))?;
            Ok(!is_about_form && self.pattern.is_found(&format!("{start}{rest}"))?)
        }))
    }

    /// For `not_matches`. The call's own spelling counts, unless a link or `..` takes the path elsewhere.
    fn finds_nothing(&self) -> Truth {
        let spellings = self.spellings(self.place).into_iter();
        let mut texts: Vec<String> = spellings.map(|one| one.start + &one.rest).collect();
        if self.arguments.resolver.written(self.path)? == *self.place {
            texts.push(self.path.to_owned());
        }
        Ok(!any(texts.iter().map(|text| self.pattern.is_found(text)))?)
    }

    /// The place in full, from the home folder, from the base folder, and from the folder that the regex starts with.
    fn spellings(&self, place: &Location) -> Vec<Spelling> {
        let rest = |depth: usize| {
            let slash = if self.path.ends_with('/') { "/" } else { "" };
            format!("{}{slash}", place.parts[depth..].join("/"))
        };
        let mut spellings = vec![Spelling {
            start: place.start(0).to_string(),
            rest: rest(0),
        }];
        let prefix = self.pattern.literal_prefix();
        let own_folder = prefix.rfind('/').map(|end| &prefix[..=end]);
        let folders = [
            Some(("~/", "~")),
            self.arguments.resolver.base.map(|base| ("", base)),
            own_folder.map(|folder| (folder, folder)),
        ];
        for (start, folder) in folders.into_iter().flatten() {
            for folder in self.arguments.readings(folder).iter().flatten() {
                if place.is_under(folder, self.arguments.resolver.machine) {
                    spellings.push(Spelling {
                        start: start.to_owned(),
                        rest: rest(folder.parts.len()),
                    });
                }
            }
        }
        spellings
    }
}
