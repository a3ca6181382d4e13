//! The few forms of sed's, awk's and jq's languages that are known to only print their input.

use std::sync::LazyLock;

use regex::Regex;

/// Between slashes. Versions differ on whether a slash in brackets ends it, so brackets hold none.
const PATTERN: &str = r"/(?:[^/\\\[\n]|\\[^\n]|\[\^?[^/\\\[\]\n^][^/\\\[\]\n]*\])*/";

static SED: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let address = format!(r"(?:[0-9]+(?:~[0-9]+)?|\$|\+[0-9]+|{PATTERN}I?)");
    let range = format!("(?:{address}(?: *, *{address})?)? *!? *");
    let action = format!(r"(?:[dnpq=]|s{PATTERN}(?:[^/\\\n]|\\[^\n])*/[gpI0-9]*)");
    let command = format!("{range}{action} *");
    let step = format!(r"(?:{command}|{range}\{{ *{command}(?:; *{command})*;? *\}} *)");
    Regex::new(&format!(r"^ *{step}(?:; *{step})*;? *$")).ok()
});

static AWK: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let value = r"(?:\$?(?:[0-9]+|NF|NR))";
    let test = format!("(?:{PATTERN}|{value} *(?:==|!=|<=?|>=?) *{value})");
    let tests = format!(r"{test}(?: *(?:&&|\|\||,) *{test})*");
    let printed = format!(r#"(?:{value}|"[^"\\\n]*")"#);
    let action = format!(r"\{{ *print(?: +{printed}(?: *,? *{printed})*)? *;? *\}}");
    Regex::new(&format!("^ *(?:{tests})? *(?:{action})? *$")).ok()
});

pub(super) fn sed_only_prints(script: &str) -> bool {
    SED.as_ref().is_some_and(|form| form.is_match(script))
}

pub(super) fn awk_only_prints(script: &str) -> bool {
    AWK.as_ref().is_some_and(|form| form.is_match(script))
}

/// jq cannot write or run anything. After a dot, these words are only the names of fields.
pub(super) fn jq_only_prints(filter: &str) -> bool {
    let is_of_name = |c: char| c.is_alphanumeric() || c == '_';
    ["env", "ENV", "import", "include", "modulemeta"]
        .iter()
        .all(|word| {
            filter.match_indices(word).all(|(at, _)| {
                filter[..at].ends_with(|c| c == '.' || is_of_name(c))
                    || filter[at + word.len()..].starts_with(is_of_name)
            })
        })
}
