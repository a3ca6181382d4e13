//! Keeps a remote server's OAuth tokens, and sends and refreshes them.

use rmcp::transport::auth::{
    AuthClient, AuthError, AuthorizationManager, CredentialRefreshGuard, CredentialStore,
    OAuthClientConfig, StoredCredentials,
};
use sayso_store::{Collection, Secret, Store};
use serde::{Deserialize, Serialize};
use url::Url;

use crate::Trouble;
use crate::auth::issuer;

/// What is sealed for one server.
#[derive(Serialize, Deserialize)]
pub(crate) struct SignIn {
    pub credentials: StoredCredentials,
    /// rmcp does not keep this, but a refresh needs it.
    client_secret: Option<String>,
    /// The address that the tokens are for. Release 0.1 did not store this.
    audience: Option<String>,
}

/// The address that tokens are for. The query is left out, since it may hold a secret or be masked.
pub(crate) fn audience(url: &Url) -> String {
    format!("{}{}", url.origin().ascii_serialization(), url.path())
}

/// Where rmcp keeps one server's tokens: sealed, in Sayso's store.
#[derive(Clone)]
pub(crate) struct TokenStore {
    store: Store,
    server: String,
    audience: String,
    pub client_secret: Option<String>,
}

impl TokenStore {
    pub fn new(store: &Store, server: &str, url: &Url) -> Self {
        Self {
            store: store.clone(),
            server: server.to_owned(),
            audience: audience(url),
            client_secret: None,
        }
    }

    pub async fn open(&self) -> sayso_store::Result<Option<SignIn>> {
        let sign_in = stored_sign_in(&self.store, &self.server).await?;
        // Proxies may use one name for several addresses.
        Ok(sign_in.filter(|sign_in| {
            sign_in
                .audience
                .as_ref()
                .is_none_or(|given| *given == self.audience)
        }))
    }
}

async fn stored_sign_in(store: &Store, server: &str) -> sayso_store::Result<Option<SignIn>> {
    let sealed = store.secret(Collection::SignIns, server).await?;
    Ok(sealed.and_then(|secret| serde_json::from_str(secret.expose()).ok()))
}

/// Binds the client secret of the stored sign-in to its issuer, before that sign-in is replaced or removed. For a
/// sign-in of release 0.1, nothing else records where the secret belongs. One that cannot be unsealed is skipped.
pub(crate) async fn keep_issuer(store: &Store, server: &str) -> sayso_store::Result<()> {
    if let Ok(Some(sign_in)) = stored_sign_in(store, server).await
        && let Some(secret) = &sign_in.client_secret
        && let Some(issuer) = &sign_in.credentials.issuer
    {
        issuer::bind(store, server, secret, issuer).await?;
    }
    Ok(())
}

fn internal(error: sayso_store::Error) -> AuthError {
    AuthError::InternalError(error.to_string())
}

#[async_trait::async_trait]
impl CredentialStore for TokenStore {
    async fn load(&self) -> std::result::Result<Option<StoredCredentials>, AuthError> {
        Ok(self
            .open()
            .await
            .map_err(internal)?
            .map(|sign_in| sign_in.credentials))
    }

    async fn save(&self, credentials: StoredCredentials) -> std::result::Result<(), AuthError> {
        let signed_in = credentials.token_response.is_some();
        let secret = Secret::new(
            serde_json::json!(SignIn {
                credentials,
                client_secret: self.client_secret.clone(),
                audience: Some(self.audience.clone())
            })
            .to_string(),
        );
        self.store
            .put_record(Collection::SignIns, &self.server, &signed_in, Some(&secret))
            .await
            .map_err(internal)
    }

    async fn clear(&self) -> std::result::Result<(), AuthError> {
        keep_issuer(&self.store, &self.server)
            .await
            .map_err(internal)?;
        self.store
            .remove_record(Collection::SignIns, &self.server)
            .await
            .map(drop)
            .map_err(internal)
    }

    /// A refresh token may be good for one use, so only one process refreshes at a time.
    async fn acquire_refresh_guard(
        &self,
    ) -> std::result::Result<Option<CredentialRefreshGuard>, AuthError> {
        Ok(Some(CredentialRefreshGuard::new(
            self.store.refresh_lock().await.map_err(internal)?,
        )))
    }
}

/// A client that sends and refreshes the stored token, if there is one.
pub(crate) async fn signed_in<C>(
    store: &Store,
    server: &str,
    url: &Url,
    client: C,
) -> std::result::Result<Option<AuthClient<C>>, Trouble> {
    let token_store = TokenStore::new(store, server, url);
    let opened = token_store
        .open()
        .await
        .map_err(|error| Trouble::CannotStart {
            detail: error.to_string(),
        })?;
    let Some(SignIn {
        credentials,
        client_secret,
        ..
    }) = opened
    else {
        return Ok(None);
    };
    let restore = async {
        let mut manager = AuthorizationManager::new(url.clone()).await?;
        manager.set_credential_store(TokenStore {
            client_secret: client_secret.clone(),
            ..token_store
        });
        if !manager.initialize_from_store().await? {
            return Ok(None);
        }
        if let Some(secret) = client_secret {
            manager.configure_client(
                OAuthClientConfig::new(credentials.client_id, url.as_str())
                    .with_client_secret(secret),
            )?;
        }
        Ok(Some(AuthClient::new(client, manager)))
    };
    restore
        .await
        .map_err(|error: AuthError| Trouble::Unreachable {
            detail: error.to_string(),
        })
}
