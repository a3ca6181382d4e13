//! Works out the value of each input of a `server.json`, and notes which fields the user has to fill in for that.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use sayso_core::Secret;
use sayso_policy::is_secret_name;
use serde::Serialize;
use ts_rs::TS;

use super::format::Input;
use crate::server::words::{literal, secret_reference};

/// One field of a server's form.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct FormField {
    /// The name of the variable, header or option. It is unique in its form.
    pub key: String,
    /// What the server's makers say of it.
    pub description: String,
    /// Whether the server cannot be added without it.
    pub is_required: bool,
    /// Whether it is hidden as it is typed, and stored encrypted.
    pub is_secret: bool,
    /// Whether it is a file or a folder.
    pub is_path: bool,
    /// If there are any, the value is one of these.
    pub choices: Vec<String>,
    /// What the field holds at first.
    pub default: String,
}

/// The value of one input.
#[derive(Default)]
pub(super) struct Filled {
    pub text: String,
    /// The same, with dots in the place of each secret that the user has typed. What the file itself says is never hidden.
    pub shown: String,
    has_secret: bool,
}

impl Filled {
    fn of_field(text: String, is_secret: bool) -> Self {
        Self {
            shown: if is_secret {
                "••••••".to_owned()
            } else {
                text.clone()
            },
            text,
            has_secret: is_secret,
        }
    }

    fn push_str(&mut self, text: &str) {
        self.text += text;
        self.shown += text;
    }

    /// The value as it is stored. A file must not be able to name one of the user's environment variables.
    pub fn stored(&self) -> String {
        literal(&self.text, self.shown.starts_with('~'))
    }
}

pub(super) struct Inputs<'a> {
    values: &'a BTreeMap<String, Secret>,
    pub fields: Vec<FormField>,
    /// The server's environment variables or headers.
    pub entries: IndexMap<String, Filled>,
    /// The key of the first required field that is empty.
    pub missing: Option<String>,
}

impl<'a> Inputs<'a> {
    pub fn new(values: &'a BTreeMap<String, Secret>) -> Self {
        Self {
            values,
            fields: Vec::new(),
            entries: IndexMap::new(),
            missing: None,
        }
    }

    /// Adds a field for `input`, and returns what the user has entered in it.
    fn ask(&mut self, label: &str, input: &Input) -> Option<Filled> {
        let mut key = label.to_owned();
        if self.has_field(label) {
            key += &format!(" ({})", self.fields.len() + 1);
        }
        let format = input.format.as_deref();
        // Not every file marks its keys.
        let is_free_text = input.default.is_none()
            && input.choices.is_empty()
            && format.is_none_or(|format| format == "string");
        let is_secret = input.is_secret || (is_free_text && is_secret_name(label));
        let field = FormField {
            description: input.description.clone(),
            is_required: input.is_required,
            is_secret,
            is_path: format == Some("filepath"),
            choices: match format {
                _ if is_secret => Vec::new(),
                Some("boolean") => vec!["true".to_owned(), "false".to_owned()],
                _ => input.choices.clone(),
            },
            // A field that hides its text must not start with the file's.
            default: input
                .default
                .clone()
                .filter(|_| !is_secret)
                .unwrap_or_default(),
            key,
        };
        let value = self.entered(&field.key, &field.default);
        if value.is_none() && field.is_required {
            self.missing.get_or_insert_with(|| field.key.clone());
        }
        self.fields.push(field);
        value.map(|text| Filled::of_field(text, is_secret))
    }

    /// Like [`Self::ask`], but uses the field with this key if there is one already.
    pub fn shared(&mut self, key: &str, input: &Input) -> Option<String> {
        if self.has_field(key) {
            self.entered(key, "")
        } else {
            self.ask(key, input).map(|filled| filled.text)
        }
    }

    fn has_field(&self, key: &str) -> bool {
        self.fields.iter().any(|field| field.key == key)
    }

    fn entered(&self, key: &str, default: &str) -> Option<String> {
        let text = self.values.get(key).map_or(default, Secret::expose).trim();
        (!text.is_empty()).then(|| text.to_owned())
    }

    /// Returns `None` if the input, or a variable in it, is left empty.
    pub fn value(&mut self, label: &str, input: &Input) -> Option<Filled> {
        let Some(mut rest) = input.value.as_deref() else {
            return self.ask(label, input);
        };
        let mut filled = Filled::default();
        let mut given: BTreeMap<&str, Option<Filled>> = BTreeMap::new();
        while let Some((before, tail)) = rest.split_once('{') {
            let (name, after) = tail.split_once('}').unwrap_or_default();
            let Some(variable) = variable_of(input, name, before) else {
                filled.push_str(&format!("{before}{{"));
                rest = tail;
                continue;
            };
            filled.push_str(before.strip_suffix('$').unwrap_or(before));
            if let Some(value) = given
                .entry(name)
                .or_insert_with(|| self.ask(name, &variable))
            {
                filled.text += &value.text;
                filled.shown += &value.shown;
                filled.has_secret |= value.has_secret;
            }
            rest = after;
        }
        filled.push_str(rest);
        given.values().all(Option::is_some).then_some(filled)
    }

    /// Adds environment variables or headers.
    pub fn add_entries(&mut self, inputs: &[Input]) {
        for input in inputs {
            if let Some(value) = self.value(&input.name, input) {
                self.entries.insert(input.name.clone(), value);
            }
        }
    }

    /// The words of one argument. A secret becomes a variable, which is stored encrypted, and a reference to that.
    pub fn words(&mut self, input: &Input) -> Vec<String> {
        let is_named =
            input.kind == "named" || (input.kind.is_empty() && input.name.starts_with('-'));
        let label = match &input.value_hint {
            Some(hint) if !is_named => hint,
            _ if input.name.is_empty() => "argument",
            _ => &input.name,
        };
        let Some(value) = self.value(label, input) else {
            return Vec::new();
        };
        let mut word = value.stored();
        if value.has_secret {
            let name = format!("ARGUMENT_SECRET_{}", self.entries.len() + 1);
            word = secret_reference(&name);
            self.entries.insert(name, value);
        }
        let option = literal(&input.name, false);
        let is_switch = input.format.as_deref() == Some("boolean");
        match word.as_str() {
            _ if !is_named => vec![word],
            "false" if is_switch => Vec::new(),
            "true" if is_switch => vec![option],
            "" => vec![option],
            _ => vec![option, word],
        }
    }
}

/// The variable that `{name}` stands for in the value of `input`, where it follows `before`. Many files in the registry
/// write a secret such as `Bearer {api_key}`, or any `${NAME}`, without declaring the variable.
fn variable_of(input: &Input, name: &str, before: &str) -> Option<Input> {
    let is_word = !name.is_empty()
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    let mut variable = match input.variables.get(name) {
        Some(declared) => declared.clone(),
        None if is_word && (input.is_secret || before.ends_with('$')) => Input::default(),
        None => return None,
    };
    variable.is_required |= input.is_required;
    variable.is_secret |= input.is_secret && variable.default.is_none();
    if variable.description.is_empty() {
        variable.description.clone_from(&input.description);
    }
    Some(variable)
}
