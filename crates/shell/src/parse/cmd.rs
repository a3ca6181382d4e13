//! Takes a line apart as Windows' cmd does.

use crate::word::listed;
use crate::{Command, UNKNOWN, Word};

const BUILT_IN: &str = "rd rmdir del erase copy xcopy move ren dir type format robocopy";

/// Whether cmd might be the shell that a line was written for.
pub(super) fn is_likely(line: &str) -> bool {
    let has_switch = line.split_whitespace().any(is_switch) || line.contains('\\');
    let mut names = line.split(|c: char| !c.is_ascii_alphabetic());
    (has_switch || line.contains('%'))
        && !line.contains("<<")
        && names.any(|name| listed("rd rmdir del erase", &name.to_ascii_lowercase()))
        || line.to_ascii_lowercase().contains("%userprofile%")
}

/// `/s`, `/s/q`, and `//s` as Git Bash needs it.
pub fn is_switch(text: &str) -> bool {
    let is_letter =
        |part: &str| part.len() == 1 && part.starts_with(|c: char| c.is_ascii_alphabetic());
    text.len() > 1
        && text.starts_with('/')
        && text.trim_start_matches('/').split('/').all(is_letter)
}

/// What Windows' own variables stand for.
pub(super) fn variable(name: &str) -> String {
    match name.to_ascii_lowercase().as_str() {
        "userprofile" | "home" | "homepath" => "~",
        "appdata" => "~/AppData/Roaming",
        "localappdata" => "~/AppData/Local",
        "systemroot" | "windir" => "C:/Windows",
        "systemdrive" | "homedrive" => "C:",
        "programfiles" => "C:/Program Files",
        "cd" | "pwd" => ".",
        _ => return UNKNOWN.to_string(),
    }
    .to_owned()
}

#[derive(Default)]
struct Reader {
    commands: Vec<Command>,
    command: Command,
    word: Option<Word>,
    /// `<` or `>`, if the word that is being read follows one.
    redirect: Option<char>,
}

pub(super) fn commands(line: &str) -> Vec<Command> {
    let (mut reader, mut quoted) = (Reader::default(), false);
    let expanded = with_variables(line);
    let mut chars = expanded.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\n' => {
                quoted = false;
                reader.end_command();
            }
            '"' => {
                quoted = !quoted;
                reader.word.get_or_insert_default();
            }
            _ if quoted => reader.add(c),
            '^' => chars
                .next()
                .into_iter()
                .filter(|next| *next != '\n')
                .for_each(|next| reader.add(next)),
            '&' | '|' | '(' | ')' => reader.end_command(),
            '<' | '>' => {
                reader.word.take_if(|word| listed("1 2", &word.text));
                reader.end_word();
                chars.next_if_eq(&'&');
                reader.redirect = Some(c);
            }
            ' ' | '\t' | '\r' | ',' | ';' => reader.end_word(),
            // `rd/s` needs no space.
            '/' if reader.command.words.is_empty()
                && reader
                    .word
                    .as_ref()
                    .is_some_and(|word| listed(BUILT_IN, &word.text.to_lowercase())) =>
            {
                reader.end_word();
                reader.add(c);
            }
            _ => reader.add(c),
        }
    }
    reader.end_command();
    reader.commands
}

fn with_variables(line: &str) -> String {
    let (mut expanded, mut rest) = (String::new(), line);
    while let Some((before, after)) = rest.split_once('%') {
        expanded += before;
        let is_name = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        let (value, next) = match after.split_once('%').filter(|(name, _)| is_name(name)) {
            Some((name, next)) => (variable(name), next),
            None => (UNKNOWN.to_string(), after),
        };
        expanded += &value;
        rest = next;
    }
    expanded + rest
}

impl Reader {
    fn add(&mut self, c: char) {
        let word = self.word.get_or_insert_default();
        word.text.push(if c == '\\' { '/' } else { c });
        word.glob |= matches!(c, '*' | '?');
    }

    fn end_word(&mut self) {
        let Some(word) = self.word.take() else { return };
        match self.redirect.take() {
            Some('<') => self.command.reads.push(word),
            Some(_) if listed("nul 1 2", &word.text.to_lowercase()) => {}
            Some(_) => self.command.writes.push(word),
            None => self.command.words.push(word),
        }
    }

    fn end_command(&mut self) {
        self.end_word();
        let mut command = std::mem::take(&mut self.command);
        // What only leads up to a command: `@`, `call`, `do`, `if not exist x`.
        let lowered: Vec<String> = command
            .words
            .iter()
            .map(|word| word.text.to_lowercase())
            .collect();
        let mut lead = 0;
        while let Some(word) = lowered.get(lead) {
            lead += match word.trim_start_matches('@') {
                "if" | "not" | "/i" | "call" | "do" | "else" | "start" => 1,
                "exist" | "defined" | "errorlevel" if lead > 0 => 2,
                test if lead > 0 && test.contains("==") => 1,
                _ => break,
            };
        }
        command.words.drain(..lead.min(lowered.len()));
        if let Some(first) = command.words.first_mut() {
            first.text = first.text.trim_start_matches('@').to_owned();
        }
        if !(command.words.is_empty() && command.writes.is_empty()) {
            self.commands.push(command);
        }
    }
}
