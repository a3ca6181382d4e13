//! Says whether places can be saved, before anything is copied.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sayso_core::Obstacle;
use serde::{Deserialize, Serialize};

use crate::snapshots::{REFUSED, real_path, write_whole};
use crate::spelling::other_spellings;
use crate::tree::{Index, Tree};
use crate::walk::{UNREAD, Walk, is_git, mebibytes};
use crate::{Limits, Omission, Snapshots, State};

/// A folder that was past a limit is not tried again for this long.
pub(crate) const RETRY_AFTER: Duration = Duration::from_secs(15 * 60);

/// How much of some places is, or would be, saved.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// Why a whole place is not saved.
    pub obstacle: Option<Obstacle>,
    /// Why a file is not saved, although its place is.
    pub gap: Option<Obstacle>,
    /// Whether `.git` or a folder that can be rebuilt is left out.
    pub leaves_out: bool,
    /// The files and folders that make up the gap.
    pub unsaved: Vec<PathBuf>,
}

impl Coverage {
    pub(crate) fn add_obstacle(&mut self, obstacle: Obstacle) {
        self.obstacle.get_or_insert(obstacle);
    }

    pub(crate) fn add_tree(&mut self, tree: &Tree, limits: &Limits) {
        let unlisted = tree.unlisted.iter().map(|path| tree.root.join(&**path));
        let mut gaps: Vec<_> = unlisted.map(|path| (path, Obstacle::Unreadable)).collect();
        for entry in &tree.entries {
            let gap = match entry.version.state {
                State::Unsaved(Omission::Git | Omission::Rebuildable) => {
                    self.leaves_out = true;
                    continue;
                }
                State::Unsaved(Omission::OwnData) => Obstacle::NeverSaved,
                // A socket in a folder holds nothing that could be lost.
                State::Unsaved(Omission::Special) if !entry.path.is_empty() => continue,
                State::Unsaved(_) if entry.is_unread(limits) => continue,
                _ if entry.version.state == UNREAD => Obstacle::LargeFile {
                    mebibytes: mebibytes(limits.file_bytes),
                },
                State::Unsaved(_) => Obstacle::Unreadable,
                _ => continue,
            };
            gaps.push((entry.under(&tree.root), gap));
        }
        let last = gaps.last().map(|(_, gap)| gap.clone());
        self.gap = self.gap.take().or(last);
        self.unsaved.extend(gaps.into_iter().map(|(path, _)| path));
    }
}

#[derive(Serialize, Deserialize)]
struct Refusal {
    obstacle: Obstacle,
    /// The limit at that time. The folder may fit once the user has raised it.
    bytes: u64,
}

impl Snapshots {
    /// Says what is known of some places without listing them.
    pub fn check(&self, places: &[PathBuf]) -> Coverage {
        let mut coverage = Coverage::default();
        self.roots(places, &mut coverage);
        coverage
    }

    /// Lists some places, and says how much of them a snapshot would save.
    pub fn survey(&self, places: &[PathBuf]) -> Coverage {
        let deadline = Instant::now() + self.limits.time;
        let mut coverage = Coverage::default();
        for root in self.roots(places, &mut coverage) {
            match self.list(&root, deadline, None, false) {
                Ok(tree) => coverage.add_tree(&tree, &self.limits),
                Err(obstacle) => coverage.add_obstacle(self.refuse(&root, obstacle)),
            }
        }
        coverage
    }

    pub(crate) fn list(
        &self,
        root: &Path,
        deadline: Instant,
        earlier: Option<&Index<'_>>,
        skips_new: bool,
    ) -> Result<Tree, Obstacle> {
        let walk = Walk {
            root,
            data_folder: &real_path(&self.data_folder),
            limits: &self.limits,
            deadline,
            earlier,
            skips_new,
        };
        walk.list()
    }

    /// Returns the roots of the trees to save, and notes in `coverage` why a place has none.
    pub(crate) fn roots(&self, places: &[PathBuf], coverage: &mut Coverage) -> Vec<PathBuf> {
        let mut roots = Vec::new();
        let others: Vec<PathBuf> = places
            .iter()
            .flat_map(|place| other_spellings(place))
            .collect();
        for place in places.iter().chain(&others) {
            match self.root_for(place) {
                Ok(root) => roots.push(root),
                Err(obstacle) => coverage.add_obstacle(obstacle),
            }
        }
        roots.sort();
        roots.dedup();
        roots
    }

    /// The root has no link above it. For a place that does not exist, it is the first folder that would have to be made.
    fn root_for(&self, place: &Path) -> Result<PathBuf, Obstacle> {
        let is_in_folder = |path: &&Path| path.parent().is_none_or(Path::is_dir);
        let top = place.ancestors().find(is_in_folder);
        let top = top
            .filter(|top| top.is_absolute())
            .ok_or(Obstacle::UnknownPath)?;
        let root = match (top.parent(), top.file_name()) {
            (Some(parent), Some(name)) => real_path(parent).join(name),
            _ => real_path(top),
        };
        let holds_home = |home: &PathBuf| real_path(home).starts_with(&root);
        let Some(parent) = root.parent().filter(|_| !self.home.iter().any(holds_home)) else {
            return Err(Obstacle::TooBroad);
        };
        // A path such as `/Documents/a.txt` is more likely one in some service than a new folder in the root.
        if parent.parent().is_none() && root.symlink_metadata().is_err() {
            return Err(Obstacle::UnknownPath);
        }
        if root.iter().any(is_git) || root.starts_with(real_path(&self.data_folder)) {
            return Err(Obstacle::NeverSaved);
        }
        self.recent_refusal(&root).map_or(Ok(root), Err)
    }

    fn recent_refusal(&self, root: &Path) -> Option<Obstacle> {
        let path = self.path_for(REFUSED, root);
        let age = path.metadata().ok()?.modified().ok()?.elapsed().ok()?;
        let refusal: Refusal = serde_json::from_slice(&std::fs::read(path).ok()?).ok()?;
        (age < RETRY_AFTER && refusal.bytes == self.limits.bytes).then_some(refusal.obstacle)
    }

    /// Notes that a folder is past a limit, so that it is not tried again for a while. Returns `obstacle`.
    pub(crate) fn refuse(&self, root: &Path, obstacle: Obstacle) -> Obstacle {
        let is_limit = matches!(
            obstacle,
            Obstacle::TooManyFiles { .. }
                | Obstacle::TooManyBytes { .. }
                | Obstacle::TooSlow { .. }
        );
        let bytes = self.limits.bytes;
        let refusal = Refusal { obstacle, bytes };
        if is_limit
            && root.is_dir()
            && let Ok(json) = serde_json::to_vec(&refusal)
        {
            // Without the note, the folder is only tried again sooner.
            let _ = write_whole(&self.path_for(REFUSED, root), &json);
        }
        refusal.obstacle
    }
}
