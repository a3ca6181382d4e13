//! Runs work that takes seconds, such as reading a document, without holding up other tasks.

use crate::error::{Error, Result};

pub(crate) async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|_| Error::Crashed)
}
