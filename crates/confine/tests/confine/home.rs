//! A scratch home folder for each test.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, thread};

use sayso_confine::{Grant, Grants};

const SCRATCH_HOME: &str = "SAYSO_TEST_HOME";

pub struct Home(PathBuf);

/// Runs `test` with an empty scratch folder as `HOME`.
///
/// A process cannot safely change its own variables, so the calling test is run again in a process of its own.
pub fn in_scratch_home(test: impl FnOnce(&Home)) {
    if let Some(home) = env::var_os(SCRATCH_HOME) {
        return test(&Home(home.into()));
    }
    let scratch = tempfile::tempdir().unwrap();
    let home = scratch.path().canonicalize().unwrap().join("home");
    fs::create_dir(&home).unwrap();
    // The test harness names each thread after its test.
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", thread::current().name().unwrap()])
        .env("HOME", &home)
        .env(SCRATCH_HOME, &home)
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(report.contains("ok. 1 passed"), "{report}");
}

impl Home {
    /// `text` with the full path of the home folder in place of each `~`.
    pub fn expand(&self, text: &str) -> String {
        text.replace('~', self.0.to_str().unwrap())
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.expand(path).into()
    }

    pub fn folder(&self, path: &str) -> PathBuf {
        let path = self.path(path);
        fs::create_dir_all(&path).unwrap();
        path
    }

    pub fn file(&self, path: &str, content: &str) -> PathBuf {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, self.expand(content)).unwrap();
        path
    }

    pub fn link(&self, path: &str, target: &str) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(self.path(target), path).unwrap();
    }
}

pub fn read(path: &str) -> Grant {
    Grant::Read {
        path: path.to_owned(),
    }
}

pub fn write(path: &str) -> Grant {
    Grant::Write {
        path: path.to_owned(),
    }
}

pub fn grants(list: impl IntoIterator<Item = Grant>) -> Grants {
    let mut grants = Grants::default();
    for grant in list {
        grants.add(grant);
    }
    grants
}
