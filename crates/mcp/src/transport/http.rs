//! Requests to a remote server, with its headers and its sign-in, and what their answers mean.

use std::io;
use std::time::Duration;

use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use reqwest::header::{ACCEPT, CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue, WWW_AUTHENTICATE};
use reqwest::{Client, RequestBuilder, Response, StatusCode};
use rmcp::transport::auth::AuthClient;
use rmcp::transport::streamable_http_client::{
    AuthRequiredError, InsufficientScopeError, StreamableHttpError,
};
use sayso_core::{check_proxy, is_this_machine};
use sse_stream::Sse;
use url::Url;

use crate::Trouble;
use crate::jsonrpc::Id;
use crate::transport::MAX_MESSAGE_BYTES;
use crate::transport::errors::classify;
use crate::transport::lenient;

pub(crate) type HttpError = StreamableHttpError<reqwest::Error>;

pub(crate) const SESSION: &str = "mcp-session-id";
pub(crate) const EVENTS: &str = "text/event-stream";
pub(crate) const PING: &str = r#"{"jsonrpc":"2.0","id":"sayso-ping","method":"ping"}"#;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);

/// An HTTP client for one server, which adds that server's headers and OAuth token to each request.
#[derive(Clone)]
pub(crate) struct Sender {
    pub client: Client,
    pub headers: HeaderMap,
    pub signed_in: Option<AuthClient<Client>>,
}

impl Sender {
    /// A sender with these headers, and no OAuth token yet.
    pub fn new(
        url: &Url,
        entries: impl IntoIterator<Item = (String, String)>,
    ) -> Result<Self, Trouble> {
        let mut headers = HeaderMap::new();
        for (name, value) in entries {
            let header = HeaderName::try_from(&name)
                .ok()
                .zip(HeaderValue::try_from(value).ok());
            let (name, mut value) = header.ok_or_else(|| Trouble::CannotStart {
                detail: format!("{name} is not valid once its variables are filled in"),
            })?;
            value.set_sensitive(true);
            headers.insert(name, value);
        }
        // Headers hold secrets, so a redirect is followed only within the same origin.
        let origin = url.origin();
        let redirects = reqwest::redirect::Policy::custom(move |attempt| {
            if attempt.url().origin() == origin && attempt.previous().len() < 5 {
                attempt.follow()
            } else {
                attempt.stop()
            }
        });
        let mut client = Client::builder()
            .redirect(redirects)
            .connect_timeout(CONNECT_TIMEOUT);
        check_proxy(url.scheme(), url.host_str())
            .map_err(|detail| Trouble::CannotStart { detail })?;
        if is_this_machine(url.host_str()) {
            client = client.no_proxy();
        }
        let client = client.build().map_err(|error| classify(&error))?;
        Ok(Self {
            client,
            headers,
            signed_in: None,
        })
    }

    /// A token that is refused is refreshed, and the request sent once more: the server has not acted on it.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response, HttpError> {
        let request = request.headers(self.headers.clone());
        let (Some(signed_in), Some(again)) = (&self.signed_in, request.try_clone()) else {
            return send(request).await;
        };
        let Ok(token) = signed_in.get_access_token().await else {
            return send(request).await;
        };
        let refusal = match send(request.bearer_auth(&token)).await {
            Err(refusal @ HttpError::AuthRequired(_)) => refusal,
            outcome => return outcome,
        };
        if signed_in
            .get_access_token()
            .await
            .is_ok_and(|now| now == token)
        {
            let _ = signed_in.auth_manager.lock().await.refresh_token().await;
        }
        match signed_in.get_access_token().await {
            Ok(fresh) if fresh != token => send(again.bearer_auth(fresh)).await,
            _ => Err(refusal),
        }
    }
}

pub(crate) fn post(client: &Client, url: &str, message: String) -> RequestBuilder {
    client
        .post(url)
        .header(ACCEPT, "application/json, text/event-stream")
        .header(CONTENT_TYPE, "application/json")
        .body(message)
}

/// Sends a request. It fails if the server asks for a sign-in; any other status is left to the caller.
pub(crate) async fn send(request: RequestBuilder) -> Result<Response, HttpError> {
    let response = request
        .send()
        .await
        .map_err(|error| HttpError::Client(error.without_url()))?;
    let challenge = header(&response, WWW_AUTHENTICATE.as_str());
    match (response.status(), challenge) {
        (StatusCode::UNAUTHORIZED, challenge) => Err(HttpError::AuthRequired(
            AuthRequiredError::new(challenge.unwrap_or_else(|| "Bearer".to_owned())),
        )),
        (StatusCode::FORBIDDEN, Some(challenge)) => Err(HttpError::InsufficientScope(
            InsufficientScopeError::new(challenge, None),
        )),
        _ => Ok(response),
    }
}

pub(crate) fn header(response: &Response, name: &str) -> Option<String> {
    Some(response.headers().get(name)?.to_str().ok()?.to_owned())
}

pub(crate) fn has_events(response: &Response) -> bool {
    let kind = header(response, CONTENT_TYPE.as_str()).unwrap_or_default();
    response.status().is_success() && kind.to_lowercase().starts_with(EVENTS)
}

pub(crate) async fn body(mut response: Response) -> Result<String, HttpError> {
    let mut bytes = Vec::new();
    while let Some(chunk) = response
        .chunk()
        .await
        .map_err(reqwest::Error::without_url)?
    {
        bytes.extend_from_slice(&chunk);
        if bytes.len() > MAX_MESSAGE_BYTES {
            return Err(unexpected(
                "its response was over 32 MiB, so Sayso dropped it",
            ));
        }
    }
    Ok(encoding_rs::UTF_8
        .decode_with_bom_removal(&bytes)
        .0
        .into_owned())
}

/// What a refusal of a request that named a session means.
pub(crate) struct SessionRefusal {
    pub has_expired: bool,
    /// Whether the refusal carries the request's own id. The server may then have acted on the request.
    pub names_request: bool,
}

impl SessionRefusal {
    /// `ping` sends [`PING`] in the same session. Servers word a 400 in many ways, so if this one does not name the
    /// session as its cause, the session has expired if a ping is refused too.
    pub async fn of(
        status: StatusCode,
        body: &str,
        request: Option<&Id>,
        ping: impl Future<Output = Result<Response, HttpError>>,
    ) -> Self {
        let names_request = request.is_some_and(|request| {
            lenient::messages(body)
                .iter()
                .filter_map(|answer| answer.get("id"))
                .any(|id| Id::new(&id.to_string()).answers(request))
        });
        let body = body.to_lowercase();
        let says_so = body.contains("session") || body.contains("server not initialized");
        let has_expired = match status {
            StatusCode::NOT_FOUND => says_so || !names_request,
            StatusCode::BAD_REQUEST => {
                says_so || ping.await.is_ok_and(|answer| answer.status() == status)
            }
            _ => false,
        };
        Self {
            has_expired,
            names_request,
        }
    }
}

pub(crate) fn unexpected(what: impl Into<String>) -> HttpError {
    HttpError::UnexpectedServerResponse(what.into().into())
}

/// Describes a response that holds no JSON-RPC message.
pub(crate) fn status_text(status: StatusCode, body: &str) -> String {
    let start: String = body.trim().chars().take(300).collect();
    format!("HTTP {status}: {start}")
        .trim_end_matches(": ")
        .to_owned()
}

pub(crate) fn events(response: Response) -> BoxStream<'static, Result<Sse, sse_stream::Error>> {
    let mut size = EventSize::default();
    let chunks = response
        .bytes_stream()
        .map_err(|error| io::Error::other(error.without_url()));
    // A byte that is not UTF-8 would end the stream.
    let mut decoder = encoding_rs::UTF_8.new_decoder_with_bom_removal();
    let bounded = chunks.and_then(move |chunk| {
        let mut text = String::with_capacity(
            decoder
                .max_utf8_buffer_length(chunk.len())
                .unwrap_or_default(),
        );
        let _ = decoder.decode_to_string(&chunk, &mut text, false);
        std::future::ready(if size.after(&chunk) > MAX_MESSAGE_BYTES {
            Err(io::Error::other("a message is too large"))
        } else {
            Ok(io::Cursor::new(text.into_bytes()))
        })
    });
    sse_stream::SseStream::from_bytes_stream(bounded).boxed()
}

/// Counts the bytes since the last blank line, since one event may have any number of lines.
#[derive(Default)]
struct EventSize {
    bytes: usize,
    last: u8,
}

impl EventSize {
    fn after(&mut self, chunk: &[u8]) -> usize {
        for &byte in chunk {
            let blank_line = matches!((self.last, byte), (b'\n', b'\n' | b'\r') | (b'\r', b'\r'));
            self.bytes = if blank_line { 0 } else { self.bytes + 1 };
            self.last = byte;
        }
        self.bytes
    }
}
