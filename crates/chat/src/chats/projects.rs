//! Projects: groups of chats that share a folder, instructions, a model and servers.

use sayso_store::Collection;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::chats::list::{Chat, Chats};
use crate::error::Result;
use crate::options::ChatOptions;

/// A project. The names of the fields are part of the stored format.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
pub(crate) struct Project {
    /// Empty for one that has not been saved yet.
    pub id: String,
    pub name: String,
    /// A full path, or one that starts with `~`.
    pub folder: Option<String>,
    /// Whether the model may run commands in the folder.
    pub commands: bool,
    /// Whether the rules of "Work in the project" apply to the folder's server.
    pub auto_approve: bool,
    /// These are added to the system prompt of each of its chats.
    pub instructions: String,
    /// The provider that a new chat starts with. The default one is used if this is absent.
    pub provider: Option<String>,
    pub model: Option<String>,
    /// The servers that its chats can use, beside the folder's.
    pub servers: Vec<String>,
    /// The built-in server for the folder. It belongs to the project, and no other chat is offered it.
    pub folder_server: Option<String>,
}

impl Chats {
    /// In the order in which they were created.
    pub async fn projects(&self) -> Result<Vec<Project>> {
        let records = self.store.records(Collection::ChatProjects).await?;
        Ok(records.into_iter().map(|(_, project)| project).collect())
    }

    /// Returns `None` for a chat that is in no project, or whose project has been deleted.
    pub async fn project_of(&self, chat: &Chat) -> Result<Option<Project>> {
        let Some(id) = &chat.options.project else {
            return Ok(None);
        };
        Ok(self.store.record(Collection::ChatProjects, id).await?)
    }

    /// Takes a removed server out of every project, so that a later server of that name is not taken for it.
    pub async fn forget_server(&self, name: &str) -> Result<()> {
        for before in self.projects().await? {
            let mut project = before.clone();
            project.servers.retain(|server| server != name);
            project.folder_server.take_if(|server| server == name);
            if project != before {
                self.store
                    .put_record(Collection::ChatProjects, &project.id, &project, None)
                    .await?;
            }
        }
        Ok(())
    }

    /// The chat's options, with the servers that its project has now, and without other projects' folders.
    pub async fn options_in_force(&self, chat: &Chat) -> Result<ChatOptions> {
        let mut options = chat.options.clone();
        if chat.tour {
            return Ok(options);
        }
        // A chat whose project is gone must not get every server instead.
        if options.project.is_some() {
            options.servers_only.get_or_insert_default();
        }
        for project in self.projects().await? {
            if options.project.as_ref() == Some(&project.id) {
                let own = project.servers.into_iter().chain(project.folder_server);
                options.servers_only.get_or_insert_default().extend(own);
            } else {
                options.servers_off.extend(project.folder_server);
            }
        }
        Ok(options)
    }
}
