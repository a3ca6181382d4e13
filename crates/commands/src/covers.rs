//! Chooses the cover for each path that a command is kept from.

use std::path::{Path, PathBuf};

use sayso_confine::{Cover, Covered, GitSettings};
use sayso_policy::{CommandAccess, Restriction};

use crate::prepare::Prepared;

impl Prepared {
    /// The real path of all that is restricted. `None` stands for a `.git`.
    pub(crate) fn restricted_places(&self) -> Vec<(PathBuf, Option<Restriction>)> {
        let mut places = Vec::new();
        for one in &self.before.restricted {
            // A link is followed only to something inside the folders. Nothing else that it could lead to is writable.
            let is_inside = |real: &PathBuf| {
                (self.writable.iter()).any(|root| real.starts_with(root) && real != root)
            };
            let real = match one.link {
                Some(_) => one.path.canonicalize().ok().filter(is_inside),
                None => Some(one.path.clone()),
            };
            places.extend(real.map(|real| (real, one.restriction)));
        }
        for (path, restriction) in self.job.fence.named_places() {
            places.extend(
                Path::new(&path)
                    .canonicalize()
                    .map(|real| (real, Some(restriction))),
            );
        }
        places.sort();
        places.dedup();
        places
    }

    /// Also adds to `settings` what git has to know about the hidden files.
    pub(crate) fn covers(&self, settings: &mut GitSettings) -> Vec<Covered> {
        let Self {
            job, before, git, ..
        } = self;
        let pinned = |path: &PathBuf, cover| Covered {
            path: path.clone(),
            cover,
            is_pinned: true,
        };
        let mut covers = Vec::new();
        for (path, restriction) in &self.restricted {
            let cover = match (restriction, git) {
                (None, Some(git)) if git.may_change(path) => continue,
                (None, _) if job.fence.access != CommandAccess::Confined => continue,
                (Some(restriction), _) if restriction.hides() => self.hiding(path, settings),
                _ => Cover::ReadOnly,
            };
            covers.push(pinned(path, cover));
        }
        covers.extend(
            before
                .unlistable
                .iter()
                .map(|path| pinned(path, Cover::Unreadable)),
        );
        let is_real = |path: &&PathBuf| path.canonicalize().is_ok_and(|real| real == **path);
        covers.extend(
            job.unsaved
                .iter()
                .filter(is_real)
                .map(|path| pinned(path, Cover::ReadOnly)),
        );
        covers.extend(git.iter().flat_map(|git| git.covers(before)));
        if job.fence.only_reads {
            covers.extend(
                self.writable
                    .iter()
                    .map(|root| pinned(root, Cover::ReadOnly)),
            );
        }
        covers
    }

    /// Most programs do best with an empty file or folder. Git would take that for a change.
    fn hiding(&self, path: &Path, settings: &mut GitSettings) -> Cover {
        match &self.hidden_from_git {
            _ if self.job.fence.access != CommandAccess::Confined => Cover::Unreadable,
            None => Cover::Empty,
            Some(files) if !files.skip(path, settings) => Cover::Unreadable,
            Some(_) => Cover::Blank,
        }
    }
}
