//! A folder as a rule names it: in full, by `$project`, or as any of some names below one of those.

use crate::doubt::Truth;
use crate::location::{Location, Root, alike, is_absolute};
use crate::tool::arguments::Arguments;
use crate::tool::mentions::Mention;
use crate::{Doubt, Fault};

const PROJECT: &str = "$project";

pub(crate) struct Folder {
    pub start: String,
    /// From `start/**/{a,b}`. If there are any, it stands for whatever has one of them below `start`.
    pub names: Vec<String>,
}

fn below_project(text: &str) -> Option<&str> {
    text.strip_prefix(PROJECT)
        .filter(|rest| rest.is_empty() || rest.starts_with('/'))
}

impl Folder {
    pub fn new(text: &str) -> Result<Self, Fault> {
        let (start, names) = text
            .split_once("/**/")
            .map_or((text, None), |(start, names)| (start, Some(names)));
        let names = names.map(|names| {
            names
                .strip_prefix('{')
                .and_then(|rest| rest.strip_suffix('}'))
                .unwrap_or(names)
        });
        let names: Vec<String> = names
            .iter()
            .flat_map(|names| names.split(','))
            .map(|name| name.trim().to_owned())
            .collect();
        // `~/project/*` would be taken as a folder named `*`, and a deny rule on it would guard nothing.
        let is_sound = (is_absolute(start) || below_project(start).is_some())
            && !start.contains(['*', '\0'])
            && names
                .iter()
                .all(|name| !name.is_empty() && !name.contains(['*', '/', '{', '}', '\0']));
        is_sound
            .then(|| Self {
                start: start.to_owned(),
                names,
            })
            .ok_or_else(|| Fault::Folder {
                found: text.to_owned(),
            })
    }

    fn place(&self, arguments: &Arguments<'_>) -> Result<Location, Doubt> {
        let place = |text: &str| arguments.folder(text).as_ref().clone();
        match below_project(&self.start) {
            Some(rest) => place(&format!(
                "{}{rest}",
                arguments.project().ok_or(Doubt::NoProject)?
            )),
            None => place(&self.start),
        }
    }

    /// `written` is the path before its links were followed, since a link can have one of the names too.
    pub fn holds(&self, place: &Location, written: &str, arguments: &Arguments<'_>) -> Truth {
        if place.root == Root::Unknown {
            return Err(Doubt::RelativePath);
        }
        let (start, machine) = (self.place(arguments)?, arguments.resolver.machine);
        if self.names.is_empty() || !place.is_under(&start, machine) {
            return Ok(place.is_under(&start, machine));
        }
        let has_name = |parts: &[String]| {
            parts
                .iter()
                .any(|part| self.names.iter().any(|name| alike(part, name)))
        };
        let written = arguments.resolver.written(written)?.tidied();
        let skipped = if written.is_under(&start, machine) {
            start.parts.len()
        } else {
            0
        };
        Ok(has_name(&place.parts[start.parts.len()..]) || has_name(&written.parts[skipped..]))
    }

    /// Whether a path that is not certainly inside it may yet lead there: by a wildcard, from above, or from an
    /// unknown working folder.
    pub fn may_hold(&self, mention: &Mention, place: &Location, arguments: &Arguments<'_>) -> bool {
        let Ok(start) = self.place(arguments) else {
            return true;
        };
        let fits = |part: &String, name: &str| alike(part, name) || mention.word.fits(part, name);
        let has = |name: &str| place.parts.iter().any(|part| fits(part, name));
        if place.root == Root::Unknown {
            let climbs = place.parts.first().is_some_and(|part| part == "..");
            let is_named = place
                .parts
                .iter()
                .any(|part| !part.starts_with('*') && fits(part, start.name()));
            return is_named
                || (climbs && mention.goes_below)
                || self.names.iter().any(|name| has(name));
        }
        let agrees = place.root == start.root
            && place
                .parts
                .iter()
                .zip(&start.parts)
                .all(|(part, name)| fits(part, name));
        let is_deep_enough = place.parts.len() >= start.parts.len()
            && (self.names.is_empty() || self.names.iter().any(|name| has(name)));
        agrees && (is_deep_enough || mention.goes_below)
    }
}
