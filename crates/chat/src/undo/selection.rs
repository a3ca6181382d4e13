//! Which calls' changes are shown or undone together.

use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use sayso_undo::{ChangedFile, Record, Snapshots};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Undo, snapshot_error};
use crate::blocking;
use crate::error::{Error, Result};

/// A file's time can lag this far behind the clock.
const CLOCK_TICK: Duration = Duration::from_millis(10);

/// The calls whose changes are meant. It is recorded with an undo, under these names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub enum Selection {
    /// These calls. One of them may be an undo.
    #[serde(rename = "call_ids")]
    Calls(Vec<String>),
    /// Every call that the model has made in this chat.
    #[serde(rename = "chat_id")]
    Chat(String),
    /// Every call in this run of a coding agent.
    #[serde(rename = "run_id")]
    Run(String),
    /// Every call in the turn that ends with this reply.
    #[serde(rename = "message_id")]
    Turn(i64),
}

/// What the snapshots have for a selection.
pub(super) struct Selected {
    pub snapshots: Snapshots,
    pub records: Vec<Record>,
    /// The calls whose snapshots are still open.
    pub running: Vec<String>,
    /// Whether the snapshots of the earlier calls may have been removed.
    pub is_partly_expired: bool,
}

impl Undo {
    pub(super) async fn call_ids(&self, selection: &Selection) -> Result<Vec<String>> {
        Ok(match selection {
            Selection::Calls(call_ids) => call_ids.clone(),
            Selection::Chat(chat_id) => self.store.sent_in_chat(chat_id).await?,
            Selection::Run(run_id) => self.store.calls_in_run(run_id).await?,
            Selection::Turn(reply_id) => self.store.sent_in_turn(*reply_id).await?,
        })
    }

    pub(super) async fn select(&self, call_ids: Vec<String>) -> Result<Selected> {
        let snapshots = self.gate.snapshots().await?;
        let read = move || {
            let mut selected = Selected {
                running: snapshots.open_ids(),
                records: Vec::new(),
                is_partly_expired: false,
                snapshots,
            };
            selected.running.retain(|id| call_ids.contains(id));
            let mut unrecorded = Vec::new();
            for call_id in call_ids {
                match selected.snapshots.record(&call_id)? {
                    Some(record) => selected.records.push(record),
                    None => unrecorded.push(call_id),
                }
            }
            Ok((selected, unrecorded))
        };
        let (mut selected, unrecorded) = blocking::run(read).await?.map_err(snapshot_error)?;
        if let Some(since) = selected.snapshots.complete_since()
            && let Some(first) = self.store.first_change_among(&unrecorded).await?
        {
            let first = UNIX_EPOCH + Duration::from_millis(first.unsigned_abs());
            selected.is_partly_expired =
                first <= since + CLOCK_TICK && !selected.records.is_empty();
        }
        Ok(selected)
    }

    /// Like [`Self::call_ids`], but fails if the selection names something that does not exist.
    pub(super) async fn existing_call_ids(&self, selection: &Selection) -> Result<Vec<String>> {
        let call_ids = self.call_ids(selection).await?;
        match selection {
            Selection::Calls(_) => {
                self.store.read_journals().await?;
                for call_id in &call_ids {
                    if self.store.call_record(call_id).await?.is_none() {
                        return Err(Error::NoSuchCall(call_id.clone()));
                    }
                }
            }
            Selection::Chat(chat_id) if self.store.chat(chat_id).await?.is_none() => {
                return Err(Error::NoSuchChat(chat_id.clone()));
            }
            Selection::Run(run_id) if call_ids.is_empty() => {
                return Err(Error::NoSuchRun(run_id.clone()));
            }
            _ => {}
        }
        Ok(call_ids)
    }
}

pub(super) fn shown(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// Returns the path among `files` that `given` stands for, which may also be a folder above some of them. `given` is
/// absolute. It may lead through links, or be a name that is not valid Unicode as [`shown`] has written it.
pub(super) fn path_among(files: &[ChangedFile], given: &Path) -> Result<PathBuf> {
    let through_links = given.ancestors().skip(1).find_map(|folder| {
        let real = dunce::canonicalize(folder).ok()?;
        Some(real.join(given.strip_prefix(folder).ok()?))
    });
    let spellings = [
        Some(given.to_owned()),
        through_links,
        dunce::canonicalize(given).ok(),
    ];
    let is_changed = |path: &PathBuf| files.iter().any(|file| file.path.starts_with(path));
    let as_shown = || {
        files
            .iter()
            .map(|file| &file.path)
            .find(|path| shown(path) == shown(given))
            .cloned()
    };
    let found = spellings
        .into_iter()
        .flatten()
        .find(is_changed)
        .or_else(as_shown);
    found.ok_or_else(|| Error::NotChanged(shown(given)))
}

/// The one changed file in `records` that `given` names.
pub(super) fn changed_file(records: Vec<Record>, given: &Path) -> Result<ChangedFile> {
    let files = ChangedFile::in_records(records);
    let path = path_among(&files, given)?;
    let file = files.into_iter().find(|file| file.path == path);
    file.ok_or_else(|| Error::NotChanged(shown(&path)))
}
