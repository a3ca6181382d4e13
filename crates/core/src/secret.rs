//! Values that hold a secret, and values that are known not to.

use std::fmt;
use std::ops::Deref;

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// The text that replaces a secret.
pub const MASK: &str = "[redacted]";

/// Text that prints as `[redacted]` and cannot be serialised.
#[derive(Clone, PartialEq, Eq, Deserialize, TS)]
pub struct Secret(String);

impl Secret {
    /// Wraps `text` so that it cannot be printed or serialised by accident.
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// Returns the secret text. Use it only to pass the secret to whatever needs it.
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(MASK)
    }
}

/// A value whose secrets have been masked. History and the logs accept only such values.
///
/// It comes from the policy's `Redactor`, or is read back from the record. It can be read, but not changed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Masked<T>(T);

impl<T> Masked<T> {
    /// Declares that `value` has been masked. `clippy.toml` allows this only in the code that masks or that reads history.
    pub fn vouch(value: T) -> Self {
        Self(value)
    }

    /// Returns the masked value, which is safe to show.
    pub fn into_inner(self) -> T {
        self.0
    }
}

impl<T> Deref for Masked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
