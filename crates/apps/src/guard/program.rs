//! Finds the `sayso` program that a guarded config is to run, and checks the one that it names.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Returns the full path of `sayso`, which is either beside the running program or on the `PATH`.
pub(super) fn sayso_program() -> Result<String> {
    let file_name = format!("sayso{}", std::env::consts::EXE_SUFFIX);
    let path = match std::env::current_exe().map(|own| own.with_file_name(file_name)) {
        Ok(beside) if beside.is_file() => beside,
        _ => which::which("sayso").map_err(|_| Error::NoCommandLine)?,
    };
    Ok(path.to_string_lossy().into_owned())
}

/// Returns whether a path, in the form of any system, ends with the name of Sayso's command.
pub(super) fn is_named_sayso(program: &str) -> bool {
    let name = program.rsplit(['/', '\\']).next().unwrap_or_default();
    let stem = Path::new(name).file_stem();
    stem.is_some_and(|stem| stem.eq_ignore_ascii_case("sayso"))
}

/// Returns whether a program is known to be missing or not executable. Only the other app knows where a relative path
/// starts and what its variables hold, so such a path gets the benefit of the doubt.
pub(super) fn cannot_run(program: &str) -> bool {
    let is_on_path = !program.contains(['/', '\\']);
    (is_on_path || Path::new(program).is_absolute()) && which::which(program).is_err()
}

/// Returns whether two paths or names lead to the same executable file.
pub(super) fn is_same_program(a: &str, b: &str) -> bool {
    let file =
        |program: &str| -> Option<PathBuf> { which::which(program).ok()?.canonicalize().ok() };
    file(a).is_some_and(|a| Some(a) == file(b))
}
