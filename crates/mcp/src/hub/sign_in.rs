//! Signing in to a remote server. rmcp speaks OAuth; this opens the page and catches the redirect.

use std::time::Duration;

use rmcp::transport::auth::{
    AuthorizationManager, AuthorizationRequest, AuthorizationSession, WWWAuthenticateParams,
};
use sayso_apps::expand;
use sayso_store::{Collection, Secret};
use url::Url;

use crate::auth::redirect::{Catcher, USUAL_CALLBACK, parameter};
use crate::auth::secrets::Secrets;
use crate::auth::tokens::Vault;
use crate::{Error, Hub, Result, Trouble};

const SIGN_IN_PATIENCE: Duration = Duration::from_secs(300);

fn failed(error: impl ToString) -> Error {
    Error::SignIn(error.to_string())
}

impl Hub {
    /// Has the user sign in at the page that `browse` is given, then connects again. If the server
    /// refused a call for want of a scope, that scope is asked for beside those already granted.
    pub async fn sign_in(&self, name: &str, browse: impl FnOnce(&str)) -> Result<()> {
        let stored = self.stored(name).await?;
        let (collection, server) = (stored.collection(), stored.server);
        let url = expand(
            server
                .transport
                .url()
                .ok_or_else(|| failed("only remote servers have a sign-in"))?,
        )
        .map_err(failed)?;
        let url = Url::parse(&url).map_err(failed)?;
        let challenge = match self.trouble(name) {
            Some(Trouble::SignIn { challenge }) => Some(challenge),
            _ => self.store().record(Collection::Challenges, name).await?,
        };
        let mut catcher = Catcher::open(server.callback.as_deref(), server.oauth.port).await?;
        let redirect = std::mem::take(&mut catcher.address);

        let mut vault = Vault::new(self.store(), name, &url);
        let mut manager = AuthorizationManager::new(url.clone())
            .await
            .map_err(failed)?;
        let metadata = manager
            .resolve_metadata_from_challenge(challenge.as_deref())
            .await
            .map_err(failed)?
            .metadata;
        let takes_url = metadata
            .additional_fields
            .get("client_id_metadata_document_supported")
            .is_some_and(|flag| flag == true);
        let registers = metadata.registration_endpoint.is_some();
        manager.set_metadata(metadata);
        let challenge = challenge.map(|challenge| WWWAuthenticateParams::parse(&challenge, &url));
        let wanted = match challenge
            .as_ref()
            .and_then(|challenge| challenge.scope.as_ref())
        {
            Some(wanted) => wanted.split_whitespace().map(str::to_owned).collect(),
            None if server.scopes.is_empty() => manager.select_scopes(None, &[]),
            None => server.scopes,
        };
        let granted = vault
            .open()
            .await
            .unwrap_or_default()
            .map(|earlier| earlier.credentials.granted_scopes);
        let has_all = granted
            .as_ref()
            .is_some_and(|granted| wanted.iter().all(|scope| granted.contains(scope)));
        if has_all && challenge.is_some_and(|challenge| challenge.is_insufficient_scope()) {
            return Err(failed(
                "the server refuses although it has what it asked for; sign out to try another account",
            ));
        }
        let scopes: indexmap::IndexSet<String> = wanted
            .into_iter()
            .chain(granted.into_iter().flatten())
            .collect();

        let mut request = AuthorizationRequest::new(&redirect).with_scopes(scopes.clone());
        match (
            server.oauth.client_id,
            server.oauth.metadata_url.filter(|_| takes_url),
        ) {
            (Some(id), _) => {
                (request.client_id, request.client_secret) = (
                    Some(expand(&id).map_err(failed)?),
                    Secrets::load(self.store(), collection, name)
                        .await?
                        .client_secret
                        .map(|secret| expand(&secret))
                        .transpose()
                        .map_err(failed)?,
                )
            }
            (None, Some(url)) => request.client_metadata_url = Some(url),
            (None, None) => {
                let needs_client = || Error::NeedsClient {
                    callback: server
                        .callback
                        .clone()
                        .unwrap_or_else(|| USUAL_CALLBACK.to_owned()),
                };
                if !registers {
                    return Err(needs_client());
                }
                let scopes: Vec<&str> = scopes.iter().map(String::as_str).collect();
                let registered = manager.register_client("Sayso", &redirect, &scopes).await;
                // Some register only the clients that they know.
                let client = registered.map_err(|error| {
                    let is_refusal = ["HTTP 401", "HTTP 403", "HTTP 404"]
                        .iter()
                        .any(|status| error.to_string().contains(status));
                    if is_refusal {
                        needs_client()
                    } else {
                        failed(error)
                    }
                })?;
                (request.client_id, request.client_secret) =
                    (Some(client.client_id), client.client_secret);
            }
        }
        vault.client_secret.clone_from(&request.client_secret);
        manager.set_credential_store(vault);
        let session = AuthorizationSession::new(manager, request)
            .await
            .map_err(|(_, error)| failed(error))?;
        let page = Url::parse(session.get_authorization_url())
            .ok()
            .filter(|page| matches!(page.scheme(), "http" | "https"));
        let page = page.ok_or_else(|| failed("the sign-in page is not a web address"))?;
        browse(page.as_str());

        let caught = tokio::time::timeout(SIGN_IN_PATIENCE, catcher.catch(&page)).await;
        let callback =
            caught.map_err(|_| failed("the browser did not come back within 5 minutes"))??;
        if let Some(error) = parameter(&callback, "error") {
            return Err(failed(
                parameter(&callback, "error_description").unwrap_or(error),
            ));
        }
        session
            .handle_callback_url(callback.as_str())
            .await
            .map_err(failed)?;
        self.store()
            .remove_record(Collection::Challenges, name)
            .await?;
        self.restart(name).await
    }

    /// Keeps the OAuth client that the user has registered with a server. With no `secret`, the stored one stays.
    pub async fn set_client(
        &self,
        name: &str,
        id: &str,
        secret: Option<Secret>,
        callback: Option<&str>,
    ) -> Result<()> {
        self.revise(name, |draft| {
            let server = &mut draft.server;
            server.oauth.client_id = Some(id.trim().to_owned());
            let usual = server
                .oauth
                .port
                .is_none()
                .then(|| USUAL_CALLBACK.to_owned());
            server.callback = callback
                .map(str::to_owned)
                .or(server.callback.take())
                .or(usual);
            draft.client_secret = secret;
        })
        .await
    }

    /// Forgets the tokens. They are not revoked at the server.
    pub async fn sign_out(&self, name: &str) -> Result<()> {
        self.forget_sign_in(name).await?;
        self.restart(name).await
    }

    pub(crate) async fn forget_sign_in(&self, name: &str) -> Result<()> {
        for collection in [Collection::SignIns, Collection::Challenges] {
            self.store().remove_record(collection, name).await?;
        }
        Ok(())
    }
}
