//! Finds the `sayso` program that a guarded config is to run.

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
