//! What a model has seen of each file, so that it cannot overwrite what someone else has saved since.

use std::collections::BTreeMap;

/// The key in the `_meta` of a call and of its result that holds [`Versions`].
///
/// A client that keeps each chat's versions sends them with a call, and stores those in the result. For any other
/// client, the server remembers them for as long as the connection lasts.
pub const SEEN_KEY: &str = "sayso/seen";

/// By the real path of a file: the version that the model last read or wrote.
pub type Versions = BTreeMap<String, String>;

/// The versions as one call finds and leaves them.
#[derive(Default)]
pub(crate) struct Seen {
    pub before: Versions,
    pub noted: Versions,
}

impl Seen {
    pub fn note(&mut self, file: String, version: String) {
        self.noted.insert(file, version);
    }

    /// Whether the model has seen the file, but not this version of it.
    pub fn is_outdated(&self, file: &str, version: &str) -> bool {
        self.before.get(file).is_some_and(|seen| seen != version)
    }
}
