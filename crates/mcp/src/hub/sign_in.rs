//! Signs in to and out of a remote server, and keeps the OAuth client that the user registered for it.

use sayso_store::{Collection, Secret};

use crate::auth::flow::SignInFlow;
use crate::auth::redirect::USUAL_CALLBACK;
use crate::auth::tokens;
use crate::{Hub, Result, Trouble};

impl Hub {
    /// Has the user sign in at the page that `browse` is given, then connects again. If the server
    /// refused a call for want of a scope, that scope is asked for beside those already granted.
    pub async fn sign_in(&self, name: &str, browse: impl FnOnce(&str)) -> Result<()> {
        let stored = self.stored(name).await?;
        let challenge: Option<String> = match self.trouble(name) {
            Some(Trouble::SignIn { challenge }) => Some(challenge),
            _ => self.store().record(Collection::Challenges, name).await?,
        };
        let flow = SignInFlow {
            store: self.store(),
            name,
            server: &stored.server,
            collection: stored.collection(),
            challenge: challenge.as_deref(),
        };
        flow.run(browse).await?;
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
            if let Some(callback) = callback {
                server.callback = Some(callback.to_owned());
            } else if server.callback.is_none() && server.oauth.port.is_none() {
                server.callback = Some(USUAL_CALLBACK.to_owned());
            }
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
        tokens::keep_issuer(self.store(), name).await?;
        for collection in [Collection::SignIns, Collection::Challenges] {
            self.store().remove_record(collection, name).await?;
        }
        Ok(())
    }
}
