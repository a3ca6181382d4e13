//! Servers that another app runs behind `sayso proxy`. Sayso never starts them, but knows their
//! tools, so that rules, corrections and pinned definitions work as for its own.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path};

use sayso_apps::masked_words;
use sayso_core::locked;
use sayso_gate::Target;
use sayso_policy::{Redactor, ToolSpec};
use sayso_store::Collection;
use sha2::{Digest, Sha256};

use crate::auth::secrets::Secrets;
use crate::hub::stored::Stored;
use crate::transport::sandbox;
use crate::{Grants, Hub, Result, Server, Transport};

impl Hub {
    /// Notes that a proxy runs `command` under `name`. The user's settings for that name stay.
    ///
    /// Several apps may use one name for different commands, so the command is the instance.
    pub async fn guard(&self, name: &str, command: &[OsString]) -> Result<()> {
        self.guard_confined(name, command, None).await
    }

    /// The same, with what it is confined to.
    pub async fn guard_confined(
        &self,
        name: &str,
        command: &[OsString],
        confined: Option<Grants>,
    ) -> Result<()> {
        let mut words = masked_words(command).into_iter();
        let transport = Transport::Stdio {
            command: words.next().unwrap_or_default(),
            args: words.collect(),
            cwd: None,
        };
        self.note_guarded(name, transport, command, confined).await
    }

    /// The same for a remote server. Its headers count as a command's secrets do.
    pub(crate) async fn guard_remote(
        &self,
        name: &str,
        url: &str,
        secrets: &Secrets,
    ) -> Result<()> {
        let headers = secrets.entries.values().map(OsString::from);
        let words: Vec<OsString> = [url.into()].into_iter().chain(headers).collect();
        let url = Redactor::default().text(url).into_owned();
        self.note_guarded(name, Transport::Http { url }, &words, None)
            .await
    }

    async fn note_guarded(
        &self,
        name: &str,
        transport: Transport,
        command: &[OsString],
        confined: Option<Grants>,
    ) -> Result<()> {
        let known: Option<Stored> = self.store().record(Collection::Guarded, name).await?;
        let same_command = known
            .as_ref()
            .filter(|known| known.server.transport == transport);
        let instance = match (same_command, &confined) {
            (_, Some(grants)) => {
                let id = Sha256::digest(format!(
                    "{} {:?}",
                    instance_of(command, &transport),
                    grants.options()
                ));
                sandbox::instance(&hex::encode(id), Some(grants))
            }
            (Some(known), _) if known.instance.is_empty() => String::new(),
            _ => instance_of(command, &transport),
        };
        if same_command.is_none_or(|known| known.instance != instance) {
            // Read again under the lock, which the start of an unchanged server does not wait for.
            let _alone = self.store().server_lock(name).await?;
            let known: Option<Stored> = self.store().record(Collection::Guarded, name).await?;
            let mut server =
                known.map_or_else(|| Server::new(transport.clone()), |known| known.server);
            server.enabled = false;
            server.transport = transport;
            server.confined = confined;
            let stored = Stored {
                guarded: true,
                instance: instance.clone(),
                ..Stored::plain(server)
            };
            self.store()
                .put_record(Collection::Guarded, name, &stored, None)
                .await?;
        }
        locked(&self.guarding).insert(name.to_owned(), instance);
        Ok(())
    }

    /// One of `tools`, with what the user has said of it.
    pub async fn guarded_target(
        &self,
        name: &str,
        tool: &str,
        tools: &[ToolSpec],
    ) -> Result<Target> {
        // The user may have removed it from the list while its proxy runs on.
        let unlisted = || {
            Stored::plain(Server::new(Transport::Stdio {
                command: String::new(),
                args: Vec::new(),
                cwd: None,
            }))
        };
        let mut stored = self
            .all_stored()
            .await?
            .into_iter()
            .find(|(other, _)| other == name)
            .map_or_else(unlisted, |(_, stored)| stored);
        if let Some(instance) = locked(&self.guarding).get(name) {
            stored.instance.clone_from(instance);
        }
        Ok(self
            .toolset(name.to_owned(), stored)
            .await?
            .target(tool, tools.iter().find(|spec| spec.name == tool)))
    }
}

/// Tells commands apart by their secrets too, but with so few bits of those that no guess can be
/// confirmed from them. Where a word is a relative path, the working folder is part of the command.
fn instance_of(command: &[OsString], masked: &Transport) -> String {
    let is_relative = |word: &OsString| {
        matches!(
            Path::new(word).components().next(),
            Some(Component::CurDir | Component::ParentDir)
        )
    };
    let folder = command
        .iter()
        .any(is_relative)
        .then(|| std::env::current_dir().ok())
        .flatten();
    let real = Sha256::digest(command.join(OsStr::new("\0")).as_encoded_bytes());
    let digest = Sha256::new()
        .chain_update(masked.summary())
        .chain_update(real.get(..2).unwrap_or_default());
    hex::encode(
        digest
            .chain_update(folder.unwrap_or_default().as_os_str().as_encoded_bytes())
            .finalize(),
    )
}
