//! What the user is told beside a reply: what the model did not get, and what did not run.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// Something that the user is told beside a reply, and that is stored with it. Its message is what the command line
/// prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Notice {
    /// The provider refused the images, so the request was sent again without them.
    #[error("the provider did not accept the images, so they were left out")]
    ImagesLeftOut,
    /// The model cannot call tools.
    #[error("the model does not support tools, so it answered without them")]
    NoTools,
    /// The provider refused the reasoning setting.
    #[error("the model does not support the thinking setting, so Sayso did not send it")]
    NoReasoning,
    /// The provider refused the temperature.
    #[error("the model does not support this temperature, so Sayso did not send it")]
    NoTemperature,
    /// Some tools were not offered, because the provider does not accept their schemas.
    #[error("these tools were left out, because the provider rejects the name of one of their arguments: {}", tools.join(", "))]
    ToolsRefused {
        /// Each as its server's name and its own.
        tools: Vec<String>,
    },
    /// Some tools were not offered, because they would take too much of the context window.
    #[error(
        "these tools were left out to make room for the chat: {}. Switch other tools off, or raise the provider's context size",
        tools.join(", ")
    )]
    ToolsCrowdedOut {
        /// Each as its server's name and its own.
        tools: Vec<String>,
    },
    /// A summary failed, so the oldest messages were left out instead.
    #[error(
        "the model could not summarise the earlier messages, which no longer fit its context window"
    )]
    NotSummarised,
    /// The reply was cut short or filtered, so its calls were dropped.
    #[error("the reply did not finish normally, so none of its tool calls ran")]
    CallsNotRun,
    /// The reply's text looks like a tool call that the provider did not parse.
    #[error(
        "the model wrote a tool call as plain text, so the call did not run. Turn on tool calling in the provider, or choose another model"
    )]
    CallAsText,
    /// The reply has neither text nor a call.
    #[error("the model gave no answer. Try again, or choose another model")]
    NoAnswer,
    /// The provider refused the PDFs, so their extracted text was sent.
    #[error("the model did not accept the PDFs, so it was given their text")]
    PdfsAsText,
    /// A PDF had to be sent as text, and it has none.
    #[error(
        "a PDF is a scan with no text, and this model reads only text. Choose a model that reads PDFs, or run text recognition (OCR) on the file"
    )]
    ScannedPdf,
    /// The tools' schemas were simplified after the provider refused them.
    #[error(
        "the provider rejected a tool's schema, so the model was given simplified schemas. Sayso still checks calls against the full ones"
    )]
    PlainSchemas,
    /// The provider refused a request with all of the chat's images, so the oldest are no longer sent.
    #[error(
        "the images were more than the provider accepts in one request, so the oldest were left out"
    )]
    OldImagesLeftOut,
    /// The server has counted far fewer tokens than it was sent.
    #[error(
        "the server seems to have read only a part of this chat. Enter its context window in the provider's settings, or for Ollama use the provider type `ollama`"
    )]
    Truncated,
}
