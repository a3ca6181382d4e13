//! Reads `programs.txt`, and takes a command's words apart by it.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::scripts;
use crate::Word;
use crate::git;
use crate::word::listed;

const MAX_MOVED_BYTES: usize = 2048;

#[derive(Clone, Copy, PartialEq)]
enum Value {
    None,
    Needed,
    /// It may have one, in the same word.
    Attached,
}

#[derive(Clone, Default)]
pub(super) struct Program {
    operands: &'static str,
    pub harmless: bool,
    /// Its options are whole words, and never clusters of letters.
    spelt_out: bool,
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
            operands: operands.trim_end_matches(" harmless"),
            harmless: operands.ends_with(" harmless"),
            spelt_out: is_cmdlet || listed("find tree", names),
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

/// The program that `words` run, and its arguments.
pub(super) fn find(words: &[Word]) -> Option<(&'static Program, &[Word])> {
    let (first, mut rest) = words.split_first()?;
    let name = ["/usr/bin/", "/bin/"]
        .iter()
        .find_map(|folder| first.text.strip_prefix(folder))
        .unwrap_or(&first.text);
    if name != "git" {
        let cmdlet = || PROGRAMS.get(&*name.to_ascii_lowercase());
        let program = PROGRAMS
            .get(name)
            .or_else(|| cmdlet().filter(|_| name.contains('-')));
        return Some((program.filter(|_| !name.contains(' '))?, rest));
    }
    // Its paths are judged with each `-C` put before them, which must not make one too long to follow.
    let moves = rest.iter().filter(|word| word.text == "-C").count();
    let bytes = || rest.iter().map(|word| word.text.len()).sum::<usize>();
    if moves > git::MOST_MOVES || (moves > 0 && bytes() > MAX_MOVED_BYTES) {
        return None;
    }
    loop {
        rest = match rest {
            [option, folder, rest @ ..] if option.text == "-C" && !folder.glob => rest,
            [option, rest @ ..] if listed("--no-pager -P --no-optional-locks", &option.text) => {
                rest
            }
            _ => break,
        };
    }
    [2, 1].into_iter().find_map(|count| {
        let (names, rest) = rest.split_at_checked(count)?;
        let names: Vec<&str> = names.iter().map(|word| word.text.as_str()).collect();
        let program = PROGRAMS.get(&*format!("git {}", names.join(" ")))?;
        Some((program, rest)).filter(|_| !names.iter().any(|name| name.contains(' ')))
    })
}

#[derive(Default)]
struct Given<'a> {
    options: Vec<(&'static str, &'a str)>,
    operands: Vec<&'a Word>,
    option_after_operand: bool,
}

impl Program {
    /// The files that it would read, or `None` if it is not known to only read with these arguments.
    pub fn files<'a>(&self, arguments: &'a [Word]) -> Option<Vec<&'a Word>> {
        // A wildcard can stand for a file that is named like an option.
        let may_be_option = |word: &Word| {
            word.glob
                && (word.text.starts_with(['*', '?', '['])
                    || !word.text.contains('=') && word.is_option())
        };
        if !self.harmless && arguments.iter().any(may_be_option) {
            return None;
        }
        let Given {
            options,
            mut operands,
            option_after_operand,
        } = self.given(arguments)?;
        let has = |names: &str| options.iter().any(|(name, _)| listed(names, name));
        let is_sound = match self.operands {
            "files" | "words" | "find" => true,
            "none" => operands.is_empty(),
            "file" => {
                operands.len() < 2
                    && !option_after_operand
                    && !arguments.iter().any(|word| word.glob)
            }
            "format" => operands
                .iter()
                .all(|word| word.text.starts_with('+') && !word.glob),
            "listed" => {
                let first = arguments.first().map_or("", |word| &word.text);
                operands.is_empty()
                    || (first.starts_with('-')
                        && !option_after_operand
                        && has("-l --list --get --get-all"))
            }
            language => {
                let gives_script = |name: &str| {
                    listed("-e --regexp --expression", name) && self.options[name] == Value::Needed
                };
                let given = options.iter().filter(|(name, _)| gives_script(name));
                let mut texts: Vec<&str> = given.map(|(_, text)| *text).collect();
                // Where options end at the first operand, as on macOS, that one is the script after all.
                let is_ambiguous = !texts.is_empty() && option_after_operand;
                if texts.is_empty() && !has("--files") && !operands.is_empty() {
                    texts.push(&operands.remove(0).text);
                }
                let is_plain = |text: &&str| {
                    !arguments
                        .iter()
                        .any(|word| word.glob && word.text.ends_with(text))
                };
                match language {
                    "pattern" => true,
                    "jq" => texts
                        .iter()
                        .all(|text| is_plain(text) && scripts::jq_only_prints(text)),
                    "sed" => {
                        !is_ambiguous
                            && texts
                                .iter()
                                .all(|text| is_plain(text) && scripts::sed_only_prints(text))
                    }
                    "awk" => {
                        !option_after_operand
                            && texts
                                .iter()
                                .all(|text| is_plain(text) && scripts::awk_only_prints(text))
                    }
                    _ => false,
                }
            }
        };
        operands.retain(|_| !listed("words format listed", self.operands));
        is_sound.then_some(operands)
    }

    /// Whether one of these options is given, and not only as another's value.
    pub fn is_given(&self, names: &str, arguments: &[Word]) -> bool {
        let given = self.given(arguments).unwrap_or_default();
        given.options.iter().any(|(name, _)| listed(names, name))
    }

    fn given<'a>(&self, arguments: &'a [Word]) -> Option<Given<'a>> {
        let (mut given, mut words) = (Given::default(), arguments.iter());
        while let Some(word) = words.next() {
            let text = word.text.as_str();
            if text == "--" && !self.spelt_out {
                // `git stash list` hands what follows to `git log`, as options.
                (self.harmless || !words.clone().any(Word::is_option)).then_some(())?;
                given.operands.extend(words);
                break;
            }
            // `echo ---` prints that.
            let is_text = self.operands == "words" && self.harmless;
            if !(word.is_option() || self.options.contains_key(text)) || is_text {
                given.operands.push(word);
                continue;
            }
            given.option_after_operand |= !given.operands.is_empty();
            for (name, value) in self.named_in(text)? {
                let value = match value {
                    Some(value) => value,
                    None => &words.next().filter(|next| self.can_be_value(next))?.text,
                };
                given.options.push((name, value));
            }
        }
        Some(given)
    }

    /// Should some version of the program take no value there, the word must do no harm by itself.
    fn can_be_value(&self, word: &Word) -> bool {
        let is_number = word
            .text
            .get(1..)
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        self.harmless
            || ((!word.is_option() || is_number && self.spelt_out)
                && (!word.glob || self.spelt_out))
    }

    /// The options in one word, each with its value, or with `None` if that is the next word.
    fn named_in<'a>(&self, text: &'a str) -> Option<Vec<(&'static str, Option<&'a str>)>> {
        let known = |name: &str| {
            self.options
                .get_key_value(name)
                .map(|(name, value)| (*name, *value))
        };
        if self.spelt_out || text.starts_with("--") {
            let split = text.split_once('=').filter(|_| !self.spelt_out);
            let (name, attached) = split.map_or((text, None), |(name, value)| (name, Some(value)));
            let in_any_case = || known(&name.to_ascii_lowercase()).filter(|_| self.is_cmdlet);
            return match (known(name).or_else(in_any_case)?, attached) {
                ((_, Value::None), Some(_)) => None,
                ((name, Value::Needed), value) => Some(vec![(name, value)]),
                ((name, _), value) => Some(vec![(name, value.or(Some("")))]),
            };
        }
        if text[1..].bytes().all(|byte| byte.is_ascii_digit()) && known("-#").is_some() {
            return Some(Vec::new());
        }
        let mut found = Vec::new();
        for (at, letter) in text.char_indices().skip(1) {
            let (name, value) = known(&format!("-{letter}")).filter(|_| letter != '#')?;
            let rest = &text[at + letter.len_utf8()..];
            match value {
                Value::None => found.push((name, Some(""))),
                _ => {
                    found.push((
                        name,
                        Some(rest).filter(|rest| value == Value::Attached || !rest.is_empty()),
                    ));
                    break;
                }
            }
        }
        Some(found)
    }
}
