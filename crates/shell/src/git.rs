//! What is particular to git's command line: options before the subcommand, and files named by a revision.

use crate::command::Command;
use crate::word::{UNKNOWN, Word};

/// The options before the subcommand that take the next word as their value.
const VALUED_OPTIONS: &[&str] = &["-C", "-c", "--git-dir", "--work-tree", "--namespace"];
/// The options before the subcommand that do not change what it does.
pub(crate) const NEUTRAL_OPTIONS: &[&str] = &["--no-pager", "-P", "--no-optional-locks"];
/// In these subcommands, a colon is part of a message, an address or a pair of branches.
const WITHOUT_REVISION_PATHS: &[&str] = &[
    "commit", "merge", "tag", "notes", "stash", "push", "pull", "fetch", "clone", "remote",
];
/// A command with more `-C` options than this works in an unknown folder.
pub(crate) const MAX_DIR_OPTIONS: usize = 8;

impl Command {
    /// Turns `git -C app push -f` into `push -f`. Returns `None` if the program is not git.
    pub fn git_subcommand(&self) -> Option<Self> {
        if self.program() != "git" {
            return None;
        }
        Some(Self::of_words(
            self.words[subcommand_start(self)..].to_vec(),
        ))
    }

    /// Its words, leaving out all of git's options before the subcommand.
    pub fn without_git_options(&self) -> Vec<&Word> {
        self.skip_git_options(|option| {
            if VALUED_OPTIONS.contains(&option) {
                2
            } else {
                let has_value = option.starts_with("--") && option.contains('=');
                usize::from(has_value || NEUTRAL_OPTIONS.contains(&option))
            }
        })
    }

    /// `width` gives the number of words to skip for an option, or 0 to stop at it.
    pub(crate) fn skip_git_options(&self, width: impl Fn(&str) -> usize) -> Vec<&Word> {
        let mut rest = self.arguments();
        if self.program() == "git" {
            while let Some(count @ 1..) = rest.first().map(|word| width(&word.text)) {
                rest = rest.get(count..).unwrap_or_default();
            }
        }
        self.words.first().into_iter().chain(rest).collect()
    }
}

/// The position of the subcommand among the words, or their number if there is none.
fn subcommand_start(git: &Command) -> usize {
    let operands = git.operands(VALUED_OPTIONS);
    let is_subcommand = |word: &Word| {
        operands
            .first()
            .is_some_and(|first| std::ptr::eq(word, *first))
    };
    git.words
        .iter()
        .position(is_subcommand)
        .unwrap_or(git.words.len())
}

/// The folder that the `-C` options of a git command lead to.
pub(crate) fn working_dir(git: &Command) -> Option<Word> {
    let folders: Vec<&Word> = git.words[..subcommand_start(git)]
        .windows(2)
        .filter(|pair| pair[0].text == "-C" && !pair[1].text.is_empty())
        .map(|pair| &pair[1])
        .collect();
    if folders.len() > MAX_DIR_OPTIONS {
        return Some(Word::plain(UNKNOWN));
    }
    folders
        .into_iter()
        .cloned()
        .reduce(|folder, next| folder.join(&next))
}

/// The paths in `HEAD:src/a.rs`, `:0:a.rs` and `-L1,9:a.rs`.
pub(crate) fn revision_paths(subcommand: &Command) -> Vec<Word> {
    let name = subcommand.program();
    if WITHOUT_REVISION_PATHS.contains(&name.as_str()) {
        return Vec::new();
    }
    let is_grep = name == "grep";
    let operands = subcommand.operands(if is_grep { &["-e"] } else { &["--grep"] });
    let patterns = usize::from(is_grep && !subcommand.has_option("ef", ""));
    let is_range = |word: &&Word| word.text.starts_with("-L") || word.text.starts_with("--blob=");
    let ranges = subcommand.arguments().iter().filter(is_range);
    let mut paths = Vec::new();
    for word in operands.into_iter().skip(patterns).chain(ranges) {
        let splits = [word.text.split_once(':'), word.text.rsplit_once(':')];
        for (_, path) in splits.into_iter().flatten() {
            if !path.is_empty() && !path.starts_with("//") {
                paths.push(word.with_text(path));
            }
        }
    }
    paths.dedup();
    paths
}
