//! Of the user's decision and a managed one, the stricter holds.

use std::iter::once;

use crate::{Action, Decision, Reason, Source};

/// Returns the stricter of the two decisions. If that is the managed one, its reasons are marked as managed.
pub(crate) fn add_managed(own: Decision, managed: Decision) -> Decision {
    let is_same_safeguard = own.why == managed.why && own.safeguard.is_some();
    let is_denied_anyway = own.action == Action::Deny
        && (managed.action == Action::Ask || own.source == Source::Invalid || is_same_safeguard);
    if managed.action == Action::Allow || is_denied_anyway {
        return own;
    }
    // Whoever approves has to be shown the reasons of both.
    let is_new = |reason: &Reason| {
        *reason != managed.why
            && !managed.cautions.contains(reason)
            && !matches!(reason, Reason::Default { .. })
    };
    let kept: Vec<Reason> = match (own.action, managed.action) {
        (Action::Ask, Action::Ask) => once(own.why).chain(own.cautions).filter(is_new).collect(),
        _ => Vec::new(),
    };
    let marked = |reason: Reason| Reason::Managed {
        reason: Box::new(reason),
    };
    Decision {
        safeguard: managed
            .safeguard
            .or(kept.iter().find_map(Reason::safeguard)),
        why: marked(managed.why),
        cautions: managed
            .cautions
            .into_iter()
            .map(marked)
            .chain(kept)
            .collect(),
        ..managed
    }
}
