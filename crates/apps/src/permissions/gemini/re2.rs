//! Rewrites a pattern in RE2's syntax, which Gemini CLI uses, so that it means the same in a rule.

use regex::Regex;

/// Returns `None` if the pattern is not valid, for example because it has look-around.
pub(super) fn translate(pattern: &str) -> Option<String> {
    let repetition = Regex::new(r"^\d+(,\d*)?\}").ok()?;
    let mut regex = String::new();
    let mut is_in_class = false;
    let mut chars = pattern.chars();
    while let Some(c) = chars.next() {
        let rest = chars.as_str();
        // The length of the text after `c` that has been dealt with too.
        let mut taken = 0;
        match c {
            '\\' if rest.starts_with('Q') => {
                let literal = rest[1..].split(r"\E").next()?;
                regex += &regex::escape(literal);
                taken = rest.len().min(literal.len() + 3);
            }
            '\\' if rest.starts_with("x{") || rest.starts_with("p{") || rest.starts_with("P{") => {
                taken = rest.find('}')? + 1;
                regex.push(c);
                regex += &rest[..taken];
            }
            '\\' => {
                let letter = rest.chars().next()?;
                regex += &escape(letter);
                taken = letter.len_utf8();
            }
            '[' if is_in_class && rest.starts_with(':') && rest.contains(":]") => {
                taken = rest.find(":]")? + 2;
                regex.push(c);
                regex += &rest[..taken];
            }
            // In a class, Rust's regexes take these for nesting and for operations on sets.
            '[' | '&' | '~' if is_in_class => regex.extend(['\\', c]),
            '[' => {
                is_in_class = true;
                let start = ["^]", "]"]
                    .into_iter()
                    .find(|start| rest.starts_with(start));
                taken = start.map_or(0, str::len);
                regex.push(c);
                regex += &rest[..taken];
            }
            ']' => {
                is_in_class = false;
                regex.push(c);
            }
            '{' if !repetition.is_match(rest) => regex += r"\{",
            _ => regex.push(c),
        }
        chars = rest[taken..].chars();
    }
    Regex::new(&regex).ok().map(|_| regex)
}

/// In RE2, the classes of digits, spaces and word characters have only ASCII.
fn escape(letter: char) -> String {
    let same = match letter {
        'd' => "[0-9]",
        'D' => "[^0-9]",
        's' => r"[\t\n\f\r ]",
        'S' => r"[^\t\n\f\r ]",
        'w' => "[0-9A-Za-z_]",
        'W' => "[^0-9A-Za-z_]",
        'b' => r"(?-u:\b)",
        '0' => r"\x00",
        '<' | '>' => return letter.to_string(),
        _ => return format!("\\{letter}"),
    };
    same.to_owned()
}
