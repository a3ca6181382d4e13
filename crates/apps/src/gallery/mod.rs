//! Adds a server from its `server.json`, the MCP registry's format: one from Sayso's gallery, or one that is pasted.

mod format;
mod inputs;
mod launch;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use sayso_confine::{Grants, expand_home};
use sayso_core::Secret;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use self::format::{Input, ServerJson};
pub use self::inputs::FormField;
use self::inputs::Inputs;
use self::launch::Way;
use crate::{Error, ImportError, Result, ServerDraft, Transport, Trouble, read_json};

/// The key of the field that a gallery server's grants refer to, as `{folder}`.
const FOLDER: &str = "folder";

static GALLERY: LazyLock<Vec<GalleryEntry>> =
    LazyLock::new(|| serde_json::from_str(include_str!("servers.json")).unwrap_or_default());

/// A server of the gallery. A pasted file cannot say any of this about itself.
#[derive(Deserialize)]
struct GalleryEntry {
    id: String,
    server: Value,
    /// Absent for a remote server.
    grants: Option<Grants>,
    /// Whether the folder is its working folder, against which it resolves relative paths.
    #[serde(default)]
    works_in_folder: bool,
    #[serde(default)]
    outside_content: bool,
    /// Whether `scripts/gallery` installs and calls it.
    tried: bool,
}

/// Where a `server.json` comes from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FormSource {
    /// The gallery's server with this id.
    Gallery(String),
    /// This text.
    Pasted(String),
}

/// What the user has to enter to add a server.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct ServerForm {
    /// The file that it was made from.
    pub source: FormSource,
    /// A short name to propose.
    pub name: String,
    /// The name that its makers display.
    pub title: String,
    /// What its makers say that it does.
    pub description: String,
    /// The ways in which Sayso can run or reach it. There is at least one.
    pub ways: Vec<FormWay>,
    /// Whether it is a server of the gallery that has been installed and called.
    pub tried: bool,
}

/// One package or address of a server.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct FormWay {
    /// The runner and the package, or the address.
    pub label: String,
    /// What it needs to know.
    pub fields: Vec<FormField>,
}

/// What the user has entered in a [`ServerForm`].
#[derive(Debug, Clone, Deserialize, TS)]
#[non_exhaustive]
pub struct FormAnswers {
    /// The form's own `source`.
    pub source: FormSource,
    /// The position of the chosen way.
    pub way: usize,
    /// By the field's key. A field that is absent has its default.
    pub values: BTreeMap<String, Secret>,
}

/// The server that some answers describe, as it is shown before it is added.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct ServerPlan {
    /// How it is reached. A secret in it stands as `${stored:NAME}`.
    pub transport: Transport,
    /// The exact command line or address.
    pub summary: String,
    /// Its variables or headers. Each secret that the user has typed is replaced by dots.
    pub entries: Vec<(String, String)>,
    /// What it needs if it is confined. Absent if it cannot be.
    pub grants: Option<Grants>,
}

/// The forms of the gallery's servers.
pub fn gallery() -> Vec<ServerForm> {
    let forms = GALLERY
        .iter()
        .map(|entry| FormSource::Gallery(entry.id.clone()).form());
    forms.flatten().collect()
}

impl FormSource {
    fn read(&self) -> Result<(ServerJson, Option<&'static GalleryEntry>)> {
        match self {
            Self::Pasted(text) => Ok((ServerJson::of(read_json(text.as_bytes())?)?, None)),
            Self::Gallery(id) => {
                let entry = GALLERY.iter().find(|entry| entry.id == *id);
                let entry = entry.ok_or_else(|| Error::NoSuchServer(id.clone()))?;
                Ok((ServerJson::of(entry.server.clone())?, Some(entry)))
            }
        }
    }

    /// Reads the file, and fails unless Sayso can run or reach the server in some way.
    pub fn form(self) -> Result<ServerForm> {
        let (server, entry) = self.read()?;
        let no_values = BTreeMap::new();
        let form_way = |way: &Way<'_>| FormWay {
            label: way.label(),
            fields: fill(way, entry, &no_values).1.fields,
        };
        let ways = Way::all_of(&server)?.iter().map(form_way).collect();
        let name = entry.map_or_else(|| server.short_name(), |entry| entry.id.clone());
        Ok(ServerForm {
            source: self,
            title: server.title.unwrap_or_else(|| name.clone()),
            description: server.description,
            tried: entry.is_some_and(|entry| entry.tried),
            name,
            ways,
        })
    }
}

/// The draft is confined as the gallery or a proposal says, and has no name yet.
fn fill<'a>(
    way: &Way<'_>,
    entry: Option<&GalleryEntry>,
    values: &'a BTreeMap<String, Secret>,
) -> (ServerDraft, Inputs<'a>) {
    let mut inputs = Inputs::new(values);
    let mut draft = ServerDraft::new("", way.transport(&mut inputs));
    let entries = inputs.entries.iter();
    draft.entries = entries
        .map(|(name, value)| (name.clone(), Some(Secret::new(value.stored()))))
        .collect();
    let Some(entry) = entry else {
        draft.server.confined = draft.proposed_grants();
        return (draft, inputs);
    };
    draft.server.outside_content = entry.outside_content;
    draft.server.confined.clone_from(&entry.grants);
    if let Some(grants) = draft
        .server
        .confined
        .as_mut()
        .filter(|grants| grants.paths().next().is_some())
    {
        let folder = inputs.shared(FOLDER, &Input::required_path());
        for paths in [&mut grants.read, &mut grants.write] {
            paths.retain(|_| folder.is_some());
            for path in paths {
                *path = path.replace("{folder}", folder.as_deref().unwrap_or_default());
            }
        }
        if let (true, Transport::Stdio { cwd, .. }) =
            (entry.works_in_folder, &mut draft.server.transport)
        {
            cwd.clone_from(&folder);
            draft.server.base_folder = folder;
        }
    }
    (draft, inputs)
}

impl FormAnswers {
    fn fill(&self) -> Result<(ServerDraft, Inputs<'_>)> {
        let (server, entry) = self.source.read()?;
        let ways = Way::all_of(&server)?;
        let way = ways.get(self.way).ok_or(ImportError::NoServers)?;
        Ok(fill(way, entry, &self.values))
    }

    /// Describes the server as far as the answers go.
    pub fn plan(&self) -> Result<ServerPlan> {
        let (ServerDraft { server, .. }, inputs) = self.fill()?;
        let entries = inputs.entries.into_iter();
        Ok(ServerPlan {
            summary: server.transport.summary(),
            transport: server.transport,
            entries: entries.map(|(name, value)| (name, value.shown)).collect(),
            grants: server.confined,
        })
    }

    /// The server to add, confined to the grants that the user was shown. Fails if a required field is empty.
    pub fn draft(&self, name: String, confined: Option<Grants>) -> Result<ServerDraft> {
        let (mut draft, inputs) = self.fill()?;
        if let Some(field) = inputs.missing {
            return Err(ImportError::MissingInput { field }.into());
        }
        let is_missing =
            |path: &&String| expand_home(path).is_absolute() && !expand_home(path).is_dir();
        if let FormSource::Gallery(_) = self.source
            && let Some(path) = draft
                .server
                .confined
                .iter()
                .flat_map(Grants::paths)
                .find(is_missing)
        {
            return Err(Error::Unusable(
                name,
                Trouble::NoFolder { path: path.clone() },
            ));
        }
        draft.name = name;
        draft.server.confined = confined;
        Ok(draft)
    }
}
