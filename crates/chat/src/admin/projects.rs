//! Creates, changes and deletes projects, together with the server and the rules for each one's folder.

use sayso_mcp::expand_home;
use sayso_store::Collection;

use crate::admin::folders::{FolderChoice, set_auto_approve, set_up_folder};
use crate::admin::servers::Servers;
use crate::approvals::answer::Approvals;
use crate::chats::list::title_from;
use crate::chats::projects::Project;
use crate::error::{Error, Result};
use crate::event::Topic;
use crate::file::read_file;

const MAX_NAME_CHARS: usize = 60;
/// Instructions go with every request, so they must not fill the model's context.
const MAX_INSTRUCTION_KIB: usize = 128;
const AGENTS_FILE: &str = "AGENTS.md";

pub(crate) struct Projects<'a> {
    pub servers: &'a Servers,
    pub approvals: &'a Approvals,
}

impl Projects<'_> {
    /// Adds a project that has no id, or replaces the one that has its id. Returns the id.
    pub async fn save(&self, mut project: Project) -> Result<String> {
        project.name = title_from(&project.name, MAX_NAME_CHARS);
        project.folder = project.folder.map(|folder| folder.trim().to_owned());
        project.folder.take_if(|folder| folder.is_empty());
        if project.name.is_empty() {
            return Err(Error::Empty("name"));
        }
        if project.instructions.len() > MAX_INSTRUCTION_KIB << 10 {
            return Err(Error::LongInstructions(MAX_INSTRUCTION_KIB));
        }
        let all = self.approvals.chats.projects().await?;
        if all
            .iter()
            .any(|other| other.name == project.name && other.id != project.id)
        {
            return Err(Error::ProjectNameTaken(project.name));
        }
        let before = all.into_iter().find(|other| other.id == project.id);
        let server = self.folder_server(before.as_ref()).await;
        let choices = |project: &Project| {
            (
                project.folder.clone(),
                project.commands,
                project.auto_approve,
            )
        };
        project.folder_server = match &project.folder {
            // What the user has since changed under Servers or Rules stays as it is.
            Some(_)
                if server.is_some() && before.as_ref().map(choices) == Some(choices(&project)) =>
            {
                server
            }
            Some(path) => {
                let choice = FolderChoice {
                    path: path.clone(),
                    commands: project.commands,
                    auto_approve: project.auto_approve,
                };
                Some(set_up_folder(self.servers, self.approvals, &choice, server).await?)
            }
            None => {
                self.remove_folder_server(server).await?;
                None
            }
        };
        if before.is_none() {
            project.id = sayso_core::new_id();
        }
        self.store(&project).await?;
        Ok(project.id)
    }

    pub async fn add_server(&self, server: &str, project_ids: &[String]) -> Result<()> {
        for mut project in self.approvals.chats.projects().await? {
            if project_ids.contains(&project.id)
                && !project.servers.iter().any(|name| name == server)
            {
                project.servers.push(server.to_owned());
                self.store(&project).await?;
            }
        }
        Ok(())
    }

    async fn store(&self, project: &Project) -> Result<()> {
        self.approvals
            .store
            .put_record(Collection::ChatProjects, &project.id, project, None)
            .await?;
        self.approvals.bus.changed(Topic::Settings).await;
        Ok(())
    }

    /// Its chats stay, and so do the files in its folder.
    pub async fn delete(&self, id: &str) -> Result<()> {
        let store = &self.approvals.store;
        let project = store.record(Collection::ChatProjects, id).await?;
        self.remove_folder_server(self.folder_server(project.as_ref()).await)
            .await?;
        store.remove_record(Collection::ChatProjects, id).await?;
        self.approvals.bus.changed(Topic::Settings).await;
        Ok(())
    }

    /// The user may have removed that server, or made it into another kind.
    async fn folder_server(&self, project: Option<&Project>) -> Option<String> {
        let name = project?.folder_server.clone()?;
        self.servers.hub.is_built_in(&name).await.then_some(name)
    }

    async fn remove_folder_server(&self, name: Option<String>) -> Result<()> {
        if let Some(name) = name {
            set_auto_approve(self.approvals, &name, false).await?;
            self.servers.remove_server(&name).await?;
        }
        Ok(())
    }
}

/// The text of a folder's `AGENTS.md`, if it has one. This blocks.
pub(crate) fn agents_file(folder: &str) -> Result<Option<String>> {
    let path = expand_home(folder.trim()).join(AGENTS_FILE);
    if !path.is_absolute() || !path.is_file() {
        return Ok(None);
    }
    let bytes = read_file(&path, MAX_INSTRUCTION_KIB << 10)?;
    if bytes.len() > MAX_INSTRUCTION_KIB << 10 {
        return Err(Error::LongInstructions(MAX_INSTRUCTION_KIB));
    }
    let text = sayso_core::Text::detect(&bytes);
    let text = text.ok_or_else(|| Error::at(&path)(std::io::Error::other("it is not text")))?;
    let text = text
        .content
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .trim()
        .to_owned();
    Ok(Some(text).filter(|text| !text.is_empty()))
}
