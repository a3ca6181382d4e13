//! Keeps when an agent's hook last ran, as the modification times of small files in the data folder.
//!
//! The agent waits for its hook, so nothing here takes a lock or syncs, and a failure to write is ignored.

use std::fs::{DirBuilder, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Agent;

/// Dated at the last event of any kind.
const EVENT: &str = "event";
/// Holds the id of the last run that started, and is dated at that start.
const STARTED: &str = "started";
/// Dated at the start of the last run that went on to send a call.
const CONFIRMED: &str = "confirmed";

/// The record of when one agent's hook has run.
pub struct HookActivity {
    agent: Agent,
    folder: PathBuf,
}

impl HookActivity {
    /// Returns the record for `agent`. This reads and writes nothing.
    pub fn new(agent: Agent, data_folder: &Path) -> Self {
        Self {
            agent,
            folder: data_folder.join("seen"),
        }
    }

    /// Notes that an event has arrived.
    pub fn note_event(&self) {
        let _ = self.write(EVENT, "", SystemTime::now());
    }

    /// Notes that the agent has started a run, for which it has read its settings afresh.
    pub fn note_start(&self, run_id: &str) {
        let _ = self.write(STARTED, run_id, SystemTime::now());
    }

    /// Notes that a run has asked about a call.
    pub fn note_call(&self, run_id: &str) {
        if let Some(started) = modified(&self.path(STARTED))
            && modified(&self.path(CONFIRMED)) != Some(started)
            && std::fs::read_to_string(self.path(STARTED)).is_ok_and(|id| id == run_id)
        {
            let _ = self.write(CONFIRMED, "", started);
        }
    }

    pub(super) fn last_event(&self) -> Option<SystemTime> {
        modified(&self.path(EVENT))
    }

    /// Returns whether a run that started after `file` last changed has sent a call. A run that started earlier proves
    /// nothing, because it may still use the hook that the file had then.
    pub(super) fn confirms(&self, file: &Path) -> bool {
        match (modified(&self.path(CONFIRMED)), modified(file)) {
            (Some(started), Some(changed)) => started > changed,
            _ => false,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{}.{name}", self.agent))
    }

    fn write(&self, name: &str, content: &str, time: SystemTime) -> io::Result<()> {
        let mut file = self.open(name)?;
        if !content.is_empty() {
            file.write_all(content.as_bytes())?;
            file.set_len(content.len() as u64)?;
        }
        file.set_modified(time)
    }

    fn open(&self, name: &str) -> io::Result<File> {
        let builder = &mut DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
        // The folder usually exists. If it cannot be made, opening the file fails too.
        let _ = builder.create(&self.folder);
        let mut options = OpenOptions::new();
        options.write(true).create(true).truncate(false);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        options.open(self.path(name))
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}
