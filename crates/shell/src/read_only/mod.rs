//! Whether a command line only reads.
//!
//! This is an allowlist: every program and option has to be in `programs.txt`, and the line has to
//! be written in the small language of `plain.rs`.

mod git_line;
mod operands;
mod plain;
mod scripts;
mod table;

pub use git_line::GitUse;
pub(crate) use git_line::git_use;
pub(crate) use plain::{LIVE_WITHOUT_QUOTES, skip_comment};

use std::cell::LazyCell;

use crate::command::{Command, Script};
use crate::git;
use crate::word::Word;
use crate::wrapper::inline_script;
use plain::Step;

/// The assignments that may stand before a program that only reads.
#[rustfmt::skip]
const HARMLESS_ASSIGNMENTS: &[&str] = &["LC_ALL=C", "LANG=C", "NO_COLOR=1", "PAGER=cat", "GIT_PAGER=cat"];
/// cmd or PowerShell may act on these characters even where bash takes them for text.
const LIVE_ON_WINDOWS: &str = "&|;<>%^$@(){}!`\"'\n‘’‚‛“”„–—―";

impl Command {
    /// Whether the program, with these options, is known to change nothing and to send nothing.
    /// Its redirections and assignments are not considered.
    pub fn is_read_only(&self) -> bool {
        files(&self.words).is_some()
    }

    /// Its words, leaving out only those of git's options that cannot make the subcommand do more.
    /// `-C` is one of them if the command only reads.
    pub fn without_neutral_git_options(&self) -> Vec<&Word> {
        let is_read_only = LazyCell::new(|| self.is_read_only());
        self.skip_git_options(|option| {
            if option == "-C" && *is_read_only {
                2
            } else {
                usize::from(git::NEUTRAL_OPTIONS.contains(&option))
            }
        })
    }
}

/// Whether a command that starts with these words may be one that only reads. It may for `git`, but not for `git push`.
pub fn may_start_a_read(start: &[String]) -> bool {
    let mut words: Vec<Word> = start.iter().map(Word::plain).collect();
    if let Some((program, arguments)) = table::find(&words) {
        let given = arguments.len();
        if program.parse(arguments).is_some() {
            return true;
        }
        // The last option may still need its value.
        words.push(Word::plain("1"));
        return program.parse(&words[words.len() - given - 1..]).is_some();
    }
    let runs_another = |first: &String| {
        ["xargs", "bash", "sh", "zsh"].contains(&first.as_str())
            || HARMLESS_ASSIGNMENTS.contains(&first.as_str())
    };
    match start {
        [git, option, ..]
            if git == "git"
                && (option == "-C" || git::NEUTRAL_OPTIONS.contains(&option.as_str())) =>
        {
            true
        }
        _ => start.first().is_none_or(runs_another) || table::has_entry_starting(start),
    }
}

pub(crate) fn is_read_only(line: &str, script: &Script, is_windows: bool) -> bool {
    if script.has_errors || script.is_complex {
        return false;
    }
    let Some(steps) = plain::steps(line) else {
        return false;
    };
    !steps.is_empty()
        && both_parsers_agree(script, &steps)
        && !(is_windows && differs_on_windows(line, script, &steps))
        && (0..steps.len()).all(|at| is_read_only_step(&steps[at], &steps[..at], is_windows))
}

fn both_parsers_agree(script: &Script, steps: &[Step]) -> bool {
    let agree = |(command, step): (&Command, &Step)| {
        let words = step.words.iter().map(|word| word.text.as_str());
        command.written().eq(words) && command.reads == step.reads
    };
    script.top_level().count() == steps.len() && script.top_level().zip(steps).all(agree)
}

fn differs_on_windows(line: &str, script: &Script, steps: &[Step]) -> bool {
    let is_live = |word: &Word| word.text.contains(|c| LIVE_ON_WINDOWS.contains(c));
    // A backslash can start a network path. A slash can too, and it starts the options of the
    // different programs that Windows has under the names `sort` and `find`.
    let has_slash = |word: &Word| word.text.starts_with(['/', '\\']);
    line.contains('#')
        || steps
            .iter()
            .any(|step| !step.reads.is_empty() || step.words.iter().any(is_live))
        || script
            .commands
            .iter()
            .any(|command| command.words.iter().any(has_slash))
}

fn is_read_only_step(step: &Step, before: &[Step], is_windows: bool) -> bool {
    let assignments = step
        .words
        .iter()
        .take_while(|word| word.is_one_of(HARMLESS_ASSIGNMENTS));
    let words = &step.words[assignments.count()..];
    if !step.comment.is_empty() && files(&[words, &step.comment].concat()).is_none() {
        return false;
    }
    if let Some(inner) = inline_script(words) {
        return is_read_only(inner, &Script::parse(inner), is_windows);
    }
    match words {
        [xargs, rest @ ..] if xargs.text == "xargs" => {
            let options = rest
                .iter()
                .take_while(|word| word.is_one_of(&["-0", "-r", "-n1", "-L1"]));
            step.is_piped
                && step.reads.is_empty()
                && ends_in_file_names(before)
                && accepts_any_arguments(&rest[options.count()..])
        }
        _ => files(words).is_some(),
    }
}

/// Whether the last pipeline in `steps` prints the names of files that it found. Otherwise xargs
/// could be given a file's text, or text that the line has put together.
fn ends_in_file_names(steps: &[Step]) -> bool {
    let is_filter = |step: &Step| {
        step.is_piped
            && step.reads.is_empty()
            && step.comment.is_empty()
            && only_selects_lines(&step.words)
    };
    let source = steps.iter().rev().find(|step| !is_filter(step));
    source.is_some_and(|step| {
        !step.is_piped && step.reads.is_empty() && prints_file_names(&step.words)
    })
}

/// Whether the command prints some of the lines of its input, unchanged.
fn only_selects_lines(words: &[Word]) -> bool {
    let Some((program, arguments)) = table::find(words) else {
        return false;
    };
    let selects = match words[0].text.as_str() {
        "grep" => !program.has_option(
            &["-r", "-R", "--recursive", "-o", "--only-matching"],
            arguments,
        ),
        "sort" | "head" | "tail" | "uniq" => true,
        _ => false,
    };
    selects
        && operands::files(program, arguments).is_some_and(|files| files.is_empty())
        && !arguments.iter().any(|word| word.is_glob)
}

fn prints_file_names(words: &[Word]) -> bool {
    let Some((program, arguments)) = table::find(words) else {
        return false;
    };
    let has = |options: &[&str]| program.has_option(options, arguments);
    let name_or_git_subcommand = &words[words.len() - arguments.len() - 1];
    match name_or_git_subcommand.text.as_str() {
        "find" => !arguments
            .iter()
            .any(|word| word.is_one_of(&["-exec", "-ls"])),
        "ls" => !has(&["-l", "-g", "-n", "-o", "--full-time"]),
        "grep" | "rg" => {
            has(&[
                "-l",
                "-L",
                "--files",
                "--files-with-matches",
                "--files-without-match",
            ]) && !has(&["--json"])
        }
        "ls-files" => true,
        "diff" => has(&["--name-only"]),
        _ => false,
    }
}

/// Whether the command only reads, whatever further arguments it is given.
fn accepts_any_arguments(words: &[Word]) -> bool {
    table::find(words).is_some_and(|(program, arguments)| {
        program.is_harmless && operands::files(program, arguments).is_some()
    })
}

/// The files that one command names, or `None` if it is not known to only read.
pub(crate) fn files(words: &[Word]) -> Option<Vec<Word>> {
    let (program, mut arguments) = table::find(words)?;
    if words[0].text.ends_with("find")
        && let Some(at) = arguments.iter().position(|word| word.text == "-exec")
    {
        if !is_read_only_action(&arguments[at + 1..]) {
            return None;
        }
        arguments = &arguments[..at];
    }
    Some(
        operands::files(program, arguments)?
            .into_iter()
            .cloned()
            .collect(),
    )
}

/// Checks the words after find's `-exec`. Their only `;` or `+` has to be the last word, so that
/// none of them can be taken for one of find's own.
fn is_read_only_action(action: &[Word]) -> bool {
    let is_end = |word: &Word| word.is_one_of(&[";", "+"]);
    let Some((end, command)) = action.split_last() else {
        return false;
    };
    is_end(end)
        && command.last().is_some_and(|word| word.text == "{}")
        && !command.iter().any(|word| is_end(word) || word.is_glob)
        && accepts_any_arguments(command)
}
