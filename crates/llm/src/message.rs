//! The provider-neutral conversation. These types are stored, so fields and variants may be added but never removed.

use sayso_core::Speaker;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::names::ToolNames;
use crate::provider::Origin;

/// One message of a conversation: what the user said, a model's reply, or the results of the reply's calls.
#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    /// Whether it comes from the user, the model or tools.
    pub speaker: Speaker,
    /// Its content, in order.
    pub parts: Vec<Part>,
    /// The model that wrote it, if it is a reply. Its opaque parts are sent back only to that model.
    pub origin: Option<Origin>,
}

/// One piece of a message's content.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Part {
    /// Ordinary text.
    Text {
        /// What the user, the model or a tool wrote.
        text: String,
    },
    /// What a model thought before it answered.
    Reasoning {
        /// The reasoning, or the provider's summary of it.
        text: String,
    },
    /// An image that the user attached or a tool returned.
    Image {
        /// The name that is shown to the user. It is not sent.
        name: String,
        /// Its media type, such as `image/png`.
        media_type: String,
        /// Its bytes, in Base64.
        data: String,
    },
    /// An attached file, which is sent as text.
    File {
        /// The file's name, which the model is told.
        name: String,
        /// The text that was read from it.
        text: String,
    },
    /// An attached PDF.
    Document {
        /// The file's name, which the model is told.
        name: String,
        /// Its bytes, in Base64.
        data: String,
        /// Its text, for the formats that take no PDF. It is empty if the PDF is scanned.
        text: String,
    },
    /// A model's request to run a tool.
    Call(ToolCall),
    /// What a call returned, or why it did not run.
    Result {
        /// The [`ToolCall::id`] of the call that this answers.
        call_id: String,
        /// Whether the call failed or was denied.
        is_error: bool,
        /// The text and images that the model is given.
        content: Vec<Part>,
    },
    /// A tool that a tool search found, which can be called from here on. It appears inside the search's result.
    Found {
        /// The server that has the tool.
        server: String,
        /// The tool's name on that server.
        tool: String,
    },
    /// Data that the provider needs back unchanged and in the same position, such as signed thinking.
    Opaque {
        /// Its shape depends on the wire format.
        value: Value,
    },
}

/// A call of a tool, as a model proposed it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ToolCall {
    /// Sayso's own id for the call, which is unique.
    pub id: String,
    /// The provider's id, which may be absent or reused.
    pub wire_id: String,
    /// The server that has the tool. It is empty if the model named a tool that no server has.
    pub server: String,
    /// The tool's name on that server.
    pub tool: String,
    /// The arguments as the model wrote them, which may not be valid JSON.
    pub arguments: String,
}

impl ToolCall {
    /// The arguments as JSON. Empty arguments become `{}`. Invalid JSON is never repaired, and is returned as a string.
    pub fn parsed_arguments(&self) -> Value {
        match self.arguments.trim() {
            "" | "null" => json!({}),
            text => serde_json::from_str(text).unwrap_or_else(|_| text.into()),
        }
    }

    /// The arguments to send in later requests. Providers refuse a history with arguments that are not an object.
    pub(crate) fn replayed_arguments(&self) -> Value {
        match self.parsed_arguments() {
            object @ Value::Object(_) => object,
            _ => json!({}),
        }
    }
}

/// A tool that the model may call.
#[derive(Debug, Clone, PartialEq)]
pub struct ToolOffer {
    /// The server that has the tool.
    pub server: String,
    /// The tool's name on that server. The model may know it by another; see [`ToolNames`].
    pub tool: String,
    /// Tells the model what the tool does.
    pub description: String,
    /// The JSON Schema of its arguments, as the server gave it.
    pub schema: Value,
}

impl ToolOffer {
    /// The bytes that its description and its schema take in a request.
    pub fn size(&self) -> usize {
        self.description.len() + self.schema.to_string().len()
    }
}

/// Everything that a model is given to write one reply.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The system prompt. A blank one is not sent.
    pub system: &'a str,
    /// The conversation so far, oldest first.
    pub messages: &'a [Message],
    /// The tools that the model may call in this reply.
    pub tools: &'a [ToolOffer],
    /// The names by which the model knows those tools, and the tools of earlier calls.
    pub names: &'a ToolNames,
}

impl<'a> Request<'a> {
    /// The system prompt, and the texts in the conversation that every server gives to its model.
    pub(crate) fn texts(self) -> impl Iterator<Item = &'a str> {
        let parts = self.messages.iter().flat_map(|message| &message.parts);
        let parts = parts.flat_map(|part| match part {
            Part::Result { content, .. } => content,
            part => std::slice::from_ref(part),
        });
        let texts = parts.filter_map(|part| match part {
            Part::Text { text } | Part::File { text, .. } | Part::Document { text, .. } => {
                Some(text.as_str())
            }
            Part::Call(call) => Some(&call.arguments),
            _ => None,
        });
        [self.system].into_iter().chain(texts)
    }

    /// The size of the tools' definitions.
    pub(crate) fn tool_bytes(self) -> usize {
        self.tools.iter().map(ToolOffer::size).sum()
    }

    /// Whether a server that counted `input_tokens` in this request has evidently read only a part of it.
    pub fn was_truncated(self, input_tokens: i64) -> bool {
        /// No model has a smaller window. A lower count is not a real one.
        const MIN_TOKENS: usize = 1000;
        /// English has about 3.5, and other languages have fewer.
        const MAX_LETTERS_PER_TOKEN: usize = 7;
        let letters = self
            .texts()
            .flat_map(str::chars)
            .filter(|c| c.is_alphanumeric());
        let fewest_tokens = letters.count() / MAX_LETTERS_PER_TOKEN;
        usize::try_from(input_tokens)
            .is_ok_and(|counted| (MIN_TOKENS..fewest_tokens).contains(&counted))
    }
}

impl Part {
    /// Creates a [`Part::Text`].
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text { text: text.into() }
    }

    /// Whether this is a call of a tool.
    pub fn is_call(&self) -> bool {
        matches!(self, Self::Call(_))
    }

    /// What a model reads as text, for the parts that have it.
    pub fn readable(&self) -> Option<String> {
        match self {
            Self::Text { text } => Some(text.clone()),
            Self::Document { name, text, .. } if text.is_empty() => Some(format!(
                "[{name:?} is a scanned PDF, which this model cannot be given.]"
            )),
            Self::File { name, text } | Self::Document { name, text, .. } => {
                Some(format!("<file name={name:?}>\n{text}\n</file>"))
            }
            _ => None,
        }
    }

    /// A cautious estimate of the tokens that this part takes. Japanese takes about one for every three bytes, and
    /// English fewer.
    pub fn estimated_tokens(&self) -> usize {
        const IMAGE_TOKENS: usize = 1_600;
        match self {
            Self::Text { text }
            | Self::Reasoning { text }
            | Self::File { text, .. }
            | Self::Document { text, .. } => text.len() / 3 + 4,
            Self::Image { .. } => IMAGE_TOKENS,
            Self::Call(call) => (call.tool.len() + call.arguments.len()) / 3 + 16,
            Self::Result { content, .. } => {
                content.iter().map(Self::estimated_tokens).sum::<usize>() + 16
            }
            Self::Opaque { .. } | Self::Found { .. } => 0,
        }
    }
}
