//! Puts the calls of a reply to the gate, with what the chat knows that should make it ask.

use sayso_gate::{Context, Decided, Proposal, Target};
use sayso_llm::Error::Unreadable;
use sayso_llm::{Part, ToolCall};
use sayso_policy::{Kind, Reason};
use sayso_store::{Speaker, Status};

use crate::error::Result;
use crate::message::stored::Search;
use crate::turn::reply::Replying;

/// The user is asked about a model's third identical call in a row.
const REPEATS: usize = 2;
const MAX_CALLS: usize = 256;

impl Replying<'_> {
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
                return Err(Unreadable {
                    detail: format!("one reply makes over {MAX_CALLS} calls"),
                }
                .into());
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
            let mut cautions = self.chat.cautions();
            cautions.extend(self.is_repeated(call).then_some(Reason::Repeating));
            cautions.extend(
                self.ran_in_another_version(&target)
                    .await?
                    .then_some(Reason::AlreadyRan),
            );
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
        let same = |part: &Part| matches!(part, Part::Call(other) if (&other.server, &other.tool) == (&call.server, &call.tool) && other.parsed_arguments() == call.parsed_arguments());
        let this_turn = self
            .said
            .iter()
            .rev()
            .take_while(|said| said.row.role != Speaker::User);
        this_turn
            .filter(|said| said.row.role == Speaker::Assistant)
            .take_while(|said| said.parts.iter().any(same))
            .count()
            >= REPEATS
    }

    /// After an edit or a regeneration, the model does not know what it did in the version that this one replaces.
    async fn ran_in_another_version(&self, target: &Target) -> Result<bool> {
        if target
            .definition
            .as_ref()
            .is_none_or(|tool| tool.kind() == Kind::Read)
        {
            return Ok(false);
        }
        let request = self
            .said
            .iter()
            .rposition(|said| said.row.role == Speaker::User)
            .unwrap_or(0);
        let this_turn = &self.said[request..];
        let Some(first_version) = this_turn.first().and_then(|said| said.row.versions.first())
        else {
            return Ok(false);
        };
        let sent = self
            .turns
            .store
            .sent_calls(&self.chat.id, &target.server, &target.tool)
            .await?;
        let elsewhere = |reply: i64| {
            reply > *first_version && this_turn.iter().all(|said| said.row.id != reply)
        };
        Ok(sent
            .iter()
            .any(|call| call.status != Status::Failed && elsewhere(call.message_id)))
    }
}
