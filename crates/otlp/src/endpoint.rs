//! One request to a collector, and what its answer means.

use std::time::Duration;

use opentelemetry_proto::tonic::collector::logs::v1::{
    ExportLogsPartialSuccess, ExportLogsServiceRequest, ExportLogsServiceResponse,
};
use prost::Message;
use reqwest::header::{CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue, RETRY_AFTER};
use reqwest::{Client, Response};
use sayso_policy::{Collector, Redactor};
use serde_json::Value;
use url::Url;

use crate::error::{Error, Result};

const LOGS: &str = "/v1/logs";
const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_QUOTED_CHARS: usize = 500;
const MAX_ANSWER_BYTES: usize = 64 << 10;

fn logs_url(written: &str) -> Result<Url> {
    let url = Url::parse(written.trim())
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"));
    let mut url = url.ok_or(Error::BadUrl)?;
    url.set_path(&format!(
        "{}{LOGS}",
        url.path().trim_end_matches('/').trim_end_matches(LOGS)
    ));
    Ok(url)
}

/// Where the records go, without any password or query. It names the collector's cursor.
pub fn address(written: &str) -> Result<String> {
    let url = logs_url(written)?;
    Ok(format!(
        "{}{}",
        url.origin().ascii_serialization(),
        url.path()
    ))
}

pub(crate) struct Endpoint {
    pub address: String,
    url: Url,
    client: Client,
}

impl Endpoint {
    pub fn new(collector: &Collector) -> Result<Self> {
        let (url, address) = (logs_url(&collector.url)?, address(&collector.url)?);
        let mut headers = HeaderMap::new();
        for (name, value) in &collector.headers {
            let header = HeaderName::try_from(name.trim())
                .ok()
                .zip(HeaderValue::try_from(value.expose()).ok());
            // After a mistyped separator comes the value.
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
        if matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]")) {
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

    /// Returns what the collector says that it would not keep.
    pub async fn post(
        &self,
        request: &ExportLogsServiceRequest,
    ) -> Result<ExportLogsPartialSuccess> {
        let post = self
            .client
            .post(self.url.clone())
            .header(CONTENT_TYPE, "application/x-protobuf");
        let answer = post.body(request.encode_to_vec()).send().await;
        let answer = answer.map_err(|error| unreachable(&self.address, error))?;
        let (address, status, retry_after) =
            (self.address.clone(), answer.status(), retry_after(&answer));
        let kind = answer
            .headers()
            .get(CONTENT_TYPE)
            .and_then(|kind| kind.to_str().ok());
        let is_html = kind.is_some_and(|kind| kind.contains("html"));
        let body = start_of_body(answer).await;
        let is_page = is_html && body.contains(&b'<');
        if !status.is_success() {
            let said = (!is_page)
                .then(|| cause(&body))
                .filter(|said| !said.is_empty());
            return Err(Error::Refused {
                address,
                status,
                said,
                retry_after,
            });
        }
        if is_page {
            return Err(Error::WebPage(address));
        }
        Ok(partial_success(&body).unwrap_or_default())
    }
}

/// A collector's own words, fit to show and to log.
pub(crate) fn quoted(said: &str) -> String {
    let masked = Redactor::default().text(said.trim());
    masked
        .chars()
        .filter(|c| !c.is_control())
        .take(MAX_QUOTED_CHARS)
        .collect()
}

/// A refusal comes as text, or as a `google.rpc.Status`, whose two fields are those of a partial success.
fn cause(body: &[u8]) -> String {
    match ExportLogsPartialSuccess::decode(body) {
        Ok(status) if !status.error_message.is_empty() => quoted(&status.error_message),
        _ => quoted(str::from_utf8(body).unwrap_or_default()),
    }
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

/// It is given in seconds, or as a date.
fn retry_after(answer: &Response) -> Option<Duration> {
    let text = answer.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    let until = || {
        (chrono::DateTime::parse_from_rfc2822(text).ok()?.to_utc() - chrono::Utc::now())
            .to_std()
            .ok()
    };
    text.parse().ok().map(Duration::from_secs).or_else(until)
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
    let count = json.pointer("/partialSuccess/rejectedLogRecords")?;
    Some(ExportLogsPartialSuccess {
        rejected_log_records: count.as_i64().or_else(|| count.as_str()?.parse().ok())?,
        error_message: json
            .pointer("/partialSuccess/errorMessage")
            .and_then(Value::as_str)
            .unwrap_or_default()
            .to_owned(),
    })
}
