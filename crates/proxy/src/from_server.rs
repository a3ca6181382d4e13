//! Lines on their way to the client. They pass unchanged, except for messages that the client must not get, and
//! results to which Sayso adds what confinement did to the call.

use std::io::BufRead;
use std::sync::Arc;

use sayso_gate::{Outcome, Receipt};
use sayso_mcp::jsonrpc::{INTERNAL_ERROR, Id, LineEnds, Members, batch};
use sayso_mcp::{add_to_result, read_loosely};
use serde_json::json;

use crate::lines::each_line;
use crate::relay::Relay;
use crate::requests::{Answered, Request};
use crate::response::{FromServer, Response};

const DROPPED: &str =
    "The server's response was over 128 MiB, so Sayso dropped it. Ask for a smaller result.";
const NOT_JSON: &str = "The server's response is not valid JSON.";

/// The answers whose outcomes are recorded after the client has been sent them.
type UnrecordedAnswers<'a> = Vec<(Receipt, Response<'a>)>;

impl Relay {
    pub fn read_server(self: &Arc<Self>, input: impl BufRead) {
        each_line(input, |line| match line {
            Ok(line) => self.server_line(line),
            Err(ends) => {
                self.setup.audit.warn(format_args!(
                    "dropped a message from the server, because it is over 128 MiB"
                ));
                self.fail_request(&ends, DROPPED);
            }
        });
    }

    fn server_line(self: &Arc<Self>, line: &[u8]) {
        let text = String::from_utf8_lossy(line);
        let text = text.trim_start_matches('\u{FEFF}').trim_ascii();
        let mut messages = batch(text).unwrap_or_else(|| vec![text]);
        let count = messages.len();
        let mut unrecorded = Vec::new();
        let mut unreadable = false;
        messages.retain(|message| match FromServer::read(message) {
            FromServer::Response(id, response) => {
                self.take_response(&id, response, &mut unrecorded)
            }
            FromServer::ToolsChanged => {
                self.state().catalogue.forget_tools();
                true
            }
            FromServer::TaskChanged(report) => {
                let ended = self.state().tasks.take_report(&report);
                self.finish_all(ended);
                true
            }
            // The client's answer to such a request would be taken for an answer to Sayso's form.
            FromServer::Other(id) => id.is_none_or(|id| !self.state().forms.owns(&id)),
            FromServer::Unreadable => {
                unreadable = count == 1;
                true
            }
        });
        // Once the client has its answer, the next call or the user may change the files.
        let mut notes = Vec::new();
        for (receipt, _) in &mut unrecorded {
            receipt.record_changes();
            notes.extend(
                self.setup
                    .confined
                    .iter()
                    .flat_map(|confined| confined.note(receipt)),
            );
        }
        if let Some(noted) = with_notes(text, &notes).filter(|_| count == 1) {
            self.to_client(noted);
        } else if messages.len() == count {
            self.to_client(line);
        } else {
            for message in messages {
                self.to_client(message);
            }
        }
        if unreadable {
            self.fail_request(&LineEnds::of(line), NOT_JSON);
        }
        // The call has had its effect, so the client need not wait for its outcome to be read and masked.
        for (receipt, response) in unrecorded {
            self.finish(receipt, response.outcome());
        }
    }

    /// Sends the client an error for the request that an unreadable line seems to answer, so that it does not wait for
    /// ever.
    fn fail_request(&self, line: &LineEnds, why: &str) {
        let Some(id) = line.response_id() else {
            return;
        };
        let mut state = self.state();
        state.lists.answer(&id, None);
        let Answered::Request(id, request) = state.open.take_answered(&id) else {
            return;
        };
        drop(state);
        self.to_client(id.error(INTERNAL_ERROR, why));
        if let Request::Call(receipt) | Request::ReadResource(receipt) = request {
            self.finish(receipt, Outcome::Unknown(why.to_owned()));
        }
    }

    /// Returns whether the response is for the client.
    fn take_response<'a>(
        self: &Arc<Self>,
        id: &Id,
        response: Response<'a>,
        unrecorded: &mut UnrecordedAnswers<'a>,
    ) -> bool {
        let mut state = self.state();
        if state.lists.owns(id) {
            state.lists.answer(id, response.tool_page());
            return false;
        }
        let request = match state.open.take_answered(id) {
            Answered::Request(_, request) => request,
            Answered::UnsentCall => return false,
            Answered::Nothing => return true,
        };
        match request {
            Request::Call(receipt) => match response.input_required() {
                Some(needs) => {
                    if let Some((receipt, why)) = state.rounds.park(receipt, needs) {
                        self.finish(receipt, Outcome::Error(why.to_owned()));
                    }
                }
                None => match response.task() {
                    Some(task) => self.finish_all(state.tasks.follow(task, receipt)),
                    None => unrecorded.push((receipt, response)),
                },
            },
            Request::Task { id, asked } => {
                self.finish_all(state.tasks.answered(&id, asked, response))
            }
            Request::ReadResource(receipt) => unrecorded.push((receipt, response)),
            Request::ListTools { cursor, meta } => {
                drop(state);
                if let Some(page) = response.tool_page() {
                    self.learn_from_page(cursor.as_deref(), *meta, page);
                }
            }
            Request::Plain(_) | Request::Unsent(_) => {}
        }
        true
    }
}

/// A response with `notes` added to the content of its result. Every other member stays exactly as it was written.
fn with_notes(response: &str, notes: &[String]) -> Option<String> {
    notes.first()?;
    let content = Members::read(Members::read(response)?.raw("result")?)?.raw("content")?;
    let mut result = json!({"content": read_loosely(content).ok()?});
    add_to_result(&mut result, notes).then_some(())?;
    // `content` is a part of `response`, so its address gives its place.
    let start = content
        .as_ptr()
        .addr()
        .checked_sub(response.as_ptr().addr())?;
    let (before, after) = (
        response.get(..start)?,
        response.get(start + content.len()..)?,
    );
    Some(format!("{before}{}{after}", result.get("content")?))
}
