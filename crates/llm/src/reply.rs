//! A model's reply, and the builder that collects it while it streams in.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use crate::error::Error;
use crate::message::{Part, ToolCall};
use crate::retry::FailedAttempt;
use crate::spent::{ReportedUsage, Usage};

const MAX_REASON_CHARS: usize = 300;

/// A finished reply from a model.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Reply {
    /// Its content, in order. In a call, `tool` is the name that the model used, and `id` and `server` are still empty.
    pub parts: Vec<Part>,
    /// The tokens that it took, if the provider reported them.
    pub usage: Option<Usage>,
    /// Whether the model ended it, or it was cut short.
    pub finish: Finish,
}

/// How a reply ended.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Finish {
    /// The model ended the reply itself.
    #[default]
    Complete,
    /// The model ran out of output tokens.
    Length,
    /// The provider withheld the reply, or the rest of it.
    Filtered,
}

/// What is reported while a reply streams in.
#[derive(Debug, Clone, PartialEq)]
pub enum Progress {
    /// The next piece of the answer.
    Text(String),
    /// The next piece of the model's reasoning. One that starts with all the text so far takes that text's place: the
    /// model has closed a `<think>` tag that it never opened.
    Reasoning(String),
    /// An attempt has failed and another will follow. Whatever the failed one streamed should be discarded.
    Retrying {
        /// The number of the coming attempt. The first retry is attempt 2.
        attempt: u32,
        /// How many attempts are made at most.
        most: u32,
        /// How many milliseconds pass before the coming attempt.
        wait_ms: u32,
        /// Why the last attempt failed.
        cause: Error,
    },
}

/// Collects what a decoder reads from a stream.
#[derive(Default)]
pub(crate) struct ReplyBuilder {
    parts: Vec<Part>,
    pub usage: ReportedUsage,
    /// It is `None` until the stream has marked the reply as finished.
    pub finish: Option<Finish>,
    /// The provider's own finish reason.
    reason: String,
    /// Whether any finish reason has said that the reply failed.
    has_failed: bool,
    /// Whether any finish reason has been one that Sayso does not know.
    has_unknown_ending: bool,
    /// The length of all text and reasoning so far.
    pub text_bytes: usize,
    /// The pieces that have not been reported yet.
    pub progress: Vec<Progress>,
}

impl ReplyBuilder {
    pub fn push_text(&mut self, piece: &str) {
        if piece.is_empty() {
            return;
        }
        self.text_bytes += piece.len();
        self.progress.push(Progress::Text(piece.to_owned()));
        match self.parts.last_mut() {
            Some(Part::Text { text }) => text.push_str(piece),
            _ => self.parts.push(Part::text(piece)),
        }
    }

    pub fn push_reasoning(&mut self, piece: &str) {
        if piece.is_empty() {
            return;
        }
        self.text_bytes += piece.len();
        self.progress.push(Progress::Reasoning(piece.to_owned()));
        match self.parts.last_mut() {
            Some(Part::Reasoning { text }) => text.push_str(piece),
            _ => self.parts.push(Part::Reasoning {
                text: piece.to_owned(),
            }),
        }
    }

    pub fn push_opaque(&mut self, value: Value) {
        self.parts.push(Part::Opaque { value });
    }

    /// Adds a call and returns its position, with which [`Self::call_mut`] can add to it.
    pub fn push_call(&mut self, wire_id: &str, name: &str, arguments: &Value) -> usize {
        self.parts.push(Part::Call(ToolCall {
            wire_id: wire_id.to_owned(),
            tool: name.to_owned(),
            arguments: arguments_text(arguments),
            ..ToolCall::default()
        }));
        self.parts.len() - 1
    }

    pub fn call_mut(&mut self, position: usize) -> Option<&mut ToolCall> {
        match self.parts.get_mut(position) {
            Some(Part::Call(call)) => Some(call),
            _ => None,
        }
    }

    /// Handles an opening `tag` that was never closed. If the reply is complete and has nothing but reasoning, the tag
    /// was only the first word of the answer.
    pub fn take_reasoning_as_answer(&mut self, tag: &str) {
        if self.finish == Some(Finish::Complete)
            && let [Part::Reasoning { text }] = &self.parts[..]
        {
            let answer = format!("{tag}{text}");
            self.parts.clear();
            self.push_text(&answer);
        }
    }

    /// Handles a closing tag that was never opened: the text so far was reasoning.
    pub fn take_text_as_reasoning(&mut self) {
        if let Some(Part::Text { text }) =
            self.parts.pop_if(|last| matches!(last, Part::Text { .. }))
        {
            self.progress
                .retain(|piece| !matches!(piece, Progress::Text(_)));
            self.text_bytes -= text.len();
            self.push_reasoning(&text);
        }
    }

    pub fn has_calls(&self) -> bool {
        self.parts.iter().any(Part::is_call)
    }

    pub fn has_text(&self) -> bool {
        let mut texts = self.parts.iter().filter_map(Part::readable);
        texts.any(|text| !text.trim().is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// Records the provider's finish reason and what it means. A `finish` of `None` means that the reply failed.
    pub fn set_finish(&mut self, reason: &str, finish: Option<Finish>) {
        self.reason = reason.chars().take(MAX_REASON_CHARS).collect();
        self.has_failed |= finish.is_none();
        // A reply that was cut short stays so, whatever a later event says.
        if matches!(self.finish, None | Some(Finish::Complete)) {
            self.finish = finish;
        }
    }

    /// Records a finish reason that Sayso does not know. No call runs after it, and the request is not repeated.
    /// Text is accepted, unless the reason itself says that the reply failed.
    pub fn set_unknown_finish(&mut self, reason: &str) {
        let has_failed = reason.contains("failed");
        self.set_finish(reason, (!has_failed).then_some(Finish::Complete));
        self.has_unknown_ending = true;
    }

    pub fn build(mut self) -> Result<Reply, FailedAttempt> {
        let has_text = self.has_text();
        let has_calls = self.has_calls();
        if self.has_failed || (self.has_unknown_ending && has_calls) {
            let error = Error::Botched {
                detail: self.reason,
            };
            return Err(FailedAttempt {
                is_final: self.has_unknown_ending,
                ..error.into()
            });
        }
        let finish = self.finish.ok_or(Error::BrokenOff)?;
        if finish == Finish::Filtered && !has_text {
            return Err(Error::Withheld {
                detail: self.reason,
            }
            .into());
        }
        if finish == Finish::Length && !has_text && !has_calls {
            return Err(Error::OutOfTokens.into());
        }
        // A call that was cut off before its arguments began must not pass for one that has none, so it is given
        // arguments that are invalid JSON.
        if finish != Finish::Complete
            && let Some(Part::Call(call)) = self.parts.last_mut()
            && call.arguments.trim().is_empty()
        {
            call.arguments = "{".to_owned();
        }
        Ok(Reply {
            parts: self.parts,
            usage: self.usage.tokens(),
            finish,
        })
    }
}

/// A call's arguments as text. Some providers send them as a string, and some as JSON.
pub(crate) fn arguments_text(arguments: &Value) -> String {
    match arguments {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
