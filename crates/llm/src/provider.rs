//! A provider's settings, and the address that they lead to.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use ts_rs::TS;
use url::Url;

use crate::error::Error;
use crate::extras::{self, Headers};
use crate::spent::Prices;

/// Ollama's own default is far too small for tool definitions, and a model's largest window may not fit in memory.
const OLLAMA_CONTEXT_TOKENS: u32 = 16_384;
const HOSTED_TIMEOUT_SECONDS: u32 = 180;
/// A local model may have to be loaded before it sends anything.
const LOCAL_TIMEOUT_SECONDS: u32 = 300;
/// Users often paste a whole endpoint as the base URL, so these are removed from its end.
const ENDPOINTS: [&str; 4] = ["/chat/completions", "/responses", "/messages", "/api/chat"];

/// The API that a provider speaks. It decides the wire format, the default address and how the key is sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum ProviderType {
    /// OpenAI's Responses API.
    Openai,
    /// Any server that speaks Chat Completions, such as llama.cpp, vLLM or OpenRouter.
    OpenaiCompatible,
    /// Azure OpenAI, through Responses or else Chat Completions.
    Azure,
    /// Anthropic's Messages API.
    Anthropic,
    /// Google's `streamGenerateContent`.
    Gemini,
    /// Chat Completions, with Mistral's stricter rules for call ids and the order of roles.
    Mistral,
    /// Ollama's own `/api/chat`.
    Ollama,
}

impl fmt::Display for ProviderType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl ProviderType {
    /// The address that is used when the user gives none. Azure and compatible servers have no default.
    pub fn default_base_url(self) -> Option<&'static str> {
        match self {
            Self::Openai => Some("https://api.openai.com"),
            Self::Anthropic => Some("https://api.anthropic.com"),
            Self::Gemini => Some("https://generativelanguage.googleapis.com"),
            Self::Mistral => Some("https://api.mistral.ai"),
            Self::Ollama => Some("http://localhost:11434"),
            Self::OpenaiCompatible | Self::Azure => None,
        }
    }

    /// How many tools one request may offer, if the provider has a limit.
    pub fn max_tools(self) -> Option<usize> {
        match self {
            Self::Openai | Self::Azure => Some(128),
            _ => None,
        }
    }

    /// The path that the API's endpoints are under, given the path of the base URL.
    fn api_root(self, base_path: &str) -> String {
        let mut base = base_path.trim_end_matches('/');
        for endpoint in ENDPOINTS {
            base = base.trim_end_matches(endpoint);
        }
        let root = match (self, base) {
            (Self::Ollama, _) => base.trim_end_matches("/v1").trim_end_matches("/api"),
            (Self::Anthropic, _) if !base.ends_with("/v1") => return format!("{base}/v1"),
            (Self::Azure, "" | "/openai") => "/openai/v1",
            (Self::Gemini, "") => "/v1beta",
            (_, "") => "/v1",
            _ => base,
        };
        root.to_owned()
    }
}

/// How hard a model is asked to think.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Effort {
    /// The model is asked to answer without thinking.
    Off,
    /// The model thinks briefly. One that takes a budget gets 2,000 tokens.
    Low,
    /// The usual level. A model that takes a budget gets 8,000 tokens.
    Medium,
    /// The model thinks at length. One that takes a budget gets 24,000 tokens.
    High,
}

impl Effort {
    /// The name of this level in providers' APIs.
    pub(crate) fn wire_name(self) -> &'static str {
        match self {
            Self::Off => "none",
            Self::Low => "low",
            Self::Medium => "medium",
            Self::High => "high",
        }
    }

    /// The number of thinking tokens, for models that take a budget instead of a level.
    pub(crate) fn token_budget(self) -> u32 {
        match self {
            Self::Off => 0,
            Self::Low => 2_000,
            Self::Medium => 8_000,
            Self::High => 24_000,
        }
    }
}

/// The settings for one model at one provider. The key is kept separately.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS)]
#[ts(optional_fields = nullable)]
#[non_exhaustive]
pub struct Provider {
    /// The API that the provider speaks.
    #[serde(rename = "type")]
    pub kind: ProviderType,
    /// The model's name at the provider. For Azure it is the deployment's name.
    pub model: String,
    /// A bare host or a whole endpoint. Without it, the type's default address is used.
    pub base_url: Option<String>,
    /// The environment variable that holds the key. It is read on each request and never stored.
    pub key_env: Option<String>,
    /// The model's context window. Without it, Sayso asks the provider, or finds out when it refuses.
    pub context_tokens: Option<u32>,
    /// The most tokens that one reply may take.
    pub max_output_tokens: Option<u32>,
    /// How long the provider may stay silent.
    pub timeout_seconds: Option<u32>,
    /// Asks the model to think before it answers, and to show its reasoning.
    pub reasoning: Option<bool>,
    /// How hard the model should think. If it is set, it overrides `reasoning`.
    pub effort: Option<Effort>,
    /// The sampling temperature. It is sent only if it is set.
    pub temperature: Option<f64>,
    /// Headers that are sent with every request. They replace Sayso's own headers of the same name.
    pub headers: Option<Headers>,
    /// Fields that are merged into the body of every request for a reply.
    #[ts(as = "Option<std::collections::BTreeMap<String, Value>>", optional = nullable)]
    pub extra_body: Option<Map<String, Value>>,
    /// The prices that the user has entered, by the model's name.
    pub prices: Option<BTreeMap<String, Prices>>,
}

/// Identifies the model that wrote a reply.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    /// The API that the reply came through.
    #[serde(rename = "type")]
    pub kind: ProviderType,
    /// The model's name at the provider.
    pub model: String,
}

impl Provider {
    /// Creates settings with the default address and nothing optional set.
    pub fn new(kind: ProviderType, model: impl Into<String>) -> Self {
        Self {
            kind,
            model: model.into(),
            base_url: None,
            key_env: None,
            context_tokens: None,
            max_output_tokens: None,
            timeout_seconds: None,
            reasoning: None,
            effort: None,
            temperature: None,
            headers: None,
            extra_body: None,
            prices: None,
        }
    }

    /// Checks that the address, the headers and the extra fields can be used. Nothing is sent.
    pub fn check(&self) -> Result<(), Error> {
        self.url("")?;
        if let Some(headers) = &self.headers {
            headers.to_header_map()?;
        }
        if let Some(fields) = &self.extra_body {
            extras::check_fields(fields)?;
        }
        Ok(())
    }

    /// Whether the user has switched reasoning on or chosen an effort.
    pub fn sets_reasoning(&self) -> bool {
        self.reasoning == Some(true) || self.effort.is_some()
    }

    /// Whether the API takes a PDF as a file. A particular model may still refuse one.
    pub fn takes_documents(&self) -> bool {
        use ProviderType::{Anthropic, Azure, Gemini, Openai};
        matches!(self.kind, Anthropic | Azure | Gemini | Openai)
    }

    /// Whether the base URL is a loopback address.
    pub fn is_on_this_machine(&self) -> bool {
        self.url("")
            .is_ok_and(|url| sayso_core::is_this_machine(url.host_str()))
    }

    /// The origin to store with a reply from this model.
    pub fn origin(&self) -> Origin {
        Origin {
            kind: self.kind,
            model: self.model.clone(),
        }
    }

    /// The size of the context window in tokens, if the settings determine it.
    pub fn context_window(&self) -> Option<u32> {
        match self.context_tokens {
            None if self.kind == ProviderType::Ollama => Some(OLLAMA_CONTEXT_TOKENS),
            configured => configured,
        }
    }

    /// How many seconds the provider may stay silent.
    pub(crate) fn timeout_or_default(&self) -> u32 {
        let default = match self.kind {
            ProviderType::Ollama | ProviderType::OpenaiCompatible => LOCAL_TIMEOUT_SECONDS,
            _ => HOSTED_TIMEOUT_SECONDS,
        };
        self.timeout_seconds.unwrap_or(default)
    }

    /// The address of `path` at this provider. The base URL may be a bare host or a whole endpoint.
    pub fn url(&self, path: &str) -> Result<Url, Error> {
        let base_url = match self.base_url.as_deref().map(str::trim) {
            None | Some("") => self.kind.default_base_url().unwrap_or(""),
            Some(configured) => configured,
        };
        let mut url = match Url::parse(base_url) {
            Ok(url) if matches!(url.scheme(), "http" | "https") => url,
            _ => {
                return Err(Error::BadUrl {
                    url: base_url.to_owned(),
                });
            }
        };
        let root = self.kind.api_root(url.path());
        url.set_path(&format!("{root}/{path}"));
        Ok(url)
    }
}
