//! The commands of a line, and the ways to read their options and operands.

use std::ops::Range;

use crate::word::{UNKNOWN, Word};

/// A command line, parsed into the commands that it would run.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Script {
    /// The commands in the order in which they start. A wrapper is followed by the commands that it runs.
    pub commands: Vec<Command>,
    /// Some of the line did not parse, so it may run commands that are not listed.
    pub has_errors: bool,
    /// The line does more than run commands with fixed words: it redirects output to a file, sets a
    /// variable for later commands, defines a function or has an expansion.
    pub is_complex: bool,
    /// The line defines a function that keeps starting copies of itself.
    pub is_fork_bomb: bool,
}

/// One program with its arguments and redirections.
#[derive(Debug, Default, Clone)]
#[non_exhaustive]
pub struct Command {
    /// The program and its arguments. Empty for a redirection that stands alone.
    pub words: Vec<Word>,
    /// Each `NAME=value` that stands before the program.
    pub assignments: Vec<String>,
    /// The text of its here-document or here-string.
    pub input: Option<String>,
    /// The files that its output is redirected to.
    pub writes: Vec<Word>,
    /// Those of `writes` that bash only adds to, with `>>`.
    pub(crate) appends: Vec<Word>,
    /// The files that its input is redirected from.
    pub reads: Vec<Word>,
    /// It was found inside another command, such as `sudo` or `sh -c`, or by reading the line as
    /// another shell would.
    pub is_nested: bool,
    /// Its arguments are another command, or shell syntax, rather than files.
    pub is_wrapper: bool,
    /// The positions in the script of the commands that it runs, directly or not.
    pub runs: Range<usize>,
    /// The positions of the commands whose output is piped into it.
    pub piped_from: Range<usize>,
    /// The positions of the commands whose output is substituted into its words.
    pub substituted: Range<usize>,
    /// Its bytes in the text that it was parsed from. For a nested command, that is not the whole line.
    pub(crate) span: Option<Range<usize>>,
    /// The bytes of each word in the whole line. Empty unless bash reads the command there directly.
    pub(crate) word_spans: Vec<Range<usize>>,
}

impl Script {
    /// The commands that are written on the line itself.
    pub fn top_level(&self) -> impl Iterator<Item = &Command> {
        self.commands.iter().filter(|command| !command.is_nested)
    }

    /// The commands whose output is piped into `command`, the nearest last.
    pub fn piped_into(&self, command: &Command) -> &[Command] {
        self.commands
            .get(command.piped_from.clone())
            .unwrap_or_default()
    }

    /// The commands whose output is substituted into the words of `command`.
    pub fn substituted_into(&self, command: &Command) -> &[Command] {
        self.commands
            .get(command.substituted.clone())
            .unwrap_or_default()
    }
}

impl Command {
    pub(crate) fn of_words(words: Vec<Word>) -> Self {
        Self {
            words,
            ..Self::default()
        }
    }

    /// The program's name in lower case, without its folder or `.exe`.
    pub fn program(&self) -> String {
        let path = self.words.first().map_or("", |word| word.text.as_str());
        let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
        name.to_lowercase().trim_end_matches(".exe").to_owned()
    }

    /// The words after the program.
    pub fn arguments(&self) -> &[Word] {
        self.words.get(1..).unwrap_or_default()
    }

    /// Its assignments, followed by its words.
    pub fn written(&self) -> impl Iterator<Item = &str> {
        let words = self.words.iter().map(|word| word.text.as_str());
        self.assignments.iter().map(String::as_str).chain(words)
    }

    /// The folder that it changes the shell to, if it is `cd` or the like. `-` means an earlier folder.
    pub(crate) fn cd_target(&self) -> Option<Word> {
        match self.program().as_str() {
            "popd" => Some(Word::plain("-")),
            "cd" | "pushd" | "chdir" | "set-location" => match self.operands(&[]).first() {
                Some(target) => Some(Word::clone(target)),
                None => Some(Word::plain("~")),
            },
            _ => None,
        }
    }

    /// Whether one of the short options in `letters` is given, or the `long` option or an abbreviation of it.
    pub fn has_option(&self, letters: &str, long: &str) -> bool {
        let texts = self.arguments().iter().map(|word| word.text.as_str());
        texts.take_while(|text| *text != "--").any(|text| {
            if let Some(option) = text.strip_prefix("--") {
                let name = option.split('=').next().unwrap_or(option);
                !long.is_empty() && long.starts_with(name)
            } else if let Some(cluster) = text.strip_prefix('-') {
                cluster.contains(|letter| letters.contains(letter))
            } else {
                false
            }
        })
    }

    /// The arguments that are not options. `valued` lists the options that take the next word as their value.
    pub fn operands(&self, valued: &[&str]) -> Vec<&Word> {
        let mut operands = Vec::new();
        let mut words = self.arguments().iter();
        while let Some(word) = words.next() {
            if word.text == "--" {
                operands.extend(&mut words);
            } else if !word.is_option() {
                operands.push(word);
            } else if takes_value(&word.text, valued) {
                words.next();
            }
        }
        operands
    }

    /// The values of the given options, whether they follow `=` or are the next word.
    pub fn values_of(&self, options: &[&str]) -> Vec<Word> {
        let arguments = self.arguments();
        let mut values = Vec::new();
        for (at, word) in arguments.iter().enumerate() {
            if let Some((name, value)) = word.text.split_once('=')
                && options.contains(&name)
            {
                values.push(word.with_text(value));
            } else if word.is_option() && takes_value(&word.text, options) {
                values.extend(arguments.get(at + 1).cloned());
            }
        }
        values
    }

    /// Its words as one text, for quoting in a reason.
    pub fn text(&self) -> String {
        let words: Vec<&str> = self.words.iter().map(|word| word.text.as_str()).collect();
        words.join(" ").replace(UNKNOWN, "…")
    }
}

/// Whether the word after `option` is its value: `option` is in `valued`, or it is a cluster such as
/// `-Eu` in which only the last letter is.
pub(crate) fn takes_value(option: &str, valued: &[&str]) -> bool {
    valued.contains(&option)
        || split_cluster(option, valued).is_some_and(|(_, attached)| attached.is_empty())
}

/// Finds the first letter in a cluster of short options that is in `valued`. Returns that option and
/// the rest of the word, which is its value unless it is empty.
pub(crate) fn split_cluster<'a>(
    cluster: &'a str,
    valued: &[&'a str],
) -> Option<(&'a str, &'a str)> {
    let letters = cluster.strip_prefix('-')?;
    if letters.starts_with('-') {
        return None;
    }
    letters.char_indices().find_map(|(at, letter)| {
        let (name, rest) = letters[at..].split_at(letter.len_utf8());
        let option = valued
            .iter()
            .find(|option| option.strip_prefix('-') == Some(name))?;
        Some((*option, rest))
    })
}
