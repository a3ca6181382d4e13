//! The parts of `server.json` that Sayso reads. Until September 2025, the format had its keys in snake case.

use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

use crate::ImportError;

const MAX_NAME_CHARS: usize = 40;

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct ServerJson {
    /// Such as `io.github.someone/weather`.
    name: String,
    pub title: Option<String>,
    pub description: String,
    pub packages: Vec<Package>,
    pub remotes: Vec<Endpoint>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Package {
    pub registry_type: String,
    pub registry_base_url: Option<String>,
    pub identifier: String,
    pub version: Option<String>,
    pub runtime_hint: Option<String>,
    pub transport: Option<Endpoint>,
    pub runtime_arguments: Vec<Input>,
    pub package_arguments: Vec<Input>,
    pub environment_variables: Vec<Input>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Endpoint {
    #[serde(rename = "type", alias = "transportType")]
    pub kind: String,
    pub url: String,
    pub headers: Vec<Input>,
    pub variables: IndexMap<String, Input>,
}

/// An argument, an environment variable, a header, or a variable inside the value of one.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Input {
    /// `named` or `positional`, for an argument.
    #[serde(rename = "type")]
    pub kind: String,
    pub name: String,
    pub description: String,
    /// A fixed value, in which `{name}` stands for one of `variables`.
    pub value: Option<String>,
    pub value_hint: Option<String>,
    pub default: Option<String>,
    pub format: Option<String>,
    pub choices: Vec<String>,
    pub is_required: bool,
    pub is_secret: bool,
    pub variables: IndexMap<String, Input>,
}

impl Endpoint {
    pub fn address(&self) -> Input {
        Input {
            value: Some(self.url.clone()),
            variables: self.variables.clone(),
            is_required: true,
            ..Input::default()
        }
    }
}

impl Input {
    pub fn required_path() -> Self {
        Self {
            format: Some("filepath".to_owned()),
            is_required: true,
            ..Self::default()
        }
    }
}

impl ServerJson {
    pub fn of(mut value: Value) -> Result<Self, ImportError> {
        // The registry's API wraps each file in this key.
        if let Some(inner) = value.get_mut("server").filter(|inner| inner.is_object()) {
            value = inner.take();
        }
        if value.get("packages").is_none() && value.get("remotes").is_none() {
            return Err(ImportError::NotServerJson);
        }
        serde_json::from_value(tidied(value, "")).map_err(|error| ImportError::BadServerJson {
            detail: error.to_string(),
        })
    }

    pub fn short_name(&self) -> String {
        let last = self.name.rsplit('/').next().unwrap_or_default();
        last.chars().take(MAX_NAME_CHARS).collect()
    }
}

/// Puts keys in camel case, drops nulls, and turns a number or a Boolean into text where the format wants that.
fn tidied(value: Value, key: &str) -> Value {
    match value {
        Value::Object(members) => {
            let members = members.into_iter().filter(|(_, member)| !member.is_null());
            let tidy = |(name, member): (String, Value)| match key {
                "variables" => (name, tidied(member, "")),
                _ => (camel_case(&name), tidied(member, &name)),
            };
            Value::Object(members.map(tidy).collect())
        }
        Value::Array(items) => items.into_iter().map(|item| tidied(item, key)).collect(),
        Value::Number(_) | Value::Bool(_)
            if ["value", "default", "choices", "version"].contains(&key) =>
        {
            value.to_string().into()
        }
        other => other,
    }
}

fn camel_case(key: &str) -> String {
    let mut words = key.split('_');
    let mut joined = words.next().unwrap_or_default().to_owned();
    for word in words {
        let mut letters = word.chars();
        joined.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        joined.extend(letters);
    }
    joined
}
