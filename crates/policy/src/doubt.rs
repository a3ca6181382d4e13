//! An answer that may be yes, no or a doubt.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// Why a condition has no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Doubt {
    /// A path is relative, and there is no base folder to resolve it against.
    #[error("the path is relative, and the server has no base folder set")]
    RelativePath,
    /// A command line, a URL or SQL does not parse.
    #[error("the text cannot be parsed")]
    Unparsable,
    /// A command depends on a variable or a substitution.
    #[error("the command is only known when it runs")]
    Dynamic,
    /// The operator does not apply to a value of this type.
    #[error("the value has the wrong type")]
    WrongType,
    /// A regex needed too much backtracking for this text.
    #[error("the regex takes too long on this text")]
    RegexBudget,
    /// The condition refers to the project, and the server has no base folder that could be one.
    #[error("the server has no base folder to use as the project")]
    NoProject,
    /// A wildcard or a recursive command may or may not reach the folder.
    #[error("the call may reach the path that the rule names")]
    MayReach,
}

pub(crate) type Truth = Result<bool, Doubt>;

/// A no outweighs a doubt.
pub(crate) fn all<D>(truths: impl IntoIterator<Item = Result<bool, D>>) -> Result<bool, D> {
    let mut outcome = Ok(true);
    for truth in truths {
        match truth {
            Ok(false) => return truth,
            Ok(true) => {}
            Err(_) => outcome = outcome.and(truth),
        }
    }
    outcome
}

/// A yes outweighs a doubt.
pub(crate) fn any(truths: impl IntoIterator<Item = Truth>) -> Truth {
    all(truths.into_iter().map(|truth| truth.map(|holds| !holds))).map(|none| !none)
}
