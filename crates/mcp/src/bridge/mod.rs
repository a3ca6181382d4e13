//! A remote server as a pair of pipes, for `sayso proxy --url`. Each line is posted as it is, and
//! each message that comes back becomes a line. So the proxy treats it as it does any stdio server.

mod session;

use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::StreamExt;
use reqwest::header::ACCEPT;
use reqwest::{RequestBuilder, Response, StatusCode};
use sayso_apps::expand;
use sayso_core::locked;
use sayso_policy::Redactor;
use sayso_store::{Collection, Secret};
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;
use url::Url;

use crate::auth::secrets::Secrets;
use crate::auth::tokens;
use crate::jsonrpc::{Envelope, INTERNAL_ERROR, Id, batch};
use crate::transport::errors::{classify, is_unreachable};
use crate::transport::http::{self, HttpError, SESSION, Sender};
use crate::transport::sse::SseTransport;
use crate::{EntryFault, Error, Hub, Result, Trouble};
use session::{Outgoing, Session};

const RESUME_AFTER: Duration = Duration::from_secs(1);
const MAX_RESUMES: usize = 5;
const BUFFERED_LINES: usize = 64;
/// The code of the error that stands in for an answer, where the server may have acted on the request.
pub const ANSWER_LOST: i32 = -32099;

/// A remote server, as a proxy is told of it.
#[derive(Default)]
#[non_exhaustive]
pub struct Remote {
    /// The address of its Streamable HTTP or HTTP+SSE endpoint. Variables in it are filled in.
    pub url: String,
    /// HTTP headers for every request. Variables in their values are filled in.
    pub headers: Vec<(String, Secret)>,
    /// The id of the user's own OAuth client, for a server that does not register clients by itself.
    pub client_id: Option<String>,
    /// That client's secret, if it has one.
    pub client_secret: Option<Secret>,
    /// The redirect address that is registered for that client.
    pub callback: Option<String>,
}

/// The two pipes to a remote server. Each line is one JSON-RPC message.
#[non_exhaustive]
pub struct Bridged {
    /// Lines that are written here are posted to the server. Dropping it closes the session.
    pub to: PipeWriter,
    /// The server's messages are read from here.
    pub from: PipeReader,
}

struct Bridge {
    hub: Hub,
    name: String,
    url: Url,
    secrets: Secrets,
    sender: Mutex<Sender>,
    session: Mutex<Session>,
    /// Held while an expired session is replaced.
    renewing: tokio::sync::Mutex<()>,
    lines: mpsc::Sender<String>,
    closed: CancellationToken,
}

impl Hub {
    /// Notes that a proxy offers the server at `url` under `name`, and opens pipes to it. Nothing is sent yet.
    pub async fn bridge(&self, name: &str, remote: Remote) -> Result<Bridged> {
        let Remote {
            url,
            headers,
            client_id,
            client_secret,
            callback,
        } = remote;
        let url = url.as_str();
        let unusable = |trouble: Trouble| Error::Unusable(name.to_owned(), trouble);
        let address = Url::parse(&expand(url).map_err(unusable)?).ok();
        let address = address.filter(|url| matches!(url.scheme(), "http" | "https"));
        let address = address.ok_or_else(|| EntryFault::Url {
            found: Redactor::default().text(url).into_owned(),
        })?;
        let entries = headers
            .into_iter()
            .map(|(name, value)| (name, value.expose().to_owned()));
        let secrets = Secrets {
            entries: entries.collect(),
            client_secret: None,
        };
        self.guard_remote(name, url, &secrets).await?;
        let listed_name = self.listed_name(name).await?;
        if let Some(id) = client_id
            && self.stored(&listed_name).await?.guarded
        {
            self.set_client(&listed_name, &id, client_secret, callback.as_deref())
                .await?;
        }
        let sender = secrets
            .expanded()
            .and_then(|headers| Sender::new(&address, headers))
            .map_err(unusable)?;
        let pipe = || std::io::pipe().map_err(|cause| Error::Request(cause.to_string()));
        let (upward, to) = pipe()?;
        let (from, mut downward) = pipe()?;
        let (lines, mut to_write) = mpsc::channel::<String>(BUFFERED_LINES);
        let (read, to_post) = mpsc::channel(BUFFERED_LINES);
        std::thread::spawn(move || {
            BufReader::new(upward)
                .lines()
                .map_while(std::io::Result::ok)
                .try_for_each(|line| read.blocking_send(line))
        });
        std::thread::spawn(move || {
            while let Some(line) = to_write.blocking_recv() {
                if downward.write_all((line + "\n").as_bytes()).is_err() {
                    break;
                }
            }
        });
        let bridge = Bridge {
            hub: self.clone(),
            name: name.to_owned(),
            url: address,
            secrets,
            sender: Mutex::new(sender),
            session: Mutex::default(),
            renewing: tokio::sync::Mutex::default(),
            lines,
            closed: CancellationToken::new(),
        };
        tokio::spawn(Arc::new(bridge).run(to_post));
        Ok(Bridged { to, from })
    }
}

impl Bridge {
    async fn run(self: Arc<Self>, mut to_post: mpsc::Receiver<String>) {
        self.load_sign_in().await;
        let mut requests = tokio::task::JoinSet::new();
        while let Some(Some(line)) = self.closed.run_until_cancelled(to_post.recv()).await {
            let bridge = Arc::clone(&self);
            let outgoing = Outgoing::of(&line);
            let cancel = locked(&self.session).sending(&outgoing, &line);
            // A later line may depend on these, so it waits for them.
            let is_awaited = outgoing.id.is_none() || outgoing.is("initialize");
            let opens_stream = outgoing.is("notifications/initialized");
            let work = cancel
                .run_until_cancelled_owned(async move { bridge.forward(line, &outgoing).await });
            if is_awaited {
                work.await;
            } else {
                requests.spawn(work);
            }
            if opens_stream {
                self.in_background(Arc::clone(&self).listen());
            }
            while requests.try_join_next().is_some() {}
        }
        let _ = tokio::time::timeout(RESUME_AFTER * 2, requests.join_all()).await;
        if locked(&self.session).id.is_some() {
            let request = self.sender().client.delete(self.url.clone());
            let _ =
                tokio::time::timeout(RESUME_AFTER / 2, self.send(request, &Outgoing::default()))
                    .await;
        }
        self.closed.cancel();
    }

    fn in_background(&self, work: impl Future<Output = ()> + Send + 'static) {
        tokio::spawn(self.closed.clone().run_until_cancelled_owned(work));
    }

    fn sender(&self) -> Sender {
        locked(&self.sender).clone()
    }

    /// Starts to use the stored OAuth tokens, and returns whether there were any. Tokens go only to the address that
    /// they are for.
    async fn load_sign_in(&self) -> bool {
        let sender = self.sender();
        if sender.signed_in.is_some() || self.secrets.has_authorization() {
            return false;
        }
        let Some(listed_name) = self.listed_name().await else {
            return false;
        };
        let signed_in =
            tokens::signed_in(self.hub.store(), &listed_name, &self.url, sender.client).await;
        let mut sender = locked(&self.sender);
        sender.signed_in = signed_in.unwrap_or_default();
        sender.signed_in.is_some()
    }

    /// The name under which this server is listed. `None` if a later proxy has taken that name for another address.
    async fn listed_name(&self) -> Option<String> {
        let name = self.hub.listed_name(&self.name).await.ok()?;
        let listed = self.hub.stored(&name).await.ok()?;
        let url = Url::parse(&expand(listed.server.transport.url()?).ok()?).ok()?;
        (tokens::audience(&url) == tokens::audience(&self.url)).then_some(name)
    }

    /// Stores what the server asked for, for the user's next sign-in. Returns what to tell the client.
    async fn ask_for_sign_in(&self, challenge: &str) -> String {
        let Some(name) = self.listed_name().await else {
            return "the server needs you to sign in, but a different server already has its name in Sayso. Give `sayso proxy` another --name".to_owned();
        };
        let store = self.hub.store();
        let _ = store
            .put_record(Collection::Challenges, &name, &challenge, None)
            .await;
        store.announce().await;
        let name = shell_words::quote(&name);
        format!(
            "the server needs you to sign in. Run `sayso servers sign-in {name}`, or sign in on Sayso's Servers screen, and try again"
        )
    }

    async fn send(
        &self,
        request: RequestBuilder,
        outgoing: &Outgoing,
    ) -> std::result::Result<Response, HttpError> {
        let request = request.headers(locked(&self.session).headers(outgoing));
        let again = request.try_clone();
        let outcome = self.sender().send(request).await;
        if let (Err(HttpError::AuthRequired(_)), Some(again)) = (&outcome, again) {
            // The user may have signed in since, perhaps anew.
            locked(&self.sender).signed_in = None;
            if self.load_sign_in().await {
                return self.sender().send(again).await;
            }
        }
        outcome
    }

    async fn post(
        &self,
        line: &str,
        outgoing: &Outgoing,
    ) -> std::result::Result<Response, HttpError> {
        let url = locked(&self.session)
            .endpoint
            .clone()
            .unwrap_or_else(|| self.url.clone());
        self.send(
            http::post(&self.sender().client, url.as_str(), line.to_owned()),
            outgoing,
        )
        .await
    }

    /// Posts a line. A request gets the server's answer, or an error that says why there is none. After status 202, the
    /// answer comes on the server's own stream.
    async fn forward(self: Arc<Self>, line: String, outgoing: &Outgoing) {
        let outcome = self.exchange(&line, outgoing).await;
        locked(&self.session).ended(outgoing);
        let (Err(error), Some(id)) = (outcome, &outgoing.id) else {
            return;
        };
        let name = &self.name;
        let (code, said) = match self.secrets.explain(classify(&error)) {
            Trouble::SignIn { challenge } => {
                (INTERNAL_ERROR, self.ask_for_sign_in(&challenge).await)
            }
            Trouble::Protocol { detail } if !is_unreachable(&error) => (ANSWER_LOST, detail),
            trouble => (INTERNAL_ERROR, trouble.to_string()),
        };
        let _ = self
            .lines
            .send(id.error(code, &format!("{name}: {said}")))
            .await;
    }

    async fn exchange(
        self: &Arc<Self>,
        line: &str,
        outgoing: &Outgoing,
    ) -> std::result::Result<(), HttpError> {
        let session = locked(&self.session).id.clone();
        let mut response = self.post(line, outgoing).await?;
        if outgoing.is("initialize") && matches!(response.status().as_u16(), 400 | 404 | 405) {
            if let Ok(SseTransport {
                endpoint,
                mut events,
                ..
            }) = SseTransport::open(self.sender(), &self.url).await
            {
                locked(&self.session).endpoint = Some(endpoint);
                let bridge = Arc::clone(self);
                self.in_background(async move {
                    while let Some(data) = events.next().await {
                        bridge.deliver(&data, &Outgoing::default()).await;
                    }
                    bridge.closed.cancel();
                });
                response = self.post(line, outgoing).await?;
            }
        } else if matches!(response.status().as_u16(), 400 | 404) && session.is_some() {
            let status = response.status();
            let body = http::body(response).await?;
            let no_message = Outgoing::default();
            let ping = self.post(http::PING, &no_message);
            let refusal = http::SessionRefusal::of(status, &body, outgoing.id.as_ref(), ping).await;
            if refusal.has_expired {
                self.renew(session).await?;
            }
            if !refusal.has_expired || (refusal.names_request && outgoing.is("tools/call")) {
                return self.answer_with(status, &body, outgoing).await;
            }
            // The server has not acted on a request of a session that it does not know.
            response = self.post(line, outgoing).await?;
        }
        if outgoing.is("initialize") {
            locked(&self.session).id = http::header(&response, SESSION);
        }
        let status = response.status();
        if status.is_success()
            && (outgoing.id.is_none() || locked(&self.session).endpoint.is_some())
            && !outgoing.is_batch
        {
            return Ok(());
        }
        if http::has_events(&response) {
            return self.follow(response, outgoing).await;
        }
        self.answer_with(status, &http::body(response).await?, outgoing)
            .await
    }

    async fn answer_with(
        &self,
        status: StatusCode,
        body: &str,
        request: &Outgoing,
    ) -> std::result::Result<(), HttpError> {
        if status == StatusCode::ACCEPTED || self.deliver(body, request).await {
            return Ok(());
        }
        Err(http::unexpected(http::status_text(status, body)))
    }

    /// Replaces an expired session by repeating the client's handshake. The client does not see the answers.
    async fn renew(
        self: &Arc<Self>,
        expired: Option<String>,
    ) -> std::result::Result<(), HttpError> {
        let _lock = self.renewing.lock().await;
        let opening = {
            let session = locked(&self.session);
            // Another request may have renewed it while this one waited for the lock.
            if session.id != expired {
                return Ok(());
            }
            session.opening.clone()
        };
        for line in opening {
            let outgoing = Outgoing::of(&line);
            let response = self.post(&line, &outgoing).await?;
            if outgoing.is("initialize") {
                locked(&self.session).id = http::header(&response, SESSION);
            }
        }
        Ok(())
    }

    /// Passes a message on. Returns whether it is the answer to `request`.
    async fn deliver(&self, data: &str, request: &Outgoing) -> bool {
        let messages = batch(data.trim_ascii());
        let (data, is_batch) = match messages.as_deref() {
            // Some servers wrap a single answer in a list.
            Some(&[only]) if !request.is_batch => (only, false),
            Some(_) => (data, true),
            None => (data, false),
        };
        let is_answer = if is_batch {
            request.is_batch
        } else {
            let Some(message) = Envelope::read(data) else {
                return false;
            };
            if message.method.is_none() && message.id.as_ref().is_none_or(Id::is_null) {
                return false;
            }
            request.is_answered_by(&message)
        };
        if is_answer {
            locked(&self.session).answered(request, data);
        }
        // In JSON a line break can only be white space.
        let _ = self.lines.send(data.replace(['\r', '\n'], " ")).await;
        is_answer
    }

    /// Reads a request's stream up to its answer. One that breaks is taken up again where the server allows that.
    async fn follow(
        &self,
        mut response: Response,
        request: &Outgoing,
    ) -> std::result::Result<(), HttpError> {
        let mut last = None;
        let mut pause = RESUME_AFTER;
        let mut empty_streams = 0;
        loop {
            let mut events = http::events(response);
            empty_streams += 1;
            while let Some(Ok(event)) = events.next().await {
                last = event.id.or(last);
                empty_streams = 0;
                pause = event.retry.map_or(pause, Duration::from_millis);
                if self.deliver(&event.data.unwrap_or_default(), request).await {
                    return Ok(());
                }
            }
            let broken = || http::unexpected("the connection broke before the server answered");
            if empty_streams >= MAX_RESUMES {
                return Err(broken());
            }
            let last = last.as_ref().ok_or_else(broken)?;
            tokio::time::sleep(pause).await;
            let resumed = self
                .open_stream(|request| request.header("last-event-id", last))
                .await;
            response = resumed.ok_or_else(broken)?;
        }
    }

    async fn open_stream(
        &self,
        with: impl FnOnce(RequestBuilder) -> RequestBuilder,
    ) -> Option<Response> {
        let request = self
            .sender()
            .client
            .get(self.url.clone())
            .header(ACCEPT, http::EVENTS);
        self.send(with(request), &Outgoing::default())
            .await
            .ok()
            .filter(http::has_events)
    }

    /// Passes on the messages that the server sends unprompted. A server need not have such a stream.
    async fn listen(self: Arc<Self>) {
        // A server that refuses the first request has no such stream, so only one that has worked is retried.
        let mut refusals = MAX_RESUMES - 1;
        while refusals < MAX_RESUMES && locked(&self.session).endpoint.is_none() {
            refusals += 1;
            if let Some(response) = self.open_stream(|request| request).await {
                let _ = self.follow(response, &Outgoing::default()).await;
                refusals = 0;
            }
            tokio::time::sleep(RESUME_AFTER * (1 << refusals)).await;
        }
    }
}
