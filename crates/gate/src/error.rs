//! Why the gate could not do what it was asked.

use sayso_policy::PolicyError;
use sayso_store::Status;

/// The result of an operation on the gate.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure of the gate itself. A denied call is not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The data could not be read or written.
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
    /// The policy that was to be saved is not valid.
    #[error(transparent)]
    Policy(#[from] PolicyError),
    /// Another revision of the rules was saved after the one that was to be replaced.
    #[error("the rules were changed elsewhere in the meantime; look at them again")]
    RulesChanged,
    /// No call has this id.
    #[error("there is no call {0}")]
    NoSuchCall(String),
    /// The call is no longer pending, and now has this status.
    #[error("that call no longer waits for an answer: it is {0}")]
    AlreadyAnswered(Status),
    /// The scope, the span or the tool that was given does not apply to this call.
    #[error("that is not on offer for this call as it now stands; look at it again")]
    NotOffered,
    /// The call no longer matches the digest that came with the answer.
    #[error(
        "the call has changed since it was shown, so the answer was not taken; look at it again"
    )]
    Changed,
    /// The call came from outside a chat, so its arguments cannot be changed.
    #[error("only the calls of a chat can be edited")]
    NotEditable,
    /// The policy denies the edited arguments, for this reason.
    #[error("the edited call would be denied, so the call still waits. {0}")]
    EditDenied(String),
    /// The edited arguments contain a mask that cannot be traced to one secret.
    #[error(
        "an edited value still holds `[redacted]`, and it is not certain which secret that is; write the value out, which `sayso approvals list --reveal` shows"
    )]
    EditMasked,
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Store(error.into())
    }
}
