//! Sayso's data: one SQLite database that every Sayso process shares.
//!
//! All SQL lives here. Each change is made under the database's write lock or as a conditional
//! update, so of two processes that race, one wins and the other finds out.
#![deny(clippy::indexing_slicing)]
#![warn(missing_docs)]

mod any_case;
mod calls;
mod chain;
mod chats;
mod erase;
mod error;
mod exposure;
mod files;
mod health;
mod history;
mod index;
mod journal;
mod journaled;
mod key_value;
mod large_values;
mod last_changes;
mod ledger;
#[expect(
    missing_docs,
    reason = "each item's deprecation names what replaces it"
)]
mod legacy;
mod limits;
mod messages;
mod open;
mod outbox;
mod policies;
mod presence;
mod proxy_notes;
mod prune;
mod record;
mod records;
mod remembered;
mod scrub;
mod secrets;
mod settings;
mod space;
mod sql;
mod store;
mod terms;
mod turns;
mod undo;
mod upkeep;
mod verify;
mod writers;

pub use calls::SentCall;
pub use chain::{Change, Event};
pub use chats::{ChatRow, SearchHit};
pub use error::{Error, Result};
pub use history::{DayCount, HistoryFilter};
pub use journal::Preconditions;
/// The name under which release 0.1 offered [`Preconditions`].
pub use journal::Preconditions as Provisos;
pub use last_changes::Changed;
pub use ledger::Ledger;
#[expect(deprecated)]
pub use legacy::{CallRow, Claim, NewCall, RememberedRow, Ruling, Start};
pub use messages::{MessageRow, NewMessage};
pub use open::{Options, default_folder};
pub use outbox::{Cursor, Link};
pub use presence::{Changes, summon_window};
pub use proxy_notes::{ProxyNote, RunningProxy};
pub use record::{CallRecord, Decider, Held};
pub use records::Collection;
pub use remembered::RememberedApproval;
#[doc(hidden)]
pub use sayso_core::locked;
pub use sayso_core::{Secret, Speaker, Status, new_id, now, rfc3339};
pub use secrets::KeyHome;
pub use settings::PREFERENCES;
pub use space::DiskUse;
pub use store::Store;
pub use turns::Turn;
pub use verify::{Flaw, Verification};
