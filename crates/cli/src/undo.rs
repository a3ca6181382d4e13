//! `sayso diff` and `sayso undo`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, bail};
use sayso_chat::{
    ChangeKind, Changes, FileRow, Omission, Sayso, Selection, Skip, UndoOptions, UndoResult,
    UndoneFile,
};
use serde_json::json;

use crate::data::with_data;
use crate::output::{self, inline};

const RECENT_CALLS: usize = 20;
const NO_SNAPSHOT: &str = "Sayso has no snapshot for this. It saves none for a call that only reads, did not run or \
    is remote, or while undo is switched off. It deletes old snapshots, and those of a deleted chat";

#[derive(clap::Args)]
#[group(id = "calls", multiple = false)]
pub struct Calls {
    /// One call's ID, as shown by `sayso diff` without arguments
    call_id: Option<String>,
    /// Every call in this chat
    #[arg(long, value_name = "ID")]
    chat: Option<String>,
    /// Every call in this run of a coding agent
    #[arg(long, value_name = "ID")]
    run: Option<String>,
}

#[derive(clap::Args)]
#[command(mut_group("calls", |group| group.required(true)))]
pub struct UndoArguments {
    #[command(flatten)]
    calls: Calls,
    /// Undo only this file, or the files in this folder. You can repeat this option
    #[arg(long, value_name = "FILE")]
    path: Vec<PathBuf>,
    /// Show what would be undone, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Also restore files that have changed since. Sayso saves them first
    #[arg(long)]
    force: bool,
    /// Remove only the protected files that a confined command created, such as CI or editor settings
    #[arg(long, requires = "call_id", conflicts_with_all = ["path", "dry_run", "force", "chat", "run"])]
    protected: bool,
}

impl Calls {
    fn selection(self) -> Option<Selection> {
        let call = self.call_id.map(|id| Selection::Calls(vec![id]));
        call.or(self.chat.map(Selection::Chat))
            .or(self.run.map(Selection::Run))
    }
}

fn files(count: usize) -> String {
    format!("{count} {}", if count == 1 { "file" } else { "files" })
}

pub async fn diff(sayso: &Sayso, calls: Calls, json: bool) -> Result<()> {
    let Some(selection) = calls.selection() else {
        return list_recent(sayso, json).await;
    };
    let changes = sayso.changed_files(&selection, true).await?;
    for file in &changes.files {
        if json {
            output::json(file)?;
        } else {
            print_file(file)?;
        }
    }
    if !changes.has_snapshot && changes.running == 0 {
        output::note(format!("{NO_SNAPSHOT}."));
    } else if !json && changes.files.is_empty() {
        output::note("None of the files that Sayso saved were changed.");
    } else if !json {
        output::note(format!("{} changed.", files(changes.files.len())));
    }
    print_notes(&changes);
    Ok(())
}

async fn remove_protected(sayso: &Sayso, call_id: &str, json: bool) -> Result<()> {
    let created = sayso.created_protected(call_id).await?;
    let renamed = sayso.remove_created(call_id).await?;
    if json {
        return output::json(&json!({"removed": created, "kept_as": renamed}));
    }
    if created.is_empty() {
        output::note("The call created no protected file that is still there.");
    }
    for path in created {
        output::text(inline(&format!("Removed {}", path.display())))?;
    }
    for path in renamed {
        output::note(inline(&format!(
            "Undo has no copy of one of them, so it is kept as {}.",
            path.display()
        )));
    }
    Ok(())
}

async fn list_recent(sayso: &Sayso, json: bool) -> Result<()> {
    let calls = sayso.recent_changes(RECENT_CALLS).await?;
    if calls.is_empty() {
        output::note("No call has changed a file yet, as far as Sayso's snapshots go back.");
    }
    let mut last_group = None;
    for (call, count) in &calls {
        if json {
            output::json(&json!({
                "call_id": call.call_id, "chat_id": call.chat_id, "run_id": call.run_id,
                "time": call.time, "summary": call.summary, "files": count,
            }))?;
            continue;
        }
        let group = match (&call.chat_id, &call.run_id) {
            (Some(chat_id), _) => format!("Chat (--chat {chat_id})"),
            (_, Some(run_id)) => format!(
                "Run of {} (--run {})",
                call.client,
                shell_words::quote(run_id)
            ),
            _ if call.client == sayso_core::client::UNDO => "Your undos".to_owned(),
            _ => format!("From {}", call.client),
        };
        if last_group.replace(group.clone()).as_ref() != Some(&group) {
            output::text(inline(&group))?;
        }
        output::text(inline(&format!(
            "  {}  {:>9}  {}",
            call.call_id,
            files(*count),
            call.summary
        )))?;
    }
    Ok(())
}

fn print_file(file: &FileRow) -> Result<()> {
    let path = format!(
        "{}{}",
        inline(&file.path),
        if file.is_folder { "/" } else { "" }
    );
    output::text(match (file.change, &file.from) {
        (_, Some(from)) => format!("Moved {} to {path}", inline(from)),
        (ChangeKind::Created, _) => format!("Created {path}"),
        (ChangeKind::Deleted, _) => format!("Deleted {path}"),
        _ => format!("Changed {path}"),
    })?;
    let mut remarks = Vec::new();
    match &file.skip {
        Some(why) if file.can_force => remarks.push(format!(
            "It can be undone only with --force, because {why}."
        )),
        Some(why) => remarks.push(format!("It cannot be undone, because {why}.")),
        None if file.undone => remarks.push("This has been undone.".to_owned()),
        None => {}
    }
    if file.overlaps && file.skip != Some(Skip::SeenLate) {
        remarks.push(
            "Another call was running in the same place, so this change may be from either."
                .to_owned(),
        );
    }
    let comparison = file.comparison.clone().unwrap_or_default();
    remarks.extend(
        comparison
            .permissions
            .map(|(old, new)| format!("Its permissions changed from {old} to {new}.")),
    );
    remarks.extend(comparison.withheld.map(|why| why.to_string()));
    for remark in remarks {
        output::text(format!("  {remark}"))?;
    }
    comparison.diff.iter().try_for_each(output::diff)
}

/// Whether the changes of every call are known.
fn is_complete(changes: &Changes) -> bool {
    changes.obstacles.is_empty()
        && changes.running == 0
        && !changes.misses_new_files
        && !changes.is_partly_expired
}

fn print_notes(changes: &Changes) {
    for obstacle in &changes.obstacles {
        output::note(format!(
            "Some changes may be missing, and cannot be undone, because {obstacle}."
        ));
    }
    if changes.is_partly_expired {
        output::note(
            "The snapshots of the earlier calls have been deleted, so their changes are missing and cannot be undone.",
        );
    }
    if changes.misses_new_files {
        output::note("A call created too many files to list. Undo leaves those where they are.");
    }
    if changes.running > 0 {
        output::note(
            "A call is still running, so its changes are not known yet. If it will never end, use `sayso undo --force`.",
        );
    }
    for group in changes
        .left_out
        .chunk_by(|a, b| (a.why, a.is_deleted) == (b.why, b.is_deleted))
    {
        let paths: Vec<String> = group.iter().map(|one| inline(&one.path)).collect();
        let why = match group.first().map(|one| one.why) {
            Some(Omission::TooLarge) => "too large",
            Some(Omission::Git) => "git's own state",
            Some(Omission::Rebuildable) => "can be rebuilt",
            Some(Omission::OtherDisk) => "on another disk",
            Some(Omission::OwnData) => "Sayso's own data",
            _ => "unreadable",
        };
        let what = if group.iter().any(|one| one.is_deleted) {
            "Deleted, and not saved"
        } else {
            "Not saved"
        };
        output::note(format!("{what} ({why}): {}", paths.join(", ")));
    }
    if changes.has_more_left_out {
        output::note("More was left out than is listed here.");
    }
}

pub async fn undo(arguments: UndoArguments, json: bool) -> Result<ExitCode> {
    if let Some(call_id) = arguments
        .calls
        .call_id
        .as_ref()
        .filter(|_| arguments.protected)
    {
        with_data(async |sayso| remove_protected(sayso, call_id, json).await).await?;
        return Ok(ExitCode::SUCCESS);
    }
    let Some(selection) = arguments.calls.selection() else {
        bail!("name a call, a chat or a run. `sayso diff` lists the latest ones");
    };
    let mut options = UndoOptions::default();
    options.force = arguments.force;
    options.dry_run = arguments.dry_run;
    options.paths = arguments
        .path
        .iter()
        .map(std::path::absolute)
        .collect::<Result<_, _>>()?;
    let mut is_whole = true;
    with_data(async |sayso| {
        let report = sayso.undo(&selection, options).await?;
        if !report.notes.has_snapshot && report.notes.running == 0 {
            bail!("nothing can be undone. {NO_SNAPSHOT}");
        }
        for file in &report.files {
            if json {
                let mut line = json!(file);
                line["undo_id"] = json!(report.call_id);
                output::json(&line)?;
            } else {
                print_result(file, arguments.dry_run)?;
            }
        }
        print_notes(&report.notes);
        let skips = || report.files.iter().filter_map(|file| file.skip.as_ref());
        is_whole =
            skips().next().is_none() && (is_complete(&report.notes) || !arguments.path.is_empty());
        if skips().any(Skip::yields_to_force) {
            output::note(
                "To restore the skipped files anyway, add --force. Sayso saves them first.",
            );
        }
        match &report.call_id {
            Some(call_id) if report.files.iter().any(UndoneFile::is_touched) => {
                output::note(format!("To take this undo back, run: sayso undo {call_id}"));
            }
            _ if report.files.is_empty() && is_whole => output::note(
                "None of the files that Sayso saved were changed, so there is nothing to undo.",
            ),
            _ => {}
        }
        Ok(())
    })
    .await?;
    Ok(if is_whole {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

fn print_result(file: &UndoneFile, is_dry_run: bool) -> Result<()> {
    let path = inline(&file.path);
    let verb = |done: &'static str, planned: &'static str| if is_dry_run { planned } else { done };
    output::text(match (file.result, &file.skip, &file.to) {
        (_, Some(why), _) if file.is_partly_undone => {
            format!(
                "{} only the latest changes to {path}. An earlier one was skipped, because {why}",
                verb("Undid", "Would undo")
            )
        }
        (_, Some(why), _) => format!("{} {path}, because {why}", verb("Skipped", "Would skip")),
        (_, _, Some(to)) => format!(
            "{} {path} back to {}",
            verb("Moved", "Would move"),
            inline(to)
        ),
        (UndoResult::Restored, ..) => format!("{} {path}", verb("Restored", "Would restore")),
        (UndoResult::Removed, ..) => format!("{} {path}", verb("Removed", "Would remove")),
        _ => format!("Already as it was: {path}"),
    })?;
    if file.lost_hard_link {
        output::text(
            "  It was a hard link. It comes back as a separate file, which no longer changes with its other names.",
        )?;
    }
    Ok(())
}
