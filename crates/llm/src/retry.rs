//! Decides whether a failed request is sent again, and after how long.

use std::time::Duration;

use chrono::DateTime;
use reqwest::header::HeaderMap;
use serde_json::Value;

use crate::error::Error;

pub(crate) const MAX_ATTEMPTS: u32 = 4;
/// Unless the provider asks for a particular wait, it starts at this and doubles with each attempt.
const FIRST_WAIT: Duration = Duration::from_millis(500);
/// A provider that asks for a longer wait is not tried again.
const MAX_WAIT: Duration = Duration::from_secs(60);

pub(crate) struct FailedAttempt {
    pub error: Error,
    /// The wait that the provider asked for.
    pub retry_after: Option<Duration>,
    /// Whether another attempt is known to be useless, although this kind of error usually passes.
    pub is_final: bool,
}

impl From<Error> for FailedAttempt {
    fn from(error: Error) -> Self {
        Self {
            error,
            retry_after: None,
            is_final: false,
        }
    }
}

impl FailedAttempt {
    /// Returns `None` if there should be no retry. `attempt` is the number of this attempt, from 1.
    pub fn wait_before_retry(&self, attempt: u32) -> Option<Duration> {
        if attempt == MAX_ATTEMPTS || self.is_final || !self.error.is_transient() {
            return None;
        }
        let wait = self
            .retry_after
            .unwrap_or(FIRST_WAIT * 2u32.pow(attempt - 1));
        if wait > MAX_WAIT { None } else { Some(wait) }
    }
}

/// Reads `Retry-After-Ms`, or else `Retry-After`, which holds seconds or a date.
pub(crate) fn wait_in_headers(headers: &HeaderMap) -> Option<Duration> {
    let header = |name: &str| headers.get(name)?.to_str().ok();
    let millis = header("retry-after-ms").and_then(|text| text.parse::<f64>().ok());
    let seconds = match millis {
        Some(millis) => millis / 1000.0,
        None => {
            let text = header("retry-after")?;
            text.parse().ok().or_else(|| seconds_until(text))?
        }
    };
    Duration::try_from_secs_f64(seconds).ok()
}

fn seconds_until(date: &str) -> Option<f64> {
    let date = DateTime::parse_from_rfc2822(date).ok()?;
    let millis = date.timestamp_millis() - sayso_core::now();
    Some(millis.max(0) as f64 / 1000.0)
}

/// Google puts the wait in the body, as `"retryDelay": "12s"`.
pub(crate) fn wait_in_body(body: &Value) -> Option<Duration> {
    let details = body["error"]["details"].as_array()?;
    let delay = details
        .iter()
        .find_map(|detail| detail["retryDelay"].as_str())?;
    Duration::try_from_secs_f64(delay.strip_suffix('s')?.parse().ok()?).ok()
}
