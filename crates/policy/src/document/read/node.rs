//! A YAML document as a tree that remembers its lines.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_saphyr::Spanned;

use crate::document::error::{unknown_key, unknown_value};
use crate::{Expected, Fault, PolicyError};

const MAX_DEPTH: usize = 32;
const MAX_ALIASES: usize = 20_000;
const MAX_NODES: usize = 2_000_000;
const MAX_NODES_FROM_ALIASES: usize = 500_000;

/// The keys that a mapping may have.
pub(crate) struct Keys {
    pub always: &'static [&'static str],
    pub since_version_2: &'static [&'static str],
}

/// A YAML value, and the line that it is on.
pub(crate) struct Node {
    line: u32,
    content: Content,
}

enum Content {
    Scalar(Value),
    List(Vec<Node>),
    /// A value carries the line of its key, which is where a reader looks for it.
    Mapping(Vec<(String, Node)>),
}

pub(crate) type Read<T> = Result<T, PolicyError>;

impl Node {
    pub fn parse(text: &str) -> Read<Self> {
        let mut options = serde_saphyr::options! {
            strict_booleans: true,
            with_snippet: false,
            budget: serde_saphyr::budget! {
                max_depth: MAX_DEPTH,
                max_aliases: MAX_ALIASES,
                max_nodes: MAX_NODES,
                max_events: 2 * MAX_NODES,
                enforce_alias_anchor_ratio: false,
            },
        };
        options.alias_limits.max_total_replayed_events = MAX_NODES_FROM_ALIASES;
        serde_saphyr::from_str_with_options(text, options).map_err(|error| PolicyError {
            line: error.location().map(|at| line_of(&at)),
            path: Vec::new(),
            fault: Fault::Syntax {
                detail: error.render_with_formatter(&serde_saphyr::UserMessageFormatter),
            },
        })
    }

    /// An error on the line of this node.
    pub fn fail(&self, fault: Fault) -> PolicyError {
        PolicyError {
            line: Some(self.line),
            path: Vec::new(),
            fault,
        }
    }

    pub fn wrong(&self, expected: Expected) -> PolicyError {
        self.fail(Fault::WrongType { expected })
    }

    /// Adds the line to an error whose path starts at this node.
    pub fn locate(&self, error: PolicyError) -> PolicyError {
        PolicyError {
            line: Some(self.line_at(&error.path)),
            ..error
        }
    }

    /// The line of the deepest node that `path` reaches.
    pub fn line_at(&self, path: &[String]) -> u32 {
        let Some((step, rest)) = path.split_first() else {
            return self.line;
        };
        let child = match &self.content {
            Content::List(items) => step.parse().ok().and_then(|index: usize| items.get(index)),
            _ => self.get(step),
        };
        child.map_or(self.line, |child| child.line_at(rest))
    }

    pub fn scalar(&self) -> Option<&Value> {
        match &self.content {
            Content::Scalar(value) => Some(value),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        self.scalar().is_some_and(Value::is_null)
    }

    pub fn entries(&self) -> Read<&[(String, Node)]> {
        match &self.content {
            Content::Mapping(entries) => Ok(entries),
            _ => Err(self.wrong(Expected::Mapping)),
        }
    }

    pub fn list(&self) -> Read<&[Node]> {
        match &self.content {
            Content::List(items) => Ok(items),
            _ => Err(self.wrong(Expected::List)),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entries()
            .ok()?
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, node)| node)
    }

    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&Node) -> Read<T>) -> Read<Option<T>> {
        self.get(key).map(read).transpose()
    }

    pub fn required(&self, key: &str) -> Read<&Node> {
        self.get(key).ok_or_else(|| {
            self.fail(Fault::Missing {
                key: key.to_owned(),
            })
        })
    }

    /// Refuses a key that is not in `known`.
    pub fn only_keys(&self, known: &'static [&'static str]) -> Read<()> {
        let keys = Keys {
            always: known,
            since_version_2: &[],
        };
        self.check_keys(&keys, 2)
    }

    /// Refuses a key that is unknown, or that a file of this `version` cannot have.
    pub fn check_keys(&self, keys: &Keys, version: u8) -> Read<()> {
        for (key, node) in self.entries()? {
            if keys.since_version_2.contains(&key.as_str()) {
                if version == 1 {
                    return Err(node.fail(Fault::NeedsVersion2 { found: key.clone() }));
                }
            } else if !keys.always.contains(&key.as_str()) {
                let known = [keys.always, keys.since_version_2].concat();
                return Err(node.fail(unknown_key(key.clone(), &known)));
            }
        }
        Ok(())
    }

    /// Numbers and booleans count as text, since YAML gives `name: 2024` no quotes.
    pub fn text(&self) -> Read<String> {
        match self.scalar() {
            Some(Value::String(text)) => Ok(text.clone()),
            Some(value @ (Value::Number(_) | Value::Bool(_))) => Ok(value.to_string()),
            _ => Err(self.wrong(Expected::Text)),
        }
    }

    pub fn flag(&self) -> Read<bool> {
        self.scalar()
            .and_then(Value::as_bool)
            .ok_or_else(|| self.wrong(Expected::Flag))
    }

    /// One of the `known` words, in any letter case.
    pub fn word<T: de::DeserializeOwned>(&self, known: &[&str]) -> Read<T> {
        let found = self.text()?;
        let word = found.trim().to_lowercase();
        if known.contains(&word.as_str())
            && let Ok(parsed) = serde_json::from_value(Value::String(word))
        {
            return Ok(parsed);
        }
        Err(self.unknown_value(found, known))
    }

    pub fn unknown_value(&self, found: String, known: &[&str]) -> PolicyError {
        self.fail(unknown_value(found, known))
    }

    pub fn to_json(&self) -> Value {
        match &self.content {
            Content::Scalar(value) => value.clone(),
            Content::List(items) => items.iter().map(Node::to_json).collect(),
            Content::Mapping(entries) => entries
                .iter()
                .map(|(key, node)| (key.clone(), node.to_json()))
                .collect(),
        }
    }
}

fn line_of(location: &serde_saphyr::Location) -> u32 {
    u32::try_from(location.line()).unwrap_or(u32::MAX).max(1)
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let spanned = Spanned::<Content>::deserialize(deserializer)?;
        Ok(Self {
            line: line_of(&spanned.referenced),
            content: spanned.value,
        })
    }
}

impl<'de> Deserialize<'de> for Content {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ContentVisitor)
    }
}

struct ContentVisitor;

macro_rules! visit_scalars {
    ($($method:ident: $type:ty),*) => {$(
        fn $method<E: de::Error>(self, value: $type) -> Result<Content, E> {
            Ok(Content::Scalar(value.into()))
        }
    )*};
}

impl<'de> Visitor<'de> for ContentVisitor {
    type Value = Content;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a number, a list or a mapping")
    }

    visit_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E: de::Error>(self) -> Result<Content, E> {
        Ok(Content::Scalar(Value::Null))
    }

    fn visit_none<E: de::Error>(self) -> Result<Content, E> {
        self.visit_unit()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Content, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = access.next_element()? {
            items.push(item);
        }
        Ok(Content::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Content, A::Error> {
        let mut entries = Vec::new();
        while let Some((key, content)) = access.next_entry::<Spanned<String>, Content>()? {
            entries.push((
                key.value,
                Node {
                    line: line_of(&key.referenced),
                    content,
                },
            ));
        }
        Ok(Content::Mapping(entries))
    }
}
