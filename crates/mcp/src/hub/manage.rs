//! Adds, changes and removes stored servers.

use std::path::Path;

use sayso_apps::expand;
use sayso_store::{Collection, Secret, new_id};

use crate::auth::secrets::Secrets;
use crate::hub::guarded::with_settings;
use crate::hub::namesakes::Holder;
use crate::hub::stored::Stored;
use crate::transport::environment::LaunchSettings;
use crate::transport::sandbox;
use crate::{Error, Hub, Result, Server, ServerDraft, Transport, Trouble};

impl Hub {
    /// Stores a new server. It starts with the next [`Hub::sync`].
    pub async fn add(&self, draft: ServerDraft) -> Result<()> {
        let _lock = self.store().server_lock(&draft.name).await?;
        self.save(draft, None).await
    }

    /// Replaces a stored server's settings. If its command, address or secrets change, its remembered approvals are
    /// revoked.
    pub async fn update(&self, draft: ServerDraft) -> Result<()> {
        self.revise(&draft.name.clone(), |stored| *stored = draft)
            .await
    }

    /// Changes a server as it is stored at this moment.
    pub(crate) async fn revise(
        &self,
        name: &str,
        change: impl FnOnce(&mut ServerDraft),
    ) -> Result<()> {
        let _lock = self.store().server_lock(name).await?;
        let before = self.stored(name).await?;
        let mut draft = as_draft(name, &before);
        change(&mut draft);
        if before.guarded {
            self.save_guarded(draft, before).await
        } else {
            self.save(draft, Some(before)).await
        }
    }

    /// Saves the user's settings for a proxy's server. Its command and its grants are the other app's to change.
    async fn save_guarded(&self, mut draft: ServerDraft, mut stored: Stored) -> Result<()> {
        // A listed name may be longer than a server's name can be.
        let listed_name = draft.name.clone();
        draft.name = stored.rule_name(&listed_name).to_owned();
        draft.check()?;
        if draft.server.confined != stored.server.confined {
            return Err(crate::EntryFault::Proxied.into());
        }
        stored.server = with_settings(stored.server, draft.server);
        let sealed = draft.client_secret.map(|secret| {
            let secrets = Secrets {
                client_secret: Some(secret.expose().to_owned()).filter(|secret| !secret.is_empty()),
                ..Secrets::default()
            };
            secrets.to_secret()
        });
        Ok(self
            .store()
            .put_record(Collection::Guarded, &listed_name, &stored, sealed.as_ref())
            .await?)
    }

    async fn save(&self, draft: ServerDraft, before: Option<Stored>) -> Result<()> {
        draft.check()?;
        let store = self.store();
        let entry_names: Vec<String> = draft.entries.keys().cloned().collect();
        let untouched =
            draft.entries.values().all(Option::is_none) && draft.client_secret.is_none();
        let secret = match &before {
            Some(before) if untouched && before.entry_names == entry_names => None,
            _ => self.changed_secrets(&draft, before.is_some()).await?,
        };
        let ServerDraft { name, server, .. } = draft;
        // Each command of the built-in server is confined by itself, and its other tools are not.
        let grants = server.confined.as_ref().filter(|_| !server.commands);
        let mut stored = Stored {
            entry_names,
            secrets_revision: new_id(),
            instance: sandbox::instance(&new_id(), grants),
            ..Stored::plain(server)
        };
        let Some(before) = before else {
            return self.save_new(name, &stored, secret.as_ref()).await;
        };
        if secret.is_none() {
            stored.secrets_revision.clone_from(&before.secrets_revision);
            if is_same_instance(&before.server, &stored.server) {
                stored.instance.clone_from(&before.instance);
            }
        }
        self.set_apart(&name, &stored.server.transport, Holder::Own(&before.server))
            .await?;
        // Tokens were issued for one address and must never be sent to another.
        if before.server.transport.url() != stored.server.transport.url() {
            self.forget_sign_in(&name).await?;
        }
        store
            .put_record(Collection::Servers, &name, &stored, secret.as_ref())
            .await?;
        if before.instance != stored.instance {
            store
                .revoke_for_server(&name, Some(&before.instance))
                .await?;
        }
        Ok(())
    }

    async fn save_new(&self, name: String, stored: &Stored, secret: Option<&Secret>) -> Result<()> {
        let store = self.store();
        if store
            .record::<Stored>(Collection::Servers, &name)
            .await?
            .is_some()
        {
            return Err(Error::NameTaken(name));
        }
        self.set_apart(&name, &stored.server.transport, Holder::Proxy)
            .await?;
        if store
            .add_record(Collection::Servers, &name, stored, secret)
            .await?
        {
            Ok(())
        } else {
            Err(Error::NameTaken(name))
        }
    }

    /// The draft's secrets, ready to be sealed. `None` if the server `exists` and has exactly these already.
    async fn changed_secrets(&self, draft: &ServerDraft, exists: bool) -> Result<Option<Secret>> {
        let kept = match Secrets::load(self.store(), Collection::Servers, &draft.name).await {
            Err(error) if draft.entries.values().any(Option::is_none) => return Err(error),
            loaded => loaded.ok(),
        };
        let value = |new: &Option<Secret>, kept: Option<&String>| {
            new.as_ref()
                .map(|new| new.expose().to_owned())
                .or(kept.cloned())
        };
        let entry = |(key, new): (&String, _)| {
            (
                key.clone(),
                value(new, kept.as_ref().and_then(|kept| kept.entries.get(key)))
                    .unwrap_or_default(),
            )
        };
        let client_secret = value(
            &draft.client_secret,
            kept.as_ref().and_then(|kept| kept.client_secret.as_ref()),
        );
        let secrets = Secrets {
            entries: draft.entries.iter().map(entry).collect(),
            client_secret: client_secret.filter(|text| !text.is_empty()),
        };
        if exists && kept.as_ref() == Some(&secrets) {
            return Ok(None);
        }
        Ok(Some(secrets.to_secret()))
    }

    /// Changes settings that involve no secret.
    pub async fn adjust(&self, name: &str, change: impl FnOnce(&mut Server)) -> Result<()> {
        self.revise(name, |draft| change(&mut draft.server)).await
    }

    /// What would keep a server from starting, as far as that can be known without starting it.
    pub async fn foreseen_trouble(&self, name: &str) -> Result<Option<Trouble>> {
        let secrets = Secrets::load(self.store(), Collection::Servers, name).await?;
        let folder = |path: &String| {
            if Path::new(&expand(path)?).is_dir() {
                Ok(())
            } else {
                Err(Trouble::NoFolder { path: path.clone() })
            }
        };
        let server = self.stored(name).await?.server;
        if let Err(trouble) = server.check_permitted() {
            return Ok(Some(trouble));
        }
        if (server.confined.is_some() || server.commands)
            && let Err(cause) = sandbox::can_confine().await
        {
            return Ok(Some(cause.into()));
        }
        let checked = match server.transport {
            Transport::Stdio { command, args, cwd } => {
                LaunchSettings::of(&command, &args, cwd.as_deref(), &secrets.entries)
                    .await
                    .map(drop)
            }
            Transport::Http { url } | Transport::Sse { url } => {
                expand(&url).and(secrets.expanded()).map(drop)
            }
            Transport::Folder { path } => folder(&path),
        };
        Ok(checked.err())
    }

    /// A stored server as a draft that changes nothing.
    pub async fn draft(&self, name: &str) -> Result<ServerDraft> {
        Ok(as_draft(name, &self.stored(name).await?))
    }

    /// Forgets a server, its secrets, its sign-in, its tools and its remembered approvals. Its calls stay in history.
    pub async fn remove(&self, name: &str) -> Result<()> {
        let _lock = self.store().server_lock(name).await?;
        self.stored(name).await?;
        let sandbox = sandbox::of_own_server(self.store().folder(), name, Default::default());
        sandbox
            .retire()
            .map_err(|cause| Error::File(sandbox.private_folder().to_owned(), cause))?;
        self.revoke_approvals(name).await?;
        self.forget_remembered(name).await?;
        for collection in [Collection::Guarded, Collection::Servers] {
            self.store().remove_record(collection, name).await?;
        }
        Ok(())
    }
}

/// Whether approvals that were given under the old settings still hold: it is the same command or address, and its
/// grants are no wider.
fn is_same_instance(before: &Server, after: &Server) -> bool {
    let is_no_wider = match (&after.confined, &before.confined) {
        (Some(after), Some(before)) => after.only_narrow(before),
        (after, before) => after == before,
    };
    before.transport == after.transport && before.commands == after.commands && is_no_wider
}

fn as_draft(name: &str, stored: &Stored) -> ServerDraft {
    ServerDraft {
        name: name.to_owned(),
        server: stored.server.clone(),
        entries: stored
            .entry_names
            .iter()
            .map(|key| (key.clone(), None))
            .collect(),
        client_secret: None,
    }
}
