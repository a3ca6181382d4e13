//! Lines on their way to the server.

use std::collections::HashSet;
use std::io::BufRead;
use std::sync::Arc;

use sayso_gate::Outcome;
use sayso_mcp::jsonrpc::{Id, LineEnds, Members, batch};
use serde_json::value::RawValue;

use crate::lines::each_line;
use crate::message::{About, FromClient, Message, NotACall};
use crate::relay::{Relay, Setup, State};
use crate::requests::Request;
use crate::rpc::{Refusal, approves};

const ID_IN_USE: &str = "its id is in use";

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

    /// A batch with anything in it for the proxy to do is taken apart, so that one call that waits holds up nothing else.
    fn client_line(self: &Arc<Self>, line: &str) {
        let Some(parts) = batch(line).filter(|parts| !parts.is_empty()) else {
            return self.client_message(line);
        };
        match NotACall::batch(line).filter(|(_, messages)| only_pass(messages, &self.state())) {
            Some((whole, messages)) => {
                messages
                    .into_iter()
                    .for_each(|message| self.observe(message));
                self.to_server.writer().pass(whole);
            }
            None => parts.into_iter().for_each(|part| self.client_message(part)),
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
        match (&message.about, &message.id) {
            (About::Response, Some(id)) if self.state().forms.owns(id) => {
                let result = Members::read(line).and_then(|members| members.parsed("result"));
                self.state().forms.answer(id, approves(result.as_ref()));
            }
            (About::Response, _) => self.to_server.writer().pass(message.line),
            (about, id) if !is_free(id.as_ref(), is_plain(about)) => {
                self.refuse(Refusal::invalid(message.id, ID_IN_USE))
            }
            (About::ReadResource { .. }, _) => self.read_resource(message),
            (About::Cancel { request }, _) => self.cancel(message.line, request.as_ref()),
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

    /// Notes what is needed later of a message that passes as it is.
    fn observe(&self, Message { id, about, .. }: Message<'_>) {
        let request = match about {
            About::Response => return,
            About::ListTools { cursor, meta } => {
                if meta.is_modern() {
                    self.state().meet(meta.peer());
                }
                Request::ListTools { cursor, meta }
            }
            About::Task { id, asked } => Request::Task { id, asked },
            About::Initialize(peer) => {
                self.state().meet(peer);
                Request::Plain(1)
            }
            About::Other { method } => {
                self.setup.audit.debug(format_args!("client: {method}"));
                Request::Plain(1)
            }
            About::ReadResource { .. } | About::Cancel { .. } => Request::Plain(1),
        };
        if let Some(id) = id {
            self.state().open.insert(id, request);
        }
    }

    fn read_resource(&self, Message { line, id, about }: Message<'_>) {
        let (Setup { gate, server, .. }, About::ReadResource { uri, peer }) = (&self.setup, about)
        else {
            return;
        };
        self.state().name_client(&peer);
        let client = self.state().client();
        match (
            self.runtime
                .block_on(gate.record_read(&client, server, uri)),
            id,
        ) {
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
            // The server never heard of it.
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

fn is_plain(about: &About) -> bool {
    matches!(about, About::Initialize(_) | About::Other { .. })
}

/// Whether these messages can go on together, as they came.
fn only_pass(messages: &[Message<'_>], state: &State) -> bool {
    let mut ids = HashSet::new();
    messages
        .iter()
        .all(|Message { id, about, .. }| match (about, id) {
            (About::ReadResource { .. } | About::Cancel { .. }, _) => false,
            (_, None) => true,
            (About::Response, Some(id)) => !state.forms.owns(id),
            (about, Some(id)) => state.open.is_free(id, is_plain(about)) && ids.insert(id),
        })
}
