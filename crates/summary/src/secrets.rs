//! Keeps secrets out of the sentence, which also goes into notifications.
//!
//! A waiting call's arguments are masked only where a mask cannot hide what the call does, so they can still hold a
//! password. The sentence is masked as History is, and such an argument is displayed under it instead.

use sayso_core::MASK;
use sayso_policy::Redactor;

use crate::{Clause, TermForm};

/// Takes the place of an earlier mask, so that the rest of a password that is partly masked is found too.
const STAND_IN: &str = "Redacted0Secret";

/// The masked text, if `text` has a secret.
pub(crate) fn masked(text: &str) -> Option<String> {
    let unmasked = text.replace(MASK, STAND_IN);
    let masked = Redactor::default().text(&unmasked).replace(STAND_IN, MASK);
    (masked != text).then_some(masked)
}

/// Masks the secrets in the texts that `clauses` quote. Returns whether there were any.
pub(crate) fn mask_quotations(clauses: &mut [Clause]) -> bool {
    let quotations = clauses
        .iter_mut()
        .flat_map(|clause| &mut clause.terms)
        .filter(|term| term.form == TermForm::Text)
        .flat_map(|term| &mut term.items);
    let mut has_secret = false;
    for text in quotations {
        if let Some(masked) = masked(text) {
            *text = masked;
            has_secret = true;
        }
    }
    has_secret
}
