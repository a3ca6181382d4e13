//! What all of Sayso's crates share: basic types, text decoding, and the table of where other apps keep their files.
//! Nothing here decides, stores or sends anything.
#![deny(missing_docs)]

pub mod app_files;
mod call;
mod encoding;
mod fingerprint;
mod json;
mod proxy;
mod secret;
mod text;
mod text_file;
mod time;
mod undo;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use call::{Confinement, Kind, Source, Speaker, Status, client};
pub use encoding::{guess_encoding, is_text};
pub use fingerprint::{confinement_in, definition_in, fingerprint, instance, instance_in};
pub use json::read_loosely;
pub use proxy::{check_proxy, is_this_machine};
pub use secret::{MASK, Masked, Secret};
pub use text::{as_pasted, decode_text, did_you_mean, is_hidden, visible};
pub use text_file::{Text, TextFormat};
pub use time::{local_date, local_zone, new_id, now, rfc3339};
pub use undo::{Obstacle, Undoable};

/// Locks a mutex, even if a thread panicked while it held the lock.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
