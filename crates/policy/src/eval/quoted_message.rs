//! Recognises a message that is passed as `-m "$(cat <<'EOF' … EOF)"`, which is how Claude Code commits.

use std::sync::LazyLock;

use regex::Regex;

/// The rest of the line has no quotes, expansions or comments, so the message really is one word in double quotes.
/// The message has nothing that is special there, so it stays text even in a shell that ends it too early.
const PATTERN: &str =
    r#"^([^"'`$\\#<]* -m )"\$\(cat <<'EOF'\n([^"`$\\]*)\nEOF\n[ \t]*\)"([^"'`$\\#<]*)$"#;

/// Returns `line` with a plain word in place of such a message, if it has exactly one.
pub(super) fn with_plain_message(line: &str) -> Option<String> {
    static MESSAGE: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(PATTERN).ok());
    let (_, [before, message, after]) = MESSAGE.as_ref()?.captures(line)?.extract();
    // What follows an earlier `EOF` would be run.
    let ends_early = message.lines().any(|text| text.trim().starts_with("EOF"));
    (!ends_early).then(|| format!("{before}message{after}"))
}
