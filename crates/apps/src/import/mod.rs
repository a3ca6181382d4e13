//! Turns another app's entries into servers for Sayso, and names the settings that it cannot keep.

mod draft;
mod fields;

use std::path::Path;

use serde_json::Value;

use self::fields::Fields;
use crate::config::entries::{find_entries, find_entries_in_fragment};
use crate::config::syntax::read_any;
use crate::error::{EntryFault, ImportError};
use crate::server::ServerDraft;

/// One server in a config, as [`read_config`] returns it.
#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    /// The server's name in the config.
    pub name: String,
    /// The server, ready to be added, or the reason why it cannot be imported.
    pub draft: Result<ServerDraft, EntryFault>,
}

/// One server in a config, with the settings that an import would lose.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Importable {
    /// The server's name in the config.
    pub name: String,
    /// The server, ready to be added, or the reason why it cannot be imported.
    pub draft: Result<ServerDraft, EntryFault>,
    /// The keys and options that the draft has no place for.
    pub not_kept: Vec<String>,
}

/// Returns every server in a config. A bad entry gets an error of its own, and does not stop the others.
pub fn read_config(bytes: &[u8]) -> Result<Vec<Entry>, ImportError> {
    let entry = |Importable { name, draft, .. }| Entry { name, draft };
    Ok(read_config_at(bytes, None)?
        .into_iter()
        .map(entry)
        .collect())
}

/// Like [`read_config`], but also names what is not kept. If the config is a file, `path` tells its app and its project.
pub fn read_config_at(bytes: &[u8], path: Option<&Path>) -> Result<Vec<Importable>, ImportError> {
    let root = read_any(bytes)?;
    let mut entries = find_entries(&root, path);
    if entries.is_empty() {
        entries = find_entries_in_fragment(&root);
    }
    if entries.is_empty() {
        return Err(ImportError::NoServers);
    }
    let mut imported: Vec<(&Value, Importable)> = Vec::new();
    for entry in &entries {
        let name = entry.name.trim().to_owned();
        let mut fields = Fields::new(entry);
        let mut draft = draft::read(&mut fields);
        if let Some((earlier_value, earlier)) = imported
            .iter_mut()
            .find(|(_, earlier)| earlier.name == name)
        {
            if earlier.draft == draft {
                continue;
            }
            // The same entry in another project differs only in its working folder. The first project's is kept.
            if *earlier_value == entry.value {
                if let Some(project) = &entry.project {
                    earlier.not_kept.push(format!("projects.{project}"));
                }
                continue;
            }
            draft = Err(EntryFault::Taken);
        }
        let not_kept = if draft.is_ok() {
            fields.into_not_kept()
        } else {
            Vec::new()
        };
        imported.push((
            entry.value,
            Importable {
                name,
                draft,
                not_kept,
            },
        ));
    }
    Ok(imported.into_iter().map(|(_, server)| server).collect())
}
