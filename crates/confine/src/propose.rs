//! Guesses from a server's command line and variables which grants it needs. The user has to confirm the guess.

use std::path::{Path, PathBuf};

use crate::grants::{Grant, Grants};
use crate::paths::{
    abbreviate_home, contains_home, expand_home, has_extension, has_write_ahead_log, is_new_file,
    is_root, is_script,
};

/// These need a Unix socket, the display, or more rights than the user has.
const UNCONFINABLE: [&str; 11] = [
    "docker",
    "podman",
    "ssh",
    "sudo",
    "flatpak",
    "snap",
    "wsl",
    "playwright",
    "puppeteer",
    "chrome",
    "tsx",
];
/// These programs may download what they run on any start.
const ALWAYS_FETCHING: [&str; 8] = [
    "bunx", "pnpm", "pnpx", "yarn", "pipx", "deno", "go", "cargo",
];
/// Sayso fetches the packages of these runners beforehand, so the server itself needs no network for that.
const PREFETCHED_RUNNERS: [&str; 2] = ["npx", "uvx"];
/// These runners need the network when another program, such as a shell, starts them.
const WRAPPED_RUNNERS: [&str; 3] = ["npx", "uvx", "bunx"];
/// Words in the names of servers that work offline.
const OFFLINE_SERVER_WORDS: [&str; 8] = [
    "memory",
    "time",
    "thinking",
    "everything",
    "git",
    "filesystem",
    "sqlite",
    "calculator",
];
/// Words in the names of options and variables that configure a remote service.
const SERVICE_WORDS: [&str; 9] = [
    "key",
    "token",
    "secret",
    "url",
    "uri",
    "host",
    "endpoint",
    "password",
    "credentials",
];
/// Words in the name of an option or variable, or in a file's extension, that mark a file as configuration.
const CONFIG_WORDS: [&str; 10] = [
    "config",
    "credentials",
    "cert",
    "certificate",
    "key",
    "env",
    "toml",
    "yaml",
    "yml",
    "pem",
];
/// Words in the names of options and variables whose value is a path.
const PATH_WORDS: [&str; 9] = [
    "path",
    "dir",
    "directory",
    "file",
    "folder",
    "root",
    "credentials",
    "config",
    "db",
];
const SEARCH_PATH_VARIABLES: [&str; 2] = ["PATH", "LD_LIBRARY_PATH"];
const DATABASE_EXTENSIONS: [&str; 4] = ["db", "db3", "sqlite", "sqlite3"];
pub(crate) const GIT_CONFIG: &str = "~/.gitconfig";

/// An argument or an environment variable.
struct Setting<'a> {
    /// The name of the option or the variable. It is empty for an argument that follows no option.
    name: &'a str,
    value: &'a str,
}

/// A server's command line and variables.
struct Server<'a> {
    /// The program's file name.
    program_name: &'a str,
    args: &'a [String],
    options: Vec<Setting<'a>>,
    variables: Vec<Setting<'a>>,
}

/// Proposes grants for a server. `words` are its program and arguments.
///
/// Returns `None` for a server that would not work confined. Without a `cwd`, a relative folder is proposed as it is
/// written.
pub fn propose(
    words: &[String],
    variables: &[(String, String)],
    cwd: Option<&Path>,
) -> Option<Grants> {
    let program = words.first()?;
    let server = Server::new(words, variables)?;
    if needs_desktop(words) {
        return None;
    }

    let mut grants = Grants::default();
    let is_read_only = server.is_read_only();
    for setting in server.possible_paths() {
        match grant_for(setting, cwd) {
            Some(Grant::Write { path }) if is_read_only => grants.add(Grant::Read { path }),
            // Most programs save a file by replacing it, which is impossible if only the file itself is granted.
            Some(Grant::Write { path }) if !is_grantable_alone(&expand_home(&path)) => return None,
            Some(grant) => grants.add(grant),
            None => {}
        }
    }
    // A project's own package may be installed in its virtual environment as a link to the source.
    if let Some(project) = project_of_virtual_environment(&expand_home(program)) {
        grants.add(read_grant(&project));
    }
    if is_git_server(words) {
        // A git server that names no repository is most likely meant for the one that it is started in.
        if let Some(cwd) = cwd.filter(|cwd| cwd.join(".git").exists() && !contains_home(cwd))
            && grants.write.is_empty()
            && !is_read_only
        {
            grants.add(write_grant(cwd));
        }
        if expand_home(GIT_CONFIG).is_file() {
            grants.add(Grant::Read {
                path: GIT_CONFIG.to_owned(),
            });
        }
    }
    // A server that shows no sign of working on local files probably talks to a service.
    let looks_local =
        !grants.write.is_empty() || is_read_only || server.is_named_after(&OFFLINE_SERVER_WORDS);
    grants.network = server.uses_service() || server.fetches_on_start() || !looks_local;
    Some(grants)
}

/// The full paths of the files that a server's arguments and variables name. They need not exist.
pub fn named_files(words: &[String], variables: &[(String, String)]) -> Vec<PathBuf> {
    let Some(server) = Server::new(words, variables) else {
        return Vec::new();
    };
    let values = server.possible_paths().map(|setting| setting.value);
    values
        .map(|value| expand_home(path_in_url(value).unwrap_or(value)))
        .filter(|path| path.is_absolute() && path.extension().is_some() && !path.is_dir())
        .collect()
}

/// Whether a server that saves to `path` works if that is all it is granted. SQLite changes its file in place.
pub(crate) fn is_grantable_alone(path: &Path) -> bool {
    !(path.is_file() || is_new_file(path))
        || (has_extension(path, &DATABASE_EXTENSIONS) && !has_write_ahead_log(path))
}

pub(crate) fn needs_desktop(words: &[String]) -> bool {
    Server::new(words, &[]).is_some_and(|server| server.is_named_after(&UNCONFINABLE))
}

pub(crate) fn is_configuration(file: &Path) -> bool {
    has_extension(file, &CONFIG_WORDS)
}

pub(crate) fn is_git_server(words: &[String]) -> bool {
    Server::new(words, &[]).is_some_and(|server| server.is_named_after(&["git"]))
}

impl<'a> Server<'a> {
    fn new(words: &'a [String], variables: &'a [(String, String)]) -> Option<Self> {
        let (program, args) = words.split_first()?;
        Some(Self {
            program_name: Path::new(program).file_name()?.to_str()?,
            args,
            options: options_of(args),
            variables: variables
                .iter()
                .map(|(name, value)| Setting { name, value })
                .collect(),
        })
    }

    /// Whether the name of the program, or of a package in its arguments, has one of `words`.
    fn is_named_after(&self, words: &[&str]) -> bool {
        let mut packages = self.args.iter().filter_map(|arg| package_in(arg));
        has_word(self.program_name, words) || packages.any(|package| has_word(package, words))
    }

    fn is_read_only(&self) -> bool {
        self.args
            .iter()
            .any(|arg| arg.replace('-', "") == "readonly")
    }

    /// Every argument, and the variables whose names suggest a path.
    fn possible_paths(&self) -> impl Iterator<Item = &Setting<'_>> {
        let variables = self.variables.iter().filter(|variable| {
            has_word(variable.name, &PATH_WORDS) && !SEARCH_PATH_VARIABLES.contains(&variable.name)
        });
        self.options.iter().chain(variables)
    }

    fn uses_service(&self) -> bool {
        self.options.iter().chain(&self.variables).any(|setting| {
            let is_remote_url =
                setting.value.contains("://") && path_in_url(setting.value).is_none();
            is_remote_url || has_word(setting.name, &SERVICE_WORDS)
        })
    }

    fn fetches_on_start(&self) -> bool {
        let mut inner_words = self.args.iter().flat_map(|arg| arg.split(' '));
        let wraps_runner = !has_word(self.program_name, &PREFETCHED_RUNNERS)
            && inner_words.any(|word| WRAPPED_RUNNERS.contains(&word));
        // `uv tool run` is the same as `uvx`, but `uv run` is not prefetched.
        let is_uv_run = self.program_name == "uv" && !self.args.iter().any(|arg| arg == "tool");
        has_word(self.program_name, &ALWAYS_FETCHING) || wraps_runner || is_uv_run
    }
}

/// Pairs each argument with the option that it may be the value of.
fn options_of(args: &[String]) -> Vec<Setting<'_>> {
    let mut options = Vec::new();
    let mut previous_option = "";
    for arg in args {
        let is_option = arg.starts_with('-');
        options.push(match arg.split_once('=') {
            Some((name, value)) if is_option => Setting { name, value },
            _ => Setting {
                name: previous_option,
                value: arg,
            },
        });
        previous_option = if is_option { arg } else { "" };
    }
    options
}

/// The part of an argument that may name a package. Options and paths name none, except inside `node_modules`.
fn package_in(arg: &str) -> Option<&str> {
    match arg.rsplit_once("node_modules/") {
        Some((_, package)) => Some(package),
        None if arg.starts_with(['/', '~', '.', '-']) => None,
        None => Some(arg),
    }
}

/// Whether one of the runs of letters and digits in `text` is in `words`, in any letter case.
fn has_word(text: &str, words: &[&str]) -> bool {
    text.split(|c: char| !c.is_ascii_alphanumeric())
        .any(|word| words.iter().any(|listed| word.eq_ignore_ascii_case(listed)))
}

/// The path in a URL that names a local file.
fn path_in_url(value: &str) -> Option<&str> {
    value
        .strip_prefix("file://")
        .or(value.strip_prefix("sqlite:///"))
}

/// The nearest folder at or above `path` that has a project file. The home folder is never a project.
fn project_of(path: &Path) -> Option<PathBuf> {
    let is_project = |folder: &&Path| {
        folder.join("package.json").is_file() || folder.join("pyproject.toml").is_file()
    };
    path.ancestors()
        .take_while(|folder| !contains_home(folder))
        .find(is_project)
        .map(Path::to_owned)
}

/// The project around a program that is at `ENVIRONMENT/bin/NAME`.
fn project_of_virtual_environment(program: &Path) -> Option<PathBuf> {
    let environment = program.parent()?.parent()?;
    if environment.join("pyvenv.cfg").is_file() {
        project_of(environment)
    } else {
        None
    }
}

/// The grant that a setting calls for, if its value is a path.
fn grant_for(setting: &Setting<'_>, cwd: Option<&Path>) -> Option<Grant> {
    let written = expand_home(path_in_url(setting.value).unwrap_or(setting.value));
    if written.is_absolute() {
        return grant_for_path(setting.name, &written);
    }
    let Some(cwd) = cwd else {
        if written.starts_with(".") && written.extension().is_none() {
            return Some(Grant::Write {
                path: setting.value.to_owned(),
            });
        }
        return None;
    };
    let path = cwd.join(&written);
    let is_path = written.starts_with(".")
        || written.starts_with("..")
        || is_script(&path)
        || (has_word(setting.name, &PATH_WORDS) && path.exists());
    if !is_path {
        return None;
    }
    grant_for_path(setting.name, &path.components().collect::<PathBuf>())
}

fn grant_for_path(setting_name: &str, path: &Path) -> Option<Grant> {
    if path.is_dir() {
        return if is_root(path) {
            None
        } else {
            Some(write_grant(path))
        };
    }
    let folder = path
        .parent()
        .filter(|folder| folder.is_dir() && !contains_home(folder));
    if is_script(path) {
        // An installed package is made readable together with its program, so it needs no grant.
        if path.iter().any(|part| part == "node_modules") {
            return None;
        }
        let folder = folder?;
        return Some(read_grant(project_of(folder).as_deref().unwrap_or(folder)));
    }
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    if has_word(setting_name, &CONFIG_WORDS) || has_word(&extension, &CONFIG_WORDS) {
        return if path.exists() {
            Some(read_grant(path))
        } else {
            None
        };
    }
    match folder {
        // A data file, such as a database, keeps further files beside itself.
        Some(folder) if path.extension().is_some() => Some(write_grant(folder)),
        // The home folder is never proposed. A database that is to be made there is created when the server starts.
        _ if path.exists() || (is_new_file(path) && is_grantable_alone(path)) => {
            Some(write_grant(path))
        }
        _ => None,
    }
}

fn read_grant(path: &Path) -> Grant {
    Grant::Read {
        path: abbreviate_home(path),
    }
}

fn write_grant(path: &Path) -> Grant {
    Grant::Write {
        path: abbreviate_home(path),
    }
}
