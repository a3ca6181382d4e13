//! Why a server is not connected, read from the errors of the libraries beneath.

use rmcp::transport::streamable_http_client::{AuthRequiredError, InsufficientScopeError};

use crate::Trouble;

/// Sorts an error of rmcp or reqwest into what the user can do about it.
pub(crate) fn classify(error: &(dyn std::error::Error + 'static)) -> Trouble {
    match challenge(error) {
        Some(challenge) => Trouble::SignIn { challenge },
        None if is_unreachable(error) => Trouble::Unreachable {
            detail: root_cause(error),
        },
        None => Trouble::Protocol {
            detail: root_cause(error).chars().take(600).collect(),
        },
    }
}

/// The `WWW-Authenticate` header of a refusal that signing in would resolve.
pub(crate) fn challenge(error: &(dyn std::error::Error + 'static)) -> Option<String> {
    causes(error).find_map(|cause| {
        let required = cause
            .downcast_ref::<AuthRequiredError>()
            .map(|error| &error.www_authenticate_header);
        required
            .or(cause
                .downcast_ref::<InsufficientScopeError>()
                .map(|error| &error.www_authenticate_header))
            .cloned()
    })
}

/// Whether no connection could be made, so that nothing was sent.
pub(crate) fn is_unreachable(error: &(dyn std::error::Error + 'static)) -> bool {
    causes(error).any(|cause| {
        cause
            .downcast_ref::<reqwest::Error>()
            .is_some_and(reqwest::Error::is_connect)
    })
}

/// The last and most specific cause of an error.
pub(crate) fn root_cause(error: &(dyn std::error::Error + 'static)) -> String {
    causes(error)
        .last()
        .map(ToString::to_string)
        .unwrap_or_default()
}

fn causes<'a>(
    error: &'a (dyn std::error::Error + 'static),
) -> impl Iterator<Item = &'a (dyn std::error::Error + 'static)> {
    use rmcp::service::ClientInitializeError::{LegacyFallbackFailed, TransportError};
    use rmcp::transport::streamable_http_client::StreamableHttpError;
    // rmcp keeps some causes in fields that `source` does not reach.
    std::iter::successors(Some(error), |error| {
        match (
            error.downcast_ref(),
            error.downcast_ref::<StreamableHttpError<reqwest::Error>>(),
        ) {
            (Some(TransportError { error, .. }), _) => Some(&*error.error),
            (Some(LegacyFallbackFailed { fallback, .. }), _) => Some(&**fallback),
            (_, Some(StreamableHttpError::Client(error))) => Some(error),
            _ => error.source(),
        }
    })
}
