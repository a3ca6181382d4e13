//! Names under which a value is a secret: of arguments, variables, options and headers.

use crate::words::Words;

const PASSWORDS: &[&str] = &["password", "passwd", "passphrase", "passcode"];
/// `pass` means a password only beside one of these words. By itself it is as often a step of some work.
const PASS_OWNERS: &[&str] = &[
    "db", "database", "user", "admin", "root", "auth", "smtp", "mail", "mysql", "redis",
];
const SECRETS: &[&str] = &[
    "secrets",
    "authorization",
    "auth",
    "credential",
    "credentials",
    "cookie",
    "cookies",
    "otp",
    "cvv",
    "cvc",
    "pin",
];
/// Words that make a key a secret.
const SECRET_KEYS: &[&str] = &[
    "api",
    "access",
    "secret",
    "private",
    "signing",
    "encryption",
    "license",
    "auth",
    "master",
];
const IGNORED_SUFFIXES: &[&str] = &["confirmation", "confirm", "again", "value", "string"];
/// Words that make a token a position in a list.
const PAGING_TOKENS: &[&str] = &[
    "page",
    "next",
    "continuation",
    "progress",
    "sync",
    "cursor",
    "pagination",
];
/// Words that make a token a piece of a language model's text.
const MODEL_TOKENS: &[&str] = &[
    "eos", "bos", "eot", "pad", "unk", "sep", "cls", "mask", "stop", "start", "end", "max",
];

/// Whether the value of an argument, a variable, an option or a header of this name is taken for a secret.
pub fn is_secret_name(name: &str) -> bool {
    let words = Words::of(name);
    // The last word of `password_confirmation` or `SecretString` does not change what the value is.
    let mut significant = words
        .iter()
        .rev()
        .skip_while(|word| IGNORED_SUFFIXES.contains(word));
    let last = significant
        .next()
        .unwrap_or("")
        .trim_end_matches(|c: char| c.is_ascii_digit());
    let last = if matches!(last, "passwords" | "keys") {
        last.trim_end_matches('s')
    } else {
        last
    };
    // Words are also run together, as in `PGPASSWORD` and `nexttoken`.
    let has = |stem: &str, list: &[&str]| {
        list.contains(&stem) || words.iter().any(|word| list.contains(&word))
    };
    if let Some(stem) = last.strip_suffix("token") {
        let qualifier = if stem.is_empty() {
            significant.next().unwrap_or("")
        } else {
            stem
        };
        !has(stem, PAGING_TOKENS) && !MODEL_TOKENS.contains(&qualifier)
    } else if let Some(stem) = last.strip_suffix("key") {
        SECRET_KEYS.iter().any(|kind| stem.ends_with(kind))
            || (stem.is_empty() && has(stem, SECRET_KEYS))
    } else {
        last.ends_with("secret")
            || SECRETS.contains(&last)
            || PASSWORDS.contains(&last)
            || is_password(&words)
    }
}

/// Whether the name is a password's. A person chooses a password, so it may be shorter than a token.
pub(super) fn is_password(name: &Words) -> bool {
    match name.last() {
        "pwd" => true,
        "pass" => name.iter().any(|word| PASS_OWNERS.contains(&word)),
        last => PASSWORDS.iter().any(|password| last.ends_with(password)),
    }
}
