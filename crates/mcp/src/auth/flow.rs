//! One OAuth sign-in. rmcp speaks the protocol; this chooses the client and the scopes, and waits for the browser.

use std::time::Duration;

use indexmap::IndexSet;
use rmcp::transport::auth::{
    AuthError, AuthorizationManager, AuthorizationMetadata, AuthorizationRequest,
    AuthorizationSession, WWWAuthenticateParams,
};
use sayso_apps::expand;
use sayso_store::{Collection, Store};
use url::Url;

use crate::auth::issuer;
use crate::auth::redirect::{RedirectListener, USUAL_CALLBACK, parameter};
use crate::auth::secrets::Secrets;
use crate::auth::tokens::{self, TokenStore};
use crate::{Error, Result, Server};

const BROWSER_TIMEOUT: Duration = Duration::from_secs(300);

fn failed(error: impl ToString) -> Error {
    Error::SignIn(error.to_string())
}

pub(crate) struct SignInFlow<'a> {
    pub store: &'a Store,
    /// The name under which the server is listed.
    pub name: &'a str,
    pub server: &'a Server,
    /// Where the server's secrets are stored.
    pub collection: Collection,
    /// The `WWW-Authenticate` header with which the server last refused a request.
    pub challenge: Option<&'a str>,
}

impl SignInFlow<'_> {
    /// Gives `browse` the page to open, and stores the tokens once the user has signed in there.
    pub async fn run(self, browse: impl FnOnce(&str)) -> Result<()> {
        let url = self.url()?;
        sayso_core::check_proxy(url.scheme(), url.host_str()).map_err(Error::SignIn)?;
        let listener =
            RedirectListener::open(self.server.callback.as_deref(), self.server.oauth.port).await?;
        let mut token_store = TokenStore::new(self.store, self.name, &url);
        let mut manager = AuthorizationManager::new(url.clone())
            .await
            .map_err(failed)?;
        let resolved = manager
            .resolve_metadata_from_challenge(self.challenge)
            .await;
        let metadata = resolved.map_err(failed)?.metadata;
        manager.set_metadata(metadata.clone());
        // A server without metadata has no issuer. rmcp then identifies it by its token endpoint too.
        let issuer = metadata.issuer.as_ref().unwrap_or(&metadata.token_endpoint);

        let scopes = self.scopes(&manager, &token_store, &url).await?;
        let mut request = AuthorizationRequest::new(&listener.address).with_scopes(scopes.clone());
        let mut own_secret = None;
        if let Some(id) = &self.server.oauth.client_id {
            own_secret = self.client_secret_for(issuer).await?;
            request.client_id = Some(expand(id).map_err(failed)?);
            request.client_secret.clone_from(&own_secret);
        } else if self.server.oauth.metadata_url.is_some() && takes_metadata_documents(&metadata) {
            request
                .client_metadata_url
                .clone_from(&self.server.oauth.metadata_url);
        } else if metadata.registration_endpoint.is_some() {
            let scopes: Vec<&str> = scopes.iter().map(String::as_str).collect();
            let registered = manager
                .register_client("Sayso", &listener.address, &scopes)
                .await;
            let client = registered.map_err(|error| self.registration_error(&error))?;
            request.client_id = Some(client.client_id);
            request.client_secret = client.client_secret;
        } else {
            return Err(self.needs_client());
        }
        token_store.client_secret.clone_from(&request.client_secret);
        manager.set_credential_store(token_store);
        let session = AuthorizationSession::new(manager, request)
            .await
            .map_err(|(_, error)| failed(error))?;
        authorise(&session, listener, browse).await?;
        if let Some(secret) = own_secret {
            issuer::bind(self.store, self.name, &secret, issuer).await?;
        }
        Ok(())
    }

    fn url(&self) -> Result<Url> {
        let Some(url) = self.server.transport.url() else {
            return Err(failed(
                "this server runs on this computer, and only remote servers need a sign-in",
            ));
        };
        Url::parse(&expand(url).map_err(failed)?).map_err(failed)
    }

    /// The scopes that the server wants now, and those that an earlier sign-in was granted.
    async fn scopes(
        &self,
        manager: &AuthorizationManager,
        token_store: &TokenStore,
        url: &Url,
    ) -> Result<IndexSet<String>> {
        let challenge = self
            .challenge
            .map(|challenge| WWWAuthenticateParams::parse(challenge, url));
        let wanted = match challenge
            .as_ref()
            .and_then(|challenge| challenge.scope.as_ref())
        {
            Some(wanted) => wanted.split_whitespace().map(str::to_owned).collect(),
            None if self.server.scopes.is_empty() => manager.select_scopes(None, &[]),
            None => self.server.scopes.clone(),
        };
        let earlier = token_store.open().await.unwrap_or_default();
        let granted = earlier.map(|earlier| earlier.credentials.granted_scopes);
        let has_all = granted
            .as_ref()
            .is_some_and(|granted| wanted.iter().all(|scope| granted.contains(scope)));
        if has_all && challenge.is_some_and(|challenge| challenge.is_insufficient_scope()) {
            return Err(failed(
                "the server denies access, although you granted every permission that it asked for. Sign out, and try another account",
            ));
        }
        Ok(wanted
            .into_iter()
            .chain(granted.unwrap_or_default())
            .collect())
    }

    /// The secret of the user's own client, if it has one. Fails if that secret must not be sent to `issuer`.
    async fn client_secret_for(&self, issuer: &str) -> Result<Option<String>> {
        let secrets = Secrets::load(self.store, self.collection, self.name).await?;
        let Some(secret) = secrets.client_secret else {
            return Ok(None);
        };
        let secret = expand(&secret).map_err(failed)?;
        tokens::keep_issuer(self.store, self.name).await?;
        issuer::check(self.store, self.name, &secret, issuer).await?;
        Ok(Some(secret))
    }

    /// Some authorization servers have a registration endpoint, but refuse every client that they do not know.
    fn registration_error(&self, error: &AuthError) -> Error {
        let text = error.to_string();
        if ["HTTP 401", "HTTP 403", "HTTP 404"]
            .iter()
            .any(|status| text.contains(status))
        {
            self.needs_client()
        } else {
            failed(text)
        }
    }

    fn needs_client(&self) -> Error {
        let callback = self.server.callback.as_deref().unwrap_or(USUAL_CALLBACK);
        Error::NeedsClient {
            callback: callback.to_owned(),
        }
    }
}

fn takes_metadata_documents(metadata: &AuthorizationMetadata) -> bool {
    metadata
        .additional_fields
        .get("client_id_metadata_document_supported")
        .is_some_and(|flag| flag == true)
}

/// Sends the user to the sign-in page, and exchanges the code that the browser brings back for tokens.
async fn authorise(
    session: &AuthorizationSession,
    listener: RedirectListener,
    browse: impl FnOnce(&str),
) -> Result<()> {
    let page = Url::parse(session.get_authorization_url())
        .ok()
        .filter(|page| matches!(page.scheme(), "http" | "https"))
        .ok_or_else(|| failed("the server gave a sign-in page that is not a web address"))?;
    browse(page.as_str());
    let redirect = tokio::time::timeout(BROWSER_TIMEOUT, listener.wait(&page))
        .await
        .map_err(|_| {
            failed("the sign-in was not completed in the browser within 5 minutes. Try again")
        })??;
    if let Some(error) = parameter(&redirect, "error") {
        return Err(failed(
            parameter(&redirect, "error_description").unwrap_or(error),
        ));
    }
    session
        .handle_callback_url(redirect.as_str())
        .await
        .map_err(failed)?;
    Ok(())
}
