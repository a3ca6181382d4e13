//! Runs a test with a scratch home folder. The tests of the `hook` crate use this file too.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Names the scratch folder, and tells the child process that it is the child.
const SCRATCH_VARIABLE: &str = "SAYSO_TEST_HOME";

/// A scratch home folder. The working folder is `project` inside it, and `bin/sayso` is on the `PATH`.
pub struct Home(PathBuf);

impl Home {
    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.join(relative)
    }

    pub fn data(&self) -> PathBuf {
        self.path("data")
    }

    pub fn write(&self, relative: impl AsRef<Path>, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.join(relative);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }
}

pub fn in_scratch_home(test: impl FnOnce(&Home)) {
    with_folders(&[], test);
}

/// Runs `test` in a scratch home, with each of `variables` set to a folder inside that home.
///
/// A process cannot safely change its own environment, so the calling test runs again in a child process.
pub fn with_folders(variables: &[(&str, &str)], test: impl FnOnce(&Home)) {
    if let Some(folder) = std::env::var_os(SCRATCH_VARIABLE) {
        return test(&Home(folder.into()));
    }
    let scratch = tempfile::tempdir().unwrap();
    let home = Home(scratch.path().canonicalize().unwrap());
    std::fs::create_dir(home.path("project")).unwrap();
    let program = home.write("bin/sayso", "");
    std::fs::set_permissions(program, PermissionsExt::from_mode(0o755)).unwrap();
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", std::thread::current().name().unwrap()])
        .current_dir(home.path("project"))
        .env_clear()
        .env(SCRATCH_VARIABLE, &home.0)
        .env("HOME", &home.0)
        .env("PATH", home.path("bin"))
        .envs(
            variables
                .iter()
                .map(|(name, folder)| (name, home.path(folder))),
        )
        .output()
        .unwrap();
    let stdout = String::from_utf8_lossy(&output.stdout);
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(stdout.contains("ok. 1 passed"), "{stdout}{stderr}");
}
