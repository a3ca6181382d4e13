//! Reads a user's policy file and compiles it.

use crate::document::read::node::Keys;
use crate::document::read::{Format, read_file};
use crate::{Policy, PolicyError};

const FORMAT: Format = Format {
    keys: Keys {
        always: &["version", "default_action", "rules", "logging"],
        since_version_2: &["safeguards"],
    },
    default_version: 1,
};

impl Policy {
    /// Reads a policy file of version 1 or 2. A file with any error is refused whole.
    pub fn parse(bytes: &[u8]) -> Result<Self, PolicyError> {
        read_file(bytes, &FORMAT, |document, root| {
            Self::new(document).map_err(|error| root.locate(error))
        })
    }
}
