//! Whether a command reaches everything inside the folders that it names.

use crate::command::{Command, Script};
use crate::parse::is_cmd_switch;
use crate::word::Word;

pub(super) fn is_recursive(command: &Command) -> bool {
    match command.program().as_str() {
        "grep" | "egrep" | "fgrep" | "scp" | "zip" | "chmod" | "chown" => {
            command.has_option("rR", "recursive")
        }
        "cp" => command.has_option("rR", "recursive") || command.has_option("a", "archive"),
        "ls" => command.has_option("R", "recursive"),
        "get-childitem" | "gci" | "dir" => has_windows_recurse_option(command),
        // Given two folders, diff compares the files in them without being told to.
        "rg" | "ag" | "ack" | "find" | "tree" | "du" | "tar" | "rsync" | "mv" | "diff" => true,
        "git" => {
            let subcommand = command.git_subcommand().unwrap_or_default().program();
            matches!(subcommand.as_str(), "grep" | "diff") || command.removes_recursively()
        }
        _ => command.removes_recursively(),
    }
}

impl Command {
    /// Whether it removes folders with everything in them.
    pub fn removes_recursively(&self) -> bool {
        let has_word = |wanted: &str| {
            let mut arguments = self.arguments().iter();
            arguments.any(|word| word.text.eq_ignore_ascii_case(wanted))
        };
        match self.program().as_str() {
            "rm" => self.has_option("rR", "recursive"),
            "rd" | "rmdir" | "del" | "erase" | "remove-item" | "ri" => {
                has_windows_recurse_option(self)
            }
            "robocopy" => has_word("/mir") || has_word("/purge"),
            "rimraf" => true,
            "rsync" => {
                let deletes = self
                    .arguments()
                    .iter()
                    .any(|word| word.text.starts_with("--del"));
                deletes && !self.has_option("n", "dry-run")
            }
            "find" => {
                let runs_removal = |pair: &[Word]| {
                    let program = pair[1].text.rsplit('/').next().unwrap_or("");
                    pair[0].text.starts_with("-exec")
                        && matches!(program, "rm" | "shred" | "unlink")
                };
                has_word("-delete") || self.words.windows(2).any(runs_removal)
            }
            "git" => self.git_subcommand().is_some_and(|git| {
                git.program() == "clean"
                    && git.has_option("f", "force")
                    && !git.has_option("n", "dry-run")
            }),
            _ => false,
        }
    }
}

impl Script {
    /// Whether `command` removes each item that a listing of a whole tree pipes into it, as in PowerShell.
    pub fn removes_piped_tree(&self, command: &Command) -> bool {
        let lists_tree = |source: &Command| {
            matches!(
                source.program().as_str(),
                "get-childitem" | "gci" | "dir" | "ls"
            ) && has_windows_recurse_option(source)
        };
        let removes = matches!(
            command.program().as_str(),
            "remove-item" | "ri" | "del" | "erase" | "rm" | "rd" | "rmdir"
        );
        removes && self.piped_into(command).iter().any(lists_tree)
    }
}

/// Whether it has cmd's `/s` or PowerShell's `-Recurse`.
fn has_windows_recurse_option(command: &Command) -> bool {
    command.arguments().iter().any(|word| {
        let text = word.text.to_lowercase();
        let name = text.split(':').next().unwrap_or_default();
        (is_cmd_switch(&text) && text.contains('s'))
            || (name.len() > 1 && "-recurse".starts_with(name))
    })
}
