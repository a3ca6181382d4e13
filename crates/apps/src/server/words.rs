//! The words of a server's command line: splitting them, filling in variables, and masking secrets.

use std::ffi::OsString;
use std::path::Path;

use sayso_policy::{MASK, Redactor};

use crate::Trouble;

/// A whole command line in the place of the command is split, unless it may be a path with spaces in it.
pub fn command_words(command: &str) -> Vec<String> {
    let command = command.trim();
    let split = shell_words::split(command).ok().filter(|words| {
        let is_program = |first: &String| {
            !first.contains('/') || Path::new(first).is_file() || command.starts_with(['"', '\''])
        };
        let is_windows_path = command
            .split(' ')
            .next()
            .is_some_and(|first| first.contains('\\'));
        !is_windows_path
            && !Path::new(command).is_file()
            && words.len() > 1
            && words.first().is_some_and(is_program)
    });
    split.unwrap_or_else(|| vec![command.to_owned()])
}

/// Fills in `${VAR}`, `${env:VAR}`, `${VAR:-default}` and a leading `~/`.
pub fn expand(text: &str) -> Result<String, Trouble> {
    expand_but(text, |_| false)
}

/// Like [`expand`], but leaves a variable as it is written if `stays` returns true for it.
pub fn expand_but(text: &str, stays: impl Fn(&str) -> bool) -> Result<String, Trouble> {
    let home = || dirs::home_dir().map(|home| home.to_string_lossy().into_owned());
    let mut expanded = String::new();
    let mut rest = text;
    if let Some((tail, home)) = text
        .strip_prefix('~')
        .filter(|tail| tail.is_empty() || tail.starts_with('/'))
        .zip(home())
    {
        (expanded, rest) = (home, tail);
    }
    while let Some((before, (inside, after))) = rest
        .split_once("${")
        .and_then(|(before, tail)| Some((before, tail.split_once('}')?)))
    {
        let (name, default) = inside
            .split_once(":-")
            .map_or((inside, None), |(name, default)| (name, Some(default)));
        let name = name.strip_prefix("env:").unwrap_or(name);
        let value = match name {
            "userHome" => home(),
            _ if name.is_empty()
                || stays(inside)
                || !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') =>
            {
                Some(format!("${{{inside}}}"))
            }
            _ => std::env::var(name).ok().or(default.map(str::to_owned)),
        };
        expanded += before;
        expanded += &value.ok_or_else(|| Trouble::NoVariable {
            name: name.to_owned(),
        })?;
        rest = after;
    }
    Ok(expanded + rest)
}

/// A secret may be known only by the word before it, as after `--password`.
pub fn masked_words(command: &[OsString]) -> Vec<String> {
    let words: Vec<_> = command.iter().map(|word| word.to_string_lossy()).collect();
    let redactor = Redactor::new(&words.clone().into(), &[]);
    words
        .iter()
        .map(|word| redactor.text(word).into_owned())
        .collect()
}

/// A server's command line or address, for showing. Here `key` and `pat` are secrets too.
pub fn shown_words(words: &[String]) -> Vec<String> {
    let is_key = |name: &str| {
        let name = name.to_lowercase();
        name.rsplit(['-', '_'])
            .next()
            .is_some_and(|last| ["key", "pat"].contains(&last))
    };
    let masked = masked_words(&Vec::from_iter(words.iter().map(OsString::from)));
    let before = [""].into_iter().chain(words.iter().map(String::as_str));
    let shown = |(word, before): (String, &str)| {
        if before.starts_with('-') && !before.contains('=') && is_key(before) {
            return MASK.to_owned();
        }
        let parts = word
            .split_inclusive(['?', '&', ' '])
            .map(|part| match part.split_once('=') {
                Some((name, value)) if is_key(name) && !value.starts_with(['$', '{']) => {
                    format!(
                        "{name}={MASK}{}",
                        &value[value.trim_end_matches(['?', '&', ' ']).len()..]
                    )
                }
                _ => part.to_owned(),
            });
        parts.collect()
    };
    masked.into_iter().zip(before).map(shown).collect()
}
