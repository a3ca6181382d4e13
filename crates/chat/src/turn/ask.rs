//! Sends a conversation to a model, and tries again with less of it if the provider refuses it.

use sayso_llm::Error::ContextFull;
use sayso_llm::{Client, Progress, ProviderType, Reply, Request, ToolNames, ToolOffer};
use sayso_store::Speaker;

use crate::error::Result;
use crate::message::notice::Notice;
use crate::message::stored::{Details, StoredMessage, Summary};
use crate::turn::fit::{Fitted, fit};
use crate::turn::offer::{self, Offer};
use crate::turn::summary::{SummaryError, summarise};

/// What a request for a reply is built from.
pub(super) struct ModelRequest<'a> {
    pub history: &'a [StoredMessage],
    pub prompt: &'a str,
    pub offer: &'a Offer,
    pub names: &'a ToolNames,
    /// A summary that was written for another version of this reply, and can be used again.
    pub spare_summary: Option<Summary>,
    /// Called before each request to the model.
    pub on_stage: &'a (dyn Fn(Stage<'_>) + Sync),
}

/// What the model is about to be asked for.
pub(super) enum Stage<'a> {
    Summary,
    /// The reply, with the details that are to be stored beside it.
    Reply(&'a Details),
}

impl ModelRequest<'_> {
    /// Returns the reply and its details. If a refusal names a smaller context window than the client assumed, it
    /// is returned as an error, because the caller has to choose the tools again.
    pub async fn send(self, client: Client, report: impl Fn(Progress)) -> Result<(Reply, Details)> {
        let provider = client.provider().clone();
        let origin = Some(provider.origin());
        let window = provider.context_window();
        let by_this_model = |stored: &&StoredMessage| stored.details.origin == origin;
        let last = self.history.iter().rfind(by_this_model);
        // A provider's server can be upgraded, so what it refuses is only remembered within a turn.
        let last_step = self.this_turn().find(by_this_model);
        let client = client.speaking(
            last_step
                .map(|stored| stored.details.dialect)
                .unwrap_or_default(),
        );
        let same_window = last
            .filter(|stored| stored.details.window.is_none() || stored.details.window == window);
        let image_budget = last.and_then(|stored| stored.details.image_budget);
        let mut details = Details {
            budget: same_window.and_then(|stored| stored.details.budget),
            tool_budget: same_window.and_then(|stored| stored.details.tool_budget),
            image_budget,
            notices: self.offer.notices.clone(),
            window,
            origin,
            ..Details::default()
        };
        let refused_before = last_step.iter().flat_map(|stored| &stored.details.standing);
        let is_about_files =
            |notice: &&Notice| matches!(notice, Notice::ImagesLeftOut | Notice::PdfsAsText);
        details
            .notices
            .extend(refused_before.filter(is_about_files).cloned());
        let size = |tools: &[ToolOffer]| tools.iter().map(offer::tokens).sum::<usize>();
        let mut found = self.offer.found(self.history, details.tool_budget);
        let fixed = size(&self.offer.tools) + size(&found) + self.prompt.len() / 3;
        let stated = window.map(|window| (window as usize * 4 / 5).saturating_sub(fixed));
        let budget = stated.into_iter().chain(details.budget).min();
        let mut fitted = self.make_room(&client, budget, &mut details).await;
        let reply = loop {
            let left_out = fitted.left_out + fitted.unread;
            let mut system = self.prompt.to_owned();
            if left_out > 0 {
                system += &format!(
                    "\n\n{left_out} earlier messages were left out to fit the context window."
                );
            }
            details.left_out = left_out;
            details.spent = client.spent();
            (self.on_stage)(Stage::Reply(&details));
            let tools = [self.offer.tools.as_slice(), &found].concat();
            let request = Request {
                system: system.trim(),
                messages: &fitted.messages,
                tools: &tools,
                names: self.names,
            };
            let outcome = client.reply(request, &report).await;
            // Other servers refuse a request that is too long, or leave cached tokens out of their count.
            if let Ok(Reply {
                usage: Some(usage), ..
            }) = outcome
                && provider.kind == ProviderType::OpenaiCompatible
                && request.was_truncated(usage.input)
            {
                details.notices.push(Notice::Truncated);
            }
            match outcome {
                Err(error) if error.names_window_below(window) => {
                    return Err(error.into());
                }
                Err(error)
                    if (error.is_about_documents()
                        || error.is_about_images()
                        || matches!(error, ContextFull { .. }))
                        && documents_to_text(&mut fitted, &mut details) =>
                {
                    details.notices.push(Notice::PdfsAsText);
                }
                Err(error)
                    if error.is_about_too_many_images()
                        && send_fewer_images(&mut fitted, &mut details) => {}
                // Otherwise one refused image would make every later request of the chat fail.
                Err(error) if error.is_about_images() && fitted.drop_images() => {
                    details.notices.push(Notice::ImagesLeftOut);
                }
                Err(error @ ContextFull { .. }) => {
                    let budget = Some(fitted.tokens * 2 / 3);
                    let is_shortest =
                        fit(self.history, self.summary(&details), budget).tokens >= fitted.tokens;
                    // Whichever is larger gives way: the conversation, or the tools that were found.
                    if !found.is_empty() && (is_shortest || size(&found) > fitted.tokens) {
                        details.tool_budget = Some(size(&found) * 2 / 3);
                        found = self.offer.found(self.history, details.tool_budget);
                        continue;
                    }
                    if is_shortest {
                        return Err(error.into());
                    }
                    // Leaving images out has not been enough, so they may not have been the cause.
                    details.image_budget = image_budget;
                    details
                        .notices
                        .retain(|notice| *notice != Notice::OldImagesLeftOut);
                    details.budget = budget;
                    fitted = self.make_room(&client, budget, &mut details).await;
                }
                Err(error) if error.is_about_signatures() && fitted.drop_signatures() => {
                    details.unsigned_before = true;
                }
                outcome => break outcome?,
            }
        };
        details.dialect = client.dialect();
        details.spent = client.spent();
        if details.dialect.no_temperature {
            details.notices.push(Notice::NoTemperature);
        }
        if details.dialect.no_tools {
            details.notices.push(Notice::NoTools);
        } else if details.dialect.plain_schemas {
            details.notices.push(Notice::PlainSchemas);
        }
        if details.dialect.no_reasoning && provider.sets_reasoning() {
            details.notices.push(Notice::NoReasoning);
        }
        // A notice that also applied to the previous reply is not shown again.
        details.standing = details.notices.clone();
        let is_known =
            |notice: &Notice| last.is_some_and(|stored| stored.details.standing.contains(notice));
        details.notices.retain(|notice| !is_known(notice));
        Ok((reply, details))
    }

    /// The messages since the user's last one, the newest first.
    fn this_turn(&self) -> impl Iterator<Item = &StoredMessage> {
        self.history
            .iter()
            .rev()
            .take_while(|stored| stored.row.role != Speaker::User)
    }

    /// The newest summary: this reply's own, or else an earlier reply's.
    fn summary<'a>(&'a self, details: &'a Details) -> Option<&'a Summary> {
        let mut earlier = self.history.iter().rev().map(|stored| &stored.details);
        details
            .summary
            .as_ref()
            .or_else(|| earlier.find_map(|details| details.summary.as_ref()))
    }

    /// Fits the conversation into `budget` tokens, with a summary in place of what would be left out. After a
    /// summary has failed, the rest of the turn only leaves messages out.
    async fn make_room(
        &self,
        client: &Client,
        budget: Option<usize>,
        details: &mut Details,
    ) -> Fitted {
        let mut fitted = fit(self.history, self.summary(details), budget);
        if fitted.left_out > 0 && details.summary.is_none() && self.spare_summary.is_some() {
            details.summary.clone_from(&self.spare_summary);
            fitted = fit(self.history, details.summary.as_ref(), budget);
        }
        let failed = Notice::NotSummarised;
        if let Some(budget) = budget
            && fitted.left_out > 0
            && !details.notices.contains(&failed)
        {
            let failed_in_this_turn = self
                .this_turn()
                .any(|stored| stored.details.standing.contains(&failed));
            let outcome = if failed_in_this_turn {
                Err(SummaryError::Failed)
            } else {
                let on_request = || (self.on_stage)(Stage::Summary);
                summarise(
                    client,
                    self.history,
                    self.summary(details),
                    budget,
                    on_request,
                )
                .await
            };
            match outcome {
                Ok(None) => {}
                Ok(summary) => {
                    details.summary = summary;
                    fitted = fit(self.history, details.summary.as_ref(), Some(budget));
                }
                Err(_) => details.notices.push(failed),
            }
        }
        if !client.provider().takes_documents() || details.notices.contains(&Notice::PdfsAsText) {
            documents_to_text(&mut fitted, details);
        }
        if details.unsigned_before {
            fitted.drop_signatures();
        }
        if details.notices.contains(&Notice::ImagesLeftOut) {
            fitted.drop_images();
        }
        limit_images(&mut fitted, details);
        fitted
    }
}

/// Lowers the budget for images by a third. Returns whether that has left any out.
fn send_fewer_images(fitted: &mut Fitted, details: &mut Details) -> bool {
    let lower = fitted.image_bytes() * 2 / 3;
    let before = details.image_budget.replace(lower);
    let has_helped = limit_images(fitted, details);
    if !has_helped {
        details.image_budget = before;
    }
    has_helped
}

fn limit_images(fitted: &mut Fitted, details: &mut Details) -> bool {
    let has_dropped = details
        .image_budget
        .is_some_and(|budget| fitted.limit_images(budget));
    if has_dropped && !details.notices.contains(&Notice::OldImagesLeftOut) {
        details.notices.push(Notice::OldImagesLeftOut);
    }
    has_dropped
}

/// Replaces each PDF with its text, and adds a notice if one has none. Returns whether there were any PDFs.
fn documents_to_text(fitted: &mut Fitted, details: &mut Details) -> bool {
    let replaced = fitted.replace_documents_with_text();
    if replaced.without_text > 0 && !details.notices.contains(&Notice::ScannedPdf) {
        details.notices.push(Notice::ScannedPdf);
    }
    replaced.count > 0
}
