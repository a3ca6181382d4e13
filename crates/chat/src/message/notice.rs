//! What the user is told beside a reply: what the model did not get, and what did not run.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// Stored with the reply. Each message is what the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, TS, thiserror::Error)]
#[serde(tag = "type", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Notice {
    #[error("the provider does not take the images, so they were left out")]
    ImagesLeftOut,
    #[error("the model does not take tools, so it answered without them")]
    NoTools,
    #[error("the model does not take the setting for thinking, so it was left out")]
    NoReasoning,
    #[error("the model does not take this temperature, so it was left out")]
    NoTemperature,
    #[error("left out, because the provider refuses an argument's name: {}", tools.join(", "))]
    ToolsRefused { tools: Vec<String> },
    #[error(
        "left out, to leave room for the chat: {}. Switch other tools off, or raise the context size",
        tools.join(", ")
    )]
    ToolsCrowdedOut { tools: Vec<String> },
    #[error("the model did not summarise the earlier messages")]
    NotSummarised,
    #[error("the reply did not end well, so none of its calls ran")]
    CallsNotRun,
    #[error(
        "the model wrote a call as text, so it did not run. Turn on tool calling in the model's server, or choose another model"
    )]
    CallAsText,
    #[error("the model gave no answer")]
    NoAnswer,
    #[error("the model did not take the PDFs, so it was given their text")]
    PdfsAsText,
    #[error("a PDF is scanned and has no text, and this model takes only text")]
    ScannedPdf,
    #[error(
        "the provider refuses a tool's schema, so the model was given simpler ones. Calls are still checked against the real ones"
    )]
    PlainSchemas,
}
