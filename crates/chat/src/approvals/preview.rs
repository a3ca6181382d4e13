//! What a pending call would do, as far as that can be told without running it.

use sayso_core::MASK;
use sayso_gate::{Approval, Offer};
use sayso_policy::{Effect, Kind};
use sayso_store::CallRecord;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::approvals::answer::Approvals;
use crate::approvals::call_files::CallFiles;
use crate::approvals::file_change::{FileChange, FileLoss};
use crate::approvals::patch::{patch_diff, patch_losses};
use crate::approvals::routes::DecisionInputs;
use crate::diff::Diff;
use crate::error::Result;

/// Each loss is a sentence in the call's row.
const MAX_LOSSES: usize = 3;

/// What a waiting call would do, and how its approval can be remembered.
#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct Preview {
    /// The paths, hosts, commands and queries in its arguments.
    pub effects: Vec<Effect>,
    /// How it would change a file, where that can be worked out exactly.
    pub diff: Option<Diff>,
    /// Whether it creates, overwrites, empties or edits the one file that it writes, where that is known.
    pub file_change: Option<FileChange>,
    /// What it would destroy in the files as they are now.
    pub losses: Vec<FileLoss>,
    /// The scopes for which an approval can be remembered.
    pub offers: Vec<Offer>,
    /// Whether the stored rules decide this call, so that a new rule would apply to similar calls.
    pub by_stored_rules: bool,
    /// Whether its chat is in a project with a folder, so that an approval can be kept to that project.
    pub is_in_project: bool,
}

impl Approvals {
    pub async fn preview(&self, call_id: &str, reveal: bool) -> Result<Preview> {
        let record = self.gate.call_record(call_id).await?;
        let (Some(held), Some(approval)) = (&record.held, Approval::waiting(&record, reveal))
        else {
            return Ok(Preview::default());
        };
        let DecisionInputs {
            route,
            target,
            cautions,
        } = self.routes.decision_inputs(&record).await?;
        // Losses are worked out from the real arguments, so that masking one does not hide them.
        let real = CallFiles::new(&target, &held.arguments, self.gate.machine());
        let mut preview = Preview {
            offers: route.gate.offers(call_id, &target, &cautions).await?,
            by_stored_rules: held.by_stored_rules,
            is_in_project: target.chats_project().is_some(),
            ..Preview::default()
        };
        let is_agents_own_tool = approval.project.is_some() && approval.server == approval.client;
        let server = route.hub.server_of_call(&record).await?;
        let is_local = is_agents_own_tool || route.hub.is_local(&server).await;

        if is_agents_own_tool && approval.tool == "apply_patch" {
            preview.diff = approval.arguments["command"].as_str().map(patch_diff);
            if let Some(project) = &approval.project {
                preview.losses = patch_losses(&held.arguments, project);
            }
        } else if approval.kind == Kind::Write {
            preview.losses = real.unchecked_losses(is_local);
            if is_local {
                let keeps_format = !is_agents_own_tool && route.hub.is_built_in(&server).await;
                let write = real.inspect(approval.masked, keeps_format, reveal);
                preview.diff = write.diff;
                preview.file_change = write.change;
                preview.losses.extend(write.loss);
                if let Some(path) = self.changed_earlier(&record, real.replaced()).await? {
                    preview.losses.push(FileLoss::ReplacesEarlierCall { path });
                }
            }
        } else if is_local && !approval.read_only {
            preview.losses = real.command_losses();
        }

        preview.losses.truncate(MAX_LOSSES);
        let shown = if approval.arguments == held.arguments {
            real
        } else {
            CallFiles::new(&target, &approval.arguments, self.gate.machine())
        };
        if approval.masked {
            let visible = shown.all_paths();
            for path in preview.losses.iter_mut().map(FileLoss::path_mut) {
                if !visible.contains(path) {
                    MASK.clone_into(path);
                }
            }
        }
        preview.effects = shown.effects;
        Ok(preview)
    }

    /// The first of `paths` that an earlier waiting call, from the same chat or app, also writes to.
    /// A preview compares with the disk, which does not have that call's work yet.
    async fn changed_earlier(
        &self,
        record: &CallRecord,
        paths: Vec<String>,
    ) -> Result<Option<String>> {
        // A folder takes any number of files.
        let files: Vec<String> = paths
            .into_iter()
            .filter(|path| !self.gate.machine().is_folder(path))
            .collect();
        if files.is_empty() {
            return Ok(None);
        }
        for earlier in self.store.waiting_calls().await? {
            let is_related = earlier.seq < record.seq
                && earlier.kind == Kind::Write
                && earlier.chat_id == record.chat_id
                && earlier.client == record.client;
            let Some(held) = &earlier.held else {
                continue;
            };
            if !is_related || !files.iter().any(|file| names_file(&held.arguments, file)) {
                continue;
            }
            let target = self.routes.decision_inputs(&earlier).await?.target;
            let written = CallFiles::new(&target, &held.arguments, self.gate.machine());
            if let Some(file) = written
                .written()
                .iter()
                .find(|file| files.contains(&file.text))
            {
                return Ok(Some(file.text.clone()));
            }
        }
        Ok(None)
    }
}

/// A quick check that spares resolving the paths of every waiting call.
fn names_file(arguments: &Value, path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let values = arguments
        .as_object()
        .into_iter()
        .flat_map(|members| members.values());
    values
        .filter_map(Value::as_str)
        .any(|text| text.ends_with(name))
}
