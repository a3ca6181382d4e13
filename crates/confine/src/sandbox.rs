//! One server's confinement, and the commands that run in it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::error::{Error, Result};
use crate::grants::Grants;
use crate::launch::Launch;
#[cfg(target_os = "linux")]
use crate::linux::confined_command;
use crate::packages::{PackageRun, is_fetch_variable};
use crate::program::Program;

/// Variables with these prefixes are not passed on. They point to the desktop or to folders that the server cannot
/// reach, or are meant for Sayso itself.
const DROPPED_VARIABLE_PREFIXES: [&str; 9] = [
    "DBUS_",
    "DISPLAY",
    "GPG_AGENT_INFO",
    "SAYSO_",
    "SSH_AGENT_PID",
    "SSH_AUTH_SOCK",
    "WAYLAND_",
    "XAUTHORITY",
    "XDG_",
];

/// The confinement of one server: its grants, and the private folder that it keeps between starts.
#[derive(Clone)]
#[non_exhaustive]
pub struct Sandbox {
    /// What the server may reach.
    pub grants: Grants,
    /// Files that it must not change, even inside a granted folder.
    pub protected: Vec<PathBuf>,
    data_folder: PathBuf,
    private_folder: PathBuf,
}

/// A package that is being fetched into a scratch folder. Dropping it without [`Fetch::keep`] deletes the download.
pub struct Fetch {
    scratch: TempDir,
    destination: PathBuf,
}

impl Sandbox {
    /// Describes a server's confinement. Nothing is created until a command is made.
    ///
    /// `data_folder` is Sayso's own, which holds the private folder and is hidden from the server. Servers share a private
    /// folder only if they have the same `name` and the same `variety`, which can be any text that tells them apart.
    pub fn new(grants: Grants, data_folder: &Path, name: &str, variety: &str) -> Self {
        let safe_name: String = name
            .chars()
            .filter(|c| c.is_ascii_alphanumeric() || *c == '-')
            .collect();
        let hash = short_hash(format!("{name}\0{variety}").as_ref());
        Self {
            grants,
            protected: Vec::new(),
            data_folder: data_folder.to_owned(),
            private_folder: data_folder
                .join("confined")
                .join(format!("{safe_name}-{hash}")),
        }
    }

    /// The folder that holds the server's own home, temporary folder and packages. The server sees only those.
    pub fn private_folder(&self) -> &Path {
        &self.private_folder
    }

    /// Renames the private folder, so that its content is kept but a later server of the same name starts afresh.
    pub fn retire(&self) -> std::io::Result<()> {
        if !self.private_folder.exists() {
            return Ok(());
        }
        let now = SystemTime::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_millis();
        let retired = self.private_folder.with_extension(format!("removed-{now}"));
        std::fs::rename(&self.private_folder, retired)
    }

    /// The command that fetches a server's package, if the server has no network and the package is not here yet. Run it,
    /// and call [`Fetch::keep`] if it succeeds.
    ///
    /// The command has the network, and so it gets no granted folder, no secret and nothing that the server has written.
    pub fn fetch(&self, program: &Program) -> Result<Option<(Command, Fetch)>> {
        let Some(run) = PackageRun::of(program) else {
            return Ok(None);
        };
        let destination = self.packages_folder(&run);
        if self.grants.network || has_entries(&destination) {
            return Ok(None);
        }
        std::fs::create_dir_all(&self.private_folder)?;
        let fetch = Fetch {
            scratch: TempDir::with_prefix_in("fetching-", &self.private_folder)?,
            destination,
        };
        let mut program = Program {
            args: run.fetch_args.clone(),
            cwd: "/".into(),
            ..program.clone()
        };
        program
            .variables
            .retain(|(name, _)| is_fetch_variable(name));
        program.variables.extend(run.variables(true));
        let only_network = Grants {
            network: true,
            ..Grants::default()
        };
        let command = confined_command(&Launch {
            program: &program,
            grants: &only_network,
            server_writable: &self.grants.write,
            protected: &self.protected,
            data_folder: &self.data_folder,
            private_folder: fetch.scratch.path(),
            packages: Some(&fetch.download_folder()),
        })?;
        Ok(Some((command, fetch)))
    }

    /// The command that runs `program` confined.
    ///
    /// The server is killed when the thread that spawned it ends, so spawn it from a thread that outlives it.
    pub fn command(&self, program: &Program) -> Result<Command> {
        let mut program = program.clone();
        program
            .variables
            .retain(|(name, _)| !is_dropped_variable(name));
        let mut packages = None;
        if let Some(run) = PackageRun::of(&program) {
            program.variables.extend(run.variables(self.grants.network));
            packages = Some(self.packages_folder(&run));
        }
        confined_command(&Launch {
            program: &program,
            grants: &self.grants,
            server_writable: &self.grants.write,
            protected: &self.protected,
            data_folder: &self.data_folder,
            private_folder: &self.private_folder,
            packages: packages.as_deref(),
        })
    }

    /// Each package, version and set of runner options has a cache of its own.
    fn packages_folder(&self, run: &PackageRun) -> PathBuf {
        let hash = short_hash(&run.fetch_args.join(OsStr::new("\0")));
        self.private_folder.join(format!("packages-{hash}"))
    }
}

impl Fetch {
    /// Moves the download to where the server will find it.
    pub fn keep(self) -> Result<()> {
        match std::fs::rename(self.download_folder(), &self.destination) {
            // Another process has fetched the same package in the meantime.
            Err(_) if has_entries(&self.destination) => Ok(()),
            renamed => Ok(renamed?),
        }
    }

    fn download_folder(&self) -> PathBuf {
        self.scratch.path().join("packages")
    }
}

/// Checks that servers can be confined on this system, by running a shell that does nothing in a sandbox.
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
    Err(Error::Forbidden { detail })
}

fn is_dropped_variable(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    DROPPED_VARIABLE_PREFIXES
        .iter()
        .any(|prefix| name.starts_with(prefix))
}

fn short_hash(text: &OsStr) -> String {
    let digest = Sha256::digest(text.as_encoded_bytes());
    hex::encode(digest.get(..6).unwrap_or_default())
}

fn has_entries(folder: &Path) -> bool {
    folder
        .read_dir()
        .is_ok_and(|mut entries| entries.next().is_some())
}

#[cfg(not(target_os = "linux"))]
fn confined_command(_: &Launch<'_>) -> Result<Command> {
    Err(Error::Unsupported)
}
