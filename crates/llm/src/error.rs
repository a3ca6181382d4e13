//! Why a request failed, and what a refusal says about its cause.

/// Why a provider gave no usable reply. Each message tells the user what to do.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The base URL is missing, or is not an HTTP address.
    #[error(
        "`{url}` is not a web address. Give the provider a base URL that starts with http:// or https://"
    )]
    BadUrl {
        /// The base URL as the user wrote it.
        url: String,
    },
    /// The provider rejected the key, or the key cannot be sent in a header.
    #[error("the provider did not accept the API key ({detail}). Check it in Settings")]
    BadKey {
        /// The provider's own message, or what is wrong with the key.
        detail: String,
    },
    /// The model or the endpoint does not exist. A redirect is reported this way too.
    #[error(
        "the provider could not find this model or address ({detail}). Check the model's name and the base URL"
    )]
    NotFound {
        /// The provider's own message.
        detail: String,
    },
    /// Too many requests were sent, or the account has no credit left.
    #[error(
        "you have reached the provider's rate limit or quota ({detail}). Wait and try again, or check your plan"
    )]
    RateLimited {
        /// The provider's own message.
        detail: String,
    },
    /// The provider is overloaded or had an internal error.
    #[error("the provider is temporarily unavailable ({detail}). Try again in a moment")]
    Unavailable {
        /// The provider's own message.
        detail: String,
    },
    /// No connection could be made, or it failed before the response began.
    #[error(
        "Sayso cannot reach the provider ({detail}). Check that it is running, and check its base URL and your network connection"
    )]
    Unreachable {
        /// The underlying network or TLS error.
        detail: String,
    },
    /// The stream ended before the provider marked the reply as finished.
    #[error("the reply was cut off before it finished. Try again")]
    BrokenOff,
    /// The provider stayed silent for longer than its timeout.
    #[error(
        "the provider sent nothing for {seconds} s. Try again, or raise the provider's timeout"
    )]
    Stalled {
        /// The timeout that ran out.
        seconds: u32,
    },
    /// The request has too many tokens or too many bytes.
    #[error(
        "the message does not fit the model's context window ({detail}). Shorten it, attach less, switch some tools off, or choose a model with a larger window"
    )]
    ContextFull {
        /// The provider's own message.
        detail: String,
    },
    /// The request offers more tools than the provider takes, so it was not sent.
    #[error(
        "{count} tools are switched on, but this provider accepts at most {most}. Switch some off for this chat"
    )]
    TooManyTools {
        /// How many tools were offered.
        count: usize,
        /// The provider's limit.
        most: usize,
    },
    /// The provider rejected the request for any other reason.
    #[error(
        "the provider rejected the request ({detail}). Check the provider's settings, or choose another model"
    )]
    Refused {
        /// The provider's own message.
        detail: String,
    },
    /// The response is not in the expected wire format, or is too large.
    #[error(
        "Sayso cannot read the provider's reply ({detail}). Check the provider's type and base URL"
    )]
    Unreadable {
        /// What is wrong with the response.
        detail: String,
    },
    /// A content filter blocked the request or the whole reply.
    #[error(
        "the provider's content filter withheld the reply ({detail}). Rephrase your message, or choose another model"
    )]
    Withheld {
        /// The provider's own message or finish reason.
        detail: String,
    },
    /// The provider ended the reply with a failure, such as a malformed call.
    #[error(
        "the model failed to write a valid reply ({detail}), so none of its tool calls ran. Try again"
    )]
    Botched {
        /// The provider's finish reason.
        detail: String,
    },
    /// The output limit was reached before any text or call, usually during reasoning.
    #[error(
        "the model reached its output limit before it answered. Raise the provider's output limit, or its context window if the chat fills that"
    )]
    OutOfTokens,
    /// One of the user's extra headers is invalid or reserved.
    #[error(
        "`{name}` cannot be used as a header. It is reserved, or its name or value has a character that HTTP does not allow"
    )]
    BadHeader {
        /// The header's name, without anything that could be its value.
        name: String,
    },
    /// One of the user's extra body fields is reserved.
    #[error("Sayso sets `{name}` itself. Remove it from the provider's extra fields")]
    OwnField {
        /// The reserved field.
        name: String,
    },
    /// The key is valid, but the account may not make this request, as when it is on hold.
    #[error(
        "the provider does not allow your account to make this request ({detail}). Check your account's status and permissions with the provider"
    )]
    NotPermitted {
        /// The provider's own message.
        detail: String,
    },
    /// The environment names a proxy that would not be used. Holds the whole message.
    #[error("{0}")]
    Proxy(String),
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
const IMAGE_COUNT_PHRASES: [&str; 4] =
    ["too many", "too much media", "at most", "number of images"];
/// A chat template that wants the user and the model to take turns raises an error with one of these.
pub(crate) const ROLE_ORDER_PHRASES: [&str; 2] =
    ["must alternate", "unexpected role 'user' after role 'tool'"];
pub(crate) const NO_SYSTEM_ROLE_PHRASES: [&str; 2] =
    ["system role not supported", "only user and assistant roles"];
const SIGNATURE_PHRASES: [&str; 7] = [
    "invalid signature",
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

    /// Whether the request might pass with fewer images. Otherwise the model may take none at all.
    pub fn is_about_too_many_images(&self) -> bool {
        self.is_about_images()
            && (matches!(self, Self::ContextFull { .. }) || self.mentions(&IMAGE_COUNT_PHRASES))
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
            | Self::NotPermitted { detail }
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
