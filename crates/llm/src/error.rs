//! Why a request failed, and what a refusal says about its cause.

/// Why a provider gave no usable reply. Each message tells the user what to do.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The base URL is missing, or is not an HTTP address.
    #[error("`{url}` is not an http or https address; correct the provider's base URL")]
    BadUrl {
        /// The base URL as the user wrote it.
        url: String,
    },
    /// The provider rejected the key, or the key cannot be sent in a header.
    #[error("the provider did not accept the key; check it under Settings ({detail})")]
    BadKey {
        /// The provider's own message, or what is wrong with the key.
        detail: String,
    },
    /// The model or the endpoint does not exist. A redirect is reported this way too.
    #[error(
        "the provider knows no such model or address; check the model's name and the base URL ({detail})"
    )]
    NotFound {
        /// The provider's own message.
        detail: String,
    },
    /// Too many requests were sent, or the account has no credit left.
    #[error("the provider's rate limit or quota is used up; wait, or check your plan ({detail})")]
    RateLimited {
        /// The provider's own message.
        detail: String,
    },
    /// The provider is overloaded or had an internal error.
    #[error("the provider is having trouble; try again shortly ({detail})")]
    Unavailable {
        /// The provider's own message.
        detail: String,
    },
    /// No connection could be made, or it failed before the response began.
    #[error(
        "cannot reach the provider; check that it is running, the base URL and the network ({detail})"
    )]
    Unreachable {
        /// The underlying network or TLS error.
        detail: String,
    },
    /// The stream ended before the provider marked the reply as finished.
    #[error("the reply broke off before its end; try again")]
    BrokenOff,
    /// The provider stayed silent for longer than its timeout.
    #[error(
        "the provider sent nothing for {seconds} s; try again, or raise the provider's time-out"
    )]
    Stalled {
        /// The timeout that ran out.
        seconds: u32,
    },
    /// The request has too many tokens or too many bytes.
    #[error(
        "the message does not fit the model's context window; shorten it or offer fewer tools ({detail})"
    )]
    ContextFull {
        /// The provider's own message.
        detail: String,
    },
    /// The request offers more tools than the provider takes, so it was not sent.
    #[error(
        "{count} tools are offered but this provider takes {most}; switch some off for this chat"
    )]
    TooManyTools {
        /// How many tools were offered.
        count: usize,
        /// The provider's limit.
        most: usize,
    },
    /// The provider rejected the request for any other reason.
    #[error("the provider refused the request ({detail})")]
    Refused {
        /// The provider's own message.
        detail: String,
    },
    /// The response is not in the expected wire format, or is too large.
    #[error(
        "the reply is not in this provider's format; check the provider's type and base URL ({detail})"
    )]
    Unreadable {
        /// What is wrong with the response.
        detail: String,
    },
    /// A content filter blocked the request or the whole reply.
    #[error(
        "the provider withheld the reply; put the request another way, or choose another model ({detail})"
    )]
    Withheld {
        /// The provider's own message or finish reason.
        detail: String,
    },
    /// The provider ended the reply with a failure, such as a malformed call.
    #[error("the model failed to write its reply, so none of its calls ran; try again ({detail})")]
    Botched {
        /// The provider's finish reason.
        detail: String,
    },
    /// The output limit was reached before any text or call, usually during reasoning.
    #[error(
        "the model reached its output limit before it answered; raise the provider's output limit"
    )]
    OutOfTokens,
    /// One of the user's extra headers is invalid or reserved.
    #[error("`{name}` or its value cannot be used as a header")]
    BadHeader {
        /// The header's name, without anything that could be its value.
        name: String,
    },
    /// One of the user's extra body fields is reserved.
    #[error("Sayso sets `{name}` itself, so it cannot be an extra field")]
    OwnField {
        /// The reserved field.
        name: String,
    },
}

/// In a refusal that names the size of the context window, one of these comes just before the number.
const WINDOW_PHRASES: [&str; 11] = [
    "context length is ",
    "context length of ",
    "context length of only ",
    "context length (",
    "context size (",
    "prompt length is ",
    "tokens allowed (",
    "for model with ",
    "configured limit of ",
    "model token limit: ",
    " > ",
];
/// Providers have no common way to say that a model takes no images.
const IMAGE_PHRASES: [&str; 5] = [
    "image",
    "vision input",
    "support vision",
    "multimodal",
    "content must be a string",
];
const SIGNATURE_PHRASES: [&str; 6] = [
    "bound to a different conversation",
    "`signature` in `thinking`",
    "blocks in the latest assistant message cannot be modified",
    "thought signature",
    "could not be verified",
    "could not be decrypted",
];
/// A refusal with one of these may quote a whole schema, so no other phrase in it can be trusted.
pub(crate) const SCHEMA_PHRASES: [&str; 6] = [
    "json schema conversion failed",
    "failed to parse grammar",
    "json schema is invalid",
    "invalid json schema",
    "invalid schema for function",
    "invalid tool schema",
];
const DOCUMENT_PHRASES: [&str; 9] = [
    "pdf",
    "input_file",
    "file input",
    "file_data",
    "file content",
    "document block",
    "'document'",
    "`document`",
    "the document",
];
/// Starts the detail of an [`Error::ContextFull`] that is about the request's bytes rather than its tokens.
pub(crate) const TOO_MANY_BYTES: &str = "HTTP 413: ";
/// A smaller number in a refusal is not taken for the size of a context window.
const MIN_WINDOW_TOKENS: u32 = 256;

impl Error {
    pub(crate) fn unreadable(detail: impl Into<String>) -> Self {
        Self::Unreadable {
            detail: detail.into(),
        }
    }

    /// Whether the same request may succeed if it is sent again.
    pub(crate) fn is_transient(&self) -> bool {
        matches!(
            self,
            Self::RateLimited { .. }
                | Self::Unavailable { .. }
                | Self::Unreachable { .. }
                | Self::BrokenOff
                | Self::Botched { .. }
        )
    }

    /// Whether the detail contains one of `phrases`, which must be in lower case.
    pub(crate) fn mentions(&self, phrases: &[&str]) -> bool {
        let detail = self.detail().unwrap_or_default().to_lowercase();
        phrases.iter().any(|phrase| detail.contains(phrase))
    }

    pub(crate) fn is_about_schemas(&self) -> bool {
        matches!(self, Self::Refused { .. }) && self.mentions(&SCHEMA_PHRASES)
    }

    /// Like [`Self::mentions`], but false for a refusal that may only be quoting the phrase from a schema.
    fn mentions_outside_schema(&self, phrases: &[&str]) -> bool {
        self.mentions(phrases) && !self.is_about_schemas()
    }

    /// Whether the request was refused for its images, or for its size in bytes, which is mostly due to images.
    pub fn is_about_images(&self) -> bool {
        match self {
            Self::Refused { .. } | Self::NotFound { .. } => {
                self.mentions_outside_schema(&IMAGE_PHRASES)
            }
            Self::ContextFull { detail } => detail.starts_with(TOO_MANY_BYTES),
            _ => false,
        }
    }

    /// Whether the request was refused for a PDF.
    pub fn is_about_documents(&self) -> bool {
        matches!(self, Self::Refused { .. } | Self::NotFound { .. })
            && self.mentions_outside_schema(&DOCUMENT_PHRASES)
    }

    /// Whether the request was refused for signed reasoning that it replays. A signature may be
    /// bound to the account, or to the system prompt, the tools and the messages before it.
    pub fn is_about_signatures(&self) -> bool {
        matches!(self, Self::Refused { .. }) && self.mentions_outside_schema(&SIGNATURE_PHRASES)
    }

    /// The size of the context window, if this is a refusal that names it.
    pub fn window(&self) -> Option<u32> {
        let Self::ContextFull { detail } = self else {
            return None;
        };
        let detail = detail.to_lowercase().replace(',', "");
        let size_after = |phrase| {
            let (_, rest) = detail.split_once(phrase)?;
            let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
            digits
                .parse()
                .ok()
                .filter(|size| *size >= MIN_WINDOW_TOKENS)
        };
        WINDOW_PHRASES.into_iter().find_map(size_after)
    }

    /// Whether this refusal names a context window that is smaller than `assumed`, or names one when none is assumed.
    pub fn names_window_below(&self, assumed: Option<u32>) -> bool {
        self.window()
            .is_some_and(|named| assumed.is_none_or(|assumed| named < assumed))
    }

    /// The provider's own words, if there are any.
    pub fn detail(&self) -> Option<&str> {
        match self {
            Self::BadKey { detail }
            | Self::NotFound { detail }
            | Self::RateLimited { detail }
            | Self::Unavailable { detail }
            | Self::Unreachable { detail }
            | Self::ContextFull { detail }
            | Self::Refused { detail }
            | Self::Withheld { detail }
            | Self::Botched { detail }
            | Self::Unreadable { detail } => Some(detail),
            _ => None,
        }
    }
}
