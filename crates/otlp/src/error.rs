//! Why records could not be sent.

use std::time::Duration;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("a collector's address is written like https://collector.example.com:4318")]
    BadUrl,
    #[error("the header {0} is not valid")]
    BadHeader(String),
    #[error("{address} cannot be reached: {detail}")]
    Unreachable { address: String, detail: String },
    #[error("{0} answered with a web page, so it is no collector, or wants a sign-in")]
    WebPage(String),
    #[error("{address} answered {status}{}", said.as_ref().map(|said| format!(": {said}")).unwrap_or_default())]
    Refused {
        address: String,
        status: reqwest::StatusCode,
        said: Option<String>,
        retry_after: Option<Duration>,
    },
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
}

impl Error {
    /// The least time to wait before the next try. `None` if trying again soon is of no use.
    pub fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Unreachable { .. } => Some(Duration::ZERO),
            Self::Refused {
                status,
                retry_after,
                ..
            } if matches!(status.as_u16(), 429 | 502..=504) => {
                Some(retry_after.unwrap_or_default())
            }
            _ => None,
        }
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
