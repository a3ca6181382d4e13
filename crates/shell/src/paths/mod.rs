//! The paths that the commands of a line use, and what they do to each.

mod access;
mod mounts;
mod programs;
mod recursion;
mod searches;

pub use access::Access;

use crate::command::{Command, Script};
use crate::read_only;
use crate::word::{UNKNOWN, Word};

/// With no path given, these programs work on the folder that they run in.
const LIST_WORKING_DIR: &[&str] = &["ls", "tree", "du", "find", "rg", "get-childitem"];
const NOT_PATHS: &[&str] = &[
    "",
    "-",
    "/dev/null",
    "/dev/stdin",
    "/dev/stdout",
    "/dev/stderr",
];

/// A short pattern can expand to many, and each is costly to check. Once a line has this many paths,
/// a further search is taken to be after hidden files.
const MAX_PATHS_BEFORE_PATTERNS: usize = 512;

/// One path that a command uses.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PathUse {
    /// The position of the command in the script, and in [`Analysis::working_dirs`](crate::Analysis::working_dirs).
    pub command: usize,
    /// The path as written. If it is relative, it starts from the command's working folder.
    pub word: Word,
    /// What the command does to it.
    pub access: Access,
    /// Whether the command also reaches what is inside it, if it is a folder.
    pub is_recursive: bool,
    /// How it was found.
    pub origin: Origin,
}

impl PathUse {
    /// Whether `command` would put new content in the place of a file that is there, as `>` and `mv` do.
    /// Any write counts, unless the program is known to edit the file or add to it.
    pub fn is_replaced_by(&self, command: &Command) -> bool {
        if !self.access.writes() {
            return false;
        }
        let count = |words: &[Word]| words.iter().filter(|word| **word == self.word).count();
        if command.writes.contains(&self.word) {
            return count(&command.writes) > count(&command.appends);
        }
        match command.program().as_str() {
            "cp" | "mv" => !command.has_option("n", "no-clobber"),
            "tee" => !command.has_option("a", "append"),
            "sed" | "perl" | "patch" | "apply_patch" | "applypatch" | "git" | "add-content" => {
                false
            }
            _ => true,
        }
    }
}

/// How a path was found in a command.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The command names it, or works on it when no path is given.
    Named,
    /// It is a bare word given to a program whose arguments are not all known, such as `test` in
    /// `npm test`. It may not be a path at all.
    Guessed,
    /// It is a pattern for the names of the files that a search reads, such as `--include=*.rs`.
    NamePattern,
}

pub(crate) fn of_script(script: &Script) -> Vec<PathUse> {
    let feeding_xargs = searches::feeding_xargs(script);
    let mut paths = Vec::new();
    for (at, command) in script.commands.iter().enumerate() {
        add_paths(command, at, feeding_xargs[at], &mut paths);
        // A container can read everything inside a folder that is mounted in it.
        paths.extend(
            mounts::mounted_paths(command)
                .into_iter()
                .map(|word| PathUse {
                    command: at,
                    word,
                    access: Access::Search,
                    is_recursive: true,
                    origin: Origin::Named,
                }),
        );
    }
    paths.retain(|path| !path.word.is_one_of(NOT_PATHS));
    paths
}

fn add_paths(command: &Command, at: usize, feeds_xargs: bool, paths: &mut Vec<PathUse>) {
    let program = command.program();
    let known_files = read_only::files(&command.words);
    let passes_names_on = searches::passes_names_on(command, feeds_xargs);
    let is_recursive = recursion::is_recursive(command) || passes_names_on;
    let is_search = passes_names_on || (is_recursive && searches::is_search_program(&program));
    let earlier_paths = paths.len();
    let mut add = |word: Word, access: Access, origin: Origin| {
        paths.push(PathUse {
            command: at,
            word,
            access,
            is_recursive,
            origin,
        });
    };

    for word in &command.writes {
        add(word.clone(), Access::Write, Origin::Named);
    }
    for word in &command.reads {
        add(word.clone(), Access::Read, Origin::Named);
    }

    let mut names_a_path = false;
    for (word, access) in programs::argument_paths(command, known_files.as_deref()) {
        let looks_like_path = word.text.contains(['/', '\\']) || word.text.starts_with(['~', '.']);
        let is_certain = known_files.is_some() || access.changes() || looks_like_path;
        names_a_path |= is_certain || !word.text.contains(UNKNOWN);
        let access = if is_search && !access.changes() {
            Access::Search
        } else {
            access
        };
        let origin = if is_certain {
            Origin::Named
        } else {
            Origin::Guessed
        };
        add(word, access, origin);
    }

    if !names_a_path && (is_recursive || LIST_WORKING_DIR.contains(&program.as_str())) {
        // Most programs search their input instead when they are given some, but `grep -r` does not.
        let has_input = !command.piped_from.is_empty() || !command.reads.is_empty();
        let searches_here = is_search && (!has_input || program.ends_with("grep"));
        let access = if searches_here {
            Access::Search
        } else {
            Access::Inspect
        };
        add(Word::plain("."), access, Origin::Named);
    }

    if is_search || (is_recursive && program == "git") {
        let mut patterns = searches::name_patterns(command);
        if !patterns.is_empty() && earlier_paths > MAX_PATHS_BEFORE_PATTERNS {
            patterns = vec![Word::any_hidden_name()];
        }
        for pattern in patterns {
            add(pattern, Access::Search, Origin::NamePattern);
        }
    }
}
