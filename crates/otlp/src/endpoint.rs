//! One request to a collector, and what its answer means.

use std::time::Duration;

use opentelemetry_proto::tonic::collector::logs::v1::{
    ExportLogsPartialSuccess, ExportLogsServiceRequest, ExportLogsServiceResponse,
};
use prost::Message;
use reqwest::header::{CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue, RETRY_AFTER};
use reqwest::{Client, Response, StatusCode};
use sayso_policy::{Collector, Redactor};
use serde_json::Value;
use url::Url;

use crate::error::{Error, Result};

const LOGS: &str = "/v1/logs";
const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_QUOTED_CHARS: usize = 500;
const MAX_ANSWER_BYTES: usize = 64 << 10;

fn logs_url(written: &str) -> Result<Url> {
    let mut url = Url::parse(written.trim()).map_err(|_| Error::BadUrl)?;
    if !matches!(url.scheme(), "http" | "https") {
        return Err(Error::BadUrl);
    }
    url.set_path(&format!(
        "{}{LOGS}",
        url.path().trim_end_matches('/').trim_end_matches(LOGS)
    ));
    Ok(url)
}

/// The URL that records are posted to, without any password or query. The collector's cursor is stored under it.
pub fn address(written: &str) -> Result<String> {
    let url = logs_url(written)?;
    Ok(format!(
        "{}{}",
        url.origin().ascii_serialization(),
        url.path()
    ))
}

/// A collector's URL, and an HTTP client that has its headers.
pub(crate) struct Endpoint {
    pub address: String,
    url: Url,
    client: Client,
}

impl Endpoint {
    pub fn new(collector: &Collector) -> Result<Self> {
        let url = logs_url(&collector.url)?;
        let address = address(&collector.url)?;
        let mut headers = HeaderMap::new();
        for (name, value) in &collector.headers {
            let header = HeaderName::try_from(name.trim())
                .ok()
                .zip(HeaderValue::try_from(value.expose()).ok());
            // If the separator was mistyped, the name includes the secret value, so only its first word is shown.
            let shown = name
                .trim()
                .split([' ', '=', ':'])
                .next()
                .unwrap_or_default();
            let (name, mut value) = header.ok_or_else(|| Error::BadHeader(shown.to_owned()))?;
            value.set_sensitive(true);
            headers.insert(name, value);
        }
        // A redirect may lead to a sign-in page, whose 200 would pass for an acknowledgement.
        let mut client = Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .default_headers(headers)
            .timeout(TIMEOUT);
        sayso_core::check_proxy(url.scheme(), url.host_str()).map_err(|detail| {
            Error::Unreachable {
                address: address.clone(),
                detail,
            }
        })?;
        if sayso_core::is_this_machine(url.host_str()) {
            client = client.no_proxy();
        }
        let client = client
            .build()
            .map_err(|error| unreachable(&address, error))?;
        Ok(Self {
            address,
            url,
            client,
        })
    }

    /// Sends one batch. An error means that the collector has not judged the records, so they are to be kept.
    pub async fn post(&self, request: &ExportLogsServiceRequest) -> Result<Answer> {
        let response = self
            .client
            .post(self.url.clone())
            .header(CONTENT_TYPE, "application/x-protobuf")
            .body(request.encode_to_vec())
            .send()
            .await
            .map_err(|error| unreachable(&self.address, error))?;
        let status = response.status();
        let retry_after = retry_after(&response);
        let content_type = response.headers().get(CONTENT_TYPE);
        let is_html = content_type
            .and_then(|value| value.to_str().ok())
            .is_some_and(|value| value.contains("html"));
        let body = start_of_body(response).await;
        let is_web_page = is_html && body.contains(&b'<');

        if status.is_success() {
            if is_web_page {
                return Err(Error::WebPage(self.address.clone()));
            }
            return Ok(Answer::Accepted(partial_success(&body).unwrap_or_default()));
        }
        let said = if is_web_page {
            None
        } else {
            explanation(&body)
        };
        // A web page comes from something in front of the collector, such as a gateway.
        let is_from_collector = !is_web_page && !said.as_deref().is_some_and(wants_https);
        let refusal = Error::Refused {
            address: self.address.clone(),
            status,
            said,
            retry_after,
        };
        if status == StatusCode::PAYLOAD_TOO_LARGE {
            Ok(Answer::TooLarge(refusal))
        } else if is_from_collector && rejects_records(status) {
            Ok(Answer::Rejected(refusal))
        } else {
            Err(refusal)
        }
    }
}

/// What a collector made of a batch.
pub(crate) enum Answer {
    /// It took the batch, apart from the records that this counts.
    Accepted(ExportLogsPartialSuccess),
    /// It will not take these records, and OTLP forbids sending them again.
    Rejected(Error),
    /// It may take the same records in smaller batches.
    TooLarge(Error),
}

/// Whether `status` is a verdict on the records themselves.
///
/// OTLP calls every error but 429, 502, 503 and 504 permanent. Most of those, such as 401, 403 and
/// 404, say that the address or a header is wrong. Any other batch would fail in the same way, so
/// moving on would throw the whole history away.
fn rejects_records(status: StatusCode) -> bool {
    matches!(
        status,
        StatusCode::BAD_REQUEST
            | StatusCode::CONFLICT
            | StatusCode::UNPROCESSABLE_ENTITY
            | StatusCode::INTERNAL_SERVER_ERROR
    )
}

/// Servers written in Go, as most collectors are, answer plain HTTP on a TLS port with a 400 and this text.
fn wants_https(said: &str) -> bool {
    said.contains("HTTP request to an HTTPS server")
}

/// Makes a collector's own words safe to show and to log.
pub(crate) fn quoted(said: &str) -> String {
    let masked = Redactor::default().text(said.trim());
    masked
        .chars()
        .filter(|c| !c.is_control())
        .take(MAX_QUOTED_CHARS)
        .collect()
}

/// Reads a refusal's body. That is text, or a `google.rpc.Status`, whose first two fields decode as those of a partial success.
fn explanation(body: &[u8]) -> Option<String> {
    let said = match ExportLogsPartialSuccess::decode(body) {
        Ok(status) if !status.error_message.is_empty() => quoted(&status.error_message),
        _ => quoted(str::from_utf8(body).ok()?),
    };
    if said.is_empty() { None } else { Some(said) }
}

fn unreachable(address: &str, error: reqwest::Error) -> Error {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| {
        cause.source()
    });
    Error::Unreachable {
        address: address.to_owned(),
        detail: causes.last().map(ToString::to_string).unwrap_or_default(),
    }
}

/// Reads the `Retry-After` header, which holds a number of seconds or a date.
fn retry_after(response: &Response) -> Option<Duration> {
    let text = response.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    if let Ok(seconds) = text.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let date = chrono::DateTime::parse_from_rfc2822(text).ok()?;
    (date.to_utc() - chrono::Utc::now()).to_std().ok()
}

async fn start_of_body(mut answer: Response) -> Vec<u8> {
    let mut body = Vec::new();
    while body.len() < MAX_ANSWER_BYTES
        && let Ok(Some(chunk)) = answer.chunk().await
    {
        body.extend(chunk);
    }
    body
}

fn partial_success(body: &[u8]) -> Option<ExportLogsPartialSuccess> {
    // Some receivers answer in JSON whatever they are sent. There a count may be a string.
    let Ok(json) = serde_json::from_slice::<Value>(body) else {
        return ExportLogsServiceResponse::decode(body)
            .ok()?
            .partial_success;
    };
    let partial = json.get("partialSuccess")?;
    let count = partial
        .get("rejectedLogRecords")
        .and_then(|count| count.as_i64().or_else(|| count.as_str()?.parse().ok()));
    let message = partial.get("errorMessage").and_then(Value::as_str);
    Some(ExportLogsPartialSuccess {
        rejected_log_records: count.unwrap_or(0),
        error_message: message.unwrap_or_default().to_owned(),
    })
}
