//! Secrets that can be recognised from the text around them: well-known tokens, `PASSWORD=…`, `mysql -p…` and SQL.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::Regex;

use super::names::is_secret_name;
use super::search::{Reach, Search};
use super::unescape::Unescaped;
use super::{assignments, commands, sql};
use crate::words::Words;

/// Well-known tokens. The whole match is secret, and has no character that a shell would act on.
const TOKENS: [&str; 12] = [
    r"-----BEGIN [A-Z ]*PRIVATE KEY[A-Z ]*-----(?:(?:\s|\\[nr])*[A-Za-z0-9+/=]{16,})+(?:(?:\s|\\[nr])*[A-Za-z0-9+/=]*(?:\s|\\[nr])*-----END [A-Z ]*-----)?",
    r"\bsk-[A-Za-z0-9_-]{20,}",
    r"\b[sr]k_(?:live|test)_[A-Za-z0-9]{16,}",
    r"\bgh[pousr]_[A-Za-z0-9]{20,}",
    r"\bgithub_pat_[A-Za-z0-9_]{20,}",
    r"\bglpat-[A-Za-z0-9_-]{20,}",
    r"\bx(?:ox[abeprs]|app)-[A-Za-z0-9-]{10,}",
    r"\b(?:AKIA|ASIA)[A-Z0-9]{16}\b",
    r"\bAIza[A-Za-z0-9_-]{30,}",
    r"\bya29\.[A-Za-z0-9_-]{20,}",
    r"\b(?:npm|hf|gsk)_[A-Za-z0-9]{30,}",
    r"\bpypi-[A-Za-z0-9_-]{40,}",
];
/// Credentials in HTTP headers and URLs. The capture group is the secret.
const HEADERS: [&str; 4] = [
    r"(?i:authorization: *(?:basic|token|bearer)) +([A-Za-z0-9._~+/=-]{8,})",
    r"(?i:x-api-key: *)([A-Za-z0-9._~+/=-]{8,})",
    r#"(?i:\bcookie: *)[A-Za-z0-9_.-]+=([^\r\n"'\\]{8,})"#,
    r#"://(?:[A-Za-z0-9._%+~@!*=,\\\x80-\xFF-]|\$\w|\$\{\w+\})*:([^\s/"'<>]+)@"#,
];
/// Secrets that are a word of their own, in the capture group. An approver sees them, because such a
/// word might be a file's name instead.
const SEPARATE_WORDS: [&str; 7] = [
    r"(?i:\bbearer) +([A-Za-z0-9._~+/=-]{16,})",
    r#"\bconfig(?:ure)? +set +\S*(?i:access_key|token|password|secret|_auth) +["']?([^\s"';|&$<]{6,})"#,
    r#" -pass(?:in|out)? +["']?pass:([^\s"';|&$]+)"#,
    r#"\becho +["']?([^\s"'|$]{4,})["']? *\|[^\n|;&]*--password-stdin"#,
    r#" (?:-b|--cookie) +["'][A-Za-z0-9_.-]+=([^\r\n"'$]{8,})"#,
    r"https?://([A-Za-z0-9_-]{20,})@",
    r"<(?i:password|passphrase)>([^<\s$]{4,})</",
];
/// This is compiled by itself because it reads far ahead, and would do so again after each match of another token.
const JWT: &str = r"\beyJ[A-Za-z0-9_-]{8,}\.[A-Za-z0-9_-]{8,}\.[A-Za-z0-9_-]*";
/// A shorter text holds a secret only if it has `=`, `:` or `-` in it.
const MIN_BARE_TOKEN_BYTES: usize = 20;

struct Patterns {
    tokens: [Regex; 2],
    headers: Regex,
    separate_words: Regex,
}

static PATTERNS: LazyLock<Option<Patterns>> = LazyLock::new(|| {
    let compile = |pattern: &str| Regex::new(&format!("(?-u){pattern}")).ok();
    Some(Patterns {
        tokens: [compile(&TOKENS.join("|"))?, compile(JWT)?],
        headers: compile(&HEADERS.join("|"))?,
        separate_words: compile(&SEPARATE_WORDS.join("|"))?,
    })
});

pub(super) fn prepare() {
    LazyLock::force(&PATTERNS);
    assignments::prepare();
    commands::prepare();
    sql::prepare();
}

/// The places of the secrets in `text`. They are in no order, and may overlap.
pub(super) fn find(text: &[u8], search: &Search) -> Vec<Range<usize>> {
    let mut places = Vec::new();
    // Most keys and short values need no search at all.
    if text.len() < MIN_BARE_TOKEN_BYTES && !text.iter().any(|byte| b"=:-".contains(byte)) {
        return places;
    }
    let Some(patterns) = PATTERNS.as_ref() else {
        places.push(0..text.len());
        return places;
    };
    let within_reach = |place: Range<usize>, also_inert: &[u8]| match search.reach {
        Reach::Whole => Some(place),
        Reach::Inert => inert_start(text, place, also_inert),
    };
    for tokens in &patterns.tokens {
        places.extend(matches(tokens, text));
    }
    for place in matches(&patterns.headers, text) {
        places.extend(within_reach(place, b""));
    }
    if search.reach == Reach::Whole {
        places.extend(matches(&patterns.separate_words, text));
        places.extend(sql::find(text, search));
    }
    let values = assignments::find(text, search.reach).into_iter();
    for place in values.chain(commands::find(text, search)) {
        places.extend(within_reach(place, b"#"));
    }
    places.retain(|place| !place.is_empty());
    places
}

/// The secrets in `text` themselves, so that they can be looked for elsewhere.
pub(super) fn secrets_in(text: &str, search: &Search) -> Vec<String> {
    let plain = Unescaped::of(text.as_bytes());
    let readings = [text.as_bytes()]
        .into_iter()
        .chain(plain.as_ref().map(|plain| plain.bytes.as_slice()));
    let found = readings.flat_map(|text| {
        find(text, search)
            .into_iter()
            .filter_map(|place| text.get(place))
    });
    let found = found.map(|secret| String::from_utf8_lossy(secret).into_owned());
    // `password=password` in a piece of code is no reason to mask that word everywhere.
    found
        .filter(|secret| Words::of(secret).len() > 1 || !is_secret_name(secret))
        .collect()
}

/// Numbers of 15 or 16 digits, in groups or not, that pass a payment card's check.
pub(super) fn card_numbers(text: &str) -> Vec<Range<usize>> {
    static CARD: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?-u)\b[2-6](?:[ -]?[0-9]){14,15}\b").ok());
    let is_valid = |number: &[u8]| {
        let digits = number
            .iter()
            .rev()
            .filter_map(|byte| char::from(*byte).to_digit(10));
        let weighted = digits
            .zip([1, 2].into_iter().cycle())
            .map(|(digit, weight)| digit * weight);
        weighted.map(|value| value / 10 + value % 10).sum::<u32>() % 10 == 0
    };
    let found = CARD.iter().flat_map(|card| card.find_iter(text.as_bytes()));
    found
        .filter(|number| is_valid(number.as_bytes()))
        .map(|number| number.range())
        .collect()
}

/// The place of the last group in each match, or of the whole match if it has no group.
fn matches(pattern: &Regex, text: &[u8]) -> Vec<Range<usize>> {
    // This check is much cheaper than setting up the capture groups.
    if !pattern.is_match(text) {
        return Vec::new();
    }
    let found = pattern.captures_iter(text);
    found
        .filter_map(|groups| Some(groups.iter().flatten().last()?.range()))
        .collect()
}

/// The start of `place`, up to the first character that a shell, a path or a URL would act on.
fn inert_start(text: &[u8], place: Range<usize>, also: &[u8]) -> Option<Range<usize>> {
    let is_inert = |byte: &&u8| {
        byte.is_ascii_alphanumeric() || b"._~%+!=^-".contains(byte) || also.contains(byte)
    };
    let length = text.get(place.clone())?.iter().take_while(is_inert).count();
    if length == 0 {
        return None;
    }
    Some(place.start..place.start + length)
}
