//! Turns a permitted command into a sandbox, and looks at its folders again when it has ended.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use sayso_confine::{
    Cover, Covered, GitSettings, Grants, Host, Listeners, Program, Sandbox, Worktree,
    contains_home, expand_home,
};
use sayso_policy::{CommandAccess, Fence, Restriction};
use tempfile::TempDir;

use crate::git::GitLine;
use crate::survey::Survey;
use crate::{Error, explain, shell};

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
    before: Survey,
    git: Option<GitLine>,
    /// Those of the repository's controlling files that did not exist, and so could not be made read-only.
    absent_controls: Vec<PathBuf>,
    /// The home folder of a git line, which is deleted afterwards.
    _scratch: Option<TempDir>,
}

/// What was found after a command had ended.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Aftermath {
    /// The protected files and folders that it created.
    pub created: Vec<PathBuf>,
    /// The ports of this computer that it seems to have tried, each written as a grant.
    pub refused: Vec<String>,
    /// What the model should know about how confinement affected it.
    pub notes: Vec<String>,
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
        let git = (job.fence.git_folders.as_ref().filter(|_| is_confined))
            .and_then(|folders| GitLine::new(folders, &before));
        if let Some(why) = git
            .as_ref()
            .and_then(|git| git.runs_programs)
            .filter(|_| !job.is_approved)
        {
            return Err(Error::GitRunsPrograms(why));
        }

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

    fn covers(&self, settings: &mut GitSettings) -> Vec<Covered> {
        let Self {
            job, before, git, ..
        } = self;
        let is_confined = job.fence.access == CommandAccess::Confined;
        let pinned = |path: &PathBuf, cover| Covered {
            path: path.clone(),
            cover,
            is_pinned: true,
        };
        let mut covers = Vec::new();
        for (path, restriction) in self.restricted.iter().cloned() {
            let cover = match (restriction, git) {
                (None, Some(git)) if git.may_change(&path) => continue,
                (None, _) if !is_confined => continue,
                (Some(restriction), _) if restriction.hides() => {
                    let looks_empty = match git {
                        Some(git) => path.is_file() && git.skip_hidden_file(&path, settings),
                        None => is_confined,
                    };
                    if looks_empty {
                        Cover::Empty
                    } else {
                        Cover::Unreadable
                    }
                }
                _ => Cover::ReadOnly,
            };
            // A new protected file is reported, so the folders above one can stay free to be renamed.
            let is_pinned = restriction != Some(Restriction::Protected);
            covers.push(Covered {
                path,
                cover,
                is_pinned,
            });
        }
        covers.extend(
            before
                .unlistable
                .iter()
                .map(|path| pinned(path, Cover::Unreadable)),
        );
        let is_real = |path: &&PathBuf| path.canonicalize().is_ok_and(|real| real == **path);
        covers.extend(
            job.unsaved
                .iter()
                .filter(is_real)
                .map(|path| pinned(path, Cover::ReadOnly)),
        );
        covers.extend(git.iter().flat_map(|git| git.covers(before)));
        if job.fence.only_reads {
            covers.extend(
                self.writable
                    .iter()
                    .map(|root| pinned(root, Cover::ReadOnly)),
            );
        }
        covers
    }

    fn restricted_places(&self) -> Vec<(PathBuf, Option<Restriction>)> {
        let mut places = Vec::new();
        for one in &self.before.restricted {
            // A link is followed only to something inside the folders. Nothing else that it could lead to is writable.
            let is_inside = |real: &PathBuf| {
                (self.writable.iter()).any(|root| real.starts_with(root) && real != root)
            };
            let real = match one.link {
                Some(_) => one.path.canonicalize().ok().filter(is_inside),
                None => Some(one.path.clone()),
            };
            places.extend(real.map(|real| (real, one.restriction)));
        }
        for (path, restriction) in self.job.fence.named_places() {
            places.extend(
                Path::new(&path)
                    .canonicalize()
                    .map(|real| (real, Some(restriction))),
            );
        }
        places.sort();
        places.dedup();
        places
    }

    /// The command that runs it, and the sockets on which it asks for connections.
    pub fn command(&self) -> Result<(Command, Option<Listeners>), Error> {
        let mut variables = shell::confined_variables(&self.job);
        if let Some(git) = &self.git {
            variables.extend(GitLine::variables());
            for (name, value) in &mut variables {
                if name == "PATH" && git.runs_programs.is_none() {
                    *value = self.without_writable_folders(value);
                }
            }
        }
        let (shell, arguments) = shell::invocation(&self.job.line)?;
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

    /// Looks at the folders again, once none of the command's processes is left. This blocks.
    pub fn finish(self, output: &str, has_failed: bool) -> Aftermath {
        let mut found = Aftermath {
            notes: explain::notes(&self, output, has_failed),
            ..Aftermath::default()
        };
        if has_failed && !self.sandbox.grants.network {
            found.refused = explain::ports_tried(output, &self.hosts());
        }
        if !self.job.fence.only_reads
            && let Err(error) = self.check_folders(&mut found)
        {
            found.notes.push(format!(
                "Sayso could not check for new protected files, because {error}. Tell the user."
            ));
        }
        found
    }

    fn check_folders(&self, found: &mut Aftermath) -> Result<(), Error> {
        let mut after = survey(&self.writable, &self.job, Some(&self.before))?;
        // A folder with a marker is not looked into, so removing one may bring another to light.
        while let markers @ [_, ..] = after.markers_added_since(&self.before).as_slice() {
            for marker in markers {
                remove(marker)?;
                found.notes.push(format!(
                    "Sayso removed {}, because undo would stop saving the files beside it. Put a cache or a virtual environment in a new folder.",
                    marker.display()
                ));
            }
            after = survey(&self.writable, &self.job, Some(&self.before))?;
        }
        if self.job.fence.access == CommandAccess::Confined {
            found.created = after.protected_since(&self.before);
            found
                .created
                .retain(|path| !self.git.as_ref().is_some_and(|git| git.may_create(path)));
            let controls = self.absent_controls.iter();
            found.created.extend(
                controls
                    .filter(|path| path.symlink_metadata().is_ok())
                    .cloned(),
            );
        }
        Ok(())
    }
}

/// Removes a marker, also if the command has made its folder read-only.
fn remove(marker: &Path) -> std::io::Result<()> {
    #[cfg(unix)]
    if let Some(folder) = marker.parent() {
        use std::os::unix::fs::PermissionsExt;
        let mode = folder.metadata()?.permissions().mode();
        std::fs::set_permissions(folder, PermissionsExt::from_mode(mode | 0o700))?;
    }
    std::fs::remove_file(marker).or_else(|_| std::fs::remove_dir_all(marker))
}

fn survey(roots: &[PathBuf], job: &Job, earlier: Option<&Survey>) -> Result<Survey, Error> {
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
