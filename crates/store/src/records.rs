//! Named JSON records, each of which may carry an encrypted secret.

use hmac::{Hmac, Mac};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::Sha256;

use crate::key_value::parsed;
use crate::secrets::fresh_key;
use crate::{Error, KeyHome, Result, Secret, Store};

/// A group of records. A record's name is unique within its collection.
#[derive(Debug, Clone, Copy, PartialEq, Eq, sqlx::Type)]
#[sqlx(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Collection {
    /// The model providers, with their API keys as secrets.
    Providers,
    /// The MCP servers that Sayso itself connects to.
    Servers,
    /// Servers that other apps run behind the proxy.
    Guarded,
    /// By server: its tools as last seen.
    Tools,
    /// By server: its tools as the user accepted them.
    PinnedTools,
    /// By server: its OAuth tokens.
    SignIns,
    /// By server: the authorisation challenge of its last refusal, which tells the next sign-in what to ask for.
    Challenges,
    /// Keys and ids that Sayso generates for itself.
    Keys,
    /// By provider: the values of its own headers.
    ProviderHeaders,
    /// By server: its instructions for the model, as the user accepted them.
    PinnedInstructions,
    /// The sets of capabilities with which a server's tools have been listed.
    Listings,
    /// By run of a coding agent: the folder that it started in.
    Projects,
    /// The collector that the user has named.
    Collectors,
    /// By collector: how much of the chain it has.
    Cursors,
    /// By chat: the files of a message that has not been sent.
    DraftFiles,
    /// By call of a chat: its kind without the user's corrections, where that differs from the recorded one.
    ListedKinds,
    /// By server: the authorization server that each secret of its OAuth client belongs to.
    ClientIssuers,
    /// By call of a coding agent: the id of the run that made it.
    CallRuns,
    /// By chat and call: the version of the file that the call showed the model, through the built-in server.
    SeenFiles,
    /// The skills that the user has added, each with the digest that was accepted.
    Skills,
    /// By skill and digest: its files as they were accepted, for showing what has changed since.
    SkillFiles,
    /// By chat and skill: that the chat has loaded it.
    LoadedSkills,
    /// The projects in which chats are grouped, by id.
    ChatProjects,
}

impl Collection {
    /// The associated data that a record's secret is encrypted with. Changing these names would make stored secrets
    /// unreadable.
    fn label(self, name: &str) -> String {
        let collection = match self {
            Self::Providers => "providers",
            Self::Servers => "servers",
            Self::Guarded => "guarded",
            Self::Tools => "tools",
            Self::PinnedTools => "pinned-tools",
            Self::SignIns => "sign-ins",
            Self::Challenges => "challenges",
            Self::Keys => "keys",
            Self::ProviderHeaders => "provider-headers",
            Self::PinnedInstructions => "pinned-instructions",
            Self::Listings => "listings",
            Self::Projects => "projects",
            Self::Collectors => "collectors",
            Self::Cursors => "cursors",
            Self::DraftFiles => "draft-files",
            Self::ListedKinds => "listed-kinds",
            Self::ClientIssuers => "client-issuers",
            Self::CallRuns => "call-runs",
            Self::SeenFiles => "seen-files",
            Self::Skills => "skills",
            Self::SkillFiles => "skill-files",
            Self::LoadedSkills => "loaded-skills",
            Self::ChatProjects => "chat-projects",
        };
        format!("{collection}/{name}")
    }
}

impl Store {
    /// Lists a collection's names and values, in the order that they were added.
    pub async fn records<T: DeserializeOwned>(
        &self,
        collection: Collection,
    ) -> Result<Vec<(String, T)>> {
        let query =
            sqlx::query_as("SELECT name, value FROM records WHERE collection = ? ORDER BY seq")
                .bind(collection);
        let rows: Vec<(String, String)> = query.fetch_all(self.pool()).await?;
        rows.into_iter()
            .map(|(name, value)| Ok((name, serde_json::from_str(&value)?)))
            .collect()
    }

    /// Lists the records whose names are `group`, a slash and anything else. Each comes with the part after the slash.
    pub async fn records_in<T: DeserializeOwned>(
        &self,
        collection: Collection,
        group: &str,
    ) -> Result<Vec<(String, T)>> {
        // `0` is the character after the slash.
        let query = "SELECT substr(name, length(?2) + 2), value FROM records
                     WHERE collection = ?1 AND name >= ?2 || '/' AND name < ?2 || '0'";
        let query = sqlx::query_as(query).bind(collection).bind(group);
        let rows: Vec<(String, String)> = query.fetch_all(self.pool()).await?;
        rows.into_iter()
            .map(|(name, value)| Ok((name, serde_json::from_str(&value)?)))
            .collect()
    }

    /// Reads one record's value, without its secret.
    pub async fn record<T: DeserializeOwned>(
        &self,
        collection: Collection,
        name: &str,
    ) -> Result<Option<T>> {
        let query =
            sqlx::query_scalar("SELECT value FROM records WHERE collection = ? AND name = ?");
        parsed(
            query
                .bind(collection)
                .bind(name)
                .fetch_optional(self.pool())
                .await?,
        )
    }

    /// Adds a record. Returns false, and changes nothing, if the name is taken.
    pub async fn add_record(
        &self,
        collection: Collection,
        name: &str,
        value: &impl Serialize,
        secret: Option<&Secret>,
    ) -> Result<bool> {
        self.write_record(
            collection,
            name,
            serde_json::to_string(value)?,
            secret,
            false,
        )
        .await
    }

    /// Adds or replaces a record. Without a `secret`, the one it has is kept; an empty one removes it.
    pub async fn put_record(
        &self,
        collection: Collection,
        name: &str,
        value: &impl Serialize,
        secret: Option<&Secret>,
    ) -> Result<()> {
        self.write_record(
            collection,
            name,
            serde_json::to_string(value)?,
            secret,
            true,
        )
        .await
        .map(drop)
    }

    async fn write_record(
        &self,
        collection: Collection,
        name: &str,
        value: String,
        secret: Option<&Secret>,
        replace: bool,
    ) -> Result<bool> {
        let (sealed, home) = match secret.filter(|secret| !secret.expose().is_empty()) {
            Some(secret) => Some(self.0.keys.seal(secret, &collection.label(name)).await?).unzip(),
            None => (None, None),
        };
        let query = sqlx::query(
            "INSERT INTO records (collection, name, value, secret, key_home) VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT DO UPDATE SET value = ?3, secret = iif(?6, ?4, secret), key_home = iif(?6, ?5, key_home) WHERE ?7",
        );
        let query = query
            .bind(collection)
            .bind(name)
            .bind(value)
            .bind(sealed)
            .bind(home)
            .bind(secret.is_some())
            .bind(replace);
        Ok(query
            .execute(&mut *self.writer().await?)
            .await?
            .rows_affected()
            > 0)
    }

    /// Removes a record and its secret. Returns whether it existed.
    pub async fn remove_record(&self, collection: Collection, name: &str) -> Result<bool> {
        let query = sqlx::query("DELETE FROM records WHERE collection = ? AND name = ?")
            .bind(collection)
            .bind(name);
        Ok(query
            .execute(&mut *self.writer().await?)
            .await?
            .rows_affected()
            > 0)
    }

    /// Decrypts a record's secret. This may make the keychain ask the user to unlock it.
    pub async fn secret(&self, collection: Collection, name: &str) -> Result<Option<Secret>> {
        match self.sealed(collection, name).await? {
            Some((sealed, home)) => self
                .0
                .keys
                .unseal(&sealed, home, &collection.label(name))
                .await
                .map(Some),
            None => Ok(None),
        }
    }

    /// Where the key to a record's secret lives, if it has a secret. This does not touch the keychain.
    pub async fn key_home(&self, collection: Collection, name: &str) -> Result<Option<KeyHome>> {
        Ok(self.sealed(collection, name).await?.map(|(_, home)| home))
    }

    /// A digest of `text` that cannot be checked against a guess without the master key.
    pub async fn keyed_digest(&self, text: &str) -> Result<String> {
        const NAME: &str = "digests";
        let unusable =
            || Error::Sealed("the key that Sayso uses to compare calls is missing".to_owned());
        let unseal = async || {
            if self.sealed(Collection::Keys, NAME).await?.is_none() {
                self.add_record(Collection::Keys, NAME, &(), Some(&Secret::new(fresh_key())))
                    .await?;
            }
            self.secret(Collection::Keys, NAME)
                .await?
                .ok_or_else(unusable)
        };
        let key = self.0.keys.digests.get_or_try_init(unseal).await?;
        let digest =
            Hmac::<Sha256>::new_from_slice(key.expose().as_bytes()).map_err(|_| unusable())?;
        Ok(hex::encode(
            digest.chain_update(text).finalize().into_bytes(),
        ))
    }

    async fn sealed(
        &self,
        collection: Collection,
        name: &str,
    ) -> Result<Option<(Vec<u8>, KeyHome)>> {
        let query = "SELECT secret, key_home FROM records WHERE collection = ? AND name = ? AND secret IS NOT NULL";
        Ok(sqlx::query_as(query)
            .bind(collection)
            .bind(name)
            .fetch_optional(self.pool())
            .await?)
    }
}
