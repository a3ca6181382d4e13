//! Whether a line is made only of plain git commands and commands that only read.
//!
//! A plain git command changes the repository in git's usual ways, and cannot be told to run another program or to write
//! a file of the caller's choice. Like `$read_only`, this is an allowlist.

use super::{both_parsers_agree, is_read_only_step, plain};
use crate::command::{Command, Script};
use crate::git::{self, NEUTRAL_OPTIONS};
use crate::word::Word;
use crate::working_dirs::WorkingDirs;

/// `mv` and `apply` are not here, because through a link they can put a file in `.git`.
#[rustfmt::skip]
const SUBCOMMANDS: &[&str] = &[
    "add", "branch", "checkout", "cherry-pick", "clean", "commit", "fetch", "init", "merge", "pull", "push",
    "rebase", "reset", "restore", "revert", "rm", "stash", "switch", "tag",
];
/// `x` is not here, because `rebase -x` runs a command.
const SHORT_OPTIONS: &str = "aAbBcCdDfFknNpqrRsSuUvW0123456789";
/// The rest of its word, or else the next word, is a message.
const MESSAGE_OPTIONS: [char; 2] = ['m', 'M'];
#[rustfmt::skip]
const LONG_OPTIONS: &[&str] = &[
    "", "abort", "all", "allow-empty", "amend", "annotate", "author", "autosquash", "autostash", "cached",
    "continue", "create", "date", "delete", "depth", "detach", "dry-run", "ff", "ff-only", "file", "fixup", "force",
    "force-with-lease", "gpg-sign", "hard", "include-untracked", "index", "initial-branch", "intent-to-add", "keep",
    "keep-index", "message", "mixed", "move", "no-commit", "no-edit", "no-ff", "no-gpg-sign", "no-rebase", "no-track",
    "no-verify", "onto", "orphan", "ours", "prune", "quiet", "rebase", "reset-author", "reverse", "set-upstream",
    "signoff", "skip", "soft", "source", "squash", "staged", "tags", "theirs", "track", "update", "verbose", "worktree",
];

/// What a line of plain git commands does.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct GitUse {
    /// The folders in which it runs git.
    pub folders: Vec<String>,
    /// Whether it has `git init`.
    pub initialises: bool,
    /// The words that may name a commit whose files it brings into the working tree. An empty one means that it takes
    /// changes out of the working tree, as `git stash` does.
    pub revisions: Vec<String>,
}

/// Returns `None` unless it is such a line and has a plain git command.
pub(crate) fn git_use(line: &str, script: &Script, working_dirs: &[WorkingDirs]) -> Option<GitUse> {
    let steps = plain::steps(line).filter(|_| !script.has_errors && !script.is_complex)?;
    let mut changing = (steps.iter().enumerate())
        .filter(|(at, step)| !is_read_only_step(step, &steps[..*at], false))
        .peekable();
    let is_plain_line = both_parsers_agree(script, &steps)
        && changing.peek().is_some()
        && changing.all(|(_, step)| is_plain_git(&step.words));
    if !is_plain_line {
        return None;
    }
    let mut found = GitUse::default();
    for (command, dirs) in script.commands.iter().zip(working_dirs) {
        let Some(subcommand) = command.git_subcommand() else {
            continue;
        };
        found.initialises |= subcommand.program() == "init";
        found.revisions.extend(revisions(&subcommand));
        for dir in dirs.iter() {
            found.folders.push(match git::working_dir(command) {
                Some(given) if given.is_glob => return None,
                Some(given) if given.text.starts_with('/') => given.text,
                Some(given) => format!("{}/{}", dir?, given.text),
                None => dir?.to_owned(),
            });
        }
    }
    Some(found)
}

fn revisions(git: &Command) -> Vec<String> {
    let has = |word: &str| git.arguments().iter().any(|other| other.text == word);
    let operands = git.operands(&["-m", "-b", "-B", "-c", "-C"]);
    let named = operands.iter().filter_map(|word| match word.text.as_str() {
        "-" => Some("@{-1}"),
        // No revision starts with a dash, and another git command would take the word for an option.
        name => (!name.starts_with('-')).then_some(name),
    });
    match git.program().as_str() {
        // A branch that does not exist yet is made from the remote's.
        "checkout" | "switch" if !has("--") => named
            .flat_map(|name| [name.to_owned(), format!("origin/{name}")])
            .collect(),
        "merge" | "rebase" | "cherry-pick" => named.map(str::to_owned).collect(),
        "reset" if has("--hard") || has("--keep") => named.chain([""]).map(str::to_owned).collect(),
        "revert" => named.map(|name| format!("{name}^")).collect(),
        "pull" => vec!["@{upstream}".to_owned()],
        "stash"
            if operands
                .first()
                .is_none_or(|first| first.is_one_of(&["push", "save"]))
                && operands.len() < 2 =>
        {
            vec![String::new()]
        }
        _ => Vec::new(),
    }
}

fn is_plain_git(words: &[Word]) -> bool {
    match words {
        [git, rest @ ..] if git.text == "git" => is_plain_subcommand(rest),
        _ => false,
    }
}

fn is_plain_subcommand(words: &[Word]) -> bool {
    match words {
        [option, _, rest @ ..] if option.text == "-C" => is_plain_subcommand(rest),
        [option, rest @ ..] if option.is_one_of(NEUTRAL_OPTIONS) => is_plain_subcommand(rest),
        // `stash show` and `stash list` take the options of `diff` and `log`, of which none that writes is listed.
        [name, arguments @ ..] if name.is_one_of(SUBCOMMANDS) => {
            // A wildcard may match a file that is named like an option, and only `add` has no harmful one.
            let has_wildcard = arguments.iter().any(|word| word.is_glob);
            // `init` would make a repository in the folder that it is given.
            let has_folder = name.text == "init"
                && Command::of_words(words.to_vec())
                    .operands(&["-b", "--initial-branch"])
                    .iter()
                    .any(|word| word.text != ".");
            (name.text == "add" || !has_wildcard)
                && !has_folder
                && has_plain_options(arguments, &name.text)
        }
        _ => false,
    }
}

fn has_plain_options(arguments: &[Word], subcommand: &str) -> bool {
    let takes_message = matches!(subcommand, "commit" | "merge" | "tag");
    let mut words = arguments.iter().map(|word| word.text.as_str());
    while let Some(word) = words.next() {
        if let Some(long) = word.strip_prefix("--") {
            if !LONG_OPTIONS.contains(&long.split('=').next().unwrap_or(long)) {
                return false;
            }
        } else if let Some(cluster) = word.strip_prefix('-') {
            let rest = cluster.trim_start_matches(|letter| SHORT_OPTIONS.contains(letter));
            match rest.strip_prefix(MESSAGE_OPTIONS) {
                None if rest.is_empty() => {}
                // A message may start with a dash, as a list does. After two dashes it may be an option after all.
                Some("")
                    if takes_message
                        && words
                            .clone()
                            .next()
                            .is_some_and(|next| !next.starts_with("--")) =>
                {
                    words.next();
                }
                Some(message) if message.is_empty() || takes_message => {}
                _ => return false,
            }
        }
    }
    true
}
