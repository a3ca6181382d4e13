//! What a pending call would do, as far as that can be told without running it.

use std::path::Path;

use sayso_gate::{Approval, Offer, Target};
use sayso_policy::{Definition, Effect, Kind, Role};
use sayso_store::CallRecord;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::approvals::answer::Approvals;
use crate::approvals::diff::{Diff, created_by_patch, patch_diff};
use crate::approvals::file_change::{
    FileChange, FileLoss, WritingCall, is_folder, loss_at_destination, loss_if_replaced,
};
use crate::approvals::routes::DecisionInputs;
use crate::error::Result;

const MAX_EFFECTS: usize = 50;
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
        let mut preview = Preview {
            effects: self.effects(&target, &approval.arguments),
            offers: route.gate.offers(call_id, &target, &cautions).await?,
            by_stored_rules: held.by_stored_rules,
            ..Preview::default()
        };
        let is_agents_own_tool = approval.project.is_some() && approval.server == approval.client;
        if is_agents_own_tool && approval.tool == "apply_patch" {
            if let Some(patch) = approval.arguments["command"].as_str() {
                preview.diff = Some(patch_diff(patch));
                let project = Path::new(approval.project.as_deref().unwrap_or_default());
                let created = created_by_patch(patch).map(|name| project.join(name));
                let losses = created.filter_map(|path| loss_if_replaced(path.to_str()?));
                preview.losses = losses.take(MAX_LOSSES).collect();
            }
            return Ok(preview);
        }
        let server = route.hub.server_of_call(&record).await?;
        let is_local = is_agents_own_tool || route.hub.is_local(&server).await;
        if is_local && !approval.read_only {
            let call = target.call(&approval.arguments, Definition::Unchecked);
            let replaced = call.replaced_by_commands(self.gate.machine());
            let losses = replaced.iter().filter_map(|path| loss_if_replaced(path));
            preview.losses = losses.take(MAX_LOSSES).collect();
        }
        // A masked path leads somewhere else than the real one.
        let paths_are_real = preview.effects == self.effects(&target, &held.arguments);
        if is_local && paths_are_real && approval.kind == Kind::Write {
            let replaced = self.inspect_files(&mut preview, &approval, &target, reveal);
            if let Some(path) = self.changed_earlier(&record, replaced).await? {
                preview.losses.push(FileLoss::ReplacesEarlierCall { path });
            }
        }
        Ok(preview)
    }

    fn effects(&self, target: &Target, arguments: &Value) -> Vec<Effect> {
        let call = target.call(arguments, Definition::Unchecked);
        let mut effects = call.effects(self.gate.machine());
        effects.truncate(MAX_EFFECTS);
        effects
    }

    /// Splits the paths among `effects` into the destinations of a move or a copy, and the others.
    fn destinations_and_sources<'a>(
        &self,
        target: &Target,
        arguments: &Value,
        effects: &'a [Effect],
    ) -> (Vec<&'a Effect>, Vec<&'a Effect>) {
        let call = target.call(arguments, Definition::Unchecked);
        let values = call.role_values(self.gate.machine());
        let paths = effects.iter().filter(|effect| effect.role == Role::Path);
        paths.partition(|path| {
            let given = &arguments[&path.argument];
            values
                .iter()
                .any(|value| value.is_destination && *given == value.text)
        })
    }

    /// Adds what the files on disk tell. Returns the paths whose whole content the call would replace.
    fn inspect_files(
        &self,
        preview: &mut Preview,
        approval: &Approval,
        target: &Target,
        reveal: bool,
    ) -> Vec<String> {
        if let ([file], Some(arguments)) = (&preview.effects[..], approval.arguments.as_object()) {
            if file.role != Role::Path {
                return Vec::new();
            }
            let call = WritingCall {
                tool: &approval.tool,
                file,
                arguments,
                masked: approval.masked,
            };
            let write = call.inspect(reveal);
            preview.diff = write.diff;
            preview.file_change = write.change;
            preview.losses.extend(write.loss);
            return if call.replaces_content() {
                vec![file.text.clone()]
            } else {
                Vec::new()
            };
        }
        let (destinations, sources) =
            self.destinations_and_sources(target, &approval.arguments, &preview.effects);
        for destination in &destinations {
            preview
                .losses
                .extend(loss_at_destination(destination, &sources));
        }
        destinations.iter().map(|path| path.text.clone()).collect()
    }

    /// The first of `paths` that an earlier waiting call, from the same chat or app, also writes to.
    /// A preview compares with the disk, which does not have that call's work yet.
    async fn changed_earlier(
        &self,
        record: &CallRecord,
        paths: Vec<String>,
    ) -> Result<Option<String>> {
        // A folder takes any number of files.
        let files: Vec<String> = paths.into_iter().filter(|path| !is_folder(path)).collect();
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
            let effects = self.effects(&target, &held.arguments);
            let (destinations, sources) =
                self.destinations_and_sources(&target, &held.arguments, &effects);
            let written = if destinations.is_empty() {
                sources
            } else {
                destinations
            };
            if let Some(file) = written.iter().find(|file| files.contains(&file.text)) {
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
