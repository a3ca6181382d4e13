//! Why a skill cannot be read.

use std::path::Path;

use serde::Serialize;
use ts_rs::TS;

/// Why a skill cannot be read.
#[derive(Debug, Clone, PartialEq, Serialize, TS, thiserror::Error)]
#[serde(tag = "code", rename_all = "kebab-case")]
#[ts(rename = "SkillError")]
#[non_exhaustive]
pub enum Error {
    /// The folder does not exist.
    #[error("the folder does not exist. Check whether it was moved or deleted")]
    NoFolder,
    /// The folder has no `SKILL.md`.
    #[error("the folder has no SKILL.md. Choose the folder that holds that file")]
    NoManifest,
    /// `SKILL.md` is in an encoding that Sayso does not read.
    #[error("line {line} of SKILL.md is not UTF-8 or UTF-16 text. Save the file as UTF-8")]
    NotText {
        /// The line of the first bad byte, from 1.
        line: u32,
    },
    /// `SKILL.md` does not start with front matter, or that has no end.
    #[error("SKILL.md has to start with a name and a description between two lines of `---`")]
    NoFrontMatter,
    /// The front matter has no description.
    #[error("SKILL.md has no `description`. Add one that says when the model should use the skill")]
    NoDescription,
    /// Neither the front matter nor the folder gives a name.
    #[error("SKILL.md has no `name` with a letter or a digit in it")]
    NoName,
    /// The folder is over one of the limits.
    #[error(
        "the folder has more than {files} files or {mebibytes} MiB. Move what the skill does not need out of it"
    )]
    TooLarge {
        /// The most files that a skill can have.
        files: usize,
        /// The most that they can hold together.
        mebibytes: u32,
    },
    /// A file or a folder could not be read.
    #[error("cannot read {path}: {detail}")]
    Unreadable {
        /// Its full path.
        path: String,
        /// The system's error.
        detail: String,
    },
}

impl Error {
    pub(crate) fn unreadable(path: &Path, cause: impl ToString) -> Self {
        Self::Unreadable {
            path: path.display().to_string(),
            detail: cause.to_string(),
        }
    }
}
