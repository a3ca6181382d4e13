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
    #[error("the provider does not take the images, so they were left out")]
    ImagesLeftOut,
    /// The model cannot call tools.
    #[error("the model does not take tools, so it answered without them")]
    NoTools,
    /// The provider refused the reasoning setting.
    #[error("the model does not take the setting for thinking, so it was left out")]
    NoReasoning,
    /// The provider refused the temperature.
    #[error("the model does not take this temperature, so it was left out")]
    NoTemperature,
    /// Some tools were not offered, because the provider does not accept their schemas.
    #[error("left out, because the provider refuses an argument's name: {}", tools.join(", "))]
    ToolsRefused {
        /// Each as its server's name and its own.
        tools: Vec<String>,
    },
    /// Some tools were not offered, because they would take too much of the context window.
    #[error(
        "left out, to leave room for the chat: {}. Switch other tools off, or raise the context size",
        tools.join(", ")
    )]
    ToolsCrowdedOut {
        /// Each as its server's name and its own.
        tools: Vec<String>,
    },
    /// A summary failed, so the oldest messages were left out instead.
    #[error("the model did not summarise the earlier messages")]
    NotSummarised,
    /// The reply was cut short or filtered, so its calls were dropped.
    #[error("the reply did not end well, so none of its calls ran")]
    CallsNotRun,
    /// The reply's text looks like a tool call that the provider did not parse.
    #[error(
        "the model wrote a call as text, so it did not run. Turn on tool calling in the model's server, or choose another model"
    )]
    CallAsText,
    /// The reply has neither text nor a call.
    #[error("the model gave no answer")]
    NoAnswer,
    /// The provider refused the PDFs, so their extracted text was sent.
    #[error("the model did not take the PDFs, so it was given their text")]
    PdfsAsText,
    /// A PDF had to be sent as text, and it has none.
    #[error("a PDF is scanned and has no text, and this model takes only text")]
    ScannedPdf,
    /// The tools' schemas were simplified after the provider refused them.
    #[error(
        "the provider refuses a tool's schema, so the model was given simpler ones. Calls are still checked against the real ones"
    )]
    PlainSchemas,
}
