//! Splits a server's command line into words, expands the variables in them, and masks their secrets.

use std::ffi::OsString;
use std::path::Path;

use sayso_policy::{MASK, Redactor};

use crate::error::Trouble;

/// The characters that end a `name=value` pair inside one word, such as an address with a query.
const PAIR_ENDS: [char; 3] = ['?', '&', ' '];

/// Splits a config's `command` into words if it holds a whole command line, such as `npx -y notes`.
/// A command that may be one path with spaces in it stays whole.
pub fn command_words(command: &str) -> Vec<String> {
    let command = command.trim();
    let is_windows_path = command
        .split(' ')
        .next()
        .is_some_and(|first| first.contains('\\'));
    if !is_windows_path
        && !Path::new(command).is_file()
        && let Ok(words) = shell_words::split(command)
        && let [program, _, ..] = words.as_slice()
        && (!program.contains('/')
            || Path::new(program).is_file()
            || command.starts_with(['"', '\'']))
    {
        return words;
    }
    vec![command.to_owned()]
}

/// What stands in an argument for the value of the server's own variable `name`, which is stored encrypted.
pub fn secret_reference(name: &str) -> String {
    format!("${{stored:{name}}}")
}

/// Writes `text` so that [`expand`] fills in no variable in it. A leading `~/` is left as it is too, unless it `is_path`.
pub(crate) fn literal(text: &str, is_path: bool) -> String {
    // This variable is never set, so it expands to nothing, and only parts the characters on its two sides.
    const NOTHING: &str = "${SAYSO_NOTHING:-}";
    let start = if text.starts_with('~') && !is_path {
        NOTHING
    } else {
        ""
    };
    format!("{start}{}", text.replace("${", &format!("${NOTHING}{{")))
}

/// Expands `${VAR}`, `${env:VAR}`, `${VAR:-default}`, `${userHome}` and a leading `~/`. Fails if a variable is not set.
pub fn expand(text: &str) -> Result<String, Trouble> {
    expand_but(text, |_| false)
}

/// Like [`expand`], but leaves a variable as it is written if `stays` returns true for the text between its braces.
pub fn expand_but(text: &str, stays: impl Fn(&str) -> bool) -> Result<String, Trouble> {
    let home = || dirs::home_dir().map(|home| home.to_string_lossy().into_owned());
    let mut expanded = String::new();
    let mut rest = text;
    if let Some(tail) = text.strip_prefix('~')
        && (tail.is_empty() || tail.starts_with('/'))
        && let Some(home) = home()
    {
        expanded = home;
        rest = tail;
    }
    while let Some((before, tail)) = rest.split_once("${")
        && let Some((inside, after)) = tail.split_once('}')
    {
        let (name, default) = match inside.split_once(":-") {
            Some((name, default)) => (name, Some(default)),
            None => (inside, None),
        };
        let name = name.strip_prefix("env:").unwrap_or(name);
        let is_variable =
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let value = if name == "userHome" {
            home()
        } else if !is_variable || stays(inside) {
            Some(format!("${{{inside}}}"))
        } else {
            std::env::var(name).ok().or(default.map(str::to_owned))
        };
        expanded += before;
        expanded += &value.ok_or_else(|| Trouble::NoVariable {
            name: name.to_owned(),
        })?;
        rest = after;
    }
    Ok(expanded + rest)
}

/// Masks the secrets in a command line. It looks at the words together, because only the word before a secret may give
/// it away, as `--password` does.
pub fn masked_words(command: &[OsString]) -> Vec<String> {
    let words: Vec<_> = command.iter().map(|word| word.to_string_lossy()).collect();
    let redactor = Redactor::new(&words.clone().into(), &[]);
    words
        .iter()
        .map(|word| redactor.text(word).into_owned())
        .collect()
}

/// Masks a server's command line or address for display. Beyond what [`masked_words`] masks, it treats the value of any
/// option or parameter whose name ends in `key` or `pat` as a secret.
pub fn shown_words(words: &[String]) -> Vec<String> {
    let masked = masked_words(&Vec::from_iter(words.iter().map(OsString::from)));
    let mut shown = Vec::new();
    let mut follows_key_option = false;
    for (word, masked) in words.iter().zip(masked) {
        if follows_key_option {
            shown.push(MASK.to_owned());
        } else {
            shown.push(masked.split_inclusive(PAIR_ENDS).map(mask_pair).collect());
        }
        follows_key_option = word.starts_with('-') && !word.contains('=') && names_a_key(word);
    }
    shown
}

fn names_a_key(name: &str) -> bool {
    matches!(
        name.to_lowercase().rsplit(['-', '_']).next(),
        Some("key" | "pat")
    )
}

/// Masks the value in `name=value` if the name is that of a key. A reference to a variable is no secret, and stays.
fn mask_pair(pair: &str) -> String {
    match pair.split_once('=') {
        Some((name, value)) if names_a_key(name) && !value.starts_with(['$', '{']) => {
            let (_, separator) = value.split_at(value.trim_end_matches(PAIR_ENDS).len());
            format!("{name}={MASK}{separator}")
        }
        _ => pair.to_owned(),
    }
}
