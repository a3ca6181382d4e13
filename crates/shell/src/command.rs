//! A command line, taken apart into the commands that it would run.

use std::ops::Range;

use crate::{UNKNOWN, Word};

#[derive(Debug, Default)]
pub struct Script {
    pub commands: Vec<Command>,
    /// Some of the line could not be read.
    pub broken: bool,
    /// It writes to a file by redirection, sets a variable for later commands, defines a function or has an expansion.
    pub elaborate: bool,
    pub fork_bomb: bool,
}

#[derive(Debug, Default, Clone)]
pub struct Command {
    /// Empty for a bare redirection.
    pub words: Vec<Word>,
    /// Each `NAME=value` that stands before them.
    pub assignments: Vec<String>,
    /// Its here-document or here-string.
    pub input: Option<String>,
    pub writes: Vec<Word>,
    pub reads: Vec<Word>,
    /// Found inside another command, such as `sudo` or `sh -c`, rather than written on the line.
    pub wrapped: bool,
    /// Runs another command, which follows it in the script and has the arguments that matter.
    pub wraps: bool,
    /// The commands whose output is piped into this one.
    pub piped_from: Range<usize>,
    /// The commands whose output is substituted into this one.
    pub substituted: Range<usize>,
}

impl Command {
    /// The program's name without its folder, in lower case.
    pub fn program(&self) -> String {
        let name = self
            .words
            .first()
            .and_then(|word| word.text.rsplit(['/', '\\']).next())
            .unwrap_or("");
        name.to_lowercase().trim_end_matches(".exe").to_owned()
    }

    pub fn arguments(&self) -> &[Word] {
        self.words.get(1..).unwrap_or(&[])
    }

    /// Its assignments and its words.
    pub fn written(&self) -> impl Iterator<Item = &str> {
        let words = self.words.iter().map(|word| word.text.as_str());
        self.assignments.iter().map(String::as_str).chain(words)
    }

    /// Where it goes, if it changes the working folder. `-` is back to an earlier one.
    pub fn goes_to(&self) -> Option<&str> {
        let program = self.program();
        if program == "popd" {
            return Some("-");
        }
        let goes = crate::word::listed("cd pushd chdir set-location", &program);
        goes.then(|| {
            self.operands("")
                .first()
                .map_or("~", |word| word.text.as_str())
        })
    }

    /// Its words without git's own options, or without those of them that are `harmless`.
    pub fn past_git_options(&self, harmless: bool) -> Vec<&Word> {
        let mut words: Vec<&Word> = self.words.iter().collect();
        let only_reads =
            std::cell::LazyCell::new(|| crate::read_only::files(&self.words).is_some());
        while let Some(option) = words
            .get(1)
            .filter(|word| word.is_option() && self.program() == "git")
        {
            let count = match option.text.as_str() {
                "--no-pager" | "-P" | "--no-optional-locks" => 1,
                "-C" if *only_reads => 2,
                _ if harmless => break,
                "-C" | "-c" | "--git-dir" | "--work-tree" | "--namespace" => 2,
                text if text.starts_with("--") && text.contains('=') => 1,
                _ => break,
            };
            words.drain(1..words.len().min(1 + count));
        }
        words
    }

    /// Whether a short option among `letters`, or the `long` one or a start of it, is given.
    pub fn has_option(&self, letters: &str, long: &str) -> bool {
        let mut options = self
            .arguments()
            .iter()
            .map(|word| word.text.as_str())
            .take_while(|text| *text != "--");
        options.any(|text| match text.strip_prefix("--") {
            Some(name) => {
                !long.is_empty() && long.starts_with(name.split('=').next().unwrap_or(name))
            }
            None => text
                .strip_prefix('-')
                .is_some_and(|cluster| cluster.contains(|c| letters.contains(c))),
        })
    }

    /// The arguments that are not options. `valued` lists the options that take the next word.
    pub fn operands(&self, valued: &str) -> Vec<&Word> {
        let mut operands = Vec::new();
        let mut words = self.arguments().iter();
        while let Some(word) = words.next() {
            match word.text.as_str() {
                "--" => operands.extend(&mut words),
                text if word.is_option() => drop(takes_value(text, valued).then(|| words.next())),
                _ => operands.push(word),
            }
        }
        operands
    }

    /// The words after the given options.
    pub fn values_of(&self, options: &str) -> Vec<Word> {
        let arguments = self.arguments();
        let value = |(at, word): (usize, &Word)| match word.text.split_once('=') {
            Some((name, value)) if crate::word::listed(options, name) => {
                Some(word.with_text(value))
            }
            _ => (word.is_option() && takes_value(&word.text, options))
                .then(|| arguments.get(at + 1).cloned())?,
        };
        arguments.iter().enumerate().filter_map(value).collect()
    }

    /// For quoting in a reason.
    pub fn text(&self) -> String {
        self.words
            .iter()
            .map(|word| word.text.replace(UNKNOWN, "…"))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

/// Whether `option`, or the last letter of a cluster such as `-Eu`, is in `valued`.
pub(crate) fn takes_value(option: &str, valued: &str) -> bool {
    let is_valued = |name: &str| crate::word::listed(valued, name);
    let first_valued = || {
        option
            .char_indices()
            .skip(1)
            .find(|(_, letter)| is_valued(&format!("-{letter}")))
    };
    is_valued(option)
        || (!option.starts_with("--")
            && first_valued().is_some_and(|(at, _)| at + 1 == option.len()))
}
