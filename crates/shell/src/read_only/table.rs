//! Reads `programs.txt`, and divides a command's arguments into options and operands by it.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::git;
use crate::word::Word;

/// The most text in a git command that has `-C`, whose folder is put before each of its paths.
const MAX_GIT_BYTES: usize = 2048;

/// Whether an option takes a value.
#[derive(Clone, Copy, PartialEq)]
enum Value {
    None,
    Needed,
    /// It may have one, in the same word.
    Attached,
}

/// What a program's operands are. The top of `programs.txt` describes each kind.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operands {
    Files,
    OneFile,
    Words,
    OneWord,
    None,
    Pattern,
    Sed,
    Awk,
    Jq,
    DateFormat,
    Printf,
    Test,
    Listed,
    Lookup,
    Version,
    /// A mistake in the table. Such a program is never read-only.
    Unknown,
}

impl Operands {
    fn named(name: &str) -> Self {
        match name {
            "files" => Self::Files,
            "file" => Self::OneFile,
            "words" => Self::Words,
            "word" => Self::OneWord,
            "none" => Self::None,
            "pattern" => Self::Pattern,
            "sed" => Self::Sed,
            "awk" => Self::Awk,
            "jq" => Self::Jq,
            "format" => Self::DateFormat,
            "printf" => Self::Printf,
            "test" => Self::Test,
            "listed" => Self::Listed,
            "lookup" => Self::Lookup,
            "version" => Self::Version,
            _ => Self::Unknown,
        }
    }

    pub fn are_files(self) -> bool {
        matches!(
            self,
            Self::Files | Self::OneFile | Self::Pattern | Self::Sed | Self::Awk | Self::Jq
        )
    }
}

/// One entry of the table.
#[derive(Clone)]
pub(super) struct Program {
    pub operands: Operands,
    /// None of its options, in the table or not, writes or runs anything.
    pub is_harmless: bool,
    /// Its options are whole words, and never clusters of letters.
    has_word_options: bool,
    is_cmdlet: bool,
    options: HashMap<&'static str, Value>,
}

static PROGRAMS: LazyLock<HashMap<&'static str, Program>> = LazyLock::new(|| {
    let mut blocks: Vec<(&str, Vec<&str>)> = Vec::new();
    for line in include_str!("programs.txt").lines() {
        match blocks.last_mut() {
            _ if line.is_empty() || line.starts_with('#') => {}
            Some((_, options)) if line.starts_with(' ') => options.extend(line.split_whitespace()),
            _ => blocks.push((line, Vec::new())),
        }
    }
    let sets: HashMap<_, _> = blocks.iter().map(|(head, set)| (*head, set)).collect();
    let mut programs = HashMap::new();
    for (head, written) in &blocks {
        let Some((names, operands)) = head.split_once(": ") else {
            continue;
        };
        let options = written
            .iter()
            .flat_map(|word| sets.get(word).map_or(vec![*word], |set| set.to_vec()));
        let is_cmdlet = names.contains('-') && !names.starts_with("git ");
        let program = Program {
            is_cmdlet,
            operands: Operands::named(operands.trim_end_matches(" harmless")),
            is_harmless: operands.ends_with(" harmless"),
            has_word_options: is_cmdlet || matches!(names, "find" | "tree"),
            options: options.map(option).collect(),
        };
        let between = if names.starts_with("git ") { ", " } else { " " };
        programs.extend(names.split(between).map(|name| (name, program.clone())));
    }
    programs
});

fn option(written: &'static str) -> (&'static str, Value) {
    match (written.strip_suffix("[=]"), written.strip_suffix('=')) {
        (Some(name), _) => (name, Value::Attached),
        (_, Some(name)) => (name, Value::Needed),
        _ => (written, Value::None),
    }
}

/// The table's entry for the program that `words` run, and that program's arguments.
pub(super) fn find(words: &[Word]) -> Option<(&'static Program, &[Word])> {
    let (first, arguments) = words.split_first()?;
    let name = ["/usr/bin/", "/bin/"]
        .iter()
        .find_map(|folder| first.text.strip_prefix(folder))
        .unwrap_or(&first.text);
    if name == "git" {
        return find_git_subcommand(arguments);
    }
    // The names of git's entries have spaces, and a quoted word must not be taken for one.
    if name.contains(' ') {
        return None;
    }
    let cmdlet = || {
        PROGRAMS
            .get(&*name.to_ascii_lowercase())
            .filter(|program| program.is_cmdlet)
    };
    Some((PROGRAMS.get(name).or_else(cmdlet)?, arguments))
}

/// Whether the name of some entry starts with these words, as `git stash list` does with `git stash`.
pub(super) fn has_entry_starting(words: &[String]) -> bool {
    let start = format!("{} ", words.join(" "));
    PROGRAMS.keys().any(|name| name.starts_with(&start))
}

fn find_git_subcommand(mut arguments: &[Word]) -> Option<(&'static Program, &[Word])> {
    let dir_options = arguments.iter().filter(|word| word.text == "-C").count();
    let bytes: usize = arguments.iter().map(|word| word.text.len()).sum();
    if dir_options > git::MAX_DIR_OPTIONS || (dir_options > 0 && bytes > MAX_GIT_BYTES) {
        return None;
    }
    loop {
        arguments = match arguments {
            [option, folder, rest @ ..] if option.text == "-C" && !folder.is_glob => rest,
            [option, rest @ ..] if option.is_one_of(git::NEUTRAL_OPTIONS) => rest,
            _ => break,
        };
    }
    // `git stash list` is tried before `git stash`.
    [2, 1].into_iter().find_map(|count| {
        let (names, rest) = arguments.split_at_checked(count)?;
        let names: Vec<&str> = names.iter().map(|word| word.text.as_str()).collect();
        if names.iter().any(|name| name.contains(' ')) {
            return None;
        }
        Some((PROGRAMS.get(&*format!("git {}", names.join(" ")))?, rest))
    })
}

/// A command's arguments, divided into options and operands.
#[derive(Default)]
pub(super) struct ParsedArguments<'a> {
    /// Each option with its value, which is empty if it takes none.
    pub options: Vec<(&'static str, &'a str)>,
    pub operands: Vec<&'a Word>,
    pub has_option_after_operand: bool,
}

impl ParsedArguments<'_> {
    pub fn has(&self, options: &[&str]) -> bool {
        self.options.iter().any(|(name, _)| options.contains(name))
    }
}

/// An option in a word, with its value, or with `None` if its value is the next word.
type NamedOption<'a> = (&'static str, Option<&'a str>);

impl Program {
    /// Whether one of these options is given, and not just as the value of another.
    pub fn has_option(&self, options: &[&str], arguments: &[Word]) -> bool {
        self.parse(arguments)
            .is_some_and(|parsed| parsed.has(options))
    }

    pub fn is_option(&self, text: &str) -> bool {
        self.options.contains_key(text)
    }

    pub fn needs_value(&self, option: &str) -> bool {
        self.options.get(option) == Some(&Value::Needed)
    }

    /// Returns `None` if an option is not in the table.
    pub fn parse<'a>(&self, arguments: &'a [Word]) -> Option<ParsedArguments<'a>> {
        let mut parsed = ParsedArguments::default();
        let mut words = arguments.iter();
        // To a program like `echo`, a word such as `---` is only text.
        let takes_any_text = self.operands == Operands::Words && self.is_harmless;
        while let Some(word) = words.next() {
            let text = word.text.as_str();
            if text == "--" && !self.has_word_options {
                // `git stash list` passes what follows on to `git log`, as options.
                if !self.is_harmless && words.clone().any(Word::is_option) {
                    return None;
                }
                parsed.operands.extend(words);
                break;
            }
            if takes_any_text || !(word.is_option() || self.is_option(text)) {
                parsed.operands.push(word);
                continue;
            }
            parsed.has_option_after_operand |= !parsed.operands.is_empty();
            let options = if self.has_word_options || text.starts_with("--") {
                vec![self.long_option(text)?]
            } else {
                self.short_options(text)?
            };
            for (name, value) in options {
                let value = match value {
                    Some(value) => value,
                    None => &words.next().filter(|next| self.can_be_value(next))?.text,
                };
                parsed.options.push((name, value));
            }
        }
        Some(parsed)
    }

    /// Some version of the program may take no value there, so the word must also be harmless by itself.
    fn can_be_value(&self, word: &Word) -> bool {
        if self.is_harmless {
            return true;
        }
        if self.has_word_options {
            // As in find's `-mtime -1`.
            let is_negative_number = word.text.chars().nth(1).is_some_and(|c| c.is_ascii_digit());
            return !word.is_option() || is_negative_number;
        }
        !word.is_option() && !word.is_glob
    }

    fn entry(&self, option: &str) -> Option<(&'static str, Value)> {
        let (name, value) = self.options.get_key_value(option)?;
        Some((*name, *value))
    }

    fn long_option<'a>(&self, text: &'a str) -> Option<NamedOption<'a>> {
        let (name, attached) = match text.split_once('=') {
            Some((name, value)) if !self.has_word_options => (name, Some(value)),
            _ => (text, None),
        };
        let (name, value) = if self.is_cmdlet {
            self.entry(&name.to_ascii_lowercase())?
        } else {
            self.entry(name)?
        };
        match value {
            Value::None if attached.is_some() => None,
            Value::Needed => Some((name, attached)),
            Value::None | Value::Attached => Some((name, attached.or(Some("")))),
        }
    }

    /// The options in a cluster such as `-rn` or `-A3`.
    fn short_options<'a>(&self, text: &'a str) -> Option<Vec<NamedOption<'a>>> {
        if text[1..].bytes().all(|byte| byte.is_ascii_digit()) && self.is_option("-#") {
            return Some(Vec::new());
        }
        let mut options = Vec::new();
        for (at, letter) in text.char_indices().skip(1) {
            // In the table, `-#` stands for a number and is no option itself.
            if letter == '#' {
                return None;
            }
            let (name, value) = self.entry(&format!("-{letter}"))?;
            let rest = &text[at + letter.len_utf8()..];
            if value == Value::None {
                options.push((name, Some("")));
                continue;
            }
            let is_in_next_word = value == Value::Needed && rest.is_empty();
            options.push((name, if is_in_next_word { None } else { Some(rest) }));
            break;
        }
        Some(options)
    }
}
