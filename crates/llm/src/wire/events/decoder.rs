//! The interface that each wire format's decoder implements.

use serde_json::Value;

use crate::reply::ReplyBuilder;

/// Reads the events of one stream into a reply.
pub(crate) trait Decoder: Send {
    /// Called for each JSON event. An event of an unknown kind is skipped.
    fn on_event(&mut self, event: &Value, reply: &mut ReplyBuilder);

    /// Called on `[DONE]`. That marker belongs to Chat Completions, but gateways add it to other formats too.
    fn on_done_marker(&mut self, _reply: &mut ReplyBuilder) {}

    /// Called after the last event.
    fn on_end(&mut self, _reply: &mut ReplyBuilder) {}
}
