//! The gate: a call's whole life, for chats, proxies and calls run by hand.
//!
//! [`life`] has the one table of transitions, and the only code that writes a call. A [`Permit`] is
//! made only once a call is on record as running, and the code that sends calls takes one by value,
//! so a call cannot skip the gate or go twice.
#![deny(clippy::indexing_slicing)]
#![warn(missing_docs)]

mod agent;
mod agent_run;
mod answer;
mod claim;
mod deferred;
mod delegate;
mod edit;
mod enter;
mod error;
mod excerpt;
mod explain;
mod finish;
mod gate;
mod judge;
#[expect(
    missing_docs,
    reason = "each item's deprecation names what replaces it"
)]
mod legacy;
mod life;
mod managed;
mod permit;
mod proposal;
mod recall;
mod remember;
mod report;
mod round;
mod route;
mod rules;
mod shown;
mod undo;
mod unmask;
mod view;
mod waiting;

pub use agent_run::AgentRun;
pub use answer::{Answering, Withdrawal};
pub use claim::Claimed;
pub use enter::{Decided, Entered};
pub use error::{Error, Result};
pub use explain::Explanation;
pub use finish::Outcome;
pub use gate::Gate;
#[expect(deprecated)]
pub use legacy::{Admitted, Shown, by_stored_rules};
pub use managed::managed;
pub use permit::{Permit, Receipt};
pub use proposal::{Context, Proposal, Target};
pub use remember::{Offer, Span};
pub use report::Report;
pub use round::{Refusal, Stopped};
pub use route::{Route, Routing};
pub use rules::InForce;
pub use sayso_undo::Timing;
pub use undo::UndoSettings;
pub use view::{Approval, Call, Remembered};
