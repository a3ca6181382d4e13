//! The small part of a shell's language in which a line can be read-only.
//!
//! The full parser is built to find what a line may do, and is forgiving. This one knows words, quotes, pipes and lists,
//! and refuses all else. A line is read-only only if both read the same commands in it.

use std::sync::LazyLock;

use regex::Regex;

use crate::word::Word;

const QUOTED: &str = r#"'[^']*'|"(?:[^"\\`$]|\\[^\n]|\$(?:[ |)/,]|\\[^\n]))*\$?"|\\[^\n]"#;
const BARE: &str = r#"[^\s'"\\`$(){}<>|&;\#]|\{\}"#;
const SILENCING_REDIRECTS: [&str; 5] = [
    "2>&1",
    "2>/dev/null",
    "2> /dev/null",
    ">/dev/null",
    "> /dev/null",
];

/// Outside quotes, these end a command, start one or change how the next character is read.
pub(crate) const LIVE_WITHOUT_QUOTES: [char; 11] =
    [';', '|', '&', '$', '`', '(', ')', '<', '>', '\\', '\n'];

static WORD: LazyLock<Option<(Regex, Regex)>> = LazyLock::new(|| {
    let whole = Regex::new(&format!("^(?:{QUOTED}|{BARE})+")).ok()?;
    Some((whole, Regex::new(QUOTED).ok()?))
});

/// One command of a line.
#[derive(Default)]
pub(super) struct Step {
    pub words: Vec<Word>,
    /// The files that its input is redirected from.
    pub reads: Vec<Word>,
    /// The words of a comment after it. In a shell without comments, they are further arguments.
    pub comment: Vec<Word>,
    /// Whether the step before it is piped into it.
    pub is_piped: bool,
}

/// The commands of `line`, or `None` if it uses anything outside this small language.
pub(super) fn steps(line: &str) -> Option<Vec<Step>> {
    let mut steps = vec![Step::default()];
    let mut rest = line;
    // In a shell without comments, a quote in one makes later quoted text unquoted.
    let mut quotes_may_be_reversed = false;
    loop {
        rest = rest.trim_start_matches([' ', '\t']);
        let after = |marks: &[&str]| marks.iter().find_map(|mark| rest.strip_prefix(mark));
        let step = steps.last_mut()?;
        if rest.is_empty() {
            steps.retain(|step| !step.words.is_empty() || !step.reads.is_empty());
            return Some(steps);
        } else if let Some(next) = after(&["\\\n"]) {
            rest = next;
        } else if let Some(next) = after(&SILENCING_REDIRECTS).filter(|next| ends_word(next)) {
            rest = next;
        } else if let Some(next) = after(&["&&", "||", ";", "\n", "|"]) {
            let continues_pipe = step.is_piped && step.words.is_empty();
            let is_piped = continues_pipe || rest[..rest.len() - next.len()] == *"|";
            steps.push(Step {
                is_piped,
                ..Step::default()
            });
            rest = next;
        } else if let Some((comment, next)) = skip_comment(rest) {
            if !step.words.is_empty() {
                step.comment = comment_as_arguments(comment)?;
            }
            quotes_may_be_reversed |= comment.contains(['\'', '"']);
            rest = next;
        } else {
            let redirected = after(&["<"]).map(|next| next.trim_start_matches(' '));
            let (word, written) = next_word(redirected.unwrap_or(rest))?;
            if quotes_may_be_reversed && written.contains(LIVE_WITHOUT_QUOTES) {
                return None;
            }
            rest = &redirected.unwrap_or(rest)[written.len()..];
            match redirected {
                Some(_) => step.reads.push(word),
                None => step.words.push(word),
            }
        }
    }
}

/// The word at the start of `text`, and how it is written.
fn next_word(text: &str) -> Option<(Word, &str)> {
    let (word, quoted) = WORD.as_ref()?;
    let written = word.find(text)?.as_str();
    if !ends_word(&text[written.len()..]) {
        return None;
    }
    let [text] = <[String; 1]>::try_from(shell_words::split(written).ok()?).ok()?;
    let is_glob = written.contains(['*', '?', '['])
        && quoted.replace_all(written, "").contains(['*', '?', '[']);
    Some((Word { text, is_glob }, written))
}

fn ends_word(rest: &str) -> bool {
    rest.is_empty() || rest.starts_with([' ', '\t', '\n', ';', '|', '&'])
}

/// Returns `None` unless the comment is prose, in which no word looks like a path, an option or a wildcard.
fn comment_as_arguments(comment: &str) -> Option<Vec<Word>> {
    let is_prose = |word: &str| {
        let letters = word.trim_end_matches(['.', ',', ':']);
        letters.starts_with(char::is_alphanumeric)
            && letters
                .chars()
                .all(|c| c.is_alphanumeric() || "'-".contains(c))
    };
    if !comment.split_whitespace().all(is_prose) {
        return None;
    }
    Some(
        ["#"]
            .into_iter()
            .chain(comment.split_whitespace())
            .map(Word::plain)
            .collect(),
    )
}

/// Splits off the comment at the start of `text`. Not every shell has comments (an interactive zsh
/// does not), so a comment is accepted only if it would also be harmless as a command's words.
pub(crate) fn skip_comment(text: &str) -> Option<(&str, &str)> {
    let body = text.strip_prefix("# ")?;
    let (comment, rest) = body.split_at(body.find('\n').unwrap_or(body.len()));
    let is_harmless = |c: char| c.is_alphanumeric() || " .,:/_-+=?'\"".contains(c);
    comment.chars().all(is_harmless).then_some((comment, rest))
}
