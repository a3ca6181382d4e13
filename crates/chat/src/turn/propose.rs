//! Puts the calls of a reply to the gate, with what the chat knows that should make it ask.

use sayso_gate::{Context, Decided, Proposal, Target};
use sayso_llm::{Part, ToolCall, ToolNames};
use sayso_policy::{Kind, Reason};
use sayso_store::{Speaker, Status, Store};

use crate::approvals::routes::Route;
use crate::chats::list::Chat;
use crate::error::{Error, Result};
use crate::message::stored::{Search, StoredMessage};
use crate::skills::tool::is_skill_tool;
use crate::turn::offer::Offer;

/// The user is asked about a model's third identical call in a row.
const REPEATS: usize = 2;
const MAX_CALLS: usize = 256;

/// Decides the calls of one reply.
pub(super) struct Proposer<'a> {
    pub store: &'a Store,
    pub chat: &'a Chat,
    pub route: &'a Route,
    /// The messages before the reply.
    pub history: &'a [StoredMessage],
    pub offer: &'a Offer,
    pub names: &'a ToolNames,
}

impl Proposer<'_> {
    /// Decides each call, and fills in its id, its server and its tool's real name.
    pub(super) async fn propose(
        &self,
        parts: &mut [Part],
        searches: &mut Vec<Search>,
    ) -> Result<Vec<Decided>> {
        let mut records = Vec::new();
        for part in parts {
            let Part::Call(call) = part else { continue };
            if records.len() + searches.len() == MAX_CALLS {
                return Err(Error::TooManyCalls(MAX_CALLS));
            }
            if let Some((server, tool)) = self.names.resolve(&call.tool) {
                (call.server, call.tool) = (server.to_owned(), tool.to_owned());
            }
            if let Some(search) = self.offer.search(call) {
                call.id.clone_from(&search.call_id);
                searches.push(search);
                continue;
            }
            let target = self
                .route
                .target(Some(self.chat), &call.server, &call.tool)
                .await?;
            // The call is decided, shown, sent and replayed with the same arguments.
            let arguments = call.parsed_arguments();
            if let Some(parsed) = target
                .definition
                .as_ref()
                .and_then(|tool| tool.parse_quoted_values(&arguments))
            {
                call.arguments = parsed.to_string();
            }
            if is_skill_tool(&call.server, &call.tool)
                && let Some(full) = self
                    .route
                    .chats
                    .skills
                    .with_full_path(call.parsed_arguments())
                    .await
            {
                call.arguments = full.to_string();
            }
            let mut cautions = self.chat.cautions();
            if self.is_repeated(call) {
                cautions.push(Reason::Repeating);
            }
            if self.ran_in_another_version(&target).await? {
                cautions.push(Reason::AlreadyRan);
            }
            let context = Context {
                client: self.route.client.to_owned(),
                chat_id: Some(self.chat.id.clone()),
                cautions,
            };
            let record = self
                .route
                .gate
                .decide(
                    Proposal {
                        target,
                        arguments: call.parsed_arguments(),
                    },
                    context,
                )
                .await?;
            call.id = record.call_id().to_owned();
            records.push(record);
        }
        Ok(records)
    }

    fn is_repeated(&self, call: &ToolCall) -> bool {
        let same = |part: &Part| match part {
            Part::Call(other) => {
                other.server == call.server
                    && other.tool == call.tool
                    && other.parsed_arguments() == call.parsed_arguments()
            }
            _ => false,
        };
        let this_turn = self
            .history
            .iter()
            .rev()
            .take_while(|stored| stored.row.role != Speaker::User);
        this_turn
            .filter(|stored| stored.row.role == Speaker::Assistant)
            .take_while(|stored| stored.parts.iter().any(same))
            .count()
            >= REPEATS
    }

    /// Whether this tool already changed something in another version of this turn. After an edit or a regeneration
    /// the model does not know that, and could repeat the change.
    async fn ran_in_another_version(&self, target: &Target) -> Result<bool> {
        if target
            .definition
            .as_ref()
            .is_none_or(|tool| tool.kind() == Kind::Read)
        {
            return Ok(false);
        }
        let request = self
            .history
            .iter()
            .rposition(|stored| stored.row.role == Speaker::User)
            .unwrap_or(0);
        let this_turn = &self.history[request..];
        let Some(first_version) = this_turn
            .first()
            .and_then(|stored| stored.row.versions.first())
        else {
            return Ok(false);
        };
        let sent = self
            .store
            .sent_calls(&self.chat.id, &target.server, &target.tool)
            .await?;
        let elsewhere = |reply: i64| {
            reply > *first_version && this_turn.iter().all(|stored| stored.row.id != reply)
        };
        Ok(sent
            .iter()
            .any(|call| call.status != Status::Failed && elsewhere(call.message_id)))
    }
}
