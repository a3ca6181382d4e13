//! The program that is to be confined.

use std::ffi::OsString;
use std::path::PathBuf;

/// A program with its arguments and environment, as it would run unconfined.
#[derive(Clone)]
#[non_exhaustive]
pub struct Program {
    /// The full path of the executable.
    pub path: PathBuf,
    /// Its arguments, without the program's own name.
    pub args: Vec<OsString>,
    /// The folder that it starts in. It appears empty unless it is granted.
    pub cwd: PathBuf,
    /// Its whole environment; nothing is inherited. If a name occurs twice, the later value counts.
    pub variables: Vec<(OsString, OsString)>,
}

impl Program {
    /// Describes a program. `path` must be a full path, because no search path is consulted.
    pub fn new(
        path: PathBuf,
        args: Vec<OsString>,
        cwd: PathBuf,
        variables: Vec<(OsString, OsString)>,
    ) -> Self {
        Self {
            path,
            args,
            cwd,
            variables,
        }
    }

    pub(crate) fn variable(&self, name: &str) -> Option<&OsString> {
        let (_, value) = self.variables.iter().rfind(|(other, _)| other == name)?;
        Some(value)
    }
}
