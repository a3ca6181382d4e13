//! Collects what the safeguards find.

use crate::{Action, Finding, Hazard, Safeguard};

/// Says whether a safeguard applies: to the command at a position in the line's script, or with
/// `None`, to a finding that is not about one command.
pub(crate) type Applies<'a> = &'a dyn Fn(Safeguard, Option<usize>) -> bool;

/// The first finding of each hazard, among the safeguards that apply.
pub(super) struct Findings<'a> {
    applies: Applies<'a>,
    /// The position of the command that is being judged, if one is.
    pub command: Option<usize>,
    found: Vec<Finding>,
}

impl<'a> Findings<'a> {
    pub fn new(applies: Applies<'a>) -> Self {
        Self {
            applies,
            command: None,
            found: Vec::new(),
        }
    }

    /// An empty collection for which the same safeguards apply.
    pub fn another(&self) -> Self {
        Self::new(self.applies)
    }

    fn has(&self, hazard: Hazard) -> bool {
        self.found.iter().any(|finding| finding.hazard == hazard)
    }

    pub fn add(&mut self, hazard: Hazard, subject: &str) {
        let safeguard = hazard.safeguard();
        if !self.has(hazard) && (self.applies)(safeguard, self.command) {
            self.found.push(Finding {
                safeguard,
                hazard,
                subject: excerpt(subject),
            });
        }
    }

    /// Adds what a line does only if a `cd` in it has no effect. That is unlikely, so a safeguard
    /// that denies only asks, except for `own-data`. A safeguard that asks counts only if the line
    /// `is_read_only`, because a preset would let such a line run.
    pub fn add_unlikely(&mut self, unlikely: Self, is_read_only: bool) {
        for finding in unlikely.found {
            if self.has(finding.hazard) {
                continue;
            }
            if finding.safeguard == Safeguard::OwnData {
                self.found.push(finding);
            } else if finding.safeguard.action() == Action::Deny {
                self.add(Hazard::WrongFolder, &finding.subject);
            } else if is_read_only {
                self.found.push(finding);
            }
        }
    }

    /// The findings in the order in which their safeguards are reported.
    pub fn into_sorted(mut self) -> Vec<Finding> {
        self.found.sort_by_key(|finding| finding.safeguard);
        self.found
    }
}

/// The start of `text`, for quoting in a reason.
fn excerpt(text: &str) -> String {
    match text.char_indices().nth(200) {
        // Cutting at a space keeps half of a secret, which no mask would recognise, out of the quote.
        Some((end, _)) => format!(
            "{}…",
            text[..end]
                .rsplit_once(char::is_whitespace)
                .map_or("", |(start, _)| start)
        ),
        None => text.to_owned(),
    }
}
