//! Why records could not be sent.

use std::time::Duration;

use reqwest::StatusCode;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A failure after which the records are kept for the next try.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The address is not an HTTP or HTTPS URL.
    #[error(
        "the collector's address is not a valid URL. Write it like https://collector.example.com:4318"
    )]
    BadUrl,
    /// The header with this name has a character that HTTP does not allow.
    #[error(
        "the header {0} is not valid. Check its name and its value for characters that HTTP does not allow"
    )]
    BadHeader(String),
    /// The request got no answer.
    #[error(
        "{address} cannot be reached ({detail}). Check the address, and that the collector is running"
    )]
    Unreachable {
        /// The collector's [address](crate::address).
        address: String,
        /// The innermost cause, such as a refused connection.
        detail: String,
    },
    /// This address answered with a success status and HTML, which acknowledges nothing.
    #[error(
        "{0} answered with a web page, which a collector does not do. Check the address, and whether it needs a header to sign in"
    )]
    WebPage(String),
    /// The collector is busy, or the address or a header is wrong.
    #[error("{address} answered {status}{}", said.as_ref().map(|said| format!(": {said}")).unwrap_or_default())]
    Refused {
        /// The collector's [address](crate::address).
        address: String,
        /// The HTTP status of the answer.
        status: StatusCode,
        /// The collector's explanation, shortened and with secrets masked.
        said: Option<String>,
        /// The wait that its `Retry-After` header asks for.
        retry_after: Option<Duration>,
    },
    /// The records or the cursor could not be read or written.
    #[error(transparent)]
    Store(#[from] sayso_store::Error),
}

impl Error {
    /// The least time to wait before the next try. `None` if trying again soon is of no use.
    pub fn retry_after(&self) -> Option<Duration> {
        match self {
            Self::Unreachable { .. } => Some(Duration::ZERO),
            // These are the only statuses that OTLP calls retryable.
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
