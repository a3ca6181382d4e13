//! Follows `cd` and `env -C` through a line, to find the folders in which each command may run.

use std::collections::HashSet;
use std::rc::Rc;

use crate::command::{Command, Script};
use crate::word::{UNKNOWN, Word};

// A line that goes past one of these limits is not followed completely.
const MAX_DIRS: usize = 32;
const MAX_CHANGES: usize = 32;
const MAX_DIR_BYTES: usize = 512;
/// Each word is looked up in each folder. This bounds that work for the folders after the first.
const MAX_LOOKUP_BYTES: usize = 128 << 10;
/// A shorter folder counts as this long in [`MAX_LOOKUP_BYTES`].
const MIN_DIR_BYTES: usize = 32;

pub(crate) type ChangeDir<'a> = &'a dyn Fn(Option<&str>, &str) -> Option<String>;

/// The folders in which a command may run. There are several if a `cd` before it may have failed, or
/// may have run in a subshell.
#[derive(Debug, Clone)]
pub struct WorkingDirs(Rc<[Option<String>]>);

impl WorkingDirs {
    /// The first is the folder in which the command runs if every `cd` takes effect. `None` is a
    /// folder that is not known.
    pub fn iter(&self) -> impl Iterator<Item = Option<&str>> {
        self.0.iter().map(Option::as_deref)
    }
}

#[derive(Default)]
pub(crate) struct Followed {
    pub by_command: Vec<WorkingDirs>,
    /// The line returns to a folder that an earlier line left, which is not known here.
    pub goes_back: bool,
    /// The line went past a limit, so a command may run in folders that are not listed.
    pub is_incomplete: bool,
}

pub(crate) fn follow(
    line: &str,
    script: &Script,
    start: Option<&str>,
    change_dir: ChangeDir<'_>,
) -> Followed {
    let mut tracker = Tracker {
        line,
        script,
        change_dir,
        current: WorkingDirs(Rc::new([start.map(str::to_owned)])),
        earlier: Vec::new(),
        changes: 0,
        followed: Followed::default(),
    };
    // For each wrapper that changed folder: where its commands end, and the folders to return to.
    let mut wrappers: Vec<(usize, WorkingDirs)> = Vec::new();
    for (at, command) in script.commands.iter().enumerate() {
        while let Some((_, outside)) = wrappers.pop_if(|(end, _)| *end <= at) {
            tracker.current = outside;
        }
        tracker.followed.by_command.push(tracker.current.clone());
        if let Some(target) = command.cd_target() {
            tracker.cd(at, &target);
        } else if let Some(target) = wrapper_dir(command) {
            wrappers.push((command.runs.end, tracker.current.clone()));
            tracker.move_to(tracker.destinations(&target));
        }
    }
    tracker.followed
}

impl Command {
    /// The folder that it changes to, for the commands after it (`cd`) or for those that it runs (`env -C`).
    pub fn dir_change(&self) -> Option<Word> {
        self.cd_target().or_else(|| wrapper_dir(self))
    }
}

fn wrapper_dir(command: &Command) -> Option<Word> {
    if command.runs.is_empty() {
        return None;
    }
    command.wrapper_arguments()?.working_dir
}

struct Tracker<'a> {
    line: &'a str,
    script: &'a Script,
    change_dir: ChangeDir<'a>,
    current: WorkingDirs,
    /// The folders that the line has left, the latest first.
    earlier: Vec<Option<String>>,
    changes: usize,
    followed: Followed,
}

impl Tracker<'_> {
    fn destinations(&self, target: &Word) -> Vec<Option<String>> {
        if target.text.contains(UNKNOWN) {
            return vec![None];
        }
        let destination = |dir| (self.change_dir)(dir, &target.text);
        self.current.iter().map(destination).collect()
    }

    /// Follows the `cd` at position `at` of the script.
    fn cd(&mut self, at: usize, target: &Word) {
        let mut next = if target.text == "-" {
            self.earlier.clone()
        } else {
            self.destinations(target)
        };
        if next.is_empty() {
            self.followed.goes_back = true;
            next.push(None);
        }
        // Past the limits only the first folder is kept, so there is no need to look for others.
        if self.changes < MAX_CHANGES && self.may_have_no_effect(at) {
            next.extend_from_slice(&self.current.0);
        }
        self.earlier.splice(..0, self.current.0.iter().cloned());
        remove_duplicates(&mut self.earlier);
        self.move_to(next);
    }

    fn move_to(&mut self, mut next: Vec<Option<String>>) {
        remove_duplicates(&mut next);
        self.changes += 1;
        let is_too_long = |dir: &String| dir.len() > MAX_DIR_BYTES;
        if self.changes > MAX_CHANGES
            || next.len() > MAX_DIRS
            || next.iter().flatten().any(is_too_long)
            || self.lookup_bytes(&next) > MAX_LOOKUP_BYTES
        {
            self.followed.is_incomplete = true;
            next = vec![next.swap_remove(0).filter(|dir| !is_too_long(dir))];
            self.earlier.truncate(1);
        }
        self.current = WorkingDirs(next.into());
    }

    fn lookup_bytes(&self, dirs: &[Option<String>]) -> usize {
        let commands = self.script.commands.iter();
        let words: usize = commands.map(|command| command.words.len()).sum();
        let length = |dir: &Option<String>| dir.as_ref().map_or(0, String::len).max(MIN_DIR_BYTES);
        words * dirs.iter().skip(1).map(length).sum::<usize>()
    }

    /// Whether later commands can run where they would have without the `cd` at position `at`,
    /// because they run even if it fails or because it has a shell of its own.
    fn may_have_no_effect(&self, at: usize) -> bool {
        let commands = &self.script.commands;
        let cd = &commands[at];
        let is_builtin = cd
            .words
            .first()
            .is_some_and(|name| name.text == cd.program());
        let is_all_in_one_shell = commands[1..]
            .iter()
            .all(|inner| inner.is_nested && !inner.is_wrapper);
        let is_in_pipeline = !cd.piped_from.is_empty()
            || commands.iter().any(|later| later.piped_from.contains(&at));
        !stops_at_first_failure(self.line)
            || !is_builtin
            || (cd.is_nested && !is_all_in_one_shell)
            || is_in_pipeline
    }
}

/// Whether the commands of `line` are joined only by `&&` and pipes, in one shell.
fn stops_at_first_failure(line: &str) -> bool {
    let has_background = line.replace("&&", "").replace(">&", "").contains('&');
    !line.contains([';', '\n', '(', '`'])
        && !line.contains("||")
        && !line.contains("! ")
        && !has_background
}

fn remove_duplicates(dirs: &mut Vec<Option<String>>) {
    let mut seen = HashSet::new();
    dirs.retain(|dir| seen.insert(dir.clone()));
}
