//! Listens on loopback for the redirect with which the browser comes back from a sign-in page.

use futures::future::select_all;
use sayso_apps::callback_port;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use url::Url;

use crate::{Error, Result};

/// The redirect address to propose for a client that the user registers. Some services accept no host but `localhost`.
pub const USUAL_CALLBACK: &str = "http://localhost:41739/callback";
const MAX_REQUEST_BYTES: u64 = 32 << 10;
const PAGE: &str =
    "You can close this tab and go back to Sayso.\nこのタブを閉じて Sayso に戻ってください。\n";

pub(crate) struct RedirectListener {
    pub address: String,
    listeners: Vec<TcpListener>,
}

impl RedirectListener {
    /// Listens at `callback`, or else on `port` or any free one.
    pub async fn open(callback: Option<&str>, port: Option<u16>) -> Result<Self> {
        let port = callback.and_then(callback_port).or(port).unwrap_or(0);
        let failed = |error| {
            Error::SignIn(format!(
                "Sayso cannot listen on port {port} for the browser's reply ({error}). Close the program that uses this port, or choose another redirect URL"
            ))
        };
        let first = TcpListener::bind(("127.0.0.1", port))
            .await
            .map_err(failed)?;
        let own = format!("http://{}/callback", first.local_addr().map_err(failed)?);
        let mut listeners = vec![first];
        if callback.is_some() {
            // A browser may take `localhost` for either address.
            listeners.extend(TcpListener::bind(("::1", port)).await);
        }
        Ok(Self {
            address: callback.map_or(own, str::to_owned),
            listeners,
        })
    }

    /// Waits for the request that carries this sign-in's `state`. Browsers also open idle connections and ask for icons.
    pub async fn wait(self, page: &Url) -> Result<Url> {
        let mut visits = tokio::task::JoinSet::new();
        loop {
            let accepting = self
                .listeners
                .iter()
                .map(|listener| Box::pin(listener.accept()));
            tokio::select! {
                (accepted, ..) = select_all(accepting) => {
                    let (stream, _) = accepted.map_err(|error| Error::SignIn(error.to_string()))?;
                    visits.spawn(visit(stream));
                }
                Some(visited) = visits.join_next() => {
                    let is_ours = |url: &Url| parameter(url, "state") == parameter(page, "state");
                    if let Some(url) = visited.ok().flatten().filter(is_ours) {
                        return Ok(url);
                    }
                }
            }
        }
    }
}

pub(crate) fn parameter(url: &Url, name: &str) -> Option<String> {
    url.query_pairs()
        .find(|(key, _)| key == name)
        .map(|(_, value)| value.into_owned())
}

async fn visit(mut stream: TcpStream) -> Option<Url> {
    let mut lines = BufReader::new((&mut stream).take(MAX_REQUEST_BYTES)).lines();
    let first = lines.next_line().await.ok()??;
    while !lines.next_line().await.ok()??.is_empty() {}
    let head = format!(
        "HTTP/1.1 200 OK\r\nContent-Type: text/plain; charset=utf-8\r\nContent-Length: {}\r\nConnection: close",
        PAGE.len()
    );
    stream
        .write_all(format!("{head}\r\n\r\n{PAGE}").as_bytes())
        .await
        .ok()?;
    Url::parse("http://127.0.0.1")
        .ok()?
        .join(first.split(' ').nth(1)?)
        .ok()
}
