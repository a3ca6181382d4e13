//! A place that a call names, compared with known paths in any letter case and through wildcards.

use sayso_shell::Word;

use crate::Machine;
use crate::location::{Location, same_name};

#[derive(Clone, Copy)]
pub(super) struct NamedPath<'a> {
    pub place: &'a Location,
    /// The word that led to it, which says whether its wildcards count.
    pub word: &'a Word,
    pub machine: &'a dyn Machine,
}

impl NamedPath<'_> {
    pub fn part_matches(&self, part: &str, name: &str) -> bool {
        same_name(part, name) || self.word.glob_matches(part, name)
    }

    /// Whether it and `other` are the same as far as the shorter one goes.
    fn shares_start_with(&self, other: &Location) -> bool {
        let matches =
            |(part, name): (&String, &String)| part == name || self.word.glob_matches(part, name);
        self.place.root == other.root && self.place.parts.iter().zip(&other.parts).all(matches)
    }

    pub fn is_in(&self, folder: &Location) -> bool {
        self.place.is_under(folder, self.machine)
            || (self.place.parts.len() >= folder.parts.len() && self.shares_start_with(folder))
    }

    pub fn contains(&self, inner: &Location) -> bool {
        inner.is_under(self.place, self.machine)
            || (self.place.parts.len() <= inner.parts.len() && self.shares_start_with(inner))
    }

    /// Whether its parts from position `at` on begin with `path`.
    pub fn has_at(&self, at: usize, path: &str) -> bool {
        let first = self
            .place
            .parts
            .get(at)
            .and_then(|part| part.bytes().next());
        if self.differs(first, path.bytes().next()) {
            return false;
        }
        let mut parts = self.place.parts.iter().skip(at);
        path.split('/').all(|name| {
            parts
                .next()
                .is_some_and(|part| self.part_matches(part, name))
        })
    }

    /// Whether it ends with `path`. A bare wildcard is not taken for the first name in that.
    pub fn ends_with(&self, path: &str) -> bool {
        if self.differs(self.place.name().bytes().last(), path.bytes().last()) {
            return false;
        }
        let at = self.place.parts.len().checked_sub(path.split('/').count());
        at.is_some_and(|at| self.is_specific(at) && self.has_at(at, path))
    }

    /// Like [`Self::ends_with`], at any position.
    pub fn passes_through(&self, path: &str) -> bool {
        (0..self.place.parts.len()).any(|at| self.is_specific(at) && self.has_at(at, path))
    }

    /// Whether a byte at the start or the end of one of its names already rules out a known name. This keeps it quick
    /// to check every file in a project.
    fn differs(&self, own: Option<u8>, known: Option<u8>) -> bool {
        let pair = own.filter(u8::is_ascii).zip(known.filter(u8::is_ascii));
        !self.word.is_glob && pair.is_some_and(|(own, known)| !own.eq_ignore_ascii_case(&known))
    }

    fn is_specific(&self, at: usize) -> bool {
        let name = || self.place.parts[at].trim_start_matches('.');
        !self.word.is_glob || name().starts_with(char::is_alphanumeric)
    }
}
