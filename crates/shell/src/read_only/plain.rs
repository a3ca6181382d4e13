//! The small part of a shell's language in which a line can be read-only.
//!
//! The full parser is built to find what a line may do, and is forgiving. This one knows words, quotes, pipes and lists,
//! and refuses all else. A line is read-only only if both read the same commands in it.

use std::sync::LazyLock;

use regex::Regex;

use crate::Word;

const QUOTED: &str = r#"'[^']*'|"(?:[^"\\`$]|\\[^\n]|\$(?:[ |)/,]|\\[^\n]))*\$?"|\\[^\n]"#;
const BARE: &str = r#"[^\s'"\\`$(){}<>|&;\#]|\{\}"#;
const SILENCING: [&str; 5] = [
    "2>&1",
    "2>/dev/null",
    "2> /dev/null",
    ">/dev/null",
    "> /dev/null",
];

static WORD: LazyLock<Option<(Regex, Regex)>> = LazyLock::new(|| {
    let whole = Regex::new(&format!("^(?:{QUOTED}|{BARE})+")).ok()?;
    Some((whole, Regex::new(QUOTED).ok()?))
});

#[derive(Default)]
pub(super) struct Step {
    pub words: Vec<Word>,
    /// The step before it is piped into it.
    pub piped: bool,
}

pub(super) fn steps(line: &str) -> Option<Vec<Step>> {
    let (word, quoted) = WORD.as_ref()?;
    let (mut steps, mut rest) = (vec![Step::default()], line);
    let ends_word =
        |rest: &&str| rest.is_empty() || rest.starts_with([' ', '\t', '\n', ';', '|', '&']);
    loop {
        rest = rest.trim_start_matches([' ', '\t']);
        let after = |marks: &[&str]| marks.iter().find_map(|mark| rest.strip_prefix(mark));
        if rest.is_empty() {
            steps.retain(|step| !step.words.is_empty());
            return Some(steps);
        } else if let Some(next) = after(&["\\\n"]).or(after(&SILENCING).filter(ends_word)) {
            rest = next;
        } else if let Some(next) = after(&["&&", "||", ";", "\n", "|"]) {
            let continues = steps
                .last()
                .is_some_and(|last| last.piped && last.words.is_empty());
            let piped = continues || rest[..rest.len() - next.len()] == *"|";
            steps.push(Step {
                words: Vec::new(),
                piped,
            });
            rest = next;
        } else if let Some(comment) = after(&["# "]) {
            // Not every shell has comments, so one must be harmless as words too.
            rest =
                comment.trim_start_matches(|c: char| c.is_alphanumeric() || " .,:/_".contains(c));
            steps.last().filter(|step| {
                step.words.is_empty() && (rest.is_empty() || rest.starts_with('\n'))
            })?;
        } else {
            let written = word.find(rest)?.as_str();
            rest = Some(&rest[written.len()..]).filter(ends_word)?;
            let [text] = <[String; 1]>::try_from(shell_words::split(written).ok()?).ok()?;
            let glob = written.contains(['*', '?', '['])
                && quoted.replace_all(written, "").contains(['*', '?', '[']);
            steps.last_mut()?.words.push(Word { text, glob });
        }
    }
}
