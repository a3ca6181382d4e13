//! Servers that another app runs behind `sayso proxy`. Sayso never starts them, but knows their
//! tools, so that rules, corrections and pinned definitions work as for its own.

use std::ffi::{OsStr, OsString};

use sayso_apps::masked_words;
use sayso_core::locked;
use sayso_gate::Target;
use sayso_policy::{Redactor, ToolSpec};
use sayso_store::Collection;
use sha2::{Digest, Sha256};

use crate::auth::secrets::Secrets;
use crate::hub::identity::{relevant_folder, starts_with_dots};
use crate::hub::namesakes::Holder;
use crate::hub::stored::Stored;
use crate::transport::sandbox;
use crate::{Error, Grants, Hub, Result, Server, Transport};

impl Hub {
    /// Notes that a proxy runs `command` under `name`. The user's settings for that name stay.
    ///
    /// Several apps may use one name for different commands, so the command is the instance.
    pub async fn guard(&self, name: &str, command: &[OsString]) -> Result<()> {
        self.guard_confined(name, command, None).await
    }

    /// Like [`Hub::guard`], for a server that may be confined to these grants.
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
        let proxied = Stored {
            working_folder: relevant_folder(command, std::env::current_dir().ok()),
            ..Stored::plain(Server::new(transport))
        };
        self.note_guarded(name, proxied, command, confined).await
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
        let proxied = Stored::plain(Server::new(Transport::Http { url }));
        self.note_guarded(name, proxied, &words, None).await
    }

    async fn note_guarded(
        &self,
        name: &str,
        mut proxied: Stored,
        command: &[OsString],
        confined: Option<Grants>,
    ) -> Result<()> {
        let listed_name = self.listed_name_for(name, &proxied).await?;
        let known: Option<Stored> = self
            .store()
            .record(Collection::Guarded, &listed_name)
            .await?;
        let known = known.filter(|known| known.server.transport == proxied.server.transport);
        let instance = instance_of(command, &proxied.server.transport);
        // The oldest records have no instance, and their approvals hold for as long as the command stays the same.
        let has_no_instance = listed_name == name
            && known
                .as_ref()
                .is_some_and(|known| known.instance.is_empty());
        proxied.instance = match &confined {
            Some(grants) => {
                let id = Sha256::digest(format!("{instance} {:?}", grants.options()));
                sandbox::instance(&hex::encode(id), Some(grants))
            }
            None if has_no_instance => String::new(),
            None => instance,
        };
        proxied.server.confined = confined;
        // A proxy whose server has not changed starts without waiting for a lock.
        let is_unchanged = known.is_some_and(|known| {
            known.instance == proxied.instance && known.working_folder == proxied.working_folder
        });
        if !is_unchanged {
            self.store_guarded(name, proxied.clone()).await?;
        }
        locked(&self.guarding).insert(name.to_owned(), proxied);
        Ok(())
    }

    /// Stores how a proxy runs its server now, and keeps the user's settings for it.
    async fn store_guarded(&self, name: &str, proxied: Stored) -> Result<()> {
        let store = self.store();
        let _lock = store.server_lock(name).await?;
        // Release 0.1 stored a proxy's server under the name of Sayso's own even if the two differed.
        if let Some(own) = store.record::<Stored>(Collection::Servers, name).await? {
            self.set_apart(name, &own.server.transport, Holder::Own(&own.server))
                .await?;
        }
        let listed_name = self.listed_name_for(name, &proxied).await?;
        let (rule_name, _listed_lock) = if listed_name == name {
            (None, None)
        } else {
            (
                Some(name.to_owned()),
                Some(store.server_lock(&listed_name).await?),
            )
        };
        let known: Option<Stored> = store.record(Collection::Guarded, &listed_name).await?;
        let settings = known.map_or_else(|| proxied.server.clone(), |known| known.server);
        let mut stored = proxied;
        stored.server = with_settings(stored.server, settings);
        stored.guarded = true;
        stored.rule_name = rule_name;
        Ok(store
            .put_record(Collection::Guarded, &listed_name, &stored, None)
            .await?)
    }

    /// The tool named `tool` among `tools`, with the user's settings for the server that a proxy runs as `name`.
    pub async fn guarded_target(
        &self,
        name: &str,
        tool: &str,
        tools: &[ToolSpec],
    ) -> Result<Target> {
        let listed_name = self.listed_name(name).await?;
        let mut stored = match self.stored(&listed_name).await {
            // The user may have removed it from the list while its proxy still runs.
            Err(Error::NoSuchServer(_)) => Stored::plain(Server::new(Transport::Stdio {
                command: String::new(),
                args: Vec::new(),
                cwd: None,
            })),
            stored => stored?,
        };
        stored.rule_name = Some(name.to_owned());
        if let Some(proxied) = locked(&self.guarding).get(name) {
            stored.instance.clone_from(&proxied.instance);
        }
        let toolset = self.toolset(listed_name, stored).await?;
        Ok(toolset.target(tool, tools.iter().find(|spec| spec.name == tool)))
    }
}

/// The user's `settings`, with the command or address and the grants that a proxy `runs` its server with.
pub(crate) fn with_settings(runs: Server, mut settings: Server) -> Server {
    settings.enabled = false;
    settings.transport = runs.transport;
    settings.confined = runs.confined;
    settings
}

/// Identifies a command for approvals. Only 16 bits of its secrets' hash count, so that a guess at a secret cannot be
/// confirmed from the result. If a word starts with `.` or `..`, the working folder counts too.
fn instance_of(command: &[OsString], masked: &Transport) -> String {
    let folder = if command.iter().any(|word| starts_with_dots(word)) {
        std::env::current_dir().ok()
    } else {
        None
    };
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
