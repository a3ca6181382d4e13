//! What the user does with servers: add, change and import them, and use their prompts and resources.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use sayso_llm::Part;
use sayso_mcp::{
    EntryFault, GrantWarning, Grants, Hub, Importable, Server, ServerDraft, ServerView, Transport,
    read_config_at,
};
use sayso_store::Secret;
use serde::Serialize;
use serde_json::Value;
use ts_rs::TS;

use crate::bus::Bus;
use crate::chats::list::Chats;
use crate::error::{Error, Result};
use crate::event::Topic;
use crate::message::attachment::Attachment;
use crate::message::{content, images};

/// One entry of another app's config. The values of its variables and headers are not shown.
#[derive(Debug, Clone, PartialEq, Serialize, TS)]
#[non_exhaustive]
pub struct ImportRow {
    /// The name that the config gives the server.
    pub name: String,
    /// How the server is reached. Absent if the entry could not be read.
    pub transport: Option<Transport>,
    /// The exact command line or address.
    pub summary: String,
    /// The names of its environment variables or headers.
    pub entry_names: Vec<String>,
    /// Whether the config has it switched on.
    pub enabled: bool,
    /// Whether the same server has been added already.
    pub known: bool,
    /// Why it cannot be imported.
    pub fault: Option<EntryFault>,
    /// The keys and options that importing it drops.
    pub not_kept: Vec<String>,
    /// What its config confines it to already.
    pub confined: Option<Grants>,
    /// What it seems to need if it is confined.
    pub proposed: Option<Grants>,
}

impl ImportRow {
    fn new(entry: Importable, stored: &[ServerView]) -> Self {
        let mut row = Self {
            name: entry.name,
            transport: None,
            summary: String::new(),
            entry_names: Vec::new(),
            enabled: false,
            known: false,
            fault: None,
            not_kept: entry.not_kept,
            confined: None,
            proposed: None,
        };
        let draft = match entry.draft {
            Ok(draft) => draft,
            Err(fault) => {
                row.fault = Some(fault);
                return row;
            }
        };
        row.summary = draft.server.transport.summary();
        match stored.iter().find(|view| view.name == row.name) {
            Some(namesake) if namesake.summary == row.summary => row.known = true,
            Some(_) => row.fault = Some(EntryFault::Taken),
            None => {}
        }
        row.proposed = draft.proposed_grants();
        row.entry_names = draft.entries.keys().cloned().collect();
        row.enabled = draft.server.enabled;
        row.confined = draft.server.confined;
        row.transport = Some(draft.server.transport);
        row
    }
}

/// A prompt or a resource, ready for the composer.
#[derive(Debug, Clone, Default, PartialEq, Serialize, TS)]
pub struct PromptText {
    /// Its text blocks, joined by blank lines.
    pub text: String,
    /// Its images and embedded files.
    pub attachments: Vec<Attachment>,
}

/// Changes the stored servers, and announces each change.
#[derive(Clone)]
pub(crate) struct Servers {
    pub hub: Hub,
    pub chats: Chats,
    pub bus: Bus,
    /// Whether this process keeps the servers running, as the window does.
    pub hosts: Arc<AtomicBool>,
}

impl Servers {
    pub async fn add_server(&self, draft: ServerDraft) -> Result<()> {
        self.hub.add(draft).await?;
        self.changed().await
    }

    pub async fn update_server(&self, draft: ServerDraft) -> Result<()> {
        self.hub.update(draft).await?;
        self.changed().await
    }

    pub async fn adjust_server(&self, name: &str, change: impl FnOnce(&mut Server)) -> Result<()> {
        self.hub.adjust(name, change).await?;
        self.changed().await
    }

    pub async fn allow_hosts(&self, name: &str, hosts: &[String], once: bool) -> Result<()> {
        if once {
            self.hub.allow_hosts_once(name, hosts).await?;
        } else {
            self.hub.allow_hosts(name, hosts).await?;
        }
        self.changed().await
    }

    pub async fn grant_warnings(&self, name: &str) -> Result<Vec<GrantWarning>> {
        Ok(self.hub.grant_warnings(self.hub.draft(name).await?).await)
    }

    pub async fn accept_tool(&self, server: &str, tool: &str, fingerprint: &str) -> Result<()> {
        self.hub.accept(server, tool, fingerprint).await?;
        self.changed().await
    }

    pub async fn remove_server(&self, name: &str) -> Result<()> {
        self.hub.remove(name).await?;
        self.chats.forget_server(name).await?;
        self.changed().await
    }

    pub async fn sign_in(&self, name: &str, browse: impl FnOnce(&str)) -> Result<()> {
        self.hub.sign_in(name, browse).await?;
        self.changed().await
    }

    pub async fn set_client(
        &self,
        name: &str,
        id: &str,
        secret: Option<Secret>,
        callback: Option<&str>,
    ) -> Result<()> {
        self.hub.set_client(name, id, secret, callback).await?;
        self.changed().await
    }

    pub async fn accept_instructions(&self, name: &str, shown: &str) -> Result<()> {
        self.hub.accept_instructions(name, shown).await?;
        self.changed().await
    }

    pub async fn sign_out(&self, name: &str) -> Result<()> {
        self.hub.sign_out(name).await?;
        self.changed().await
    }

    async fn changed(&self) -> Result<()> {
        if self.hosts.load(Relaxed) {
            self.hub.sync().await?;
        }
        self.bus.changed(Topic::Servers).await;
        Ok(())
    }

    pub async fn preview_servers(&self, config: &[u8]) -> Result<Vec<ImportRow>> {
        self.preview_servers_at(config, None).await
    }

    pub async fn preview_servers_at(
        &self,
        config: &[u8],
        path: Option<&Path>,
    ) -> Result<Vec<ImportRow>> {
        let mut stored = self.hub.servers().await?;
        stored.retain(|view| !view.guarded);
        let entries = read_config_at(config, path)?.into_iter();
        Ok(entries
            .map(|entry| ImportRow::new(entry, &stored))
            .collect())
    }

    pub async fn import_servers(&self, config: &[u8], chosen: &[String]) -> Result<()> {
        self.import_servers_at(config, None, chosen, BTreeMap::new())
            .await
    }

    pub async fn import_servers_at(
        &self,
        config: &[u8],
        path: Option<&Path>,
        chosen: &[String],
        mut confined: BTreeMap<String, Grants>,
    ) -> Result<()> {
        let drafts = read_config_at(config, path)?
            .into_iter()
            .filter(|entry| chosen.contains(&entry.name))
            .filter_map(|entry| Some((confined.remove(&entry.name), entry.draft.ok()?)));
        for (grants, mut draft) in drafts {
            draft.server.confined = grants.or(draft.server.confined);
            self.hub.add(draft).await?;
        }
        self.changed().await
    }

    pub async fn propose_grants(&self, draft: ServerDraft) -> Option<Grants> {
        self.hub.propose_grants(draft).await
    }

    pub async fn proposed_grants(&self, name: &str) -> Result<Option<Grants>> {
        Ok(self.hub.propose_grants(self.hub.draft(name).await?).await)
    }

    pub async fn prompt_text(
        &self,
        server: &str,
        name: &str,
        arguments: BTreeMap<String, String>,
    ) -> Result<PromptText> {
        to_prompt_text(&self.hub.prompt(server, name, arguments).await?).await
    }

    pub async fn resource_text(&self, server: &str, uri: &str) -> Result<PromptText> {
        to_prompt_text(&self.hub.resource(server, uri).await?).await
    }
}

async fn to_prompt_text(blocks: &[Value]) -> Result<PromptText> {
    let mut texts = Vec::new();
    let mut attachments = Vec::new();
    let parts: std::result::Result<_, _> = blocks.iter().map(content::block).collect();
    let parts = parts.map_err(|why| Error::Server(sayso_mcp::Error::Request(why)))?;
    for part in images::scale_down(parts).await? {
        match part {
            Part::Image {
                name,
                media_type,
                data,
            } => attachments.push(Attachment::Image {
                name,
                media_type,
                data,
            }),
            Part::File { name, text } => {
                attachments.push(Attachment::read(&name, text.as_bytes())?)
            }
            part => texts.extend(part.readable()),
        }
    }
    Ok(PromptText {
        text: texts.join("\n\n"),
        attachments,
    })
}
