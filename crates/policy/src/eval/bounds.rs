//! The folders, hosts and commands that a call stays within.

use std::sync::LazyLock;

use indexmap::IndexMap;
use regex::Regex;

use crate::document::READ_ONLY;
use crate::document::SqlTest;
use crate::eval::condition::{Needs, Test};
use crate::host::host_of;
use crate::location::Location;
use crate::tool::arguments::{Arguments, Item};
use crate::words::Words;
use crate::{Bounds, Condition, OneOrMany, Role};
use sayso_shell::Command;

#[rustfmt::skip]
const FOLDER_WORDS: &[&str] = &[
    "dir", "dirs", "directory", "directories", "folder", "folders", "cwd", "workdir", "repo", "root", "tree",
    "list", "search",
];
/// Programs and subcommands that test, build or stage. Further words do not make these much worse,
/// as they would `rm` or `git stash`.
#[rustfmt::skip]
const ROUTINE: &[(&str, &[&str])] = &[
    ("cargo", &["test", "build", "check", "clippy", "fmt", "doc", "bench"]),
    ("go", &["test", "build", "vet"]),
    ("dotnet", &["test", "build"]),
    ("npm", &["test"]),
    ("pnpm", &["test"]),
    ("yarn", &["test"]),
    ("git", &["add", "commit"]),
];
/// These options make a test runner empty a folder, overwrite a file or run another program.
const DANGEROUS_OPTIONS: &str = r"(^|\s)['\x22]?--?(baset|exec|toolexec|vettool|config|o\b|override-ini|junit|target-dir|\w*profile)";
const MAX_FOLDERS_TRIED: usize = 8;

impl Bounds {
    /// Widens the bounds to take in one value. Returns `None`, and changes nothing, where that cannot be done.
    pub(crate) fn take_in(&mut self, item: &Item<'_>, arguments: &Arguments<'_>) -> Option<()> {
        let text = item.value.as_str()?;
        match item.role {
            Role::Path => {
                let readings = arguments.readings(text);
                let places = readings.as_deref().ok()?;
                let folders: Option<Vec<_>> = places
                    .iter()
                    .map(|place| folder(place, item.name, arguments))
                    .collect();
                self.folders.extend(folders?);
            }
            Role::Url => drop(self.hosts.insert(host_of(text).ok()??)),
            Role::Command => {
                let script = &arguments.analysis(text).script;
                if script.is_complex || script.has_errors {
                    return None;
                }
                let prefix = if arguments.only_reads() {
                    reading_prefix
                } else {
                    routine_prefix
                };
                let prefixes: Option<Vec<_>> = script.top_level().map(prefix).collect();
                self.commands.extend(prefixes?);
                self.read_only |= arguments.only_reads();
            }
            Role::Sql => self.read_only_sql = true,
            Role::None => {}
        }
        Some(())
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.folders.extend(other.folders);
        self.hosts.extend(other.hosts);
        self.commands.extend(other.commands);
        self.read_only_sql |= other.read_only_sql;
        self.read_only |= other.read_only;
    }

    /// The conditions of an allow rule with these bounds, in the order of [`Role::KEYS`].
    pub(crate) fn conditions(&self) -> IndexMap<String, Condition> {
        let inside_another = |folder: &str| {
            folder
                .match_indices('/')
                .any(|(at, _)| self.folders.contains(&folder[..at]))
        };
        let conditions = [
            Condition {
                under: OneOrMany::of(
                    self.folders
                        .iter()
                        .filter(|folder| !inside_another(folder))
                        .cloned(),
                ),
                ..Condition::default()
            },
            Condition {
                host: OneOrMany::of(self.hosts.iter().cloned()),
                ..Condition::default()
            },
            Condition {
                starts_with_command: OneOrMany::of(self.commands.iter().cloned()),
                not_matches: self
                    .commands
                    .iter()
                    .any(|start| takes_dangerous_options(start))
                    .then(|| DANGEROUS_OPTIONS.to_owned()),
                ..Condition::default()
            },
            Condition {
                sql: self.read_only_sql.then_some(SqlTest::ReadOnly),
                ..Condition::default()
            },
        ];
        Role::KEYS
            .map(String::from)
            .into_iter()
            .zip(conditions)
            .chain([(
                READ_ONLY.to_owned(),
                Condition {
                    equals: self.read_only.then_some(true.into()),
                    ..Condition::default()
                },
            )])
            .filter(|(_, test)| *test != Condition::default())
            .collect()
    }

    /// Whether the call has a value with a role, and every such value is within the bounds.
    pub(crate) fn hold(&self, arguments: &Arguments<'_>) -> bool {
        let conditions = self.conditions();
        let bounded = |role: Role| {
            conditions
                .keys()
                .any(|key| Role::from_key(key) == Some(role))
        };
        let holds = |(key, condition): (&String, &Condition)| {
            Test::new(key, condition, 2).is_ok_and(|test| {
                test.holds(
                    arguments,
                    if self.read_only {
                        Needs::EveryRead
                    } else {
                        Needs::Every
                    },
                ) == Ok(true)
            })
        };
        !conditions.is_empty()
            && arguments.items().iter().all(|item| bounded(item.role))
            && conditions.iter().all(holds)
    }
}

/// The folder that a file is in. Anything that may itself be a folder stands for itself, and so does a
/// file at the top of a home or a disk. Those places themselves are too wide to be a bound.
fn folder(place: &Location, argument: &str, arguments: &Arguments<'_>) -> Option<String> {
    if arguments.is_too_wide(place) {
        return None;
    }
    let of_folders =
        arguments.tool.name.any_of(FOLDER_WORDS) || Words::of(argument).any_of(FOLDER_WORDS);
    let is_file = !of_folders && place.name().rfind('.').is_some_and(|at| at > 0);
    let parent = place.start(place.parts.len() - 1);
    Some(if is_file && !arguments.is_too_wide(&parent) {
        parent.to_string()
    } else {
        place.to_string()
    })
}

/// Whether `command`, which starts with `prefix`, has an option that makes it do more than its prefix says.
pub(super) fn has_dangerous_option(prefix: &str, command: &Command) -> bool {
    static OPTIONS: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(DANGEROUS_OPTIONS).ok());
    takes_dangerous_options(&prefix.replace('/', " "))
        && OPTIONS
            .as_ref()
            .is_none_or(|options| options.is_match(&command.text()))
}

fn takes_dangerous_options(start: &str) -> bool {
    start
        .split(' ')
        .any(|word| ["pytest", "go", "cargo", "dotnet"].contains(&word))
}

fn reading_prefix(command: &Command) -> Option<String> {
    let first = command.words.first()?;
    let second = command.git_subcommand().map(|git| git.program());
    let words = command
        .assignments
        .iter()
        .chain([&first.text])
        .chain(&second);
    Some(shell_words::join(words))
}

/// The shortest prefix that still says what a routine command does. Any other command has none,
/// because further arguments could make it dangerous.
fn routine_prefix(command: &Command) -> Option<String> {
    let words: Vec<&str> = command
        .words
        .iter()
        .map(|word| word.text.as_str())
        .collect();
    let is_routine = |program: &str, subcommand: &str| {
        let mut rows = ROUTINE.iter();
        rows.any(|(name, subcommands)| *name == program && subcommands.contains(&subcommand))
    };
    let count = match words[..] {
        ["npm" | "pnpm" | "yarn", "run", script, ..] if !script.starts_with('-') => 3,
        ["python" | "python3", "-m", "pytest" | "unittest", ..] => 3,
        ["pytest", ..] => 1,
        [program, subcommand, ..] if is_routine(program, subcommand) => 2,
        _ => return None,
    };
    Some(shell_words::join(
        command.written().take(command.assignments.len() + count),
    ))
}

/// The folder for "reading anywhere in this folder": the project if the call stays in it, or else the first
/// folder of one of its paths that holds all the others.
pub(crate) fn reading_folder(arguments: &Arguments<'_>) -> Option<String> {
    let given = arguments
        .with_role(Role::Path)
        .filter_map(|item| Some((item.name, item.value.as_str()?)));
    let paths = given.chain(
        arguments
            .command_paths()
            .iter()
            .map(|path| ("", path.word.text.as_str())),
    );
    let own = paths.filter_map(|(name, path)| {
        folder(
            arguments.readings(path).as_deref().ok()?.first()?,
            name,
            arguments,
        )
    });
    let project = arguments.project().map(|project| project.to_string());
    project
        .into_iter()
        .chain(own.take(MAX_FOLDERS_TRIED))
        .find(|folder| only_reads_in(folder, arguments))
}

pub(crate) fn only_reads_in(folder: &str, arguments: &Arguments<'_>) -> bool {
    let inside = Condition {
        under: Some(OneOrMany::One(folder.to_owned())),
        ..Condition::default()
    };
    arguments.only_reads()
        && Test::new("$paths", &inside, 2)
            .is_ok_and(|test| test.holds(arguments, Needs::EveryRead) == Ok(true))
}
