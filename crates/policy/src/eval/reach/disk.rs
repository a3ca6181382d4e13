//! Looks through the files that a search or a wildcard stands for.

use std::collections::VecDeque;
use std::rc::Rc;

use sayso_shell::Word;

use super::filter::FileFilter;
use crate::doubt::{Doubt, Truth, any};
use crate::eval::folder::{Folder, FolderPart};
use crate::eval::operator::Operator;
use crate::location::Location;
use crate::tool::arguments::{Arguments, Listing};

/// How many files and folders of one search or wildcard are looked at. The nearest come first.
const MAX_ENTRIES: usize = 20_000;

pub(super) struct Disk<'a, 'v> {
    pub operators: &'a [Operator],
    pub arguments: &'a Arguments<'v>,
    /// Whether one path meets the condition, by its name or by where its links lead.
    pub names: &'a dyn Fn(&str) -> Truth,
}

impl Disk<'_, '_> {
    /// `Ok(false)` if a search of `folder` gets to no file that meets the condition, and otherwise a doubt.
    pub fn search(&self, folder: &str, filter: &FileFilter) -> Truth {
        let machine = self.arguments.resolver.machine;
        let mut truths = Vec::new();
        for place in self.arguments.readings(folder).as_ref().clone()? {
            for operator in self.operators {
                let Operator::Under {
                    inside: Some(inside),
                    outside,
                } = operator
                else {
                    let covers = |file: &Location| (self.names)(&file.to_string()) != Ok(false);
                    let matches = |file: &Location| match operator {
                        Operator::Regex {
                            pattern,
                            wanted: true,
                        } => pattern.is_found(&file.to_string()) != Ok(false) && covers(file),
                        _ => covers(file),
                    };
                    truths.push(self.walk(&place, filter, &matches));
                    continue;
                };
                for folder in inside {
                    let start = folder.place(self.arguments)?;
                    let is_excepted = |file: &Location| {
                        let has = |folder: &Folder| {
                            folder.contains(file, &file.to_string(), self.arguments) == Ok(true)
                        };
                        outside.iter().flatten().any(has)
                    };
                    let covers = |file: &Location| {
                        file.is_under(&start, machine)
                            && folder.part.has(file, start.parts.len(), machine)
                            && !is_excepted(file)
                    };
                    if start.is_under(&place, machine) {
                        let is_unseen = folder.part != FolderPart::All
                            && start == place
                            && !machine.is_folder(&start.to_string());
                        if is_unseen {
                            return Err(Doubt::MayReach);
                        }
                        truths.push(self.walk(&start, filter, &covers));
                    } else if place.is_under(&start, machine) {
                        truths.push(self.walk(&place, filter, &covers));
                    }
                }
            }
        }
        any(truths)
    }

    fn walk(
        &self,
        root: &Location,
        filter: &FileFilter,
        covers: &dyn Fn(&Location) -> bool,
    ) -> Truth {
        let machine = self.arguments.resolver.machine;
        if machine.is_file(&root.to_string()) && filter.takes(root.name()) && covers(root) {
            return Err(Doubt::MayReach);
        }
        let mut folders = VecDeque::from([root.clone()]);
        let mut seen = 0;
        while let Some(mut place) = folders.pop_front() {
            if seen > MAX_ENTRIES {
                return if filter.is_judged_by_nearest(|name| covers(&root.child(name))) {
                    Ok(false)
                } else {
                    Err(Doubt::MayReach)
                };
            }
            let listing = self.list(&place);
            let entries = listing.as_ref().as_ref().ok_or(Doubt::MayReach)?;
            seen += entries.len();
            for (name, kind) in entries {
                if filter.skips(name) {
                    continue;
                }
                place.parts.push(name.clone());
                if kind.is_dir() {
                    folders.push_back(place.clone());
                } else if filter.takes(name) {
                    let is_linked =
                        || kind.is_symlink() && (self.names)(&place.to_string()) == Ok(true);
                    if covers(&place) || is_linked() {
                        return Err(Doubt::MayReach);
                    }
                }
                place.parts.pop();
            }
        }
        Ok(false)
    }

    /// The paths that a shell may put in the place of `written`, whose wildcards count if those of `word` do.
    pub fn expand(&self, written: &Location, word: &Word) -> Result<Vec<Location>, Doubt> {
        let mut places = vec![written.start(0)];
        for part in &written.parts {
            let Some(matcher) = word.matcher(part) else {
                places = places.iter().map(|place| place.child(part)).collect();
                continue;
            };
            let mut matched = Vec::new();
            let mut seen = 0;
            while let Some(place) = places.pop() {
                // A folder on the way may really have this name, and in some shells `.*` matches `..`.
                matched.push(place.child(part));
                if part.starts_with('.') && matcher.is_match("..") {
                    matched.push(place.child(".."));
                }
                if part == "**" {
                    matched.push(place.clone());
                }
                let listing = self.list(&place);
                for (name, kind) in listing.as_ref().as_ref().ok_or(Doubt::MayReach)? {
                    seen += 1;
                    let is_visible = part.starts_with('.') || !name.starts_with('.');
                    if !is_visible || !matcher.is_match(name) {
                        continue;
                    }
                    // In zsh, `**` goes down any number of folders.
                    if part == "**" && kind.is_dir() {
                        places.push(place.child(name));
                    } else {
                        matched.push(place.child(name));
                    }
                }
                if seen > MAX_ENTRIES {
                    return Err(Doubt::MayReach);
                }
            }
            places = matched;
        }
        Ok(places)
    }

    fn list(&self, folder: &Location) -> Rc<Listing> {
        self.arguments.listing(&folder.to_string())
    }
}
