//! The parts that a sentence is made of.

use serde::Serialize;
use ts_rs::TS;

use crate::Phrase;

/// A list shows this many items, and counts the rest.
pub(crate) const MAX_ITEMS: usize = 3;
/// A longer path or name loses its middle.
const MAX_NAME_CHARS: usize = 200;
/// A longer message or search term loses its end.
const MAX_TEXT_CHARS: usize = 80;

/// One thing that a call does.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[ts(rename = "SummaryClause")]
#[non_exhaustive]
pub struct Clause {
    /// The wording.
    pub phrase: Phrase,
    /// What takes the place of `{0}` and `{1}` in the phrase.
    pub terms: Vec<Term>,
}

impl Clause {
    pub(crate) fn new<const N: usize>(phrase: Phrase, terms: [Term; N]) -> Self {
        let terms = terms.into();
        Self { phrase, terms }
    }
}

/// A value from the arguments, or a list of them.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[ts(rename = "SummaryTerm")]
#[non_exhaustive]
pub struct Term {
    /// How the items are written.
    pub form: TermForm,
    /// The values. Hidden characters in them are not spelt out yet.
    pub items: Vec<String>,
    /// How many further items were left out.
    pub more: usize,
    /// Whether every item is there, and none was shortened.
    #[serde(skip)]
    pub(crate) is_whole: bool,
}

/// How the items of a term are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TermForm {
    /// A file or a folder. It is quoted if it could be taken for a part of the sentence.
    Path,
    /// A table, a branch, a program or an address. It is quoted as a path is.
    Name,
    /// A command line, a message, a search term or a tool's name. It is always quoted.
    Text,
    /// Sayso has formatted it already. A list of these has commas and no "and".
    Formatted,
}

impl Term {
    /// A term of one item, which the caller knows to be short.
    pub(crate) fn whole(form: TermForm, item: impl Into<String>) -> Self {
        Self::whole_list(form, vec![item.into()])
    }

    /// A term of items that the caller knows to be few and short.
    pub(crate) fn whole_list(form: TermForm, items: Vec<String>) -> Self {
        Self {
            form,
            items,
            more: 0,
            is_whole: true,
        }
    }

    pub(crate) fn path(path: &str) -> Self {
        Self::list(TermForm::Path, [path])
    }

    pub(crate) fn name(name: &str) -> Self {
        Self::list(TermForm::Name, [name])
    }

    /// The start of the first line of `text`.
    pub(crate) fn text(text: &str) -> Self {
        let start: String = text
            .chars()
            .take_while(|c| *c != '\n')
            .take(MAX_TEXT_CHARS)
            .collect();
        let is_whole = start.len() == text.len();
        let item = if is_whole { start } else { start + "…" };
        Self {
            is_whole,
            ..Self::whole(TermForm::Text, item)
        }
    }

    /// The number of characters in `text`.
    pub(crate) fn length_of(text: &str) -> Self {
        Self::whole(TermForm::Formatted, text.chars().count().to_string())
    }

    pub(crate) fn list<'a>(form: TermForm, items: impl IntoIterator<Item = &'a str>) -> Self {
        let mut term = Self::whole_list(form, Vec::new());
        let mut items = items.into_iter();
        for item in items.by_ref().take(MAX_ITEMS) {
            if fits(item, MAX_NAME_CHARS) {
                term.items.push(item.to_owned());
            } else {
                term.items.push(without_middle(item));
                term.is_whole = false;
            }
        }
        term.more = items.count();
        term.is_whole &= term.more == 0;
        term
    }
}

/// Whether `text` has at most `max_chars` characters. It looks no further than that.
pub(crate) fn fits(text: &str, max_chars: usize) -> bool {
    text.chars().nth(max_chars).is_none()
}

fn without_middle(text: &str) -> String {
    let kept = MAX_NAME_CHARS / 4;
    let start: String = text.chars().take(kept).collect();
    let end_at = text.char_indices().nth_back(kept).map_or(0, |(at, _)| at);
    format!("{start}…{}", &text[end_at..])
}
