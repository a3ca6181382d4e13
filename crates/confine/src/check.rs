//! Finds out whether this computer can confine a program, and if not, why.

use tempfile::TempDir;

use crate::error::{Error, Result};
use crate::{Grants, Program, Sandbox};

/// It holds 1 if AppArmor lets only the programs that have a profile for it use user namespaces.
const APPARMOR_RESTRICTION: &str = "/proc/sys/kernel/apparmor_restrict_unprivileged_userns";

/// Checks that programs can be confined on this system, by running a shell that does nothing in a sandbox.
pub fn check() -> Result<()> {
    let scratch = TempDir::new()?;
    let program = Program::new(
        "/bin/sh".into(),
        vec!["-c".into(), ":".into()],
        "/".into(),
        Vec::new(),
    );
    let sandbox = Sandbox::new(Grants::default(), scratch.path(), "", "");
    let detail = match sandbox.command(&program)?.output() {
        Ok(output) if output.status.success() => return Ok(()),
        Ok(output) => String::from_utf8_lossy(&output.stderr).trim().to_owned(),
        Err(error) => error.to_string(),
    };
    if std::fs::read_to_string(APPARMOR_RESTRICTION).is_ok_and(|value| value.trim() == "1") {
        return Err(Error::AppArmor { detail });
    }
    Err(Error::Forbidden { detail })
}
