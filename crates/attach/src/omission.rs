//! What a file shows and its text does not have. The model is told in the text, and the user by the caller.

use std::fmt;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// A kind of content that could not be turned into text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OmissionKind {
    /// A page of a PDF that has an image and no text.
    ScannedPage,
    /// A page or a slide that is missing or corrupt, wholly or in part.
    DamagedPage,
    /// A character that has no known meaning. The text has U+FFFD in its place.
    Character,
    /// A photo or another bitmap.
    Image,
    /// Shapes, such as the curves of a graph or the arrows of a diagram.
    Drawing,
    /// Something that another program has to show, such as a video or an embedded file.
    Object,
    /// A spreadsheet formula that was saved without its result.
    FormulaResult,
    /// Text that a tracked change has deleted.
    TrackedDeletion,
}

/// How much of one kind of content is missing from a file's text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[non_exhaustive]
pub struct Omission {
    /// What is missing.
    pub kind: OmissionKind,
    /// How many of them the file has.
    pub count: usize,
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = match self.kind {
            OmissionKind::ScannedPage => "scanned page",
            OmissionKind::DamagedPage => "damaged page",
            OmissionKind::Character => "unreadable character",
            OmissionKind::Image => "image",
            OmissionKind::Drawing => "drawing",
            OmissionKind::Object => "embedded object",
            OmissionKind::FormulaResult => "formula result",
            OmissionKind::TrackedDeletion => "tracked deletion",
        };
        let plural = if self.count == 1 { "" } else { "s" };
        write!(f, "{} {noun}{plural}", self.count)
    }
}

/// Counts the omissions of one file. Counting one gives the note for the model, so neither is told without the other.
#[derive(Default)]
pub(crate) struct Omissions(pub Vec<Omission>);

impl Omissions {
    /// Returns the note to put in the text. It is empty if `count` is 0.
    #[must_use]
    pub fn note(&mut self, kind: OmissionKind, count: usize) -> String {
        if count == 0 {
            return String::new();
        }
        match self.0.iter_mut().find(|known| known.kind == kind) {
            Some(known) => known.count += count,
            None => self.0.push(Omission { kind, count }),
        }
        format!("[Not read: {}]", Omission { kind, count })
    }

    /// Adds a note as a line of its own at the end of `text`, unless `count` is 0.
    pub fn append(&mut self, text: &mut String, kind: OmissionKind, count: usize) {
        crate::markup::push_line(text, &self.note(kind, count));
    }
}
