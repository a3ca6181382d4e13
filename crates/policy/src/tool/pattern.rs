//! Regular expressions as JavaScript reads them. It takes for plain characters much that stricter engines refuse.

/// The letters that mean something after a backslash. `A`, `z`, `p` and `P` do so in the other languages that servers
/// are written in, and their authors mean them that way.
const ESCAPE_LETTERS: &str = "ABDPSWbcdfknprstuvwxz";
const CLASS_LETTERS: &str = "dDsSwW";
const SYNTAX_CHARACTERS: &str = r"^$\.*+?()[]{}|/-";

/// Rewrites `pattern` in the syntax that all engines share, with the same meaning.
pub(super) fn to_strict_syntax(pattern: &str) -> String {
    let mut strict = String::new();
    let mut is_in_class = false;
    let mut follows_class_escape = false;
    let mut rest = pattern;
    while !rest.is_empty() {
        let token = next_token(rest, is_in_class);
        rest = &rest[token.len()..];
        match token {
            "[^]" => strict += r"[\s\S]",
            "[]" => strict += r"[^\s\S]",
            r"\Z" if !is_in_class => strict += "$",
            // A class such as `\w` cannot be an end of a range.
            "-" if is_in_class && (follows_class_escape || starts_with_class_escape(rest)) => {
                strict += r"\-"
            }
            "{" | "}" | "]" if !is_in_class => strict.extend(["\\", token]),
            _ => strict += without_needless_backslash(token),
        }
        is_in_class = match token {
            "[" | "[^" => true,
            "]" => false,
            _ => is_in_class,
        };
        follows_class_escape = starts_with_class_escape(token);
    }
    strict
}

/// One character, or the few that belong together.
fn next_token(text: &str, is_in_class: bool) -> &str {
    let characters = |count| {
        text.char_indices()
            .nth(count)
            .map_or(text, |(end, _)| &text[..end])
    };
    let through_brace = || text.find('}').map(|end| &text[..=end]);
    if [r"\p{", r"\P{", r"\u{", r"\x{"]
        .iter()
        .any(|start| text.starts_with(start))
    {
        through_brace().unwrap_or(text)
    } else if text.starts_with('\\') {
        characters(2)
    } else if is_in_class {
        characters(1)
    } else if text.starts_with('{') {
        through_brace()
            .filter(|token| is_repetition(token))
            .unwrap_or("{")
    } else {
        let class_start = ["[^]", "[]", "[^"]
            .into_iter()
            .find(|start| text.starts_with(start));
        class_start.unwrap_or_else(|| characters(1))
    }
}

/// Whether `token` is `{2}`, `{2,}` or `{2,5}`.
fn is_repetition(token: &str) -> bool {
    let bounds = &token[1..token.len() - 1];
    let (least, most) = bounds.split_once(',').unwrap_or((bounds, ""));
    !least.is_empty()
        && least
            .bytes()
            .chain(most.bytes())
            .all(|byte| byte.is_ascii_digit())
}

fn starts_with_class_escape(text: &str) -> bool {
    text.strip_prefix('\\')
        .is_some_and(|rest| rest.starts_with(|letter| CLASS_LETTERS.contains(letter)))
}

fn without_needless_backslash(token: &str) -> &str {
    let has_meaning =
        |c: char| c.is_ascii_digit() || ESCAPE_LETTERS.contains(c) || SYNTAX_CHARACTERS.contains(c);
    match token.strip_prefix('\\') {
        Some(escaped) if escaped.starts_with(|c| !has_meaning(c)) => escaped,
        _ => token,
    }
}
