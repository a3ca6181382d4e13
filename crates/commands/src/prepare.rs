//! Turns a permitted command into a sandbox.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use sayso_confine::{
    GitSettings, Grants, Host, Listeners, Program, Sandbox, Worktree, contains_home, expand_home,
};
use sayso_policy::{CommandAccess, Fence, Restriction};
use tempfile::TempDir;

use crate::aftermath::file_system_time;
use crate::explain::words;
use crate::git::{GitLine, HiddenFiles, reading_variables};
use crate::survey::Survey;
use crate::{Error, shell};

/// bubblewrap takes 9,000 arguments, and a cover needs up to six of them and may pin some folders.
const MAX_COVERS: usize = 1000;

/// A command that the gate has permitted.
#[derive(Clone)]
pub struct Job {
    /// The command line.
    pub line: String,
    /// Its limits.
    pub fence: Fence,
    /// The files that undo has no copy of.
    pub unsaved: Vec<PathBuf>,
    /// Whether a person approved it.
    pub is_approved: bool,
    /// Sayso's data folder.
    pub data_folder: PathBuf,
    /// Its `PATH`, and the variables that the user gave the server.
    pub variables: Vec<(OsString, OsString)>,
}

impl Job {
    pub(crate) fn folder(&self) -> PathBuf {
        expand_home(self.fence.site.writable.first().map_or("", String::as_str))
    }
}

/// The file to lock while a confined command is prepared and runs. Another command in the same folder could otherwise
/// put a link in the place of a path that is about to be mounted.
pub fn folder_lock(job: &Job) -> Result<File, Error> {
    let sandbox = Sandbox::for_commands(
        Grants::default(),
        &job.data_folder,
        &real_folder(&job.folder())?,
    );
    std::fs::create_dir_all(sandbox.private_folder())?;
    Ok(File::open(sandbox.private_folder())?)
}

/// A confined command that is ready to start.
pub struct Prepared {
    pub(crate) job: Job,
    /// The real paths of the folders that it may change. The server's own comes first.
    pub(crate) writable: Vec<PathBuf>,
    pub(crate) sandbox: Sandbox,
    /// The real path of all that is restricted. `None` stands for a `.git`.
    pub(crate) restricted: Vec<(PathBuf, Option<Restriction>)>,
    pub(crate) before: Survey,
    pub(crate) git: Option<GitLine>,
    /// Present if the line is likely to run git in a repository.
    pub(crate) hidden_from_git: Option<HiddenFiles>,
    /// Those of the repository's controlling files that did not exist, and so could not be made read-only.
    pub(crate) absent_controls: Vec<PathBuf>,
    pub(crate) started_at: Option<SystemTime>,
    /// The home folder of a git line, which is deleted afterwards.
    _scratch: Option<TempDir>,
}

impl Prepared {
    /// Lists the job's folders and works out its sandbox. This blocks.
    pub fn new(job: Job) -> Result<Self, Error> {
        let site = &job.fence.site;
        let real = |paths: &[String]| {
            let folders = paths.iter().map(|path| real_folder(&expand_home(path)));
            folders.collect::<Result<Vec<_>, _>>()
        };
        let (writable, readable) = (real(&site.writable)?, real(&site.readable)?);
        let folder = real_folder(&job.folder())?;
        // Asking git takes about as long as walking a small project.
        let (before, mut settings) = std::thread::scope(|scope| {
            let settings = scope.spawn(|| GitSettings::of_user(&folder));
            let before = survey(&[writable.as_slice(), &readable].concat(), &job, None);
            before.map(|before| (before, settings.join().unwrap_or_default()))
        })?;
        let is_confined = job.fence.access == CommandAccess::Confined;
        let git = (job.fence.git.as_ref().filter(|_| is_confined))
            .and_then(|git| GitLine::new(git, &before));
        if let Some(why) = git
            .as_ref()
            .and_then(|git| git.runs_programs.clone())
            .filter(|_| !job.is_approved)
        {
            return Err(Error::GitRunsPrograms(why));
        }
        let hidden_from_git = match &git {
            Some(git) => Some(HiddenFiles::of(&git.top)),
            None => (words(&job.line).any(|word| word == "git") && folder.join(".git").exists())
                .then(|| HiddenFiles::of(&folder)),
        };

        let mut grants = Grants::default();
        grants.write.clone_from(&site.writable);
        grants.read.clone_from(&site.readable);
        if !job.fence.only_reads {
            grants.hosts.clone_from(&site.hosts);
            grants.network = site.has_network;
        }
        let is_outside = |worktree: &Worktree| {
            !writable
                .iter()
                .any(|root| worktree.shared.starts_with(root))
        };
        if let Some(Worktree { shared, .. }) = Worktree::at(&folder).filter(is_outside) {
            let may_change =
                !is_confined || git.as_ref().is_some_and(|git| git.may_change(&shared));
            let list = if may_change {
                &mut grants.write
            } else {
                &mut grants.read
            };
            list.push(shared.to_string_lossy().into_owned());
        }
        let mut sandbox = Sandbox::for_commands(grants, &job.data_folder, &folder);
        let scratch = git
            .as_ref()
            .map(|_| TempDir::with_prefix("sayso-git-"))
            .transpose()?;
        if let Some(scratch) = &scratch {
            sandbox.use_private_folder(scratch.path());
        }
        let controls = git.iter().flat_map(GitLine::controls);
        let mut prepared = Self {
            absent_controls: controls
                .filter(|path| path.symlink_metadata().is_err())
                .collect(),
            started_at: file_system_time(&job.data_folder),
            hidden_from_git,
            job,
            writable,
            sandbox,
            restricted: Vec::new(),
            before,
            git,
            _scratch: scratch,
        };
        prepared.restricted = prepared.restricted_places();
        prepared.sandbox.covers = prepared.covers(&mut settings);
        prepared.sandbox.git = Some(settings);
        if prepared.sandbox.covers.len() > MAX_COVERS {
            return Err(Error::TooManyCovers(MAX_COVERS));
        }
        Ok(prepared)
    }

    /// The command that runs it, and the sockets on which it asks for connections.
    pub fn command(&self) -> Result<(Command, Option<Listeners>), Error> {
        let mut variables = shell::confined_variables(&self.job);
        let mut line = self.job.line.clone();
        if let Some(git) = &self.git {
            variables.extend(git.variables());
            for (name, value) in &mut variables {
                if name == "PATH" && git.runs_programs.is_none() {
                    *value = self.without_writable_folders(value);
                }
            }
            let files = self.restricted.iter().filter(|(_, why)| why.is_some());
            let fixed = files.map(|(path, _)| path).chain(&self.job.unsaved);
            line.insert_str(
                0,
                &git.precheck(&fixed.map(PathBuf::as_path).collect::<Vec<_>>()),
            );
        } else if self.hidden_from_git.is_some() {
            variables.extend(reading_variables());
        }
        let (shell, arguments) = shell::invocation(&line)?;
        let program = Program::new(shell, arguments, self.job.folder(), variables);
        Ok(self.sandbox.start(&program)?)
    }

    fn without_writable_folders(&self, search_path: &OsString) -> OsString {
        let is_writable = |path: &Path| self.writable.iter().any(|root| path.starts_with(root));
        let is_fixed = |folder: &PathBuf| {
            let mut above = folder
                .ancestors()
                .filter_map(|path| path.canonicalize().ok());
            folder.is_absolute() && !above.any(|path| is_writable(&path))
        };
        let folders = std::env::split_paths(search_path).filter(is_fixed);
        let joined = std::env::join_paths(folders).ok();
        // An empty `PATH` would stand for the working folder.
        joined
            .filter(|path| !path.is_empty())
            .unwrap_or_else(|| "/usr/bin".into())
    }

    /// The hosts that it may connect to.
    pub fn hosts(&self) -> Vec<Host> {
        self.sandbox.grants.valid_hosts()
    }
}

pub(crate) fn survey(
    roots: &[PathBuf],
    job: &Job,
    earlier: Option<&Survey>,
) -> Result<Survey, Error> {
    let folders: Vec<PathBuf> = roots.iter().filter(|root| root.is_dir()).cloned().collect();
    let data_folder = job.data_folder.canonicalize()?;
    Survey::of(&folders, &data_folder, &job.fence, earlier)
}

fn real_folder(path: &Path) -> Result<PathBuf, Error> {
    let real = path.canonicalize().map_err(|cause| Error::Folder {
        path: path.to_owned(),
        cause,
    })?;
    if contains_home(&real) {
        return Err(Error::Home);
    }
    Ok(real)
}
