//! Lines on their way to the server.

use std::collections::HashSet;
use std::io::BufRead;
use std::sync::Arc;

use sayso_gate::Outcome;
use sayso_mcp::jsonrpc::{Id, LineEnds, Members, batch};
use serde_json::value::RawValue;

use crate::lines::each_line;
use crate::message::{FromClient, Message, MessageKind, NotACall};
use crate::relay::{Relay, Setup, State};
use crate::requests::Request;
use crate::rpc::{Refusal, approves};

const ID_IN_USE: &str = "its ID is already in use by another request";

impl Relay {
    pub fn read_client(self: &Arc<Self>, input: impl BufRead) {
        each_line(input, |line| {
            let line = match line {
                Ok(line) => line,
                Err(ends) => {
                    return self.refuse_line(Refusal::unreadable("it is over 128 MiB"), &ends);
                }
            };
            let Ok(text) = std::str::from_utf8(line) else {
                return self
                    .refuse_line(Refusal::unreadable("it is not UTF-8"), &LineEnds::of(line));
            };
            let text = text.trim_start_matches('\u{FEFF}').trim_ascii();
            // Some servers end a line at a carriage return, and would find a second message behind it.
            if text.contains('\r') && serde_json::from_str::<&RawValue>(text).is_ok() {
                self.client_line(&text.replace('\r', " "));
            } else if !text.is_empty() {
                self.client_line(text);
            }
        });
    }

    /// A batch is split if the proxy has to act on any message in it, so that a call which waits holds up no other.
    fn client_line(self: &Arc<Self>, line: &str) {
        let parts = batch(line).unwrap_or_default();
        if parts.is_empty() {
            return self.client_message(line);
        }
        let passing = NotACall::batch(line)
            .filter(|(_, messages)| can_pass_together(messages, &self.state()));
        if let Some((whole, messages)) = passing {
            for message in messages {
                self.observe(message);
            }
            self.to_server.writer().pass(whole);
        } else {
            for part in parts {
                self.client_message(part);
            }
        }
    }

    fn client_message(self: &Arc<Self>, line: &str) {
        let is_free =
            |id: Option<&Id>, plain: bool| id.is_none_or(|id| self.state().open.is_free(id, plain));
        let message = match FromClient::read(line) {
            Err(refusal) => return self.refuse_line(refusal, &LineEnds::of(line.as_bytes())),
            Ok(FromClient::Call(call)) if is_free(call.id.as_ref(), false) => {
                return self.call(*call);
            }
            Ok(FromClient::Call(call)) => return self.refuse(Refusal::invalid(call.id, ID_IN_USE)),
            Ok(FromClient::Other(message)) => message,
        };
        match (&message.kind, &message.id) {
            (MessageKind::Response, Some(id)) if self.state().forms.owns(id) => {
                let result = Members::read(line).and_then(|members| members.parsed("result"));
                self.state().forms.answer(id, approves(result.as_ref()));
            }
            (MessageKind::Response, _) => self.to_server.writer().pass(message.line),
            (kind, id) if !is_free(id.as_ref(), is_plain(kind)) => {
                self.refuse(Refusal::invalid(message.id, ID_IN_USE))
            }
            (MessageKind::ReadResource { .. }, _) => self.read_resource(message),
            (MessageKind::Cancel { request }, _) => self.cancel(message.line, request.as_ref()),
            _ => {
                let line = message.line;
                self.observe(message);
                self.to_server.writer().pass(line);
            }
        }
    }

    fn refuse_line(&self, refusal: Refusal, line: &LineEnds) {
        let id = || {
            line.request_id()
                .filter(|id| self.state().open.is_free(id, false))
        };
        self.refuse(refusal.or_under(id));
    }

    fn refuse(&self, refusal: Refusal) {
        self.setup
            .audit
            .warn(format_args!("refused a message, because {}", refusal.cause));
        self.to_client(refusal.into_line());
    }

    /// Notes what the proxy will need when the answer to a passing message comes.
    fn observe(&self, Message { id, kind, .. }: Message<'_>) {
        let request = match kind {
            MessageKind::Response => return,
            MessageKind::ListTools { cursor, meta } => {
                if meta.is_modern() {
                    self.state().set_client_info(meta.client_info());
                }
                Request::ListTools { cursor, meta }
            }
            MessageKind::Task { id, asked } => Request::Task { id, asked },
            MessageKind::Initialize(client_info) => {
                self.state().set_client_info(client_info);
                Request::Plain(1)
            }
            MessageKind::Other { method } => {
                self.setup.audit.debug(format_args!("client: {method}"));
                Request::Plain(1)
            }
            MessageKind::ReadResource { .. } | MessageKind::Cancel { .. } => Request::Plain(1),
        };
        if let Some(id) = id {
            self.state().open.insert(id, request);
        }
    }

    fn read_resource(&self, Message { line, id, kind }: Message<'_>) {
        let MessageKind::ReadResource { uri, client_info } = kind else {
            return;
        };
        let Setup { gate, server, .. } = &self.setup;
        self.state().name_client(&client_info);
        let client = self.state().client();
        let recorded = self
            .runtime
            .block_on(gate.record_read(&client, server, uri));
        match (recorded, id) {
            (Ok(receipt), Some(id)) => self.state().open.insert(id, Request::ReadResource(receipt)),
            (Ok(receipt), None) => self.finish(receipt, Outcome::Unknown(String::new())),
            (Err(error), id) => {
                return self.refuse(Refusal::internal(
                    id,
                    format!("it could not be recorded: {error}"),
                ));
            }
        }
        self.to_server.writer().pass(line);
        self.unwritten.notify_one();
    }

    fn cancel(&self, line: NotACall<'_>, request: Option<&Id>) {
        let mut writer = self.to_server.writer();
        let mut state = self.state();
        match request.and_then(|id| state.open.cancel(id)) {
            // The server was never sent the call, so it is not told of the cancellation.
            Some(Request::Unsent(withdrawn)) => return withdrawn.cancel(),
            Some(Request::Call(receipt) | Request::ReadResource(receipt)) => {
                self.finish(receipt, Outcome::Cancelled)
            }
            _ => {}
        }
        drop(state);
        writer.pass(line);
    }
}

/// Whether the proxy passes on the answer to such a request without reading it.
fn is_plain(kind: &MessageKind) -> bool {
    matches!(kind, MessageKind::Initialize(_) | MessageKind::Other { .. })
}

/// Whether the messages of a batch can go to the server unchanged, as one line.
fn can_pass_together(messages: &[Message<'_>], state: &State) -> bool {
    let mut ids = HashSet::new();
    messages
        .iter()
        .all(|Message { id, kind, .. }| match (kind, id) {
            (MessageKind::ReadResource { .. } | MessageKind::Cancel { .. }, _) => false,
            (_, None) => true,
            (MessageKind::Response, Some(id)) => !state.forms.owns(id),
            (kind, Some(id)) => state.open.is_free(id, is_plain(kind)) && ids.insert(id),
        })
}
