//! Walks a command's folders, to find what the sandbox has to cover and, afterwards, what the command has added.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

use sayso_policy::{Fence, Restriction, ThisMachine};
use sayso_undo::is_rebuilt_name;

use crate::Error;
use crate::listing::{Entry, FolderId, Listing};

const MAX_ENTRIES: usize = 200_000;

/// A path that a command is kept from.
pub(crate) struct Restricted {
    pub path: PathBuf,
    /// `None` for a `.git`, whose cover depends on the command.
    pub restriction: Option<Restriction>,
    /// What it points to, if it is a link. A link itself cannot be covered.
    pub link: Option<PathBuf>,
    parent: FolderId,
}

impl Restricted {
    /// It stays the same while the path is in the same folder, wherever that is moved.
    fn identity(&self) -> (FolderId, Option<&OsStr>, &Option<PathBuf>) {
        (self.parent, self.path.file_name(), &self.link)
    }
}

#[derive(Default)]
pub(crate) struct Survey {
    pub restricted: Vec<Restricted>,
    /// The folders that undo leaves out because they can be rebuilt. What is in them is not looked at.
    pub rebuildable: Vec<PathBuf>,
    pub unlistable: Vec<PathBuf>,
    /// By the folder's path. The folders that were granted are not among them.
    listings: HashMap<OsString, Listing>,
}

/// One pass over the folders.
struct Walk<'a> {
    roots: &'a [PathBuf],
    data_folder: &'a Path,
    fence: &'a Fence,
    machine: ThisMachine,
    earlier: Option<&'a Survey>,
    found: Survey,
    /// The folders that are still to be listed, each with its parent and the strictest restriction on what is above it.
    pending: Vec<(Entry, FolderId, Option<Restriction>)>,
    count: usize,
}

impl Walk<'_> {
    fn list(&self, folder: &Path) -> io::Result<Listing> {
        let earlier = self
            .earlier
            .and_then(|earlier| earlier.listings.get(folder.as_os_str()));
        Listing::of(folder, earlier, self.fence, &self.machine)
    }

    fn run(mut self) -> Result<Survey, Error> {
        for root in self.roots {
            let listing = self.list(root).map_err(|cause| Error::Folder {
                path: root.clone(),
                cause,
            })?;
            self.take_entries(&listing, None);
        }
        while let Some((folder, parent, inherited)) = self.pending.pop() {
            self.enter(folder, parent, inherited);
            if self.count > MAX_ENTRIES {
                return Err(Error::TooManyFiles(MAX_ENTRIES));
            }
        }
        Ok(self.found)
    }

    fn take_entries(&mut self, listing: &Listing, inherited: Option<Restriction>) {
        self.count += listing.count;
        for entry in &listing.entries {
            let mut entry = entry.clone();
            entry.restriction.take_if(|own| Some(*own) <= inherited);
            if entry.is_git {
                self.add(&entry, None, listing.id);
                // A rule about it holds for git's own commands too.
                if entry.restriction > Some(Restriction::Protected) {
                    self.add(&entry, entry.restriction, listing.id);
                }
            } else if entry.is_folder && !entry.restriction.is_some_and(Restriction::hides) {
                if entry.path != self.data_folder && !self.roots.contains(&entry.path) {
                    self.pending.push((entry, listing.id, inherited));
                }
            } else if entry.restriction.is_some() {
                self.add(&entry, entry.restriction, listing.id);
            }
        }
    }

    fn enter(&mut self, folder: Entry, parent: FolderId, inherited: Option<Restriction>) {
        let name = folder.path.file_name().unwrap_or_default();
        let is_only_protected = folder.restriction <= Some(Restriction::Protected);
        if is_rebuilt_name(name) && is_only_protected {
            return self.found.rebuildable.push(folder.path);
        }
        let listing = match self.list(&folder.path) {
            Ok(listing) => listing,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return,
            Err(_) => return self.found.unlistable.push(folder.path),
        };
        // A marker must not be a way to make a folder such as `.vscode` writable.
        let may_be_rebuilt =
            folder.restriction.is_none() || (is_only_protected && is_named_as_cache(name));
        if may_be_rebuilt && !listing.markers.is_empty() {
            self.found.rebuildable.push(folder.path.clone());
        } else {
            if folder.restriction.is_some() {
                self.add(&folder, folder.restriction, parent);
            }
            self.take_entries(&listing, inherited.max(folder.restriction));
        }
        self.found.listings.insert(folder.path.into(), listing);
    }

    fn add(&mut self, entry: &Entry, restriction: Option<Restriction>, parent: FolderId) {
        self.found.restricted.push(Restricted {
            path: entry.path.clone(),
            restriction,
            link: entry.link.clone(),
            parent,
        });
    }
}

impl Survey {
    /// A folder that has not changed since the `earlier` survey is not listed again.
    pub fn of(
        roots: &[PathBuf],
        data_folder: &Path,
        fence: &Fence,
        earlier: Option<&Self>,
    ) -> Result<Self, Error> {
        let walk = Walk {
            roots,
            data_folder,
            fence,
            machine: ThisMachine::default(),
            earlier,
            found: Self::default(),
            pending: Vec::new(),
            count: 0,
        };
        walk.run()
    }

    /// Every `.git`, whether it is a folder, a file or a link.
    pub fn repositories(&self) -> impl Iterator<Item = &Restricted> {
        self.restricted
            .iter()
            .filter(|one| one.restriction.is_none())
    }

    /// The markers that have been put in folders whose files were saved `before`. They would take those out of undo's
    /// reach.
    pub fn markers_added_since(&self, before: &Self) -> Vec<PathBuf> {
        let saved = before
            .listings
            .values()
            .filter(|one| one.markers.is_empty() && one.count > 0);
        let saved: HashSet<FolderId> = saved.map(|one| one.id).collect();
        let listings = self.listings.values().filter(|one| saved.contains(&one.id));
        listings.flat_map(|one| one.markers.clone()).collect()
    }

    /// The protected paths that were not there `before`, and the folders that may hide some.
    pub fn protected_since(&self, before: &Self) -> Vec<PathBuf> {
        let known: HashSet<_> = before.restricted.iter().map(Restricted::identity).collect();
        let is_reported = |one: &&Restricted| {
            let name = one.path.file_name().unwrap_or_default().to_string_lossy();
            // A new key is hidden from the next command, but no program acts on it by itself.
            let is_only_secret = matches!(
                one.restriction,
                Some(Restriction::Secret | Restriction::Credential)
            );
            !known.contains(&one.identity()) && (!is_only_secret || name.starts_with('.'))
        };
        let created = self
            .restricted
            .iter()
            .filter(is_reported)
            .map(|one| &one.path);
        let locked = self
            .unlistable
            .iter()
            .filter(|path| !before.unlistable.contains(path));
        let mut paths: Vec<PathBuf> = created.chain(locked).cloned().collect();
        paths.sort();
        paths.dedup_by(|inner, outer| inner.starts_with(outer));
        paths
    }
}

/// Whether it is named like `.pytest_cache` or `.venv`.
fn is_named_as_cache(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    name.ends_with("cache") || name.starts_with(".venv") || name.ends_with("env")
}
