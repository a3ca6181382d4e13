//! What can be done with a call.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use ts_rs::TS;

/// What happens to a call.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, TS)]
#[serde(rename_all = "lowercase")]
#[schemars(transform = accept_block)]
pub enum Action {
    /// The call runs without a question.
    Allow,
    /// The call waits until a person approves or denies it.
    #[default]
    Ask,
    /// The call is refused.
    #[serde(alias = "block")]
    Deny,
}

/// Adds the alias `block` to the schema, in which each documented variant is an entry of `oneOf`.
fn accept_block(schema: &mut schemars::Schema) {
    if let Some(Value::Array(variants)) = schema.get_mut("oneOf") {
        variants.push(
            json!({"description": "Another word for `deny`.", "type": "string", "const": "block"}),
        );
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl Action {
    /// Least for allow, and most for deny.
    pub fn strictness(self) -> u8 {
        match self {
            Self::Allow => 0,
            Self::Ask => 1,
            Self::Deny => 2,
        }
    }
}
