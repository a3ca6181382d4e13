//! Finds what two JSON parsers might read differently, and changes one member of an object without rebuilding the rest.

use std::collections::HashSet;
use std::fmt;

use sayso_mcp::jsonrpc::Members;
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

/// The text of a member's value. Fails if the name occurs twice, or if another name could be taken for it.
pub(crate) fn unique<'a>(members: &Members<'a>, key: &str) -> Result<Option<&'a str>, String> {
    let mut alike = members.iter().filter(|(name, _)| is_like(name, key));
    match (alike.next(), alike.next()) {
        (None, _) => Ok(None),
        (Some((name, value)), None) if name == key => Ok(Some(value)),
        _ => Err(format!(
            "`{key}` appears twice or has a non-standard spelling"
        )),
    }
}

/// The text of `object` with one member set to `value`, or removed if there is no value.
pub(crate) fn with_member(object: &str, key: &str, value: Option<&str>) -> String {
    let members = Members::read(object).unwrap_or_default();
    let members: Vec<String> = members
        .iter()
        .filter(|(name, _)| *name != key)
        .chain(value.map(|value| (key, value)))
        .map(|(name, value)| format!("{}:{value}", serde_json::json!(name)))
        .collect();
    format!("{{{}}}", members.join(","))
}

/// Whether some parser might take `name` for `known`, which is ASCII. The comparison ignores letter case, punctuation
/// and everything after a NUL.
pub(crate) fn is_like(name: &str, known: &str) -> bool {
    fn ascii(name: &str) -> impl Iterator<Item = char> {
        let kept = name
            .bytes()
            .take_while(|byte| *byte != 0)
            .filter(u8::is_ascii_alphanumeric);
        kept.map(|byte| byte.to_ascii_uppercase().into())
    }
    if name.is_ascii() {
        return ascii(name).eq(ascii(known));
    }
    let kept = name
        .chars()
        .take_while(|c| *c != '\0')
        .filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase)
        .flat_map(char::to_uppercase)
        .eq(ascii(known))
}

/// Fails if any object in `json` has a key twice.
pub(crate) fn is_unambiguous(json: &str) -> serde_json::Result<()> {
    serde_json::from_str::<Unambiguous>(json).map(drop)
}

/// JSON in which no object has a key twice.
struct Unambiguous;

impl<'de> Deserialize<'de> for Unambiguous {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($method:ident($($type:ty)?)),*) => {$(
        fn $method<E: de::Error>(self $(, _: $type)?) -> Result<Self, E> {
            Ok(Self)
        }
    )*};
}

impl<'de> Visitor<'de> for Unambiguous {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    accept!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Self, A::Error> {
        while access.next_element::<Self>()?.is_some() {}
        Ok(Self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Self, A::Error> {
        let mut seen = HashSet::new();
        while let Some((key, Self)) = access.next_entry::<String, Self>()? {
            // serde_json gives a key with this prefix a meaning of its own.
            if key.starts_with("$serde_json::") || !seen.insert(key) {
                return Err(de::Error::custom("a key appears twice or is reserved"));
            }
        }
        Ok(Self)
    }
}
