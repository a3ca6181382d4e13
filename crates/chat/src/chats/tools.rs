//! Looks a tool up as one chat has it: with the chat's choice of servers, its project and its skills.

use std::collections::HashMap;

use sayso_gate::{Call, Target};
use sayso_mcp::{COMMAND_TOOL, ChatFolders, Hub};

use crate::chats::list::{Chat, Chats};
use crate::chats::projects::Project;
use crate::error::Result;
use crate::skills::tool::{self as skill_tool, is_skill_tool};

impl Chats {
    /// A tool that is switched off for a chat does not exist for it.
    pub async fn target(
        &self,
        hub: &Hub,
        chat: Option<&Chat>,
        server: &str,
        tool: &str,
    ) -> Result<Target> {
        let mut folders = ChatFolders::default();
        let mut is_offered = true;
        if let Some(chat) = chat {
            folders.project = self
                .project_of(chat)
                .await?
                .and_then(|project| project.folder);
            if tool == COMMAND_TOOL {
                folders.skills = self.skills.loaded_folders(&chat.id).await?;
            }
            is_offered = self.options_in_force(chat).await?.offers(server, tool);
        }
        if is_skill_tool(server, tool) {
            return Ok(skill_tool::target(folders.project));
        }
        let mut target = hub.target_in(server, tool, folders).await?;
        target.definition.take_if(|_| !is_offered);
        Ok(target)
    }

    /// The tools of those `calls` that the chats of projects made, by call id.
    pub async fn targets_in_projects(
        &self,
        hub: &Hub,
        calls: &[Call],
    ) -> Result<Vec<(String, Target)>> {
        let with_folder = |project: Project| Some((project.id, project.folder?));
        let by_project: HashMap<_, _> = self
            .projects()
            .await?
            .into_iter()
            .filter_map(with_folder)
            .collect();
        if by_project.is_empty() {
            return Ok(Vec::new());
        }
        let of_chat = |chat: Chat| Some((chat.id, by_project.get(&chat.options.project?)?.clone()));
        let folders: HashMap<_, _> = self
            .chats()
            .await?
            .into_iter()
            .filter_map(of_chat)
            .collect();
        let mut known: HashMap<_, Target> = HashMap::new();
        let mut targets = Vec::new();
        for call in calls
            .iter()
            .filter(|call| !is_skill_tool(&call.server, &call.tool))
        {
            let Some(folder) = call.chat_id.as_ref().and_then(|id| folders.get(id)) else {
                continue;
            };
            let key = (folder, &call.server, &call.tool);
            let target = match known.get(&key) {
                Some(target) => target.clone(),
                None => {
                    let mut in_project = ChatFolders::default();
                    in_project.project = Some(folder.clone());
                    hub.target_in(&call.server, &call.tool, in_project).await?
                }
            };
            known.insert(key, target.clone());
            targets.push((call.call_id.clone(), target));
        }
        Ok(targets)
    }
}
