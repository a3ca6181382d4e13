//! Splits a line into commands as Windows' cmd does.

use crate::command::Command;
use crate::word::{UNKNOWN, Word};

#[rustfmt::skip]
const BUILT_IN: &[&str] = &[
    "rd", "rmdir", "del", "erase", "copy", "xcopy", "move", "ren", "dir", "type", "format", "robocopy",
];

/// Whether cmd might be the shell that a line was written for.
pub(super) fn is_likely(line: &str) -> bool {
    let has_switch = line.split_whitespace().any(is_cmd_switch) || line.contains('\\');
    let mut names = line.split(|c: char| !c.is_ascii_alphabetic());
    (has_switch || line.contains('%'))
        && !line.contains("<<")
        && names.any(|name| {
            ["rd", "rmdir", "del", "erase"].contains(&name.to_ascii_lowercase().as_str())
        })
        || line.to_ascii_lowercase().contains("%userprofile%")
}

/// Whether a word is an option of cmd: `/s`, `/s/q`, or `//s` as Git Bash needs it.
pub(crate) fn is_cmd_switch(text: &str) -> bool {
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
struct CmdParser {
    commands: Vec<Command>,
    command: Command,
    word: Option<Word>,
    /// `<` or `>`, if the word that is being read follows one.
    redirect: Option<char>,
}

pub(super) fn commands(line: &str) -> Vec<Command> {
    let mut parser = CmdParser::default();
    let mut quoted = false;
    let expanded = with_variables(line);
    let mut chars = expanded.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\n' => {
                quoted = false;
                parser.end_command();
            }
            '"' => {
                quoted = !quoted;
                parser.word.get_or_insert_default();
            }
            _ if quoted => parser.add(c),
            '^' => chars
                .next()
                .into_iter()
                .filter(|next| *next != '\n')
                .for_each(|next| parser.add(next)),
            '&' | '|' | '(' | ')' => parser.end_command(),
            '<' | '>' => {
                parser.word.take_if(|word| word.is_one_of(&["1", "2"]));
                parser.end_word();
                chars.next_if_eq(&'&');
                parser.redirect = Some(c);
            }
            ' ' | '\t' | '\r' | ',' | ';' => parser.end_word(),
            // `rd/s` needs no space.
            '/' if parser.command.words.is_empty()
                && parser
                    .word
                    .as_ref()
                    .is_some_and(|word| BUILT_IN.contains(&word.text.to_lowercase().as_str())) =>
            {
                parser.end_word();
                parser.add(c);
            }
            _ => parser.add(c),
        }
    }
    parser.end_command();
    parser.commands
}

fn with_variables(line: &str) -> String {
    let mut expanded = String::new();
    let mut rest = line;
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

impl CmdParser {
    fn add(&mut self, c: char) {
        let word = self.word.get_or_insert_default();
        word.text.push(if c == '\\' { '/' } else { c });
        word.is_glob |= matches!(c, '*' | '?');
    }

    fn end_word(&mut self) {
        let Some(word) = self.word.take() else { return };
        match self.redirect.take() {
            Some('<') => self.command.reads.push(word),
            Some(_) if ["nul", "1", "2"].contains(&word.text.to_lowercase().as_str()) => {}
            Some(_) => self.command.writes.push(word),
            None => self.command.words.push(word),
        }
    }

    fn end_command(&mut self) {
        self.end_word();
        let mut command = std::mem::take(&mut self.command);
        // Skips the words that only introduce a command: `@`, `call`, `do`, `if not exist x`.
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
