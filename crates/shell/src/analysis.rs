//! Everything that is known of one command line.

use crate::command::Script;
use crate::paths::{self, PathUse};
use crate::read_only::{self, GitUse};
use crate::segments::{self, Segment};
use crate::working_dirs::{self, ChangeDir, WorkingDirs};

/// Where a line will run.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Environment<'a> {
    /// The folder that the line starts in, if that is known.
    pub working_dir: Option<&'a str>,
    /// Whether cmd or PowerShell may be the shell that runs it.
    pub is_windows: bool,
    /// Given a working folder and the operand of a `cd`, returns the new working folder if it can be known.
    pub change_dir: ChangeDir<'a>,
}

impl<'a> Environment<'a> {
    /// See the fields for the meaning of each argument.
    pub fn new(working_dir: Option<&'a str>, is_windows: bool, change_dir: ChangeDir<'a>) -> Self {
        Self {
            working_dir,
            is_windows,
            change_dir,
        }
    }
}

/// The commands of a line, the folders that they run in and the paths that they use.
#[derive(Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The commands, including those that other commands run.
    pub script: Script,
    /// For each of the script's commands, the folders that it may run in.
    pub working_dirs: Vec<WorkingDirs>,
    /// Every path that a command uses, in the order of the commands.
    pub paths: Vec<PathUse>,
    /// Whether the line may also use paths that are not in [`Self::paths`], because a part of it did
    /// not parse or its changes of folder could not be followed.
    pub has_unknown_paths: bool,
    /// Whether every command is known to change nothing and to send nothing.
    pub is_read_only: bool,
    is_windows: bool,
}

impl Analysis {
    /// Analyses `line`. The time that this takes is bounded: a line that is too long or too deeply
    /// nested is reported as having errors.
    pub fn of(line: &str, environment: Environment<'_>) -> Self {
        let Environment {
            working_dir,
            is_windows,
            change_dir,
        } = environment;
        let script = Script::parse(line);
        let followed = working_dirs::follow(line, &script, working_dir, change_dir);
        Self {
            paths: paths::of_script(&script),
            has_unknown_paths: script.has_errors || followed.is_incomplete || followed.goes_back,
            is_read_only: !followed.is_incomplete
                && read_only::is_read_only(line, &script, is_windows),
            working_dirs: followed.by_command,
            script,
            is_windows,
        }
    }

    /// How `line` uses git, if it is made only of plain git commands and commands that only read, and
    /// has at least one of the former. `line` must be the line that was analysed.
    pub fn git_use(&self, line: &str) -> Option<GitUse> {
        if self.has_unknown_paths || self.is_windows {
            return None;
        }
        read_only::git_use(line, &self.script, &self.working_dirs)
    }

    /// Splits `line`, which must be the line that was analysed, into pieces that can each be judged
    /// as a line of their own. The result is empty if the line is a single command, or if it has
    /// anything but commands joined by `&&`, `||`, `;`, `|` and line breaks.
    pub fn segments(&self, line: &str) -> Vec<Segment> {
        if self.has_unknown_paths || self.script.is_complex {
            return Vec::new();
        }
        segments::of_line(line, &self.script, self.is_windows).unwrap_or_default()
    }
}
