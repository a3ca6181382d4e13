//! Separates reasoning that a server leaves in the answer, as `<think>…</think>` at its start.
//!
//! Some chat templates write the opening tag themselves, so that the reply has only the closing one.

use crate::reply::ReplyBuilder;

const OPEN: &str = "<think>";
const CLOSE: &str = "</think>";
/// If no opening tag has come within this many bytes, none will.
const MAX_LEADING_BYTES: usize = 64;
const SENTENCE_ENDS: [char; 7] = ['\n', '.', '!', '?', '。', '！', '？'];

#[derive(Default, Clone, Copy, PartialEq)]
enum State {
    /// An opening tag may still come.
    #[default]
    Start,
    /// The text is between the tags.
    Reasoning,
    /// The text is passed on as the answer, but a closing tag may yet show that it was reasoning.
    Untagged,
    /// Such a closing tag has come. The text before it was reasoning if anything follows.
    AfterStrayTag,
    /// White space after the closing tag is being skipped.
    AfterReasoning,
    Answer,
}

#[derive(Default)]
pub(super) struct ThinkTagParser {
    state: State,
    /// Text that is held back because it may turn out to be part of a tag.
    pending: String,
    untagged: Markdown,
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
                self.state = State::Untagged;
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
        if self.state == State::Untagged {
            self.read_untagged(reply);
        }
        if matches!(self.state, State::AfterStrayTag | State::AfterReasoning) {
            self.pending = self.pending.trim_start().to_owned();
            if !self.pending.is_empty() {
                if self.state == State::AfterStrayTag {
                    reply.take_text_as_reasoning();
                }
                self.state = State::Answer;
            }
        }
        if self.state == State::Answer {
            self.flush(reply);
        }
    }

    /// Passes on the text up to a closing tag, or up to what may be the start of a tag.
    fn read_untagged(&mut self, reply: &mut ReplyBuilder) {
        let mut text_end = self.pending.len();
        for (offset, character) in self.pending.char_indices() {
            self.untagged.end_run_before(character);
            if character == '<' && !self.untagged.is_in_code() {
                let state = self.state_at_tag(&self.pending[offset..]);
                if let Some(state) = state {
                    self.state = state;
                    text_end = offset;
                    break;
                }
            }
            self.untagged.push(character);
        }
        reply.push_text(&self.pending[..text_end]);
        self.pending.drain(..text_end);
        if self.state == State::AfterStrayTag {
            self.pending.drain(..CLOSE.len());
        }
    }

    /// The state that the tag at the start of `text` leads to. It stays `Untagged` until enough has come to tell.
    /// Returns `None` if this is no tag, or one that a sentence is talking about.
    fn state_at_tag(&self, text: &str) -> Option<State> {
        if text.starts_with(OPEN) {
            // The answer has a pair of tags of its own.
            return Some(State::Answer);
        }
        let Some(after) = text.strip_prefix(CLOSE) else {
            return (OPEN.starts_with(text) || CLOSE.starts_with(text)).then_some(State::Untagged);
        };
        let goes_on = after
            .strip_prefix(' ')
            .is_some_and(|next| next.starts_with(char::is_lowercase));
        let is_stray = match after {
            "" | " " => return Some(State::Untagged),
            _ if self.untagged.is_inside_sentence => {
                after.starts_with('\n') && self.untagged.last != Some(' ')
            }
            _ => !goes_on,
        };
        is_stray.then_some(State::AfterStrayTag)
    }

    /// A call that follows a lone closing tag shows that the text before the tag was reasoning, as an answer does.
    pub fn before_call(&mut self, reply: &mut ReplyBuilder) {
        if self.state == State::AfterStrayTag || self.ends_with_stray_tag() {
            self.pending.clear();
            self.state = State::AfterReasoning;
            reply.take_text_as_reasoning();
        }
    }

    fn ends_with_stray_tag(&self) -> bool {
        self.state == State::Untagged
            && !self.untagged.is_inside_sentence
            && self.pending.trim_end() == CLOSE
    }

    /// Passes on the text that is held back.
    pub fn flush(&mut self, reply: &mut ReplyBuilder) {
        if self.ends_with_stray_tag() {
            self.pending.clear();
        }
        let pending = std::mem::take(&mut self.pending);
        if self.state == State::Reasoning {
            reply.push_reasoning(&pending);
            reply.take_reasoning_as_answer(OPEN);
        } else {
            reply.push_text(&pending);
        }
    }
}

/// Follows streamed Markdown far enough to know whether it is inside code, or inside a sentence.
#[derive(Default)]
struct Markdown {
    last: Option<char>,
    is_inside_sentence: bool,
    /// How many backticks or tildes the text ends with.
    run: usize,
    /// The run that has opened a span or a block of code.
    opener: Option<(char, usize)>,
}

impl Markdown {
    const FENCE_LENGTH: usize = 3;

    /// Acts on the run that the text ends with, unless `next` continues it.
    fn end_run_before(&mut self, next: char) {
        let Some(mark) = self.last.filter(|last| *last != next && self.run > 0) else {
            return;
        };
        let length = std::mem::take(&mut self.run);
        self.opener = match self.opener {
            None if mark == '`' || length >= Self::FENCE_LENGTH => Some((mark, length)),
            Some(opener) if opener == (mark, length) => None,
            opener => opener,
        };
    }

    fn push(&mut self, character: char) {
        if matches!(character, '`' | '~') {
            self.run += 1;
        }
        // A backtick that is never closed starts no code.
        if character == '\n' {
            self.opener
                .take_if(|(_, length)| *length < Self::FENCE_LENGTH);
        }
        let may_trail =
            " \"'”’)」*".contains(character) && !self.last.is_some_and(char::is_whitespace);
        if !may_trail {
            self.is_inside_sentence = !SENTENCE_ENDS.contains(&character);
        }
        self.last = Some(character);
    }

    fn is_in_code(&self) -> bool {
        self.opener.is_some()
    }
}
