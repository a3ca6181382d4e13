//! Writes a summary as an English sentence.

use std::fmt;

use sayso_core::visible;

use crate::{Clause, Phrase, Summary, Term, TermForm};

/// Two paths are written from their common folder only if it is this deep, as `/home/user` is.
const MIN_COMMON_DEPTH: usize = 2;

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sentence = match (self.clauses.as_slice(), &self.place) {
            (clauses, Some(place)) => with_place(&join_clauses(clauses), place),
            ([clause], None) => match from_common_folder(clause) {
                Some((clause, folder)) => with_place(&clause_text(&clause), folder),
                None => clause_text(clause),
            },
            (clauses, None) => join_clauses(clauses),
        };
        f.write_str(&one_line(&sentence))
    }
}

/// Spells out line breaks, tabs and hidden characters, so that a terminal shows `text` as one line.
pub fn one_line(text: &str) -> String {
    visible(text)
        .replace('\n', "<U+000A>")
        .replace('\t', "<U+0009>")
}

fn with_place(sentence: &str, place: &str) -> String {
    format!("{sentence} (in {})", quoted_if_needed(place))
}

fn join_clauses(clauses: &[Clause]) -> String {
    let mut texts: Vec<String> = clauses.iter().map(clause_text).collect();
    // Every phrase starts with a capital letter of its own, never with a term.
    for text in texts.iter_mut().skip(1) {
        text[..1].make_ascii_lowercase();
    }
    match texts.split_last() {
        Some((last, earlier)) if !earlier.is_empty() => {
            format!("{}, and {last}", earlier.join(", "))
        }
        _ => texts.concat(),
    }
}

/// Fills the phrase in one pass, so that a value which looks like a placeholder stays as it is.
fn clause_text(clause: &Clause) -> String {
    let mut text = String::new();
    for (at, piece) in clause.phrase.english().split(['{', '}']).enumerate() {
        let term = piece
            .parse()
            .ok()
            .and_then(|index: usize| clause.terms.get(index));
        match term {
            Some(term) if at % 2 == 1 => text += &term_text(term),
            _ => text += piece,
        }
    }
    text
}

fn term_text(term: &Term) -> String {
    let write = match term.form {
        TermForm::Path | TermForm::Name => quoted_if_needed,
        TermForm::Text => quoted,
        TermForm::Formatted => return term.items.join(", "),
    };
    let mut items: Vec<String> = term.items.iter().map(|item| write(item)).collect();
    if term.more > 0 {
        items.push(format!("{} more", term.more));
    }
    match items.split_last() {
        Some((last, earlier)) if !earlier.is_empty() => {
            format!("{} and {last}", earlier.join(", "))
        }
        _ => items.concat(),
    }
}

/// Quotation marks inside the text are spelt out, so that it cannot seem to end early.
fn quoted(text: &str) -> String {
    format!(
        "“{}”",
        text.replace('“', "<U+201C>").replace('”', "<U+201D>")
    )
}

/// Quotes a value unless it is a single word, so that a file named `a to b` cannot change the sentence.
pub(crate) fn quoted_if_needed(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "/\\._-~@:+*#=%…".contains(c);
    // A lone `.` would look like the end of the sentence.
    let has_only_dots = text.chars().all(|c| c == '.');
    if !has_only_dots && text.chars().all(is_plain) {
        text.to_owned()
    } else {
        quoted(text)
    }
}

/// Writes the two absolute paths of a move or a copy from the folder that holds both, and returns that folder too.
fn from_common_folder(clause: &Clause) -> Option<(Clause, &str)> {
    let (Phrase::Move | Phrase::Copy, [source, destination]) =
        (clause.phrase, clause.terms.as_slice())
    else {
        return None;
    };
    let ([from], [to]) = (source.items.as_slice(), destination.items.as_slice()) else {
        return None;
    };
    let is_direct =
        |path: &str| path.starts_with('/') && !path.contains("..") && !path.contains("//");
    if !(source.is_whole && destination.is_whole && is_direct(from) && is_direct(to)) {
        return None;
    }
    let folders = from.rmatch_indices('/').map(|(at, _)| &from[..=at]);
    let mut holding_both = folders.filter(|folder| to.starts_with(folder));
    let folder =
        holding_both.find(|folder| from.len() > folder.len() && to.len() > folder.len())?;
    let (from, to) = (&from[folder.len()..], &to[folder.len()..]);
    if folder.matches('/').count() <= MIN_COMMON_DEPTH
        || from.starts_with('~')
        || to.starts_with('~')
    {
        return None;
    }
    let clause = Clause::new(clause.phrase, [Term::path(from), Term::path(to)]);
    Some((clause, folder.trim_end_matches('/')))
}
