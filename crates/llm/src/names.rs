//! The names by which a model knows tools.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

const MAX_NAME_CHARS: usize = 64;
const HASH_CHARS: usize = 10;

/// Maps tools to names that every provider accepts, and back.
///
/// A tool gets the first of these names that is valid and that no other tool could have: its own name, `server__tool`,
/// or an alias with a hash of both. The alias depends on no other tool, so it never changes.
#[derive(Debug, Default)]
pub struct ToolNames {
    /// The server and the tool that each name stands for.
    by_name: HashMap<String, (String, String)>,
}

impl ToolNames {
    /// `tools` are pairs of server and tool. They should include every known tool, whether it is offered or not.
    pub fn new<'a>(tools: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut candidates: HashMap<String, Vec<(&str, &str)>> = HashMap::new();
        let mut by_name = HashMap::new();
        for (server, tool) in tools {
            for name in readable_names(server, tool) {
                candidates.entry(name).or_default().push((server, tool));
            }
            by_name.insert(
                hashed_name(server, tool),
                (server.to_owned(), tool.to_owned()),
            );
        }
        for (name, tools) in candidates {
            if let [(server, tool)] = tools[..]
                && is_valid(&name)
            {
                by_name
                    .entry(name)
                    .or_insert_with(|| (server.to_owned(), tool.to_owned()));
            }
        }
        Self { by_name }
    }

    /// The name that the model is given for a tool. The tool may be one from an earlier call that no longer exists.
    pub fn name(&self, server: &str, tool: &str) -> String {
        let resolves_to_tool = |name: &str| self.resolve(name) == Some((server, tool));
        for name in readable_names(server, tool) {
            if resolves_to_tool(&name) {
                return name;
            }
        }
        let hashed = hashed_name(server, tool);
        // A tool that no longer exists keeps its own name, unless that now means another tool.
        let is_gone = !resolves_to_tool(&hashed);
        if is_gone && is_valid(tool) && !self.by_name.contains_key(tool) {
            return tool.to_owned();
        }
        hashed
    }

    /// The server and tool that a model means by `name`.
    pub fn resolve(&self, name: &str) -> Option<(&str, &str)> {
        let (server, tool) = self.by_name.get(name)?;
        Some((server, tool))
    }
}

/// Whether every provider accepts this character in a tool's name or a call's id.
pub(crate) fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '-')
}

fn is_valid(name: &str) -> bool {
    name.len() <= MAX_NAME_CHARS
        && name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(is_name_char)
}

/// The names without a hash that a tool may get, best first.
fn readable_names(server: &str, tool: &str) -> [String; 2] {
    [tool.to_owned(), format!("{server}__{tool}")]
}

fn hashed_name(server: &str, tool: &str) -> String {
    // This leaves room for the hash, the underscore before it, and a leading underscore.
    let readable: String = tool
        .chars()
        .map(|c| if is_name_char(c) { c } else { '_' })
        .take(MAX_NAME_CHARS - HASH_CHARS - 2)
        .collect();
    let hash = &sha256_hex(&format!("{server}\0{tool}"))[..HASH_CHARS];
    if readable.starts_with(|c: char| c.is_ascii_alphabetic()) {
        format!("{readable}_{hash}")
    } else {
        format!("_{readable}_{hash}")
    }
}

pub(crate) fn sha256_hex(text: &str) -> String {
    hex::encode(Sha256::digest(text))
}
