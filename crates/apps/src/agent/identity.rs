//! Tells an agent's MCP server from other servers of the same name.

use std::path::Path;

use sayso_policy::Redactor;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use crate::config::command::EntryCommand;
use crate::config::entries::ConfigEntry;

/// Beside its command or its address, these settings decide what a server reaches.
#[rustfmt::skip]
const REACH_KEYS: [&str; 8] = [
    "env", "env_vars", "envFile", "cwd", "headers", "http_headers", "env_http_headers", "bearer_token_env_var",
];

/// What makes an entry the server that it is. This may hold secrets.
pub(super) struct Identity {
    words: Vec<String>,
    settings: Map<String, Value>,
    /// The project whose config has the entry.
    project: Option<String>,
}

impl Identity {
    pub fn of(entry: &ConfigEntry<'_>) -> Self {
        let setting = |key: &&str| Some(((*key).to_owned(), entry.value.get(key)?.clone()));
        Self {
            words: EntryCommand::of(entry).words(),
            settings: REACH_KEYS.iter().filter_map(setting).collect(),
            project: entry.project.clone(),
        }
    }

    /// An agent starts its servers in the project, so an entry with a relative path is another server in each.
    fn depends_on(&self, project: &Path) -> bool {
        let is_relative = |word: &str| {
            let path = word.rsplit('=').next().unwrap_or(word);
            let is_there = || Path::new(path).is_relative() && project.join(path).exists();
            path.starts_with('.') || path.contains('$') || (!path.is_empty() && is_there())
        };
        let variables = self.settings.get("env").and_then(Value::as_object);
        let values = variables.into_iter().flat_map(Map::values);
        let mut texts = values
            .chain(self.settings.get("cwd"))
            .filter_map(Value::as_str)
            .chain(self.words.iter().map(String::as_str));
        texts.any(is_relative)
    }

    /// Adds the identity to `digest`. Variables, headers and masked words count by only 16 bits of their hash, so that
    /// a secret cannot be found by trying guesses against the result.
    pub fn add_to(&self, digest: &mut Sha256, project: &Path) {
        let mut whole = json!([self.words, self.settings]);
        whole.sort_all_objects();
        let secret = Sha256::digest(whole.to_string());
        let line = json!({"command": shell_words::join(&self.words)});
        let folder = self.depends_on(project).then(|| project.to_string_lossy());
        let masked = Redactor::new(&line, &[]).value(&line);
        digest.update(json!([masked, self.project, folder]).to_string());
        digest.update(secret.get(..2).unwrap_or_default());
    }
}
