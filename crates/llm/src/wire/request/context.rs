//! What the encoders of all wire formats share: the settings that apply, and the ids and names used on the wire.

use std::collections::{HashMap, HashSet};

use sayso_core::Speaker;
use serde::Serialize;
use serde_json::Value;

use super::parts::{calls_of, non_empty};
use crate::dialect::Dialect;
use crate::limits::Limits;
use crate::message::{Message, Part, Request, ToolOffer};
use crate::names::{is_name_char, sha256_hex};
use crate::provider::{Effort, Provider, ProviderType};
use crate::schema;

const MAX_CALL_ID_CHARS: usize = 40;
const MISTRAL_CALL_ID_CHARS: usize = 9;
/// Stands between a tool's result and the user's next message, for chat templates that demand a reply there.
pub(super) const REPLY_AFTER_RESULTS: &str = "I have the results.";

/// A tool's definition, as the model is given it.
#[derive(Serialize)]
pub(super) struct Function {
    pub name: String,
    pub description: String,
    pub parameters: Value,
}

/// The wrapper that Chat Completions and Ollama put around a [`Function`].
#[derive(Serialize)]
#[serde(tag = "type", rename = "function")]
pub(super) struct FunctionTool {
    function: Function,
}

/// The value of `cache_control`, which asks Claude to cache the request up to that point.
#[derive(Clone, Copy, Serialize)]
#[serde(tag = "type", rename = "ephemeral")]
pub(super) struct CacheMark {}

/// Consecutive messages from one side of the conversation. Tool results count as the user's.
pub(super) struct Turn<Block> {
    pub is_from_model: bool,
    pub blocks: Vec<Block>,
}

/// How an earlier call is identified to the provider.
struct WireCall {
    id: String,
    tool_name: String,
}

/// Everything that an encoder needs to translate one request.
pub(super) struct Context<'a> {
    pub provider: &'a Provider,
    pub limits: Limits,
    pub dialect: Dialect,
    pub request: Request<'a>,
    cache_key: Option<&'a str>,
    /// The keys are Sayso's own call ids.
    calls: HashMap<&'a str, WireCall>,
}

impl<'a> Context<'a> {
    pub fn new(
        provider: &'a Provider,
        limits: Limits,
        dialect: Dialect,
        cache_key: Option<&'a str>,
        request: Request<'a>,
    ) -> Self {
        Self {
            provider,
            limits,
            dialect,
            request,
            cache_key,
            calls: wire_calls(provider, request),
        }
    }

    /// The id that the provider is given for a call.
    pub fn wire_id(&self, call_id: &str) -> &str {
        self.calls.get(call_id).map_or("", |call| &call.id)
    }

    /// The name that the provider is given for a call's tool.
    pub fn tool_name(&self, call_id: &str) -> &str {
        self.calls.get(call_id).map_or("", |call| &call.tool_name)
    }

    pub fn system_prompt(&self) -> Option<&str> {
        let system = self.request.system;
        if system.trim().is_empty() {
            None
        } else {
            Some(system)
        }
    }

    /// Whether the model that is being asked wrote `message`, and so can be sent its opaque parts.
    pub fn is_own(&self, message: &Message) -> bool {
        message.origin.as_ref().is_some_and(|origin| {
            origin.kind == self.provider.kind && origin.model == self.provider.model
        })
    }

    pub fn temperature(&self) -> Option<f64> {
        if self.dialect.no_temperature {
            return None;
        }
        self.provider.temperature
    }

    /// The effort that the user has chosen, unless the model has refused reasoning settings.
    pub fn chosen_effort(&self) -> Option<Effort> {
        if self.dialect.no_reasoning {
            return None;
        }
        self.provider.effort
    }

    /// The chosen effort, or `default` if the user has only switched reasoning on.
    pub fn effort_or(&self, default: Effort) -> Option<Effort> {
        if self.dialect.no_reasoning || !self.provider.sets_reasoning() {
            return None;
        }
        Some(self.provider.effort.unwrap_or(default))
    }

    /// Claude caches the prefix of a request only where it is marked. Other models get no marks.
    pub fn cache_mark(&self) -> Option<CacheMark> {
        let is_claude = self.provider.kind == ProviderType::Anthropic
            || self.provider.model.contains("anthropic/");
        if is_claude && !self.dialect.no_cache_marks {
            Some(CacheMark {})
        } else {
            None
        }
    }

    /// OpenAI, Azure and Mistral find a cached prefix by a key that the requests of one chat share.
    pub fn cache_key(&self) -> Option<&'a str> {
        use ProviderType::{Azure, Mistral, Openai};
        let takes_key = matches!(self.provider.kind, Openai | Azure | Mistral);
        if takes_key && !self.dialect.no_cache_marks {
            self.cache_key
        } else {
            None
        }
    }

    /// OpenRouter sends the requests of one session to the same provider, whose cache they can then use.
    pub fn session_id(&self) -> Option<&'a str> {
        let is_openrouter = self
            .provider
            .base_url
            .as_ref()
            .is_some_and(|url| url.contains("openrouter"))
            || self.provider.model.contains("anthropic/");
        if is_openrouter && !self.dialect.no_cache_marks {
            self.cache_key
        } else {
            None
        }
    }

    pub fn function(&self, offer: &ToolOffer) -> Function {
        let name = self.request.names.name(&offer.server, &offer.tool);
        let description = if name == offer.tool {
            offer.description.clone()
        } else {
            format!("{} of {}. {}", offer.tool, offer.server, offer.description)
        };
        let parameters = if self.dialect.plain_schemas {
            schema::to_plain(&offer.schema)
        } else if self.provider.kind == ProviderType::Ollama {
            schema::inline_references(&offer.schema)
        } else {
            schema::normalise(&offer.schema)
        };
        Function {
            name,
            description,
            parameters,
        }
    }

    pub fn function_tools(&self) -> Option<Vec<FunctionTool>> {
        let tool = |offer| FunctionTool {
            function: self.function(offer),
        };
        non_empty(self.request.tools.iter().map(tool).collect())
    }

    /// The offered tools that a search in `parts` has found. Some formats can define them at the search, which leaves
    /// the cached start of the request unchanged.
    pub fn tools_found_in(&self, parts: &[Part]) -> Vec<&'a ToolOffer> {
        let mut found = Vec::new();
        if self.dialect.no_late_tools {
            return found;
        }
        for part in parts {
            match part {
                Part::Result { content, .. } => found.extend(self.tools_found_in(content)),
                Part::Found { server, tool } => {
                    let offers = self.request.tools.iter();
                    found.extend(
                        offers.filter(|offer| offer.tool == *tool && offer.server == *server),
                    );
                }
                _ => {}
            }
        }
        found
    }

    /// Encodes each message and groups the blocks into turns, for formats in which the roles have to alternate.
    pub fn turns<Block>(&self, encode: impl Fn(&'a Message) -> Vec<Block>) -> Vec<Turn<Block>> {
        let mut turns: Vec<Turn<Block>> = Vec::new();
        for message in self.request.messages {
            let blocks = encode(message);
            if blocks.is_empty() {
                continue;
            }
            let is_from_model = message.speaker == Speaker::Assistant;
            match turns.last_mut() {
                Some(last) if last.is_from_model == is_from_model => last.blocks.extend(blocks),
                _ => turns.push(Turn {
                    is_from_model,
                    blocks,
                }),
            }
        }
        turns
    }
}

/// Other providers serve Mistral's models too, under names such as Codestral and Devstral.
pub(super) fn is_mistral(provider: &Provider) -> bool {
    provider.kind == ProviderType::Mistral || provider.model.to_lowercase().contains("stral")
}

/// A call keeps the id that its provider gave it, if this provider accepts that id and no earlier call has it.
/// Otherwise its id is derived from Sayso's own, so that it is the same in every request.
fn wire_calls<'a>(provider: &Provider, request: Request<'a>) -> HashMap<&'a str, WireCall> {
    let is_mistral = is_mistral(provider);
    let is_accepted = |id: &str| {
        if is_mistral {
            id.len() == MISTRAL_CALL_ID_CHARS && id.chars().all(|c| c.is_ascii_alphanumeric())
        } else {
            (1..=MAX_CALL_ID_CHARS).contains(&id.len()) && id.chars().all(is_name_char)
        }
    };
    let mut used_ids = HashSet::new();
    let mut calls = HashMap::new();
    for call in request.messages.iter().flat_map(calls_of) {
        let id = if is_accepted(&call.wire_id) && used_ids.insert(&call.wire_id) {
            call.wire_id.clone()
        } else if is_mistral {
            sha256_hex(&call.id)[..MISTRAL_CALL_ID_CHARS].to_owned()
        } else {
            format!("call_{}", &sha256_hex(&call.id)[..24])
        };
        let tool_name = request.names.name(&call.server, &call.tool);
        calls.insert(call.id.as_str(), WireCall { id, tool_name });
    }
    calls
}
