//! Turns a provider's error response into an [`Error`].
//!
//! Providers share no error codes and use HTTP statuses loosely, so the text of the error counts too.

use serde_json::Value;

use crate::error::{
    Error, NO_SYSTEM_ROLE_PHRASES, ROLE_ORDER_PHRASES, SCHEMA_PHRASES, TOO_MANY_BYTES,
};

const CONTEXT_PHRASES: [&str; 12] = [
    "context length",
    "context_length",
    "context window",
    "context size",
    "context limit",
    "prompt is too long",
    "maximum prompt length",
    "maximum number of tokens",
    "input is too long",
    "too large for model",
    "reduce the length of the messages",
    "exceeded model token limit",
];
const NO_CREDIT_PHRASES: [&str; 6] = [
    "spend_limit_reached",
    "you have reached your specified",
    "insufficient_quota",
    "credit_balance_exhausted",
    "credit balance is too low",
    "billing_hard_limit",
];
/// A 403 that has none of these gives another cause than the key.
const KEY_PHRASES: [&str; 5] = ["key", "token", "credential", "authoriz", "authenticat"];
const MAX_DETAIL_CHARS: usize = 600;

/// Classifies an error body. `status` is `None` for an error event inside a stream that began with status 200.
///
/// The first arm that matches decides, so specific causes come before the general meaning of a status.
pub(crate) fn classify(status: Option<u16>, body: &Value) -> Error {
    let error = error_object(body);
    let detail = detail_of(error);
    let text = error.to_string().to_lowercase();
    let mentions = |phrases: &[&str]| phrases.iter().any(|phrase| text.contains(phrase));
    let status = status.or_else(|| u16::try_from(error["code"].as_u64()?).ok());
    match status {
        Some(429) => Error::RateLimited { detail },
        _ if mentions(&SCHEMA_PHRASES) => Error::Refused {
            detail: with_schema_phrase(detail, &text),
        },
        _ if is_out_of_credit(status, error) => Error::RateLimited { detail },
        _ if mentions(&CONTEXT_PHRASES) => Error::ContextFull { detail },
        Some(413) => Error::ContextFull {
            detail: format!("{TOO_MANY_BYTES}{detail}"),
        },
        Some(400 | 403) if mentions(&["flagged", "moderation", "content_filter"]) => {
            Error::Withheld { detail }
        }
        None | Some(400) if mentions(&["policy_violation", "bio_policy"]) => {
            Error::Withheld { detail }
        }
        _ if mentions(&["organization_on_hold"]) => Error::NotPermitted { detail },
        Some(403) if mentions(&["permission_error"]) || !blames_key(&detail) => {
            Error::NotPermitted { detail }
        }
        Some(401 | 403) => Error::BadKey { detail },
        _ if mentions(&["api_key_invalid", "invalid_api_key", "authentication_error"]) => {
            Error::BadKey { detail }
        }
        Some(404 | 405 | 300..=399) => Error::NotFound { detail },
        _ if mentions(&["model_not_found", "invalid_model", "not a valid model"]) => {
            Error::NotFound { detail }
        }
        // llama.cpp and Ollama answer 500 to input that the model does not support.
        Some(500) if mentions(&["image input", "--jinja"]) => Error::Refused { detail },
        Some(500) if mentions(&ROLE_ORDER_PHRASES) || mentions(&NO_SYSTEM_ROLE_PHRASES) => {
            Error::Refused { detail }
        }
        Some(408 | 409 | 500..) => Error::Unavailable { detail },
        None if mentions(&["rate_limit"]) => Error::RateLimited { detail },
        None if mentions(&["overloaded", "server_error", "api_error"]) => {
            Error::Unavailable { detail }
        }
        _ => Error::Refused { detail },
    }
}

fn blames_key(detail: &str) -> bool {
    let detail = detail.to_lowercase();
    // Some servers give a wrong key nothing but the name of the status.
    detail.trim_start_matches("403 ") == "forbidden"
        || KEY_PHRASES.iter().any(|phrase| detail.contains(phrase))
}

/// Whether the account has run out of credit or reached its spending limit, which no retry can fix.
pub(crate) fn is_out_of_credit(status: Option<u16>, body: &Value) -> bool {
    let text = body.to_string().to_lowercase();
    status == Some(402)
        || body["code"] == 402
        || NO_CREDIT_PHRASES.iter().any(|phrase| text.contains(phrase))
}

/// The error itself, which a body may wrap in a list, in an `error` field, or in both.
fn error_object(body: &Value) -> &Value {
    let outer = body.get(0).unwrap_or(body);
    match &outer["error"] {
        Value::Null => outer,
        inner => inner,
    }
}

fn message_of(error: &Value) -> String {
    let candidates = [error, &error["message"], &error["detail"]];
    match candidates.into_iter().find_map(Value::as_str) {
        Some(message) => message.to_owned(),
        None => error.to_string(),
    }
}

fn detail_of(error: &Value) -> String {
    let mut detail = message_of(error);
    let cause = upstream_cause(&error["metadata"]);
    if !cause.is_null() {
        detail += ": ";
        detail += &message_of(error_object(&cause));
    }
    detail.chars().take(MAX_DETAIL_CHARS).collect()
}

/// OpenRouter's own message may say only that there was an error. The cause is then in `metadata`, often as JSON
/// inside a string. Returns null if there is none.
fn upstream_cause(metadata: &Value) -> Value {
    let raw = &metadata["raw"];
    let parsed = raw
        .as_str()
        .and_then(|text| serde_json::from_str(text).ok());
    match parsed.unwrap_or_else(|| raw.clone()) {
        Value::Null => metadata["reasons"].clone(),
        cause => cause,
    }
}

/// The phrase that marks a refused schema may have been truncated away, so this puts it back at the start.
fn with_schema_phrase(detail: String, whole_error: &str) -> String {
    let phrase = SCHEMA_PHRASES
        .into_iter()
        .find(|phrase| whole_error.contains(phrase));
    match phrase {
        Some(phrase) if !detail.to_lowercase().contains(phrase) => format!("{phrase}: {detail}"),
        _ => detail,
    }
}
