//! How a changed file differs from what it was. Secrets in it are masked.

use sayso_core::Text;
use sayso_policy::{Machine, Redactor, holds_secrets};
use sayso_undo::{ChangeKind, ChangedFile, Snapshots, State};
use serde::Serialize;
use ts_rs::TS;

use super::selection::shown;
use crate::diff::{Diff, text_diff};

const MAX_FILE_BYTES: u64 = 1 << 20;

/// How one file was changed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
#[ts(rename = "FileComparison")]
#[non_exhaustive]
pub struct Comparison {
    /// The lines that changed. A symbolic link has one line, with an arrow and its target.
    pub diff: Option<Diff>,
    /// Why there is no diff, although the content changed.
    pub withheld: Option<Withheld>,
    /// The permissions before and after, in octal, if they changed.
    pub permissions: Option<(String, String)>,
}

/// Why a file's content is not shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Withheld {
    /// Its name says that it holds secrets, or it is a copy of such a file.
    #[error("The content is not shown, because the file may hold secrets.")]
    Secret,
    /// A rule keeps the arguments of the call that changed it out of history.
    #[error("The content is not shown, because a rule keeps the call's arguments out of History.")]
    Private,
    /// It is not text.
    #[error("The content is not shown, because it is not text.")]
    Binary,
    /// It is too large to compare.
    #[error("The content is not shown, because the file is larger than 1 MiB.")]
    TooLarge,
    /// One of its versions is not saved.
    #[error("The content is not shown, because Sayso has no copy of it.")]
    NoCopy,
    /// Its two versions look the same.
    #[error("Only a masked secret or the file's encoding changed.")]
    Invisible,
}

pub(super) fn compare(
    snapshots: &Snapshots,
    file: &ChangedFile,
    machine: &dyn Machine,
) -> Comparison {
    let permissions = match (file.before(), file.after()) {
        (State::File { mode: old, .. }, State::File { mode: new, .. })
        | (State::Folder { mode: old }, State::Folder { mode: new })
            if old != new =>
        {
            Some((format!("{old:03o}"), format!("{new:03o}")))
        }
        _ => None,
    };
    // An editor's backup has the file's name with a tilde.
    let is_secret = |path| holds_secrets(shown(path).trim_end_matches('~'), machine);
    let has_content = |state: &State| !matches!(state, State::Missing | State::Folder { .. });
    let diff = match file.kind() {
        ChangeKind::Moved | ChangeKind::Permissions => Ok(None),
        _ if !file
            .runs()
            .iter()
            .any(|(old, new)| has_content(old) || has_content(new)) =>
        {
            Ok(None)
        }
        _ if file.is_private => Err(Withheld::Private),
        _ if file.origins().any(is_secret) => Err(Withheld::Secret),
        _ => diff_of(snapshots, file).map(Some),
    };
    Comparison {
        withheld: diff.as_ref().err().copied(),
        diff: diff.unwrap_or_default(),
        permissions,
    }
}

fn diff_of(snapshots: &Snapshots, file: &ChangedFile) -> Result<Diff, Withheld> {
    let mut hunks = Vec::new();
    for (before, after) in file.runs() {
        let (before, after) = (
            masked_text(snapshots, before)?,
            masked_text(snapshots, after)?,
        );
        hunks.extend(text_diff(Some(&before), &after, true).hunks);
    }
    if hunks.is_empty()
        && matches!(
            (file.before(), file.after()),
            (State::File { .. }, State::File { .. })
        )
    {
        return Err(Withheld::Invisible);
    }
    Ok(Diff::new(*file.before() == State::Missing, hunks))
}

/// The whole text is masked before it is compared, because a line of a private key does not look like a secret.
fn masked_text(snapshots: &Snapshots, state: &State) -> Result<String, Withheld> {
    let text = match state {
        State::Missing | State::Folder { .. } => String::new(),
        State::Link { target } => format!("→ {}\n", target.display()),
        State::File { content, .. } => {
            let read = snapshots.read(*content, MAX_FILE_BYTES);
            let bytes = read
                .map_err(|_| Withheld::NoCopy)?
                .ok_or(Withheld::TooLarge)?;
            Text::detect(&bytes).ok_or(Withheld::Binary)?.content
        }
        _ => return Err(Withheld::NoCopy),
    };
    Ok(Redactor::default().text(&text).into_owned())
}
