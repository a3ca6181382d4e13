//! Holds a server to the managed policy's list for as long as it runs.

use std::time::Duration;

const LOOK_EVERY: Duration = Duration::from_secs(2);

/// Returns once `check` fails.
pub async fn until_forbidden<E>(check: impl Fn() -> Result<(), E>) -> E {
    loop {
        tokio::time::sleep(LOOK_EVERY).await;
        // A policy that is being written over is seen half-written for a moment.
        if check().is_err() {
            tokio::time::sleep(LOOK_EVERY / 8).await;
            if let Err(cause) = check() {
                return cause;
            }
        }
    }
}
