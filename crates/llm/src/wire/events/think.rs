//! Separates reasoning that a server leaves in the answer, as `<think>…</think>` at its start.

use crate::reply::ReplyBuilder;

const OPEN: &str = "<think>";
const CLOSE: &str = "</think>";
/// If no opening tag has come within this many bytes, the text is the answer.
const MAX_LEADING_BYTES: usize = 64;

#[derive(Default, Clone, Copy, PartialEq)]
enum State {
    /// An opening tag may still come.
    #[default]
    Start,
    /// The text is between the tags.
    Reasoning,
    /// White space after the closing tag is being skipped.
    AfterReasoning,
    Answer,
}

#[derive(Default)]
pub(super) struct ThinkTagParser {
    state: State,
    /// Text that is held back because it may turn out to be part of a tag.
    pending: String,
}

impl ThinkTagParser {
    /// Reads the next piece of text. One piece may pass through several states.
    pub fn push(&mut self, piece: &str, reply: &mut ReplyBuilder) {
        self.pending += piece;
        if self.state == State::Start {
            let start = self.pending.trim_start();
            if let Some(rest) = start.strip_prefix(OPEN) {
                self.pending = rest.to_owned();
                self.state = State::Reasoning;
            } else if !OPEN.starts_with(start) || self.pending.len() > MAX_LEADING_BYTES {
                self.state = State::Answer;
            }
        }
        if self.state == State::Reasoning {
            if let Some((reasoning, rest)) = self.pending.split_once(CLOSE) {
                reply.push_reasoning(reasoning);
                self.pending = rest.to_owned();
                self.state = State::AfterReasoning;
            } else {
                let end = match self.pending.rfind('<') {
                    Some(tag) if CLOSE.starts_with(&self.pending[tag..]) => tag,
                    _ => self.pending.len(),
                };
                reply.push_reasoning(&self.pending[..end]);
                self.pending.drain(..end);
            }
        }
        if self.state == State::AfterReasoning {
            self.pending = self.pending.trim_start().to_owned();
            if !self.pending.is_empty() {
                self.state = State::Answer;
            }
        }
        if self.state == State::Answer {
            self.flush(reply);
        }
    }

    /// Passes on the text that is held back.
    pub fn flush(&mut self, reply: &mut ReplyBuilder) {
        let pending = std::mem::take(&mut self.pending);
        if self.state == State::Reasoning {
            reply.push_reasoning(&pending);
            reply.take_reasoning_as_answer(OPEN);
        } else {
            reply.push_text(&pending);
        }
    }
}
