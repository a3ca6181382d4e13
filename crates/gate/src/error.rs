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
    #[error(
        "the rules were changed elsewhere while you were editing them. Review the latest rules, and try again"
    )]
    RulesChanged,
    /// No call has this id.
    #[error(
        "there is no call with the ID {0}. Run `sayso approvals list` to see the calls that are waiting for approval"
    )]
    NoSuchCall(String),
    /// The call is no longer pending, and now has this status.
    #[error("that call is no longer waiting for approval. Its status is now `{0}`")]
    AlreadyAnswered(Status),
    /// The scope, the span or the tool that was given does not apply to this call.
    #[error(
        "that option is not available for this call. Review the call again, and choose one of the options shown"
    )]
    NotOffered,
    /// The call no longer matches the digest that came with the answer.
    #[error("the call has changed since it was shown, so it was not approved. Review it again")]
    Changed,
    /// The call came from outside a chat, so its arguments cannot be changed.
    #[error(
        "only calls made in a Sayso chat can be edited. Approve this call as it is, or deny it"
    )]
    NotEditable,
    /// The policy denies the edited arguments, for this reason.
    #[error(
        "the edited call would be denied, so the original call is still waiting for approval. {0}"
    )]
    EditDenied(String),
    /// The edited arguments contain a mask that cannot be traced to one secret.
    #[error(
        "an edited value still contains `[redacted]`, and Sayso cannot tell which secret it stands for. Write out the real value, which `sayso approvals list --reveal` shows"
    )]
    EditMasked,
    /// The snapshots for undo could not be read or written, for this reason.
    #[error("Sayso's saved copies of files could not be read or written: {0}")]
    Snapshots(String),
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Store(error.into())
    }
}
