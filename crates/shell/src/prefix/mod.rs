//! Chooses the first words by which a developer would name a command, such as `npm run build` or `git push`.

mod table;

use table::*;

use crate::command::Command;
use crate::word::Word;

/// The words that say what a command does.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Prefix {
    /// The words for a rule that denies the command, or asks about it. They leave out what such a rule looks past:
    /// assignments, the folder of an installed program, and git's own options.
    pub to_deny: String,
    /// The words to allow. It is `None` unless they are known to settle what the command does, and the rest of the
    /// command is known not to change that.
    pub to_allow: Option<String>,
    /// Whether the command tests, builds or commits.
    pub is_routine: bool,
}

/// How much a prefix says about the commands that start with it.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// They test, build or commit.
    Routine,
    /// They do one thing, which may be more than routine.
    Specific,
    /// Further words could make them do anything.
    Open,
}

/// The number of words in a prefix, and what it says.
type Choice = (usize, Meaning);

impl Command {
    /// Returns `None` if the program is not given as fixed text.
    pub fn prefix(&self) -> Option<Prefix> {
        let mut general = texts(without_timer(&self.without_git_options()));
        if let Some(program) = general.first_mut().filter(|path| path.starts_with('/')) {
            *program = file_name(program);
        }
        let (length, meaning) = choose(&general);
        let plain = general
            .iter()
            .take(length)
            .take_while(|word| is_plain(word));
        let to_deny = plain.copied().collect::<Vec<_>>().join(" ");
        if to_deny.is_empty() {
            return None;
        }
        Some(Prefix {
            to_deny,
            to_allow: self.prefix_to_allow(),
            is_routine: meaning == Meaning::Routine,
        })
    }

    fn prefix_to_allow(&self) -> Option<String> {
        let all: Vec<&Word> = self.words.iter().collect();
        let words = texts(without_timer(&all));
        let (length, meaning) = choose(&words);
        let assignments = self.assignments.iter().map(String::as_str);
        let (start, rest) = words.split_at(length.min(words.len()));
        let prefix: Vec<&str> = assignments.chain(start.iter().copied()).collect();
        let is_allowable = meaning != Meaning::Open
            && prefix.iter().all(|word| is_plain(word))
            && only_select_and_tune(start, rest);
        is_allowable.then(|| prefix.join(" "))
    }
}

/// Whether the words after a prefix leave it the same command. They may not be code, and the programs that can be told
/// to run another one may have only options that are known.
fn only_select_and_tune(prefix: &[&str], rest: &[&str]) -> bool {
    let has_program = |name: &str| prefix.iter().any(|word| program_name(word) == name);
    let is_selector = |word: &&str| {
        word.chars()
            .all(|c| c.is_alphanumeric() || " -_:./=@+,[]*?|^~#!".contains(c))
    };
    let takes_prose = prefix
        .first()
        .is_some_and(|program| TAKE_PROSE.contains(program));
    let mut rows = KNOWN_OPTIONS.iter().filter(|(name, _)| has_program(name));
    (takes_prose || rest.iter().all(is_selector))
        && rows.all(|(_, known)| {
            let own = rest.iter().take_while(|word| **word != "--");
            own.filter(|word| word.starts_with('-')).all(|word| {
                let name = word.split_once('=').map_or(*word, |(name, _)| name);
                known.contains(&name) || is_neutral(word)
            })
        })
}

fn texts<'a>(words: &[&'a Word]) -> Vec<&'a str> {
    words.iter().map(|word| word.text.as_str()).collect()
}

/// Leaves out a leading `time` or `timeout 60`.
fn without_timer<'a, 'w>(words: &'a [&'w Word]) -> &'a [&'w Word] {
    match words {
        [timer, rest @ ..] if timer.text == "time" && !rest.is_empty() => rest,
        [timer, duration, rest @ ..]
            if timer.text == "timeout"
                && duration.text.starts_with(|c: char| c.is_ascii_digit()) =>
        {
            rest
        }
        _ => words,
    }
}

fn choose(words: &[&str]) -> Choice {
    let Some(path) = words.first() else {
        return (0, Meaning::Open);
    };
    let program = program_name(path);
    if INTERPRETERS.contains(&program) {
        interpreter(program, words)
    } else if LAUNCHERS.contains(&program) {
        launched(words, 1)
    } else if ROUTINE_PROGRAMS.contains(&program) {
        (1, Meaning::Routine)
    } else if TARGET_RUNNERS.contains(&program) {
        targets(words)
    } else if has_subcommands(program) {
        subcommand(program, words)
    } else if WITHOUT_SUBCOMMANDS.contains(&program) {
        (1, Meaning::Open)
    } else if is_project_file(path) {
        (1, Meaning::Specific)
    } else {
        let may_be_subcommand =
            |word: &&str| is_name(word) && word.chars().all(|c| c.is_ascii_lowercase() || c == '-');
        let length = 1 + usize::from(words.get(1).is_some_and(may_be_subcommand));
        (length, Meaning::Open)
    }
}

fn interpreter(program: &str, words: &[&str]) -> Choice {
    let at = after_neutral_options(words, 1);
    match words.get(at) {
        None => (1, Meaning::Open),
        Some(&"-m") if program == "python" => launched(words, at + 1),
        Some(&"--test") if program == "node" => (at + 1, Meaning::Routine),
        Some(file) if has_subcommands(file_name(file)) && !file.starts_with('-') => {
            let (length, meaning) = choose(&words[at..]);
            (at + length, meaning)
        }
        Some(file) if is_script(file) || is_project_file(file) => (at + 1, Meaning::Specific),
        Some(_) => (at + 1, Meaning::Open),
    }
}

/// The first `start` words only launch another program, so the prefix goes on with that program's own.
fn launched(words: &[&str], start: usize) -> Choice {
    const MAX_LAUNCHERS: usize = 4;
    let at = after_neutral_options(words, start);
    let is_launcher = |word: &&&str| {
        ["-m", "run", "exec"].contains(*word) || LAUNCHERS.contains(&program_name(word))
    };
    match words.get(at) {
        None => (start, Meaning::Open),
        Some(word) if word.starts_with('-') => (at + 1, Meaning::Open),
        // Each launcher is a level of recursion, which a line must not be able to deepen at will.
        Some(_) if words.iter().filter(is_launcher).count() > MAX_LAUNCHERS => {
            (at + 1, Meaning::Open)
        }
        Some(file) if is_script(file) && !has_subcommands(file_name(file)) => {
            (at + 1, Meaning::Specific)
        }
        // To a launcher, a name with a slash may be a package to download.
        Some(package) if package.contains('/') => (at + 1, Meaning::Open),
        Some(_) => {
            let (length, meaning) = choose(&words[at..]);
            (at + length, meaning)
        }
    }
}

/// Every target is part of the prefix, so that `make lint` does not stand for `make lint deploy`.
fn targets(words: &[&str]) -> Choice {
    let (start, knows_options) = next_operand(words, 1);
    let names = words[start..].iter().take_while(|word| is_name(word));
    let end = start + names.count();
    if end == start {
        return (1, Meaning::Open);
    }
    let only_tunes = (end..words.len()).all(|at| {
        let word = words[at];
        is_neutral(word)
            || word == "--tests"
            || word.starts_with("-Dtest=")
            || (words[at - 1] == "--tests" && !word.starts_with('-'))
    });
    if knows_options && only_tunes {
        (end, meaning_of_names(&words[start..end]))
    } else {
        (end, Meaning::Open)
    }
}

fn subcommand(program: &str, words: &[&str]) -> Choice {
    let mut group = program.to_owned();
    let mut length = 1;
    let mut knows_all_options = true;
    loop {
        let (at, knows_options) = next_operand(words, length);
        knows_all_options &= knows_options;
        let is_runner = SCRIPT_RUNNERS.contains(&group.as_str());
        let name = match words.get(at) {
            Some(name) if is_name(name) || (is_runner && is_script(name)) => *name,
            _ => return (length, Meaning::Open),
        };
        length = at + 1;
        let path = format!("{group} {name}");
        let (length, meaning) = if LAUNCHERS.contains(&path.as_str()) {
            launched(words, length)
        } else if is_group(&group, &path) {
            group = path;
            continue;
        } else if is_runner && !runs_anything(name) {
            (length, meaning_of_names(&[name]))
        } else if is_routine(&group, name) {
            (length, Meaning::Routine)
        } else if RUN_THE_PROJECT.contains(&path.as_str())
            || (REMOTE_SUBCOMMANDS.contains(&path.as_str())
                && names_only_branches(&words[length..]))
        {
            (length, Meaning::Specific)
        } else {
            (length, Meaning::Open)
        };
        if knows_all_options {
            return (length, meaning);
        }
        return (length, Meaning::Open);
    }
}

/// The position of the first word from `start` on that is not an option or its value, and whether all the options
/// before it are known. After an unknown one, that word may be a value too.
fn next_operand(words: &[&str], start: usize) -> (usize, bool) {
    let mut at = start;
    let mut knows_options = true;
    while let Some(word) = words.get(at).filter(|word| word.starts_with(['-', '+'])) {
        let name = word.split_once('=').map_or(*word, |(name, _)| name);
        // `+nightly` chooses cargo's toolchain.
        knows_options &= PLACE_OPTIONS.contains(&name) || is_neutral(word) || word.starts_with('+');
        at += if PLACE_OPTIONS.contains(word) { 2 } else { 1 };
    }
    (at.min(words.len()), knows_options)
}

fn after_neutral_options(words: &[&str], start: usize) -> usize {
    let options = words.iter().skip(start).take_while(|word| is_neutral(word));
    start + options.count()
}

fn is_neutral(option: &str) -> bool {
    let is_count = |jobs: &str| jobs.chars().all(|c| c.is_ascii_digit());
    NEUTRAL_OPTIONS.contains(&option) || option.strip_prefix("-j").is_some_and(is_count)
}

fn has_subcommands(program: &str) -> bool {
    let is_program = |(group, _): &(&str, _)| group.split(' ').next() == Some(program);
    WITH_SUBCOMMANDS.contains(&program) || ROUTINE_SUBCOMMANDS.iter().any(is_program)
}

/// Whether `path`, which is `parent` and one more word, has subcommands of its own.
fn is_group(parent: &str, path: &str) -> bool {
    WITH_GROUPS.contains(&parent)
        || GROUPS.contains(&path)
        || SCRIPT_RUNNERS.contains(&path)
        || ROUTINE_SUBCOMMANDS.iter().any(|(group, _)| *group == path)
}

fn is_routine(group: &str, name: &str) -> bool {
    let mut rows = ROUTINE_SUBCOMMANDS.iter();
    rows.any(|(known, names)| *known == group && names.contains(&name))
}

/// `yarn run` and some others also run installed programs, such as `node`.
fn runs_anything(name: &str) -> bool {
    let program = program_name(name);
    INTERPRETERS.contains(&program)
        || LAUNCHERS.contains(&program)
        || has_subcommands(program)
        || ["env", "exec"].contains(&program)
}

fn meaning_of_names(names: &[&str]) -> Meaning {
    let is_routine = |name: &&str| ROUTINE_NAMES.iter().any(|start| name.starts_with(start));
    if names.iter().all(is_routine) {
        Meaning::Routine
    } else {
        Meaning::Specific
    }
}

/// An address or a refspec could send the work elsewhere, force it through or delete a branch.
fn names_only_branches(arguments: &[&str]) -> bool {
    arguments.iter().all(|word| {
        let is_branch = word.starts_with(char::is_alphanumeric) && !word.contains([':', '@']);
        REMOTE_OPTIONS.contains(word) || (is_branch && is_plain(word))
    })
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The name that the tables know a program by.
fn program_name(path: &str) -> &str {
    let name = file_name(path).trim_end_matches(".exe");
    match name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.') {
        unversioned @ ("python" | "pip") => unversioned,
        _ => name,
    }
}

fn is_script(path: &str) -> bool {
    let extension = path.rsplit_once('.').map(|(_, extension)| extension);
    !path.starts_with('-')
        && !path.contains([':', '@'])
        && extension.is_some_and(|extension| SCRIPT_EXTENSIONS.contains(&extension))
}

/// Whether a path leads to a file of the project's own, rather than to a program that was installed in it.
fn is_project_file(path: &str) -> bool {
    let is_foreign = |part: &str| {
        part == ".." || part == "node_modules" || part.ends_with("env") || part.ends_with(':')
    };
    path.contains('/') && !path.starts_with(['/', '~', '-']) && !path.split('/').any(is_foreign)
}

/// Whether a word could be the name of a subcommand, a script or a target.
fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == ':')
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || "-_:.".contains(c))
}

/// Whether a word is fixed text that needs no quotes. A masked secret is not.
fn is_plain(word: &str) -> bool {
    !word.is_empty()
        && word
            .chars()
            .all(|c| c.is_alphanumeric() || "-_:./=@+,".contains(c))
}
