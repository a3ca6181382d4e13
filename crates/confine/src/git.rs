//! What git needs from outside a granted folder: the user's settings, and the main repository of a worktree.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use crate::paths::{expand_home, head_of, system_program};

/// The settings that decide what a commit holds. Signing cannot work in a sandbox, but a commit that should be signed
/// has to fail instead of being made without a signature.
const PASSED_SETTINGS: &str = r"^(user\.(name|email)|init\.defaultbranch|core\.(autocrlf|excludesfile)|pull\.(rebase|ff)|(commit|tag)\.gpgsign|filter\.lfs\..*)$";
const EXCLUDES_SETTING: &str = "core.excludesfile";
const TIME_LIMIT: Duration = Duration::from_secs(2);

/// The user's own git settings, as the files that git reads from a home folder.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct GitSettings {
    /// The user's name and e-mail address, and a few other settings. It holds no credentials.
    pub config: String,
    /// The patterns of the files that git ignores in every repository.
    pub ignore: String,
    /// The attributes that files have in every repository.
    pub attributes: String,
}

impl GitSettings {
    /// Reads the user's global settings as they apply in `folder`. They are empty if git is not installed.
    pub fn of_user(folder: &Path) -> Self {
        let mut settings = Self::default();
        let mut excludes = expand_home("~/.config/git/ignore");
        for entry in global_settings(folder).unwrap_or_default().split('\0') {
            // A setting without a value is true.
            let (key, value) = entry.split_once('\n').unwrap_or((entry, "true"));
            if key == EXCLUDES_SETTING {
                excludes = expand_home(value);
            } else if let Some((section, name)) = key.rsplit_once('.') {
                let section = match section.split_once('.') {
                    Some((section, subsection)) => format!("{section} {}", quoted(subsection)),
                    None => section.to_owned(),
                };
                settings.config += &format!("[{section}]\n\t{name} = {}\n", quoted(value));
            }
        }
        if excludes.is_file() {
            settings.ignore = std::fs::read_to_string(excludes).unwrap_or_default();
        }
        settings
    }
}

fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', r"\\").replace('"', "\\\"");
    format!("\"{}\"", escaped.replace('\n', r"\n"))
}

/// `git config` runs nothing. It does open the repository's own config, which may have been made to block.
fn global_settings(folder: &Path) -> Option<String> {
    let mut git = Command::new(system_program("git")?)
        .args(["config", "--global", "--includes", "--null"])
        .args(["--get-regexp", PASSED_SETTINGS])
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let stdout = git.stdout.take();
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        stdout?.read_to_end(&mut bytes).ok()?;
        sender.send(bytes).ok()
    });
    let output = receiver.recv_timeout(TIME_LIMIT);
    let _ = git.kill();
    let _ = git.wait();
    Some(String::from_utf8_lossy(&output.ok()?).into_owned())
}

/// A folder that `git worktree add` made.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Worktree {
    /// The main repository's `.git`, which has the objects and the branches.
    pub shared: PathBuf,
    /// The folder inside that one which has this worktree's index and `HEAD`.
    pub own: PathBuf,
}

impl Worktree {
    /// Returns `None` unless `folder`, which has no link in its path, is a worktree.
    ///
    /// A confined program may have written the `.git` file in `folder`. So it counts only if the repository that it
    /// names has `folder` on record too.
    pub fn at(folder: &Path) -> Option<Self> {
        let pointer = folder.join(".git");
        let named = head_of(&pointer);
        let named = named.strip_prefix("gitdir: ")?.trim_end();
        let own = folder.join(named).canonicalize().ok()?;
        let list = own.parent().filter(|list| list.ends_with("worktrees"))?;
        let shared = list.parent()?.to_owned();
        let recorded = own.join(head_of(&own.join("gitdir")).trim_end());
        let is_recorded = recorded.canonicalize().ok()? == pointer;
        (is_recorded && shared.join("objects").is_dir()).then_some(Self { shared, own })
    }
}

/// The entries of a `.git` folder that decide which programs git runs, or that send git to another such folder.
pub fn git_controls(git_folder: &Path) -> impl Iterator<Item = PathBuf> {
    ["hooks", "config", "config.worktree", "commondir", "gitdir"]
        .into_iter()
        .map(|name| git_folder.join(name))
}
