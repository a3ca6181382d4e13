use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sayso_undo::{ChangeKind, ChangedFile, Coverage, Limits, Plan, Skip, Snapshots, Timing};
use tempfile::TempDir;

pub const DAY: Duration = Duration::from_secs(86_400);

/// The type, the permissions and the content or target of everything in a folder.
pub type Listing = BTreeMap<PathBuf, (char, u32, Vec<u8>)>;

pub struct World {
    _scratch: TempDir,
    pub home: PathBuf,
    pub project: PathBuf,
    pub data: PathBuf,
    pub snapshots: Snapshots,
}

impl World {
    pub fn new() -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let home = scratch.path().canonicalize().unwrap().join("home");
        let (project, data) = (home.join("project"), home.join("data"));
        fs::create_dir_all(&project).unwrap();
        fs::create_dir_all(&data).unwrap();
        Self {
            snapshots: Snapshots::new(&data, Some(&home), Self::limits()),
            _scratch: scratch,
            home,
            project,
            data,
        }
    }

    /// A busy machine must not make a test run into the time limit.
    pub fn limits() -> Limits {
        let mut limits = Limits::new(1 << 30, DAY);
        limits.time = DAY;
        limits
    }

    pub fn limit(&mut self, change: impl FnOnce(&mut Limits)) {
        let mut limits = Self::limits();
        change(&mut limits);
        self.snapshots = Snapshots::new(&self.data, Some(&self.home), limits);
    }

    pub fn at(&self, path: &str) -> PathBuf {
        self.project.join(path)
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.at(path).parent().unwrap()).unwrap();
        fs::write(self.at(path), content).unwrap();
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.at(path)).unwrap()
    }

    pub fn begin(&self, id: &str) -> Coverage {
        self.snapshots
            .begin(id, std::slice::from_ref(&self.project), None, false)
    }

    pub fn finish(&self, id: &str) {
        self.snapshots.finish(id, Timing::OnTime).unwrap();
    }

    /// Does `work` between the beginning and the end of a snapshot of the project.
    pub fn call(&self, id: &str, work: impl FnOnce()) {
        assert_eq!(self.begin(id).obstacle, None);
        work();
        self.finish(id);
    }

    /// Like [`Self::call`], with a command line that runs in the project.
    pub fn run(&self, id: &str, line: &str) {
        self.call(id, || self.shell(line));
    }

    pub fn shell(&self, line: &str) {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-ec", line]).current_dir(&self.project);
        assert!(shell.status().unwrap().success(), "{line}");
    }

    pub fn files(&self, ids: &[&str]) -> Vec<ChangedFile> {
        let records = ids
            .iter()
            .map(|id| self.snapshots.record(id).unwrap().unwrap());
        ChangedFile::in_records(records.collect())
    }

    pub fn name(&self, path: &Path) -> String {
        let relative = path.strip_prefix(&self.project).unwrap();
        relative.to_string_lossy().into_owned()
    }

    /// The changes as a person is shown them.
    pub fn changes(&self, ids: &[&str]) -> Vec<(String, ChangeKind)> {
        let files = self.files(ids).into_iter().filter(|file| !file.is_implied);
        files
            .map(|file| (self.name(&file.path), file.kind()))
            .collect()
    }

    pub fn undo_only(&self, ids: &[&str], only: &[&str], force: bool) -> Plan {
        let only: Vec<PathBuf> = only.iter().map(|path| self.at(path)).collect();
        let mut plan = self.snapshots.plan(self.files(ids), &only, force);
        self.snapshots.restore("undo", &mut plan).unwrap();
        plan
    }

    /// Undoes `ids` under the id `undo`, and returns what was skipped.
    pub fn undo(&self, ids: &[&str]) -> Vec<(String, Skip)> {
        self.skipped(&self.undo_only(ids, &[], false))
    }

    pub fn skipped(&self, plan: &Plan) -> Vec<(String, Skip)> {
        let steps = plan.steps.iter();
        steps
            .filter_map(|step| Some((self.name(&step.file.path), step.skip.clone()?)))
            .collect()
    }

    pub fn listing(&self) -> Listing {
        listing(&self.project)
    }

    pub fn disk_use(&self) -> usize {
        let files = listing(&self.data.join("snapshots"));
        files
            .values()
            .map(|(.., bytes)| bytes.len().next_multiple_of(4096))
            .sum()
    }

    pub fn object_count(&self) -> usize {
        let objects = listing(&self.data.join("snapshots/objects"));
        objects.values().filter(|(kind, ..)| *kind == 'f').count()
    }
}

/// Lets the file system's clock move on, so that what was written before counts as older than what follows.
pub fn let_clock_tick() {
    std::thread::sleep(Duration::from_millis(50));
}

pub fn set_mode(path: &Path, mode: u32) -> std::io::Result<()> {
    fs::set_permissions(path, fs::Permissions::from_mode(mode))
}

pub fn listing(root: &Path) -> Listing {
    let mut all = Listing::new();
    let mut pending = vec![root.to_owned()];
    while let Some(path) = pending.pop() {
        let found = path.symlink_metadata().unwrap();
        let (kind, bytes) = if found.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            ('d', Vec::new())
        } else if found.is_symlink() {
            (
                'l',
                path.read_link()
                    .unwrap()
                    .into_os_string()
                    .into_encoded_bytes(),
            )
        } else if found.is_file() {
            ('f', fs::read(&path).unwrap())
        } else {
            ('s', Vec::new())
        };
        let relative = path.strip_prefix(root).unwrap().to_owned();
        all.insert(relative, (kind, found.mode() & 0o7777, bytes));
    }
    all
}

pub fn named<T>(pairs: impl IntoIterator<Item = (&'static str, T)>) -> Vec<(String, T)> {
    let pairs = pairs.into_iter();
    pairs
        .map(|(name, value)| (name.to_owned(), value))
        .collect()
}
