//! What a person was shown of a call, and which decisions their approval covers.

use sayso_policy::{Action, Decision, Reason, Redactor, Rule};
use sayso_store::{CallRecord, Held};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

/// The arguments as they are shown until their secrets are revealed.
pub(crate) fn shown_arguments(held: &Held) -> Value {
    Redactor::new(&Value::Null, &held.sensitive).for_approval(&held.arguments)
}

/// A digest of the call, its server, its arguments and its reasons. It is printed, so it leaves
/// secrets out. The call's random version, which changes whenever they may have, stands in for them.
pub(crate) fn digest(call: &CallRecord, held: &Held) -> String {
    let shown = json!([
        call.id,
        held.fingerprint,
        shown_arguments(held),
        held.decision,
        held.version
    ]);
    hex::encode(Sha256::digest(shown.to_string()))
}

/// What a person said yes to.
pub(crate) struct Approved {
    pub decision: Decision,
    /// The rules that the decision reports as undecidable.
    pub doubted: Vec<Rule>,
}

/// Whether a call may go under the decision that it has `now`. If that asks, a person must have
/// approved it while being shown every reason that it gives.
pub(crate) fn is_covered(now: &Decision, doubted: &[Rule], approved: Option<&Approved>) -> bool {
    let was_shown = |shown: &Decision, reason: &Reason| {
        let same = |seen: &Reason| match (seen.plain(), reason.plain()) {
            // The time to wait is different every second.
            (Reason::Limit { rule: a, .. }, Reason::Limit { rule: b, .. }) => a == b,
            // The agent's words are masked and cut for showing, and it is the request that is approved.
            (Reason::Escalated { .. }, Reason::Escalated { .. })
            | (Reason::AgentAsks { .. }, Reason::AgentAsks { .. }) => true,
            (seen, reason) => seen == reason,
        };
        // The person does not need to have been told that no rule matches.
        matches!(reason, Reason::Default { .. })
            || same(&shown.why)
            || shown.cautions.iter().any(same)
    };
    match (now.action, approved) {
        (Action::Allow, _) => true,
        (Action::Ask, Some(approved)) => {
            let mut reasons = [&now.why].into_iter().chain(&now.cautions);
            reasons.all(|reason| was_shown(&approved.decision, reason))
                && doubted.iter().all(|rule| approved.doubted.contains(rule))
        }
        _ => false,
    }
}
