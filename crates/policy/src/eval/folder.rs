//! A folder as a rule names it: in full, by `$project` or `$protected`, as some names below a folder, or as a glob.

use super::glob::{GLOB_MARK, PathGlob, split_at_wildcard};
use super::protected::is_protected;
use crate::document::{PROJECT, PROTECTED};
use crate::doubt::{Doubt, Truth};
use crate::location::{Location, Root, is_absolute, same_name};
use crate::tool::arguments::{Arguments, ReachedPath};
use crate::{Fault, Machine};

/// How far down a path is searched for a link that leads to the start of a folder.
const MAX_LINKED_DEPTH: usize = 16;

pub(crate) struct Folder {
    pub start: String,
    pub part: FolderPart,
    /// Whether `$project` is the base folder even if that is too wide to be a project, as a home folder is.
    pub takes_any_base: bool,
}

/// Which of the paths below a [`Folder`]'s start it stands for.
#[derive(Clone, PartialEq)]
pub(crate) enum FolderPart {
    All,
    /// From `start/**/{a,b}`: the paths that pass through one of these names.
    Names(Vec<String>),
    Glob(PathGlob),
    Protected,
}

impl FolderPart {
    /// Whether it includes `place`, whose first `depth` parts lead to the folder's start.
    pub fn has(&self, place: &Location, depth: usize, machine: &dyn Machine) -> bool {
        let parts = &place.parts[depth..];
        match self {
            Self::All => true,
            Self::Names(names) => parts
                .iter()
                .any(|part| names.iter().any(|name| same_name(part, name))),
            Self::Glob(glob) => glob.matches(parts),
            Self::Protected => is_protected(place, depth, machine),
        }
    }
}

fn below_project(text: &str) -> Option<&str> {
    text.strip_prefix(PROJECT)
        .filter(|rest| rest.is_empty() || rest.starts_with('/'))
}

impl Folder {
    pub fn new(text: &str) -> Result<Self, Fault> {
        let invalid = || Fault::Folder {
            found: text.to_owned(),
        };
        let glob = text.strip_prefix(GLOB_MARK).map(split_at_wildcard);
        let (start, part) = match (&glob, text.split_once("/**/")) {
            (Some((start, "")), _) => (start.as_str(), FolderPart::All),
            (Some((start, rest)), _) => (
                start.as_str(),
                FolderPart::Glob(PathGlob::new(rest).ok_or_else(invalid)?),
            ),
            (None, None) if text == PROTECTED => (PROJECT, FolderPart::Protected),
            (None, None) => (text, FolderPart::All),
            (None, Some((start, names))) => (
                start,
                FolderPart::Names(parse_names(names).ok_or_else(invalid)?),
            ),
        };
        // `~/project/*` would be taken as a folder named `*`, and a deny rule on it would guard nothing.
        if !(is_absolute(start) || below_project(start).is_some()) || start.contains(['*', '\0']) {
            return Err(invalid());
        }
        Ok(Self {
            start: start.to_owned(),
            part,
            takes_any_base: false,
        })
    }

    /// Where its start leads.
    pub fn place(&self, arguments: &Arguments<'_>) -> Result<Location, Doubt> {
        let place = |text: &str| arguments.folder(text).as_ref().clone();
        match below_project(&self.start) {
            Some(rest) => {
                let project = match arguments.project_folder() {
                    Some(base) if self.takes_any_base => place(base)?,
                    _ => arguments.project().ok_or(Doubt::NoProject)?,
                };
                place(&format!("{project}{rest}"))
            }
            None => place(&self.start),
        }
    }

    /// `written` is the path before its links were followed, since a link can have one of the names too.
    pub fn contains(&self, place: &Location, written: &str, arguments: &Arguments<'_>) -> Truth {
        if place.root == Root::Unknown {
            return Err(Doubt::RelativePath);
        }
        let start = self.place(arguments)?;
        let machine = arguments.resolver.machine;
        if !place.is_under(&start, machine) {
            return Ok(false);
        }
        if self.part.has(place, start.parts.len(), machine) {
            return Ok(true);
        }
        let written = arguments.resolver.written(written)?.tidied();
        if written == *place {
            return Ok(false);
        }
        let depth = written_depth(&written, &start, arguments);
        Ok(self.part.has(&written, depth, machine))
    }

    /// Whether a path that is not certainly inside it may still lead there: by a wildcard, as part
    /// of a tree, or from an unknown working folder.
    pub fn may_contain(
        &self,
        path: &ReachedPath,
        place: &Location,
        arguments: &Arguments<'_>,
    ) -> bool {
        let Ok(start) = self.place(arguments) else {
            return true;
        };
        let fits =
            |part: &String, name: &str| same_name(part, name) || path.word.glob_matches(part, name);
        let may_be_in_part = match &self.part {
            FolderPart::All => false,
            FolderPart::Names(names) => {
                let mut names = names.iter();
                names.any(|name| place.parts.iter().any(|part| fits(part, name)))
            }
            FolderPart::Glob(_) | FolderPart::Protected => {
                path.word.is_glob || place.root == Root::Unknown
            }
        };
        if place.root == Root::Unknown {
            let climbs = place.parts.first().is_some_and(|part| part == "..");
            let is_start = |part: &String| !part.starts_with('*') && fits(part, start.name());
            return place.parts.iter().any(is_start)
                || (climbs && path.is_recursive)
                || may_be_in_part;
        }
        let mut pairs = place.parts.iter().zip(&start.parts);
        let is_on_the_way = place.root == start.root && pairs.all(|(part, name)| fits(part, name));
        let is_deep_enough = place.parts.len() >= start.parts.len()
            && (self.part == FolderPart::All || may_be_in_part);
        is_on_the_way
            && (is_deep_enough
                || (path.is_recursive && !path.leaves_out(&start, arguments.resolver.machine)))
    }
}

/// How many of the first parts of `written` lead to `start`, which they may do through links.
fn written_depth(written: &Location, start: &Location, arguments: &Arguments<'_>) -> usize {
    let leads_to_start = |depth: &usize| {
        let place = arguments.resolver.follow(written.start(*depth));
        place.is_ok_and(|place| place == *start)
    };
    if written.is_under(start, arguments.resolver.machine) {
        return start.parts.len();
    }
    let mut depths = (1..=written.parts.len()).take(MAX_LINKED_DEPTH);
    depths.find(leads_to_start).unwrap_or(0)
}

/// Reads `a` or `{a,b}`.
fn parse_names(text: &str) -> Option<Vec<String>> {
    let list = text
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'));
    let name = |name: &str| {
        let is_valid = !name.is_empty() && !name.contains(['*', '/', '{', '}', '\0']);
        is_valid.then(|| name.to_owned())
    };
    list.unwrap_or(text)
        .split(',')
        .map(str::trim)
        .map(name)
        .collect()
}
