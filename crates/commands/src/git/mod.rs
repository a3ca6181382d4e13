//! What a line of plain git commands may change, and what keeps git from running anything else meanwhile.
//!
//! Only such a line can write to `.git`. Earlier commands may have left programs and repositories in the folder, so git
//! must not come upon any of those. The line also gets an empty home folder, and a `PATH` without the folder.

use std::path::{Path, PathBuf};

use sayso_confine::{Cover, Covered, GitSettings, Worktree, git_controls};

use crate::shell::Variables;
use crate::survey::Survey;

/// No setting in these sections of a repository's config makes a plain command run a program.
#[rustfmt::skip]
const PLAIN_SECTIONS: [&str; 23] = [
    "advice", "alias", "branch", "color", "commit", "extensions", "feature", "fetch", "gc", "github", "gui", "index", "init",
    "lfs", "log", "maintenance", "pull", "push", "remote", "rerere", "submodule", "tag", "user",
];
/// The same for the settings in `core`. The last four are overridden or have no effect here.
#[rustfmt::skip]
const PLAIN_CORE_SETTINGS: [&str; 17] = [
    "autocrlf", "bare", "eol", "filemode", "ignorecase", "logallrefupdates", "precomposeunicode", "quotepath",
    "repositoryformatversion", "sparsecheckout", "sparsecheckoutcone", "symlinks", "untrackedcache",
    "editor", "fsmonitor", "pager", "sshcommand",
];
const OVERRIDES: [(&str, &str); 8] = [
    ("safe.bareRepository", "explicit"),
    ("core.fsmonitor", "false"),
    ("submodule.recurse", "false"),
    // Housekeeping goes on in the background, where it would be killed halfway.
    ("gc.auto", "0"),
    ("maintenance.auto", "false"),
    // A hidden file looks empty. Through this filter, git gets the content that the index has for it instead.
    ("filter.sayso-hidden.clean", "git cat-file blob :%f"),
    ("filter.sayso-hidden.smudge", "cat"),
    ("filter.sayso-hidden.required", "true"),
];
const MAX_CONFIG_BYTES: u64 = 1 << 20;

/// A line of plain git commands that all work in one repository, or in none yet.
pub(crate) struct GitLine {
    /// The top of the repository's files, or the folder that git runs in if there is no repository.
    top: PathBuf,
    /// The repository's `.git` folder, and for a worktree also its own folder inside that.
    git_folders: Vec<PathBuf>,
    /// Why git would run other programs, if it would.
    pub runs_programs: Option<&'static str>,
}

impl GitLine {
    /// `folders` are those in which the line runs git. Returns `None` unless they are all in the same repository.
    pub fn new(folders: &[String], survey: &Survey) -> Option<Self> {
        let mut tops = folders.iter().map(|folder| {
            let folder = Path::new(folder).canonicalize().ok()?;
            let has_git = |top: &&Path| {
                survey
                    .repositories()
                    .any(|git| git.path == top.join(".git"))
            };
            Some(
                folder
                    .ancestors()
                    .find(has_git)
                    .unwrap_or(&folder)
                    .to_owned(),
            )
        });
        let top = tops.next()??;
        if !tops.all(|other| other.as_ref() == Some(&top)) {
            return None;
        }
        let git_folders = match survey
            .repositories()
            .find(|git| git.path == top.join(".git"))
        {
            None => Vec::new(),
            Some(git) if git.link.is_none() && git.path.is_dir() => vec![git.path.clone()],
            Some(_) => Worktree::at(&top).map(|worktree| vec![worktree.shared, worktree.own])?,
        };
        let mut line = Self {
            top,
            git_folders,
            runs_programs: None,
        };
        line.runs_programs = line.find_programs(survey);
        Some(line)
    }

    fn find_programs(&self, survey: &Survey) -> Option<&'static str> {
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
            Some("the repository has hooks")
        } else if !self.has_plain_config() {
            Some(
                "the repository's config has settings that may name programs, such as hooks or filters",
            )
        } else if inner.any(|git| !is_submodule(git)) {
            Some("the repository has another one inside it, whose config git would follow")
        } else {
            None
        }
    }

    fn configs(&self) -> impl Iterator<Item = Option<String>> {
        let files = (self.git_folders.iter())
            .flat_map(|folder| ["config", "config.worktree"].map(|name| folder.join(name)));
        files
            .filter(|file| file.symlink_metadata().is_ok())
            .map(|file| read_small(&file))
    }

    fn has_plain_config(&self) -> bool {
        self.configs()
            .all(|config| config.is_some_and(|config| is_plain_config(&config)))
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

    /// The paths in the repository that decide which programs git runs.
    pub fn controls(&self) -> impl Iterator<Item = PathBuf> {
        self.git_folders
            .iter()
            .flat_map(|folder| git_controls(folder))
    }

    /// Makes git leave a hidden file as it is in the index, or ignore it if it is not there. Returns false if that is
    /// not possible, and the file then has to be unreadable, or git would commit it as empty.
    pub fn skip_hidden_file(&self, file: &Path, settings: &mut GitSettings) -> bool {
        let is_simple = |name: &&str| {
            name.chars()
                .all(|c| c.is_alphanumeric() || "/._-".contains(c))
        };
        let name = file.strip_prefix(&self.top).ok().and_then(Path::to_str);
        // The repository's own filters and files would take the place of these.
        let overrides = |config: Option<String>| {
            let config = config.unwrap_or_default().to_lowercase();
            ["filter", "attributesfile", "include"]
                .iter()
                .any(|word| config.contains(word))
        };
        let Some(name) = name
            .filter(is_simple)
            .filter(|_| !self.configs().any(overrides))
        else {
            return false;
        };
        settings.ignore += &format!("\n/{name}\n");
        settings.attributes += &format!("/{name} filter=sayso-hidden\n");
        true
    }

    pub fn variables() -> Variables {
        let mut variables = vec![
            // With any other protocol, git starts a program for the other side.
            ("GIT_ALLOW_PROTOCOL".to_owned(), "http:https".to_owned()),
            ("GIT_CONFIG_COUNT".to_owned(), OVERRIDES.len().to_string()),
        ];
        for (at, (key, value)) in OVERRIDES.into_iter().enumerate() {
            variables.push((format!("GIT_CONFIG_KEY_{at}"), key.to_owned()));
            variables.push((format!("GIT_CONFIG_VALUE_{at}"), value.to_owned()));
        }
        let pairs = variables.into_iter();
        pairs
            .map(|(name, value)| (name.into(), value.into()))
            .collect()
    }
}

fn read_small(file: &Path) -> Option<String> {
    let is_small = file
        .metadata()
        .is_ok_and(|found| found.is_file() && found.len() <= MAX_CONFIG_BYTES);
    is_small.then(|| std::fs::read_to_string(file).ok())?
}

/// Anything that this does not understand counts as not plain.
fn is_plain_config(config: &str) -> bool {
    let mut section = String::new();
    config.lines().map(str::trim).all(|line| {
        let name = |text: &str| {
            text.split([' ', '\t', '=', ']', '.'])
                .next()
                .unwrap_or_default()
                .to_lowercase()
        };
        if let Some(header) = line.strip_prefix('[') {
            section = name(header);
            return line.find(']') == Some(line.len() - 1);
        }
        let is_known = PLAIN_SECTIONS.contains(&section.as_str())
            || (section == "core" && PLAIN_CORE_SETTINGS.contains(&name(line).as_str()));
        line.is_empty() || line.starts_with(['#', ';']) || (is_known && !line.ends_with('\\'))
    })
}
