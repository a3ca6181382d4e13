//! Holds a server to the managed policy's list for as long as it runs.

use std::time::Duration;

const CHECK_INTERVAL: Duration = Duration::from_secs(2);

/// Runs `check` every few seconds, and returns its error once it fails.
pub async fn until_forbidden<E>(check: impl Fn() -> Result<(), E>) -> E {
    loop {
        tokio::time::sleep(CHECK_INTERVAL).await;
        // A policy that is being written over is seen half-written for a moment.
        if check().is_err() {
            tokio::time::sleep(CHECK_INTERVAL / 8).await;
            if let Err(cause) = check() {
                return cause;
            }
        }
    }
}
