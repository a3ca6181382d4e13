//! Saves a proxy from counting a limit's whole window for every call.
//!
//! Before any process starts any call, it appends one byte to a shared file. The file's length is therefore a
//! counter of starts, called ticks here. If a count finds room for N more calls, there is room until N more ticks
//! have passed, because time only takes calls out of a window. The file matters only among processes that run at
//! the same time, so it is never synced, and a process that starts alone removes it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Seek, Write};
use std::ops::Range;
use std::path::PathBuf;

use sayso_policy::Limit;

use crate::files::private_file;
use crate::{Error, Result};

pub(crate) const FILE: &str = "starts";
/// Within this many calls of a limit, every call is counted exactly. A call under no limit takes no lock, so a count
/// can miss one that has ticked and is not recorded yet, at most one for each process.
const MARGIN: u64 = 64;

/// A server, a tool, and a limit's calls and window.
type Key = (String, String, u32, i64);

pub(super) struct Tally {
    path: PathBuf,
    file: Option<File>,
    /// The ticks at which there is still room.
    room: HashMap<Key, Range<u64>>,
}

impl Tally {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            file: None,
            room: HashMap::new(),
        }
    }

    /// Says that a call is about to start.
    pub fn tick(&mut self) -> Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => file,
            None => private_file()
                .append(true)
                .open(&self.path)
                .map_err(Error::at(&self.path))?,
        };
        let file = self.file.insert(file);
        file.write_all(b".")
            .map_err(|cause| Error::at(&self.path)(cause))?;
        Ok(file)
    }

    /// Ticks, and tells whether `limit` has room for that call. The caller holds the database's write lock.
    pub fn tick_within(
        &mut self,
        (server, tool): (&str, &str),
        limit: &Limit,
        count: impl FnOnce() -> Result<u64>,
    ) -> Result<bool> {
        let tick = self
            .tick()?
            .stream_position()
            .map_err(|cause| Error::at(&self.path)(cause))?;
        let key = (
            server.to_owned(),
            tool.to_owned(),
            limit.calls,
            limit.per.millis(),
        );
        if self.room.get(&key).is_some_and(|room| room.contains(&tick)) {
            return Ok(true);
        }
        let room = u64::from(limit.calls).saturating_sub(count()?);
        self.room.retain(|_, room| room.contains(&tick));
        self.room
            .insert(key, tick..tick + room.saturating_sub(MARGIN));
        Ok(room > 0)
    }
}
