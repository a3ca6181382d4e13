//! Shows how a skill differs from what the user accepted, and accepts that.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use sayso_policy::{ThisMachine, holds_secrets};
use sayso_skills::{Contents, File};
use sayso_store::Collection;
use sayso_undo::ChangeKind;
use serde::Serialize;
use serde::de::IgnoredAny;
use ts_rs::TS;

use super::{Accepted, Skills};
use crate::blocking;
use crate::diff::{Diff, text_diff};
use crate::error::{Error, Result};
use crate::event::Topic;

type Files = BTreeMap<String, File>;

/// A skill's files as they are now, and how they differ from the accepted ones.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct SkillReview {
    /// Identifies this version when the user accepts it.
    pub digest: String,
    /// The instructions in `SKILL.md`.
    pub instructions: String,
    /// The paths of all its files.
    pub files: Vec<String>,
    /// Empty if the skill is as it was accepted.
    pub changes: Vec<SkillChange>,
}

/// How one of a skill's files has changed.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct SkillChange {
    /// Its path in the skill's folder.
    pub path: String,
    /// What happened to it.
    pub change: ChangeKind,
    /// Absent if the file is binary, is larger than 1 MiB, or may hold secrets.
    pub diff: Option<Diff>,
}

impl Skills {
    pub async fn review_skill(&self, name: &str) -> Result<SkillReview> {
        let (accepted, contents) = self.read(name).await?;
        let before = self
            .store
            .record(Collection::SkillFiles, &files_key(name, &accepted.digest))
            .await?;
        let before: Files = before.unwrap_or_default();
        blocking::run(move || {
            let after = without_secrets(&contents);
            let paths: BTreeSet<&String> = before.keys().chain(after.keys()).collect();
            let change = |path: &String| compare(path, before.get(path), after.get(path));
            SkillReview {
                changes: paths.into_iter().filter_map(change).collect(),
                files: after.into_keys().collect(),
                digest: contents.digest,
                instructions: contents.manifest.body,
            }
        })
        .await
    }

    /// Accepts the version that `digest` names, which is the one that the user was shown.
    pub async fn accept_skill(&self, name: &str, digest: &str) -> Result<()> {
        let (accepted, contents) = self.read(name).await?;
        if contents.digest != digest {
            return Err(Error::SkillChanged(name.to_owned()));
        }
        self.pin(name, &Accepted::new(accepted.folder, &contents), &contents)
            .await?;
        self.bus.changed(Topic::Settings).await;
        Ok(())
    }

    /// The files are stored first and under their digest, so that a crash leaves the earlier version whole.
    pub(super) async fn pin(
        &self,
        name: &str,
        accepted: &Accepted,
        contents: &Contents,
    ) -> Result<()> {
        let key = files_key(name, &accepted.digest);
        self.store
            .put_record(
                Collection::SkillFiles,
                &key,
                &without_secrets(contents),
                None,
            )
            .await?;
        self.store
            .put_record(Collection::Skills, name, accepted, None)
            .await?;
        self.forget_files(name, Some(&accepted.digest)).await
    }

    pub(super) async fn forget_files(&self, name: &str, except: Option<&str>) -> Result<()> {
        for (digest, IgnoredAny) in self.store.records_in(Collection::SkillFiles, name).await? {
            if Some(digest.as_str()) != except {
                self.store
                    .remove_record(Collection::SkillFiles, &files_key(name, &digest))
                    .await?;
            }
        }
        Ok(())
    }
}

fn files_key(name: &str, digest: &str) -> String {
    format!("{name}/{digest}")
}

/// Whether the safeguards would keep a model from this file of a skill.
pub(super) fn is_secret(folder: &Path, path: &str) -> bool {
    holds_secrets(
        &folder.join(path).to_string_lossy(),
        &ThisMachine::default(),
    )
}

fn without_secrets(contents: &Contents) -> Files {
    let mut files = contents.files.clone();
    for (path, file) in &mut files {
        file.text.take_if(|_| is_secret(&contents.folder, path));
    }
    files
}

fn compare(path: &str, before: Option<&File>, after: Option<&File>) -> Option<SkillChange> {
    let change = match (before, after) {
        _ if before == after => return None,
        (None, _) => ChangeKind::Created,
        (_, None) => ChangeKind::Deleted,
        (Some(before), Some(after)) if before.hash == after.hash => ChangeKind::Permissions,
        _ => ChangeKind::Modified,
    };
    let text = |file: Option<&File>| file.map_or(Some(String::new()), |file| file.text.clone());
    // Nothing is masked, because a mask could hide the very change that matters.
    let diff = text(before).zip(text(after));
    Some(SkillChange {
        path: path.to_owned(),
        change,
        diff: diff.map(|(before, after)| text_diff(Some(&before), &after, true)),
    })
}
