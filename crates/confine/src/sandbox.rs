//! The confinement of one server or of one folder's commands, and the processes that run in it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use crate::cover::Covered;
use crate::error::Result;
use crate::fetch::{self, Fetch, has_entries};
use crate::git::GitSettings;
use crate::grants::Grants;
use crate::launch::Launch;
#[cfg(target_os = "linux")]
use crate::linux::{confined_command, signal};
use crate::listeners::{Listeners, helper, proxy_variables};
use crate::packages::{PackageRun, is_fetch_variable};
use crate::paths::expand_home;
use crate::program::Program;

/// The folder in Sayso's data folder that holds every private folder.
const PRIVATE_FOLDERS: &str = "confined";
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
    /// Restrictions on single paths that it could otherwise reach.
    pub covers: Vec<Covered>,
    /// The git settings that it finds in its home folder. If there are none, a server that is granted a repository
    /// gets the user's.
    pub git: Option<GitSettings>,
    data_folder: PathBuf,
    private_folder: PathBuf,
    is_shell: bool,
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
            covers: Vec::new(),
            git: None,
            is_shell: false,
            data_folder: data_folder.to_owned(),
            private_folder: data_folder
                .join(PRIVATE_FOLDERS)
                .join(format!("{safe_name}-{hash}")),
        }
    }

    /// Describes the confinement of the commands that run in `project`. They share a private folder, can read the
    /// toolchains on their `PATH`, and always have the proxy, so that a refused host is known.
    pub fn for_commands(grants: Grants, data_folder: &Path, project: &Path) -> Self {
        let name = project.file_name().unwrap_or_default().to_string_lossy();
        let name: String = name.chars().take(40).collect();
        let variety = project.to_string_lossy();
        Self {
            is_shell: true,
            ..Self::new(grants, data_folder, &format!("commands-{name}"), &variety)
        }
    }

    /// Uses another private folder, such as an empty one for a single start.
    pub fn use_private_folder(&mut self, folder: &Path) {
        folder.clone_into(&mut self.private_folder);
    }

    /// Keeps the data of `earlier`, if it has any. Its private folder is renamed to this one's, or is used where it is
    /// if this one exists too.
    pub fn take_over(&mut self, earlier: Self) {
        if earlier.private_folder.exists()
            && std::fs::rename(&earlier.private_folder, &self.private_folder).is_err()
            && earlier.private_folder.exists()
        {
            self.private_folder = earlier.private_folder;
        }
    }

    /// The folder that holds the server's own home, temporary folder and packages. The server sees only those.
    pub fn private_folder(&self) -> &Path {
        &self.private_folder
    }

    /// Where the file really is that the server finds at `path`, if `path` is not granted. Returns `None` unless it is in
    /// the home folder or in `/tmp`, which private folders stand in for.
    pub fn private_copy(&self, path: &Path) -> Option<PathBuf> {
        let usual = [("home", expand_home("~")), ("tmp", "/tmp".into())];
        let inside = |(name, folder): &(&str, PathBuf)| {
            Some(
                self.private_folder
                    .join(name)
                    .join(path.strip_prefix(folder).ok()?),
            )
        };
        usual.iter().find_map(inside)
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
        fetch::sweep(&self.data_folder.join(PRIVATE_FOLDERS));
        let destination = self.packages_folder(&run);
        if has_entries(&destination) {
            return Ok(None);
        }
        let earlier = run.earlier_installation(program);
        let fetch = Fetch::new(&self.private_folder, destination, earlier)?;
        if self.grants.network {
            // The runner fetches the package itself, so there is only the earlier data to keep.
            return fetch.keep().map(|()| None);
        }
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
        let (command, _) = confined_command(&Launch {
            grants: &only_network,
            private_folder: fetch.scratch_folder(),
            packages: Some(&fetch.download_folder()),
            ..self.launch(&program)
        })?;
        Ok(Some((command, fetch)))
    }

    /// The command that runs `program` confined. It reaches none of the granted hosts: see [`Self::start`].
    ///
    /// The server is killed when the thread that spawned it ends, so spawn it from a thread that outlives it.
    pub fn command(&self, program: &Program) -> Result<Command> {
        Ok(self.build(program, None)?.0)
    }

    /// Like [`Self::command`], and also gives the sockets on which the program asks for connections to other hosts. There
    /// are none if it has the whole network, or is a server that is granted no host.
    pub fn start(&self, program: &Program) -> Result<(Command, Option<Listeners>)> {
        let has_proxy = !self.grants.network && (self.is_shell || self.grants.is_online());
        self.build(program, helper().filter(|_| has_proxy).as_deref())
    }

    fn build(
        &self,
        program: &Program,
        helper: Option<&Path>,
    ) -> Result<(Command, Option<Listeners>)> {
        let mut program = program.clone();
        program
            .variables
            .retain(|(name, _)| !is_dropped_variable(name));
        let mut packages = None;
        if let Some(run) = PackageRun::of(&program) {
            program.variables.extend(run.variables(self.grants.network));
            packages = Some(self.packages_folder(&run));
        }
        if helper.is_some() {
            let variables = proxy_variables(self.grants.is_online());
            program.variables.extend(variables);
        }
        let git = self.git.clone().or_else(|| {
            let mut folders = self.grants.write.iter().map(|path| expand_home(path));
            let repository = folders.find(|folder| folder.join(".git").exists())?;
            Some(GitSettings::of_user(&repository))
        });
        confined_command(&Launch {
            packages: packages.as_deref(),
            git: git.as_ref(),
            helper,
            ..self.launch(&program)
        })
    }

    fn launch<'a>(&'a self, program: &'a Program) -> Launch<'a> {
        Launch {
            program,
            grants: &self.grants,
            server_writable: &self.grants.write,
            protected: &self.protected,
            data_folder: &self.data_folder,
            private_folder: &self.private_folder,
            packages: None,
            covers: &self.covers,
            git: None,
            is_shell: self.is_shell,
            helper: None,
        }
    }

    /// Each package, version and set of runner options has a cache of its own.
    fn packages_folder(&self, run: &PackageRun) -> PathBuf {
        let hash = short_hash(&run.fetch_args.join(OsStr::new("\0")));
        self.private_folder.join(format!("packages-{hash}"))
    }
}

/// Sends SIGTERM to the processes in a sandbox, so that they can save their work. `process_id` is that of a command
/// which a [`Sandbox`] made. Returns false if the sandbox has no such process.
pub fn terminate(process_id: u32) -> bool {
    signal::terminate(process_id)
}

/// Kills every process in a sandbox. The process with `process_id` exits once they are all gone. Returns false if the
/// sandbox has no process.
pub fn kill(process_id: u32) -> bool {
    signal::kill(process_id)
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

#[cfg(not(target_os = "linux"))]
fn confined_command(_: &Launch<'_>) -> Result<(Command, Option<Listeners>)> {
    Err(crate::Error::Unsupported)
}

#[cfg(not(target_os = "linux"))]
mod signal {
    pub fn terminate(_: u32) -> bool {
        false
    }

    pub fn kill(_: u32) -> bool {
        false
    }
}
