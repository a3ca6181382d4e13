//! What a line of plain git commands may change, and what keeps git from running anything else meanwhile.
//!
//! Only such a line can write to `.git`. Earlier commands may have left programs and repositories in the folder, so git
//! must not come upon any of those. The line also gets an empty home folder, and a `PATH` without the folder.

mod config;
mod hidden;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use sayso_confine::{Cover, Covered, Worktree, git_controls};
use sayso_policy::GitUse;
use sayso_undo::is_git;

use crate::shell::Variables;
use crate::survey::Survey;
use config::{other_settings, read_small};
pub(crate) use hidden::HiddenFiles;

const OVERRIDES: [(&str, &str); 5] = [
    ("safe.bareRepository", "explicit"),
    ("core.fsmonitor", "false"),
    ("submodule.recurse", "false"),
    // Housekeeping goes on in the background, where it would be killed halfway.
    ("gc.auto", "0"),
    ("maintenance.auto", "false"),
];
/// What the line prints instead of running, if git would have to change a file that is read-only or hidden.
pub(crate) const WOULD_CHANGE: &str =
    "Sayso did not run this line, because git may have to change these files:";

/// A line of plain git commands that all work in one repository, or in none yet.
pub(crate) struct GitLine {
    /// The top of the repository's files, or the folder that git runs in if there is no repository.
    pub top: PathBuf,
    /// The repository's `.git` folder, and for a worktree also its own folder inside that.
    git_folders: Vec<PathBuf>,
    revisions: Vec<String>,
    /// Why git would run other programs, if it would.
    pub runs_programs: Option<String>,
}

impl GitLine {
    /// Returns `None` unless the line's git commands all run among the files of one repository.
    pub fn new(git: &GitUse, survey: &Survey) -> Option<Self> {
        let dot_git = |top: &Path| {
            survey
                .repositories()
                .find(|git| git.path == top.join(".git"))
        };
        let mut tops = git.folders.iter().map(|folder| {
            let folder = Path::new(folder).canonicalize().ok()?;
            let top = folder
                .ancestors()
                .find(|top| dot_git(top).is_some())
                .unwrap_or(&folder);
            // Inside `.git`, git's own files could be taken for those of a project.
            let is_elsewhere = folder.iter().any(is_git) || (git.initialises && top != folder);
            (!is_elsewhere).then(|| top.to_owned())
        });
        let top = tops.next()??;
        if !tops.all(|other| other.as_ref() == Some(&top)) {
            return None;
        }
        let git_folders = match dot_git(&top) {
            None => Vec::new(),
            Some(_) if git.initialises => return None,
            Some(git) if git.link.is_none() && git.path.is_dir() => vec![git.path.clone()],
            Some(_) => Worktree::at(&top).map(|worktree| vec![worktree.shared, worktree.own])?,
        };
        let mut line = Self {
            top,
            git_folders,
            revisions: git.revisions.clone(),
            runs_programs: None,
        };
        line.runs_programs = line.find_programs(survey);
        Some(line)
    }

    fn find_programs(&self, survey: &Survey) -> Option<String> {
        let shared = self.git_folders.first()?;
        let mut hooks = shared
            .join("hooks")
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        let is_submodule = |git: &Path| {
            let named = read_small(git).unwrap_or_default();
            let named = named.strip_prefix("gitdir: ").map(str::trim_end);
            let folder = named.and_then(|named| git.with_file_name(named).canonicalize().ok());
            folder.is_some_and(|folder| folder.starts_with(shared))
        };
        let mut inner = (survey.repositories().map(|git| &git.path))
            .filter(|git| git.starts_with(&self.top) && git.parent() != Some(&self.top));
        if hooks.any(|hook| hook.path().extension().is_none()) {
            Some("the repository has hooks".to_owned())
        } else if let Some(setting) = other_settings(&self.git_folders).first() {
            Some(format!(
                "the repository's config has the setting {setting}, which may name a program"
            ))
        } else {
            let git = inner.find(|git| !is_submodule(git))?;
            Some(format!(
                "the repository has another one inside it, {git:?}, whose config git would follow"
            ))
        }
    }

    /// Whether this is the folder of the repository that the line may change.
    pub fn may_change(&self, git: &Path) -> bool {
        self.git_folders.first().is_some_and(|shared| shared == git)
    }

    /// Whether the line may well have made this `.git`, with `git init`.
    pub fn may_create(&self, path: &Path) -> bool {
        self.git_folders.is_empty() && path == self.top.join(".git")
    }

    pub fn covers(&self, survey: &Survey) -> Vec<Covered> {
        let covered = |path: &Path, cover| Covered {
            path: path.to_owned(),
            cover,
            is_pinned: true,
        };
        let Some(shared) = self.git_folders.first() else {
            return Vec::new();
        };
        let mut covers = vec![covered(shared, Cover::Fixed)];
        let controls = self
            .controls()
            .filter(|path| !path.is_symlink() && path.exists());
        covers.extend(controls.map(|path| covered(&path, Cover::ReadOnly)));
        let others = (survey.repositories().filter(|git| git.link.is_none()))
            .filter(|git| !git.path.starts_with(&self.top) && git.path != *shared);
        covers.extend(others.map(|git| covered(&git.path, Cover::Unreadable)));
        // The survey does not look into these, so they could hold a repository. Hooks that the user has approved need them.
        if self.runs_programs.is_none() {
            covers.extend(survey.rebuildable.iter().map(|path| Covered {
                is_pinned: false,
                ..covered(path, Cover::Unreadable)
            }));
        }
        covers
    }

    /// The paths in the repository that decide which programs git runs, there or in a submodule.
    pub fn controls(&self) -> impl Iterator<Item = PathBuf> {
        let folders = self.git_folders.iter();
        folders.flat_map(|folder| git_controls(folder).chain([folder.join("modules")]))
    }

    /// Shell commands that end the line at once if git would have to change one of `fixed`. Git itself would go on, and
    /// leave those files as they were on the earlier branch, for the next commit to take.
    pub fn precheck(&self, fixed: &[&Path]) -> String {
        let inside = fixed
            .iter()
            .filter_map(|path| path.strip_prefix(&self.top).ok()?.to_str());
        let paths: Vec<&str> = inside.filter(|path| !path.is_empty()).collect();
        if paths.is_empty() || self.git_folders.is_empty() || self.revisions.is_empty() {
            return String::new();
        }
        // An empty revision stands for the files as they are now, and is left out of the command.
        format!(
            r#"for revision in {revisions}; do changed=$(git -C {top} --literal-pathspecs diff --name-only HEAD ${{revision:+"$revision"}} -- {paths} 2>/dev/null); if [ -n "$changed" ]; then printf '%s\n%s\n' '{WOULD_CHANGE}' "$changed"; exit 1; fi; done; "#,
            revisions = shell_words::join(&self.revisions),
            top = shell_words::quote(&self.top.to_string_lossy()),
            paths = shell_words::join(paths),
        )
    }

    /// The variables that keep git to this repository and from starting other programs.
    pub fn variables(&self) -> Variables {
        let mut variables = config_variables(&[&OVERRIDES[..], &hidden::FILTER].concat());
        // With any other protocol, git starts a program for the other side.
        variables.push(("GIT_ALLOW_PROTOCOL".into(), "http:https".into()));
        // Git then looks for no repository, so a link that an earlier command on the line has changed leads to no other.
        if let Some(own) = self.git_folders.last() {
            variables.push(("GIT_DIR".into(), own.into()));
            variables.push(("GIT_WORK_TREE".into(), self.top.clone().into()));
        }
        variables
    }
}

/// The variables with which git leaves hidden files alone, in a line that cannot change the repository.
pub(crate) fn reading_variables() -> Variables {
    config_variables(&hidden::FILTER)
}

fn config_variables(settings: &[(&str, &str)]) -> Variables {
    let mut variables = vec![(
        OsString::from("GIT_CONFIG_COUNT"),
        settings.len().to_string().into(),
    )];
    for (at, (key, value)) in settings.iter().enumerate() {
        variables.push((format!("GIT_CONFIG_KEY_{at}").into(), key.into()));
        variables.push((format!("GIT_CONFIG_VALUE_{at}").into(), value.into()));
    }
    variables
}
