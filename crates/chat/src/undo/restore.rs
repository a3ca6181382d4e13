//! Undoes the changes of some calls, and records that in History.

use std::path::PathBuf;

use sayso_gate::Outcome;
use sayso_undo::{ChangedFile, Timing};
use serde_json::{Value, json};

use super::changes::Changes;
use super::report::{UndoReport, UndoResult, UndoneFile, files_of};
use super::selection::{Selected, Selection, path_among};
use super::{Undo, snapshot_error};
use crate::blocking;
use crate::error::{Error, Result};
use crate::event::Topic;

/// What to undo, and how.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct UndoOptions {
    /// If there are any, only these absolute paths and what is inside them.
    pub paths: Vec<PathBuf>,
    /// Whether to restore a file that has changed since, too.
    pub force: bool,
    /// Whether only to say what would be done.
    pub dry_run: bool,
}

impl Undo {
    pub async fn undo(&self, selection: &Selection, options: UndoOptions) -> Result<UndoReport> {
        let UndoOptions {
            paths,
            force,
            dry_run,
        } = options;
        let call_ids = self.existing_call_ids(selection).await?;
        let includes_running = force && !dry_run;
        if includes_running {
            // An agent that was killed never reports the end of its call.
            for call_id in &call_ids {
                self.gate.finish_snapshot(call_id, Timing::SoFar).await?;
            }
        }
        let selected = self.select(call_ids).await?;
        let mut notes = Changes::notes_of(&selected);
        if includes_running {
            notes.running = 0;
        }
        let Selected {
            snapshots, records, ..
        } = selected;
        let planner = snapshots.clone();
        let mut plan = blocking::run(move || {
            let files = ChangedFile::in_records(records);
            let only = paths.iter().map(|path| path_among(&files, path));
            let only: Vec<PathBuf> = only.collect::<Result<_>>()?;
            Ok::<_, Error>(planner.plan(files, &only, force))
        })
        .await??;
        let files = files_of(&plan);
        if dry_run || !files.iter().any(UndoneFile::is_touched) {
            return Ok(UndoReport {
                call_id: None,
                files,
                notes,
            });
        }

        let chat_id = match plan.steps.iter().find_map(|step| step.file.ids.last()) {
            Some(call_id) => self
                .store
                .call_record(call_id)
                .await?
                .and_then(|call| call.chat_id),
            None => None,
        };
        let arguments = arguments_of(selection, &files, force);
        let (call_id, receipt) = self.gate.record_undo(chat_id, &arguments).await?;
        let id = call_id.clone();
        let restore = move || snapshots.restore(&id, &mut plan).map(|()| files_of(&plan));
        let restored = blocking::run(restore)
            .await
            .and_then(|done| done.map_err(snapshot_error));
        let outcome = match &restored {
            Ok(files) => Outcome::Result(result_of(files)),
            Err(error) => Outcome::Error(format!("No file was changed, because {error}.")),
        };
        // The files matter more than this record, which is written later if the disk is full now.
        if let Err(error) = self
            .gate
            .finish_keeping(receipt, outcome, |_, _| None)
            .await
        {
            tracing::warn!(call = call_id, %error, "the end of an undo could not be recorded yet");
        }
        self.bus.changed(Topic::Anything).await;
        Ok(UndoReport {
            call_id: Some(call_id),
            files: restored?,
            notes,
        })
    }
}

fn arguments_of(selection: &Selection, files: &[UndoneFile], force: bool) -> Value {
    let touched = files.iter().filter(|file| file.is_touched());
    let mut arguments = json!(selection);
    arguments["paths"] = touched.map(|file| file.path.as_str()).collect();
    if force {
        arguments["force"] = true.into();
    }
    arguments
}

/// The undo's result for History, in the form of a tool's. A chat's model is told its lines too.
fn result_of(files: &[UndoneFile]) -> Value {
    // A name is quoted, so that it cannot pass for a line of its own.
    let line = |file: &UndoneFile| {
        let path = json!(file.path);
        Some(match (file.result, &file.skip) {
            (_, Some(why)) if file.is_partly_undone => format!(
                "Undid only the latest changes to {path}. An earlier one was skipped, because {why}."
            ),
            (_, Some(why)) => format!("Skipped {path}, because {why}."),
            (UndoResult::Restored, _) => format!("Restored {path}."),
            (UndoResult::Removed, _) => format!("Removed {path}."),
            (UndoResult::MovedBack, _) => format!("Moved {path} back to {}.", json!(file.to)),
            _ => return None,
        })
    };
    let text = files.iter().filter_map(line).collect::<Vec<_>>().join("\n");
    let has_failed = !files.iter().any(UndoneFile::is_touched);
    json!({"content": [{"type": "text", "text": text}], "isError": has_failed})
}
