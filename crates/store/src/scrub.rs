//! Removes erased secrets from the write-ahead log.
//!
//! SQLite keeps old versions of a page in its log, and cannot empty the log while any process is
//! reading. A hook may have exited long before that reader ends. So the need for a scrub is kept as
//! a file in `run/`, and whichever process next has the chance carries it out.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use crate::files::private_file;
use crate::{Result, Store};

impl Store {
    fn scrub_marker(&self) -> PathBuf {
        self.folder().join("run/scrub")
    }

    /// Asks for a scrub. Call it while the erasing transaction holds the write lock, or after it has committed.
    pub(crate) fn request_scrub(&self) {
        if private_file().open(self.scrub_marker()).is_err() {
            self.0.needs_scrub.store(true, Relaxed);
        }
    }

    /// Empties the write-ahead log if any process has erased something that the log may still hold:
    /// the real arguments of a call, a chat, or a file that was taken off a draft.
    ///
    /// It never waits. While another process is reading or writing, the request stays for the next try.
    pub async fn scrub(&self) -> Result<()> {
        // A process whose data was replaced must not take the request of the new data.
        self.check_present()?;
        // The request is taken first, so that one which is made during the scrub is not lost.
        let has_marker = std::fs::remove_file(self.scrub_marker()).is_ok();
        let has_own_request = self.0.needs_scrub.swap(false, Relaxed);
        if !has_marker && !has_own_request {
            return Ok(());
        }
        let emptied = self.journal().empty_write_ahead_log();
        if !matches!(emptied, Ok(true)) {
            self.request_scrub();
        }
        emptied.map(drop)
    }
}
