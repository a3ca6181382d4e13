//! Signing in with a client that the user has registered.

use std::sync::{Arc, Mutex};

use sayso_mcp::{Remote, Result};
use sayso_store::{Collection, Secret};
use serde_json::json;
use url::Url;

use crate::support::{Reply, Site, World, mcp};

async fn authorization_server() -> Site {
    Site::serve(|request| {
        let origin = request.origin();
        match request.path.as_str() {
            "/.well-known/oauth-authorization-server" => Reply::json(json!({
                "issuer": origin,
                "authorization_endpoint": format!("{origin}/authorize"),
                "token_endpoint": format!("{origin}/token"),
                "response_types_supported": ["code"],
                "code_challenge_methods_supported": ["S256"],
            })),
            "/token" => Reply::json(json!({"access_token": "token", "token_type": "Bearer"})),
            _ => Reply::empty(404),
        }
    })
    .await
}

fn token_requests(site: &Site) -> Vec<String> {
    let requests = site.requests().into_iter();
    requests
        .filter(|request| request.path == "/token")
        .map(|request| request.body)
        .collect()
}

/// An MCP server that needs a sign-in, and two authorization servers that it can name.
struct Setup {
    world: World,
    server: Site,
    first: Site,
    second: Site,
    issuer: Arc<Mutex<String>>,
}

impl Setup {
    async fn new() -> Self {
        let first = authorization_server().await;
        let issuer = Arc::new(Mutex::new(first.origin.clone()));
        let named = Arc::clone(&issuer);
        let server = Site::serve(move |request| {
            let origin = request.origin();
            if request.path.contains("oauth-protected-resource") {
                let issuer = named.lock().unwrap().clone();
                Reply::json(
                    json!({"resource": format!("{origin}/mcp"), "authorization_servers": [issuer]}),
                )
            } else if request.headers.contains_key("authorization") {
                mcp(request, |_, _| None)
            } else {
                let metadata = format!("{origin}/.well-known/oauth-protected-resource");
                Reply {
                    header: (
                        "www-authenticate",
                        format!(r#"Bearer resource_metadata="{metadata}""#),
                    ),
                    ..Reply::empty(401)
                }
            }
        });
        Self {
            world: World::new().await,
            server: server.await,
            first,
            second: authorization_server().await,
            issuer,
        }
    }

    /// The server is one of Sayso's own, and the user has signed in through the first authorization server.
    async fn signed_in() -> Self {
        let setup = Self::new().await;
        let mut draft = setup.server.draft("remote");
        draft.server.oauth.client_id = Some("mine".to_owned());
        draft.client_secret = Some(Secret::new("first secret"));
        setup.world.add(draft).await;
        setup.sign_in("remote").await.unwrap();
        setup
    }

    fn name_the_second(&self) {
        self.issuer.lock().unwrap().clone_from(&self.second.origin);
    }

    /// Plays the browser. A request with another `state` arrives before the real redirect.
    async fn sign_in(&self, name: &str) -> Result<()> {
        let browse = |page: &str| {
            let page = Url::parse(page).unwrap();
            let parameter = |name| page.query_pairs().find(|(key, _)| key == name).unwrap().1;
            let redirects = [
                format!("{}?code=forged&state=other", parameter("redirect_uri")),
                format!(
                    "{}?code=real&state={}",
                    parameter("redirect_uri"),
                    parameter("state")
                ),
            ];
            tokio::spawn(async move {
                let browser = reqwest::Client::builder().no_proxy().build().unwrap();
                for redirect in redirects {
                    browser.get(redirect).send().await.unwrap();
                }
            });
        };
        self.world.hub.sign_in(name, browse).await?;
        self.world.hub.settle(name).await;
        Ok(())
    }

    async fn assert_secret_is_withheld(&self, name: &str) {
        let error = self.sign_in(name).await.unwrap_err().to_string();
        assert!(
            error.contains(&format!("registered with {}", self.first.origin)),
            "{error}"
        );
        assert_eq!(token_requests(&self.second).len(), 0);
    }
}

#[tokio::test]
async fn only_the_redirect_with_the_sign_ins_own_state_counts() {
    let setup = Setup::signed_in().await;
    let requests = token_requests(&setup.first);
    assert!(
        requests.len() == 1 && requests[0].contains("code=real"),
        "{requests:?}"
    );
    assert!(setup.world.hub.is_connected("remote"));
}

#[tokio::test]
async fn a_client_secret_goes_to_no_other_issuer_than_the_one_that_accepted_it() {
    let setup = Setup::signed_in().await;
    let hub = &setup.world.hub;
    setup.sign_in("remote").await.unwrap();
    setup.name_the_second();
    setup.assert_secret_is_withheld("remote").await;
    hub.sign_out("remote").await.unwrap();
    setup.assert_secret_is_withheld("remote").await;

    let mut draft = hub.draft("remote").await.unwrap();
    draft.server.oauth.client_id = Some("another".to_owned());
    hub.update(draft.clone()).await.unwrap();
    setup.assert_secret_is_withheld("remote").await;

    draft.client_secret = Some(Secret::new("second secret"));
    hub.update(draft).await.unwrap();
    setup.sign_in("remote").await.unwrap();
    assert_eq!(token_requests(&setup.second).len(), 1);
}

#[tokio::test]
async fn a_secret_with_no_recorded_issuer_is_bound_by_its_stored_sign_in() {
    for step in ["none", "reconnect", "sign out"] {
        let setup = Setup::signed_in().await;
        let world = &setup.world;
        // This leaves the records that release 0.1 wrote.
        assert!(
            world
                .store
                .remove_record(Collection::ClientIssuers, "remote")
                .await
                .unwrap()
        );
        setup.name_the_second();
        match step {
            "reconnect" => world.restart("remote").await,
            "sign out" => world.hub.sign_out("remote").await.unwrap(),
            _ => {}
        }
        setup.assert_secret_is_withheld("remote").await;
    }
}

#[tokio::test]
async fn a_proxys_secret_stays_bound_when_it_starts_again_and_when_an_own_server_takes_its_name() {
    let setup = Setup::new().await;
    let world = &setup.world;
    let start_proxy = async || {
        let mut remote = Remote::default();
        remote.url = setup.server.url();
        remote.client_id = Some("mine".to_owned());
        remote.client_secret = Some(Secret::new("first secret"));
        world.other_hub().bridge("remote", remote).await.unwrap();
    };
    start_proxy().await;
    // Any free port will do for the redirect.
    world
        .hub
        .adjust("remote", |server| server.callback = None)
        .await
        .unwrap();
    setup.sign_in("remote").await.unwrap();

    world.hub.add(setup.first.draft("remote")).await.unwrap();
    assert!(!world.view("remote").await.signed_in);
    assert!(world.view("remote (proxy)").await.signed_in);

    start_proxy().await;
    world
        .hub
        .adjust("remote (proxy)", |server| server.callback = None)
        .await
        .unwrap();
    setup.name_the_second();
    setup.assert_secret_is_withheld("remote (proxy)").await;
}
