//! Adds, changes and removes stored servers.

use std::path::Path;

use sayso_apps::expand;
use sayso_store::{Collection, Secret, new_id};

use crate::auth::secrets::Secrets;
use crate::hub::stored::Stored;
use crate::transport::environment::Launch;
use crate::transport::sandbox;
use crate::{Error, Hub, Result, Server, ServerDraft, Transport, Trouble};

impl Hub {
    /// Stores a new server. It starts with the next [`Hub::sync`].
    pub async fn add(&self, draft: ServerDraft) -> Result<()> {
        let _alone = self.store().server_lock(&draft.name).await?;
        self.save(draft, None).await
    }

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
        let _alone = self.store().server_lock(name).await?;
        let before = self.stored(name).await?;
        let mut draft = as_draft(name, &before);
        change(&mut draft);
        if before.guarded {
            draft.check()?;
            if draft.server.confined != before.server.confined {
                return Err(crate::EntryFault::Proxied.into());
            }
            let mut server = draft.server;
            server.enabled = false;
            server.transport = before.server.transport.clone();
            let sealed = draft.client_secret.map(|secret| {
                let client_secret =
                    Some(secret.expose().to_owned()).filter(|secret| !secret.is_empty());
                Secrets {
                    client_secret,
                    ..Secrets::default()
                }
                .sealable()
            });
            return Ok(self
                .store()
                .put_record(
                    Collection::Guarded,
                    &draft.name,
                    &Stored { server, ..before },
                    sealed.as_ref(),
                )
                .await?);
        }
        self.save(draft, Some(before)).await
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
        let same_secrets = before.as_ref().filter(|_| secret.is_none());
        let is_no_wider = |before: &Server| match (&server.confined, &before.confined) {
            (Some(now), Some(then)) => now.only_narrow(then),
            (now, then) => now == then,
        };
        let same_server = same_secrets.filter(|before| {
            before.server.transport == server.transport && is_no_wider(&before.server)
        });
        let new_instance = || sandbox::instance(&new_id(), server.confined.as_ref());
        let stored = Stored {
            secrets_revision: same_secrets
                .map_or_else(new_id, |before| before.secrets_revision.clone()),
            instance: same_server.map_or_else(new_instance, |before| before.instance.clone()),
            guarded: false,
            server,
            entry_names,
        };
        let Some(before) = before else {
            let added = store
                .add_record(Collection::Servers, &name, &stored, secret.as_ref())
                .await?;
            return if added {
                Ok(())
            } else {
                Err(Error::NameTaken(name))
            };
        };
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

    /// What to seal for a draft, unless the server `exists` and has just that already.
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
        Ok((!exists || kept.as_ref() != Some(&secrets)).then(|| secrets.sealable()))
    }

    /// Changes settings that involve no secret.
    pub async fn adjust(&self, name: &str, change: impl FnOnce(&mut Server)) -> Result<()> {
        self.revise(name, |draft| change(&mut draft.server)).await
    }

    /// What would keep a server from starting, as far as that shows without starting it.
    pub async fn foreseen_trouble(&self, name: &str) -> Result<Option<Trouble>> {
        let secrets = Secrets::load(self.store(), Collection::Servers, name).await?;
        let folder = |path: &String| {
            let is_there = Path::new(&expand(path)?).is_dir();
            is_there
                .then_some(())
                .ok_or_else(|| Trouble::NoFolder { path: path.clone() })
        };
        let server = self.stored(name).await?.server;
        if let Err(trouble) = server.check_permitted() {
            return Ok(Some(trouble));
        }
        if server.confined.is_some()
            && let Err(cause) = sandbox::can_confine().await
        {
            return Ok(Some(cause.into()));
        }
        let checked = match server.transport {
            Transport::Stdio { command, args, cwd } => {
                Launch::of(&command, &args, cwd.as_deref(), &secrets.entries)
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
        let _alone = self.store().server_lock(name).await?;
        self.stored(name).await?;
        let sandbox = sandbox::of_own_server(self.store().folder(), name, Default::default());
        sandbox
            .retire()
            .map_err(|cause| Error::File(sandbox.private_folder().to_owned(), cause))?;
        self.store().revoke_for_server(name, None).await?;
        for collection in [
            Collection::SignIns,
            Collection::Challenges,
            Collection::ClientIssuers,
            Collection::Tools,
            Collection::PinnedTools,
            Collection::PinnedInstructions,
            Collection::Guarded,
            Collection::Servers,
        ] {
            self.store().remove_record(collection, name).await?;
        }
        self.forget_listings(name).await
    }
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
