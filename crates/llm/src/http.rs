//! The HTTP connection to one provider: authentication, timeouts, size limits and the framing of events.

use std::io::{self, Cursor};
use std::time::Duration;

use futures::stream::{self, BoxStream};
use futures::{StreamExt, TryStreamExt};
use reqwest::header::{CONTENT_TYPE, HeaderValue};
use reqwest::{Method, RequestBuilder, Response};
use sayso_core::{MASK, Secret};
use serde_json::Value;
use sse_stream::SseByteStream;
use tokio_util::codec::{FramedRead, LinesCodec, LinesCodecError};
use tokio_util::io::StreamReader;
use url::Url;

use crate::classify::{classify, is_out_of_credit};
use crate::error::Error;
use crate::provider::{Provider, ProviderType};
use crate::retry::{self, FailedAttempt};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_BODY_BYTES: usize = 64 << 20;
/// Masking a shorter secret would garble ordinary words.
const MIN_MASKED_BYTES: usize = 4;

pub(crate) struct Connection {
    http: reqwest::Client,
    pub provider: Provider,
    key: Option<Secret>,
}

impl Connection {
    pub fn new(provider: Provider, key: Option<Secret>) -> Result<Self, Error> {
        // Redirects are not followed, because one could carry the key to another host.
        let mut builder = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT);
        provider.check()?;
        let url = provider.url("")?;
        sayso_core::check_proxy(url.scheme(), url.host_str()).map_err(Error::Proxy)?;
        if provider.is_on_this_machine() {
            builder = builder.no_proxy();
            if url.scheme() == "http" {
                // Plain HTTP needs no root certificates, so they are not loaded.
                builder = builder.tls_certs_only([]);
            }
        }
        let http = builder
            .user_agent(concat!("sayso/", env!("CARGO_PKG_VERSION")))
            .build()
            .map_err(connection_error)?;
        Ok(Self {
            http,
            provider,
            key,
        })
    }

    /// Starts a request that has the key and the user's headers.
    pub fn request(&self, method: Method, url: Url) -> Result<RequestBuilder, Error> {
        let mut request = self.http.request(method, url);
        let (header, scheme) = match self.provider.kind {
            ProviderType::Anthropic => {
                request = request.header("anthropic-version", "2023-06-01");
                ("x-api-key", "")
            }
            ProviderType::Azure => ("api-key", ""),
            ProviderType::Gemini => ("x-goog-api-key", ""),
            _ => ("authorization", "Bearer "),
        };
        if let Some(key) = &self.key {
            let mut value = HeaderValue::from_str(&format!("{scheme}{}", key.expose().trim()))
                .map_err(|_| Error::BadKey {
                    detail: "it contains a line break or another character that is not allowed"
                        .to_owned(),
                })?;
            value.set_sensitive(true);
            request = request.header(header, value);
        }
        if let Some(headers) = &self.provider.headers {
            request = request.headers(headers.to_header_map()?);
        }
        Ok(request)
    }

    /// Sends a request and waits for the response to begin. Any status but success is a failure.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response, FailedAttempt> {
        let response = self
            .with_timeout(request.send())
            .await?
            .map_err(connection_error)?;
        let status = response.status();
        if status.is_success() {
            return Ok(response);
        }
        let retry_after = retry::wait_in_headers(response.headers());
        // The SDKs of Anthropic and OpenAI obey this header.
        let forbids_retry = response
            .headers()
            .get("x-should-retry")
            .is_some_and(|value| value == "false");
        let body = match self.whole_body(response).await {
            Ok(Value::Null) | Err(_) => status.to_string().into(),
            Ok(body) => body,
        };
        let mut failed = self.failed_attempt(Some(status.as_u16()), &body, retry_after);
        failed.is_final |= forbids_retry;
        Err(failed)
    }

    /// Sends a request once, and reads the whole response.
    pub async fn json(&self, request: RequestBuilder) -> Result<Value, Error> {
        let response = self.send(request).await.map_err(|failed| failed.error)?;
        self.whole_body(response).await
    }

    /// Interprets an error body. `retry_after` is the wait that the response's headers asked for.
    pub fn failed_attempt(
        &self,
        status: Option<u16>,
        body: &Value,
        retry_after: Option<Duration>,
    ) -> FailedAttempt {
        // Some providers repeat a key that they refuse.
        let mut masked = body.clone();
        mask(&mut masked, &self.secrets());
        FailedAttempt {
            error: classify(status, &masked),
            retry_after: retry_after.or_else(|| retry::wait_in_body(body)),
            is_final: is_out_of_credit(status, body),
        }
    }

    /// Splits a response into the texts of its events.
    pub async fn events(
        &self,
        response: Response,
    ) -> Result<BoxStream<'_, Result<String, Error>>, Error> {
        let content_type = response
            .headers()
            .get(CONTENT_TYPE)
            .and_then(|value| value.to_str().ok())
            .unwrap_or("");
        if content_type.contains("html") {
            return Err(Error::unreadable("it is a web page"));
        }
        if self.provider.kind == ProviderType::Ollama {
            let lines =
                FramedRead::new(StreamReader::new(self.chunks(response)), LinesCodec::new());
            return Ok(lines.map_err(|error| stream_error(&error)).boxed());
        }
        if content_type.starts_with("application/json") {
            // The server does not stream, or it has sent an error with status 200.
            let body = self.whole_body(response).await?;
            return Ok(stream::iter([Ok(body.to_string())]).boxed());
        }
        Ok(SseByteStream::new(self.chunks(response))
            .map_ok(|event| event.data.unwrap_or_default())
            .map_err(|error| stream_error(&error))
            .boxed())
    }

    /// Reads a whole body as JSON. Other text is returned as a string, and an empty body as null.
    pub async fn whole_body(&self, response: Response) -> Result<Value, Error> {
        let bytes = self
            .chunks(response)
            .map_ok(Cursor::into_inner)
            .try_concat()
            .await
            .map_err(|error| stream_error(&error))?;
        if let Ok(json) = serde_json::from_slice(&bytes) {
            return Ok(json);
        }
        match String::from_utf8_lossy(&bytes).trim() {
            "" => Ok(Value::Null),
            text => Ok(text.into()),
        }
    }

    /// Streams a body, and fails if it stalls, breaks off or is too large. The timeout starts again with every chunk,
    /// so keep-alive comments count as activity.
    fn chunks(&self, response: Response) -> BoxStream<'_, io::Result<Cursor<Vec<u8>>>> {
        let next = move |(mut response, received): (Response, usize)| async move {
            let chunk = match self.with_timeout(response.chunk()).await? {
                Ok(Some(chunk)) => chunk,
                Ok(None) => return Ok(None),
                Err(_) => return Err(Error::BrokenOff),
            };
            let received = received + chunk.len();
            if received > MAX_BODY_BYTES {
                return Err(Error::unreadable("it is over 64 MiB"));
            }
            Ok(Some((Cursor::new(chunk.to_vec()), (response, received))))
        };
        stream::try_unfold((response, 0), next)
            .map_err(io::Error::other)
            .boxed()
    }

    async fn with_timeout<T>(&self, work: impl Future<Output = T>) -> Result<T, Error> {
        let seconds = self.provider.timeout_or_default();
        tokio::time::timeout(Duration::from_secs(seconds.into()), work)
            .await
            .map_err(|_| Error::Stalled { seconds })
    }

    fn secrets(&self) -> Vec<&str> {
        let mut secrets = Vec::new();
        if let Some(key) = &self.key {
            secrets.push(key.expose().trim());
        }
        if let Some(headers) = &self.provider.headers {
            secrets.extend(headers.secrets());
        }
        secrets.retain(|secret| secret.len() >= MIN_MASKED_BYTES);
        secrets
    }
}

fn mask(value: &mut Value, secrets: &[&str]) {
    match value {
        Value::String(text) => {
            for secret in secrets {
                *text = text.replace(secret, MASK);
            }
        }
        Value::Array(items) => items.iter_mut().for_each(|item| mask(item, secrets)),
        Value::Object(members) => members
            .values_mut()
            .for_each(|member| mask(member, secrets)),
        _ => {}
    }
}

/// Reports the root cause of a failed connection. The URL is left out, since it may hold a secret.
fn connection_error(error: reqwest::Error) -> Error {
    let error = error.without_url();
    let mut cause: &dyn std::error::Error = &error;
    while let Some(source) = cause.source() {
        cause = source;
    }
    Error::Unreachable {
        detail: cause.to_string(),
    }
}

/// Recovers the [`Error`] of [`Connection::chunks`] from the stream adapters that have wrapped it.
fn stream_error(error: &(dyn std::error::Error + 'static)) -> Error {
    if let Some(LinesCodecError::Io(error)) = error.downcast_ref() {
        return stream_error(error);
    }
    let mut causes = std::iter::successors(Some(error), |error| error.source());
    let original = causes.find_map(|cause| {
        cause
            .downcast_ref::<io::Error>()?
            .get_ref()?
            .downcast_ref::<Error>()
    });
    match original {
        Some(original) => original.clone(),
        None => Error::unreadable(error.to_string()),
    }
}
