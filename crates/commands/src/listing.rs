//! What one folder holds that matters to a command's sandbox.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use sayso_policy::{Fence, Machine, Restriction};
use sayso_undo::{is_git, is_rebuild_marker};

/// Hidden names under which tools write their results. Nothing takes its settings from them, so commands may change
/// them, although `$protected` covers them.
#[rustfmt::skip]
const TOOL_OUTPUT: [&str; 20] = [
    ".DS_Store", ".angular", ".astro", ".benchmarks", ".cache", ".coverage", ".dart_tool", ".docusaurus", ".eslintcache",
    ".gradle", ".hypothesis", ".ipynb_checkpoints", ".nox", ".nuxt", ".nyc_output", ".parcel-cache", ".sass-cache",
    ".svelte-kit", ".turbo", ".vite",
];
/// On some file systems, two changes within this time get the same time stamp.
const COARSEST_STAMP: Duration = Duration::from_secs(2);

/// Tells a folder from every other, also after it has been moved.
pub(crate) type FolderId = (u64, Option<SystemTime>);

#[derive(Clone)]
pub(crate) struct Listing {
    pub id: FolderId,
    /// How many entries the folder has.
    pub count: usize,
    /// Its folders, its `.git`, and whatever is restricted.
    pub entries: Vec<Entry>,
    /// The files that mark it as a folder that can be rebuilt.
    pub markers: Vec<PathBuf>,
    /// When it last changed. It is absent if that was so recent that a further change might not show.
    changed_at: Option<SystemTime>,
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub path: PathBuf,
    pub is_folder: bool,
    pub is_git: bool,
    pub restriction: Option<Restriction>,
    /// What it points to, if it is a link.
    pub link: Option<PathBuf>,
}

impl Listing {
    /// Lists `folder`, unless it has not changed since its `earlier` listing under the same fence.
    pub fn of(
        folder: &Path,
        earlier: Option<&Self>,
        fence: &Fence,
        machine: &dyn Machine,
    ) -> io::Result<Self> {
        // The dot makes this fail for a folder that can be listed but not entered.
        let found = folder.join(".").metadata()?;
        let (id, changed_at) = (id_of(&found), changed_at(&found));
        let changed_at = changed_at.filter(|at| at.elapsed().is_ok_and(|age| age > COARSEST_STAMP));
        if let Some(earlier) = earlier.filter(|earlier| {
            changed_at.is_some() && (earlier.id, earlier.changed_at) == (id, changed_at)
        }) {
            return Ok(earlier.clone());
        }
        let mut listing = Self {
            id,
            count: 0,
            entries: Vec::new(),
            markers: Vec::new(),
            changed_at,
        };
        for found in folder.read_dir()? {
            let found = found?;
            // It may have been deleted just now.
            if let Ok(kind) = found.file_type() {
                let path = found.path();
                let restriction = fence.restriction(&path.to_string_lossy(), machine);
                listing.add(path, kind, restriction);
            }
        }
        Ok(listing)
    }

    fn add(&mut self, path: PathBuf, kind: std::fs::FileType, restriction: Option<Restriction>) {
        let name = path.file_name().unwrap_or_default();
        let restriction =
            restriction.filter(|one| *one != Restriction::Protected || !is_tool_output(name));
        self.count += 1;
        if is_rebuild_marker(name) {
            self.markers.push(path.clone());
        }
        if kind.is_dir() || is_git(name) || restriction.is_some() {
            self.entries.push(Entry {
                is_folder: kind.is_dir(),
                is_git: is_git(name),
                restriction,
                link: kind
                    .is_symlink()
                    .then(|| path.read_link().unwrap_or_default()),
                path,
            });
        }
    }
}

/// The time of the last change, which unlike the modification time cannot be set.
#[cfg(unix)]
pub(crate) fn changed_at(found: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let since_1970 = Duration::new(
        found.ctime().try_into().ok()?,
        found.ctime_nsec().try_into().ok()?,
    );
    SystemTime::UNIX_EPOCH.checked_add(since_1970)
}

#[cfg(unix)]
fn id_of(found: &Metadata) -> FolderId {
    (
        std::os::unix::fs::MetadataExt::ino(found),
        found.created().ok(),
    )
}

/// Commands are confined only on Linux.
#[cfg(not(unix))]
pub(crate) fn changed_at(_: &Metadata) -> Option<SystemTime> {
    None
}

#[cfg(not(unix))]
fn id_of(found: &Metadata) -> FolderId {
    (0, found.created().ok())
}

fn is_tool_output(name: &OsStr) -> bool {
    TOOL_OUTPUT.iter().any(|known| name == *known)
}
