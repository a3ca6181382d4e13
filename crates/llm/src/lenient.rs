//! Lenient parsing of providers' JSON.
//!
//! Servers that claim a wire format keep to it loosely. So a field that is absent, null or of another type is read as
//! its default, and an event of an unknown kind is skipped.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_with::{DefaultOnError, DeserializeAs, Same};

/// Returns `None` if `value` does not have the shape of a `T`.
pub(crate) fn parse<T: DeserializeOwned>(value: &Value) -> Option<T> {
    T::deserialize(value).ok()
}

/// For `#[serde(deserialize_with)]`: reads a field that cannot be parsed as its default.
pub(crate) fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    field: D,
) -> Result<T, D::Error> {
    DefaultOnError::<Same>::deserialize_as(field)
}
